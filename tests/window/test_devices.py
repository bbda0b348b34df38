"""Front ends and the camera in the real window, each against its emulator."""

import contextlib
import subprocess

import h5py
import numpy as np
import pytest
from desktop import until
from PIL import Image

from emulators import biosemi, camera
from emulators.mux import Mux
from emulators.paced import pattern
from emulators.rhx import Rhx
from emulators.usb import Bus


@pytest.fixture
def plug(launch):
    """Opens a window on a machine whose only USB device is the given one."""
    with contextlib.ExitStack() as stack:
        def open_window(device, *arguments):
            bus = stack.enter_context(contextlib.closing(Bus(device)))
            env = {key: bus.environment()[key] for key in ("UMOCKDEV_DIR", "LD_PRELOAD")}
            window = launch(*arguments, ASAN_OPTIONS="detect_leaks=0:verify_asan_link_order=0",
                            **env)
            stack.callback(lambda: window.process.poll() is None and window.close())
            return window, bus
        yield open_window


def test_a_biosemi_comes_and_goes_in_the_chooser_and_its_warnings_show(plug, still):
    device = biosemi.Biosemi(mode=3, mk2=False)
    window, bus = plug(device, still)
    window.click("Source", "button")
    window.find("BioSemi.*")
    bus.pull()
    window.gone("BioSemi.*")
    bus.plug()
    window.find("BioSemi.*")
    assert device.commands == []
    window.click("BioSemi.*")
    window.find("33 channels, 16384 Hz")
    window.click("Freeze")
    device.flags = biosemi.BATTERY_LOW
    window.find(".*battery is low.*")
    device.flags = biosemi.CMS_OUT
    window.find("CMS is out of range.*")
    window.gone(".*battery is low.*")


def test_the_gain_button_and_the_low_pass_reach_the_amplifier(plug, still):
    def sines(times, channels):
        return np.where(channels == 1, 30, 0.9) * np.sin(2 * np.pi * 10 * times)

    device = Mux(signal=sines)
    window, _ = plug(device, still)
    window.click("Source", "button")
    window.click("Multiplexed front end")
    window.fill("Address", "1209:0001\t1")
    window.click("Start", "button")
    window.find("16 channels, 1000 Hz")
    window.find("00:00:(0[3-9]|[1-9].)")
    window.click("Freeze")
    window.click("Auto", "button")
    window.find("The amplifiers' gains now suit the signals")

    def gains():
        return {word >> 4 & 15: 1 << (word >> 1 & 7) for word in device.words if word >> 8}

    # The converter spans 100 mV at gain 1: each signal now fills an eighth of it at least.
    until(lambda: gains().get(0, 1) > 1, "the gains reach the amplifier")
    assert 12.5 < 0.9 * gains()[0] < 100 and 12.5 < 30 * gains()[1] < 100
    window.choose(r"Low-pass \(Hz\)", "1000")
    until(lambda: device.words[3] % 2, "the low-pass reaches the amplifier")


def test_rhx_is_chosen_and_recorded_by_clicks(launch, still, tmp_path):
    with contextlib.closing(Rhx()) as device:
        device.values["NotchFilterFreqHertz"] = 50
        window = launch(still)
        window.click("Source", "button")
        window.click("Intan RHX")
        window.fill("Address", f"127.0.0.1:{device.port}\t40")
        window.click("Start", "button")
        window.find("40 channels, 2000 Hz")
        window.find("RHX's notch filter is on.*")
        window.click("Record")
        window.stop_recording()
        window.find("Session saved.*")
        window.close()
        assert device.values["RunMode"] == "Stop"
    with h5py.File(next(tmp_path.glob("Epicard/*/*.h5"))) as session:
        counts = session["signals"][:]
    assert len(counts) > 0
    np.testing.assert_array_equal(counts, pattern(np.arange(len(counts)), 40))


def pink_pixels(window):
    """The map's earliest band is red, and turns pink over a violet picture."""
    x, y, width, height = window.box(window.find("Map"))
    red, green, blue = np.asarray(window.desktop.screenshot().crop((x, y, x + width, y + height))).T
    return np.sum((red > 200) & (green < 90) & (blue > 90) & (blue < 170))


def test_a_camera_is_set_and_its_picture_is_kept_logged_and_reported(plug, epicard, tmp_path):
    epicard("record", "--source", "sim:grid,channels=16,rate=1000,speed=max", "--seconds", 2, "-o",
            tmp_path / "a.h5")
    device = camera.Camera()
    window, _ = plug(device, "a.h5")
    window.find("Beat 2")
    assert pink_pixels(window) < 500
    window.press("F9")
    window.find("F-Number")
    assert not any("Battery" in text for text in window.texts())
    window.choose("ISO Speed", "1600")
    window.find("The camera has not taken 1600 for ISO Speed|The camera says: .*")
    window.choose("ISO Speed", "800")
    until(lambda: device.values[camera.ISO] == 800, "the camera is set")
    device.locked = True
    window.click("Take a picture")
    window.find("The camera says: .*")
    device.locked = False
    window.click("Take a picture")
    window.click("Lay it under the map")
    window.gone("Lay it under the map")
    window.click("Done")
    with Image.open(tmp_path / "picture-001.png") as picture:
        assert picture.getpixel((9, 9))[:3] == pytest.approx((200, 0, 255), abs=3)
    window.click("The camera is ready")
    window.press("Escape")
    window.gone("Take a picture")
    until(lambda: pink_pixels(window) > 500, "the picture lies under the map")
    window.click("Log")
    window.find("picture-001.png")
    window.close()
    epicard("report", tmp_path / "a.h5", "-o", tmp_path / "a.pdf")
    images = subprocess.run(["pdfimages", "-list", tmp_path / "a.pdf"], capture_output=True,
                            text=True, check=True).stdout
    assert ["320", "240"] in [line.split()[3:5] for line in images.splitlines()]
