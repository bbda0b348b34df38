"""Each driver, unchanged, against its emulator."""

import contextlib
import csv
import json
import os
import subprocess
import threading
import sys
from pathlib import Path
from types import SimpleNamespace

import h5py
import numpy as np
import pytest

import ramp
from emulators import biosemi
from emulators.biosemi import Biosemi
from emulators.dataq import Dataq
from emulators.mux import COUNT_MV, Mux
from emulators.paced import Paced, pattern
from emulators.rhx import Rhx
from emulators.usb import Bus

MUX = "mux:1209:0001"


def setting(**values):
    """A fault that sets attributes of the emulator."""
    return lambda device: vars(device).update(values)


@pytest.fixture
def record(epicard, tmp_path):
    def run(device, source, seconds, status=0):
        path = tmp_path / "s.h5"
        is_rhx = isinstance(device, Rhx)
        with contextlib.closing(device if is_rhx else Bus(device)) as link:
            source = source.replace("rhx", f"rhx:127.0.0.1:{device.port}") if is_rhx else source
            done = epicard("record", "--source", source, "--seconds", seconds, "-o", path,
                           status=status, env=None if is_rhx else link.environment())
        if not path.exists():
            return SimpleNamespace(said=done.stderr)
        with h5py.File(path) as session:
            counts, channels = session["signals"][:], session["channels"][:]
        return SimpleNamespace(said=done.stderr, path=path, counts=counts,
                               mv=counts * channels["scale"] + channels["offset"],
                               kept=np.flatnonzero(counts[:, 0] != -2**31),
                               **ramp.info(epicard, path))
    return run


def sent_samples(got, device):
    """The emulator's number for each row that was kept, where every gap follows a restart."""
    runs = np.split(got.kept, np.flatnonzero(np.diff(got.kept) > 1) + 1)
    return np.concatenate([start + np.arange(len(run))
                           for start, run in zip(device.starts, runs)])


@pytest.mark.parametrize("mk2,mode,rate,inputs", [
    (True, 4, 2048, 264), (True, 7, 16384, 40), (True, 8, 2048, 264), (False, 0, 2048, 256),
    (False, 6, 8192, 48)])
def test_biosemi_finds_its_mode_in_mid_frame_with_stuck_channels(record, mk2, mode, rate, inputs):
    device = Biosemi(mode, mk2, stale_bytes=12, stuck=[5, 6, 20])
    got = record(device, "biosemi", 0.125)
    sent = device.counts(np.arange(rate // 8) + 1)
    assert (got.rate_hz, got.gaps, got.channels[33]["name"] in ("B2", "EX2")) == (rate, [], True)
    np.testing.assert_array_equal(got.counts[:, :inputs], sent[:, :inputs])
    np.testing.assert_array_equal(got.counts[:, inputs:-1], sent[:, inputs + 16:])
    assert device.commands == [bytes([first]) + bytes(63) for first in (0, 0xFF, 0)]


@pytest.mark.parametrize("mode", [4, 7])
def test_biosemi_keeps_time_over_a_lost_packet_and_tells_its_status(record, mode):
    device = Biosemi(mode, stuck=[3], faults={
        100: setting(drop_bytes=512), 200: setting(flags=5), 300: setting(flags=biosemi.CMS_OUT),
        400: setting(flags=biosemi.BATTERY_LOW)})
    got = record(device, "biosemi", 0.25)
    assert len(got.gaps) == 1 and 99 <= got.gaps[0]["start"] <= 100
    assert got.gaps[0]["samples"] <= 4
    np.testing.assert_array_equal(got.counts[got.kept, :32], device.counts(got.kept)[:, :32])
    log = {(round(each["time_s"] * got.rate_hz), each["text"][:13]) for each in got.events}
    assert log >= {(200, "Trigger 5"), (300, "CMS is out of"), (400, "The BioSemi's")}


@pytest.mark.parametrize("fault", [Paced.unplug, Paced.fall_silent])
def test_biosemi_comes_back_after_a_gap(record, fault):
    device = Biosemi(faults={300: fault})
    got = record(device, "biosemi", 1.5)
    assert got.gaps[0]["start"] == 300 and got.gaps[0]["samples"] > 0.3 * 2048
    np.testing.assert_array_equal(got.counts[got.kept, :264],
                                  device.counts(sent_samples(got, device))[:, :264])
    assert len(device.starts) == 2


def test_biosemi_keeps_nothing_from_another_mode(record):
    got = record(Biosemi(faults={300: setting(mode=5)}), "biosemi", 60, status=1)
    assert "from 4 to 5" in got.said and got.samples == 299
    np.testing.assert_array_equal(got.counts[:, :264], pattern(range(299), 264, 24))


@pytest.mark.parametrize("values,words", [
    ({"mode": 1}, "mode 1, which is not supported"), ({"mode": 9}, "mode 9"),
    ({"mode": 15}, "mode 15"), ({"sync": 0}, "battery"), ({"switched_on": False}, "switch on"),
    ({"product": 0x8613}, "not found")])
def test_biosemi_says_why_it_cannot_start(record, values, words):
    device = Biosemi()
    setting(**values)(device)
    assert words in record(device, "biosemi", 1, status=1).said


def test_listing_sends_nothing_and_a_closed_device_names_the_rule(epicard, tmp_path):
    device = Biosemi()
    with contextlib.closing(Bus(device)) as bus:
        rows = epicard.table("devices", env=bus.environment())
        assert {"biosemi": "available", "dataq": "not found"}.items() <= {
            row["source"]: row["status"] for row in rows}.items()
        assert device.commands == []
        os.chmod(bus.node, 0)
        humble = ["setpriv", "--bounding-set=-dac_override"] * (os.getuid() == 0)
        if subprocess.run([*humble, "true"]).returncode != 0:
            pytest.skip("root cannot give up its right to open every file here")
        done = subprocess.run([*humble, epicard.path, "record", "--source", "biosemi", "-o",
                               tmp_path / "s.h5"], env=bus.environment(), capture_output=True,
                              text=True, timeout=120)
    assert done.returncode == 1 and "70-epicard.rules" in done.stderr


def test_eegdev_reads_the_same_values(record):
    class WholeTransfers(Biosemi):
        cut = 65536

    with contextlib.closing(Bus(WholeTransfers())) as bus:
        reader = Path(biosemi.__file__).with_name("eegdev.py")
        theirs = subprocess.run([sys.executable, reader, "64"], env=bus.environment(), check=True,
                                stdout=subprocess.PIPE, timeout=120).stdout
    theirs = np.frombuffer(theirs).reshape(256, 256)[:, :64] / 1000
    first = round((theirs[0, 0] / 31.25e-6 + 2**23) * pow(7 * 257, -1, 2**24)) % 2**24
    ours = record(Biosemi(), "biosemi", (first + 256) / 2048).mv
    np.testing.assert_allclose(ours[first:, :64], theirs, rtol=1e-12)


@pytest.mark.parametrize("boards", [20, 3])
def test_mux_is_exact_over_false_flags_a_wrap_and_lost_blocks(record, boards):
    size = 6 + 32 * boards
    device = Mux(counter=2**24 - 50, false_flags=True, faults={
        101: setting(drop_bytes=5 * size), 201: setting(drop_bytes=17)})
    got = record(device, f"{MUX},boards={boards},lowpass=1000", 0.3)
    assert got.gaps[0] == {"start": 100, "samples": 5} and len(got.kept) >= 293
    sent = device.counts(got.kept + 1, 16 * boards)
    np.testing.assert_allclose(got.mv[got.kept], sent * COUNT_MV)
    assert device.words[3] == 0x0111 and not device.running


def test_polling_leaves_no_bias_between_boards(record, epicard):
    def wave(times, channels):
        late_ms = (times - 0.1 - 0.0000317 * channels) * 1000 / 3
        return -20 * late_ms * np.exp(-late_ms**2 / 2)

    got = record(Mux(signal=wave), MUX, 0.25)
    rows = epicard.table("map", got.path, "--from", 0.07, "--to", 0.14)
    errors_ms = np.array([float(row["time_s"]) for row in rows]) * 1000 - 0.0317 * np.arange(320)
    assert np.ptp(errors_ms) < 0.1


@pytest.mark.parametrize("product,options,rate", [
    (0x4108, {"quirky": True}, 2000), (0x1120, {"shares_rate": True}, 500)])
def test_dataq_is_exact_at_its_measured_rate(record, product, options, rate):
    device = Dataq(product, **options)
    got = record(device, "dataq,gain=20", 2.2)
    assert (got.rate_hz, got.gaps) == (rate, [])
    sent = device.counts(device.starts[-1] + np.arange(got.samples))
    np.testing.assert_allclose(got.mv, sent * device.steps_mv())


def test_dataq_restarts_after_an_overflow_and_unplugging(record):
    device = Dataq(0x2108, faults={1500: Dataq.overflow, 1700: Paced.unplug})
    got = record(device, "dataq,channels=3,digital=yes,rate=1000", 4)
    sent = device.counts(sent_samples(got, device))
    sent[:, 3] = sent[:, 3] >> 8 & 0x7F
    np.testing.assert_array_equal(got.counts[got.kept], sent)
    assert got.gaps[0]["start"] == 1496 and len(device.starts) > 1


def test_dataq_refuses_a_rate_that_fits_neither_reading(record):
    assert "cannot be trusted" in record(Dataq(clock=1.6), "dataq", 1, status=1).said


def test_rhx_gives_1024_channels_over_a_gap_and_without_its_command_port(record):
    device = Rhx([128] * 8, 3333, "Run", faults={
        100: setting(lost=range(300, 340)), 500: Rhx.drop_commands})
    got = record(device, "rhx,analog=2", 0.3)
    assert (got.rate_hz, got.gaps) == (10000 / 3, [{"start": 300, "samples": 40}])
    assert got.channels[1023]["name"] == "H-127"
    np.testing.assert_array_equal(got.counts[got.kept], pattern(got.kept, 1026))


@pytest.mark.parametrize("fault", [Rhx.drop_waveforms, lambda rhx: rhx.enabled.remove("a-003")])
def test_rhx_is_set_up_again_after_a_change(record, fault):
    device = Rhx(faults={300: fault})
    got = record(device, "rhx", 1.6)
    assert got.gaps[0]["start"] == 256 and len(device.starts) == 2
    np.testing.assert_array_equal(got.counts[got.kept], pattern(sent_samples(got, device), 48))


def test_rhx_is_not_stopped_while_it_records(record):
    device = Rhx(mode="Record")
    assert "interrupt=yes" in record(device, "rhx", 1, status=1).said
    assert device.values["RunMode"] == "Record"


def test_rhx_is_left_stopped_until_its_operator_starts_it(record):
    def stop_for_a_while(rhx):
        rhx.press("stop")
        threading.Timer(5, rhx.press, ["run"]).start()

    device = Rhx(faults={300: stop_for_a_while})
    got = record(device, "rhx", 7.5)
    assert device.run_orders == ["run"] and device.values["RunMode"] == "Run"
    assert "press Run there" in got.said and "starting it again" not in got.said
    assert got.gaps[0]["samples"] >= 5 * 2000 and got.kept[-1] > got.gaps[0]["start"]


@pytest.mark.parametrize("mode", ["Stop", "Run"])
def test_a_stimulation_controller_is_never_started_or_stopped(record, mode):
    device = Rhx(mode=mode, values={"Type": "ControllerStimRecord"})
    got = record(device, "rhx,interrupt=yes", 0.3, status=mode == "Stop")
    assert device.run_orders == [] and device.values["RunMode"] == mode
    assert "press Run there" in got.said if mode == "Stop" else len(got.kept) == 600
    assert ("up to 0.6 s late" in got.said) == (mode == "Run")


def settings_in(got):
    return [event["text"] for event in got.events if event["kind"] == "front-end"]


def test_rhxs_own_high_pass_is_said_and_stored(record):
    got = record(Rhx(), "rhx", 0.3)
    assert "DSP high-pass is on (1.25 Hz): this distorts unipolar" in got.said
    assert settings_in(got) == [
        "amplifier 0.0945 to 7604 Hz, DSP high-pass 1.25 Hz, notch off, no software reference"]


def test_a_notch_and_a_reference_that_are_set_during_a_run_are_said_and_stored(
        record, epicard, tmp_path):
    def switch(rhx):
        rhx.values["NotchFilterFreqHertz"] = 50
        rhx.references["c-009"] = "A-003"

    got = record(Rhx(values={"DSPEnabled": False}, faults={300: switch}), "rhx", 2.4)
    first, *_, last = settings_in(got)
    assert first.endswith("off, notch off, no software reference")
    assert last.endswith("notch 50 Hz, software reference A-003")
    assert "notch filter is on (50 Hz), software reference is A-003" in got.said and not got.gaps
    epicard("convert", got.path, tmp_path / "end.h5", "--from", 2.39)
    assert f"0.000000 s  front-end  {last}" in epicard("info", tmp_path / "end.h5").stdout


@pytest.mark.long
def test_rhx_that_falls_behind_is_said_to_be_late(record):
    got = record(Rhx(faults={300: lambda rhx: rhx.fall_behind(0.9)}), "rhx", 1.6)
    assert "fallen behind: the traces are over 0.5 s late" in got.said and not got.gaps


def test_a_lost_rhx_asks_for_its_connect_button(record):
    def leave_and_return(rhx):
        rhx.drop_commands()
        rhx.drop_waveforms()
        threading.Timer(1.5, rhx.press_connect).start()

    assert "press Connect" in record(Rhx(faults={300: leave_and_return}), "rhx", 4).said


def pulse_mv(times, channels=None):
    return np.where(times % 0.1 < 0.05, 1.0, 0.0)


@pytest.mark.parametrize("kind,source,step_mv", [
    (Biosemi, "biosemi", 1e-4), (Mux, MUX + ",gain=16", 2e-4), (Dataq, "dataq,gain=50", 0.007),
    (Rhx, "rhx", 2e-4)])
def test_a_millivolt_reads_a_millivolt(record, epicard, tmp_path, kind, source, step_mv):
    got = record(kind(signal=pulse_mv), source, 0.2)
    epicard("convert", got.path, tmp_path / "s.csv")
    header, *rows = csv.reader((tmp_path / "s.csv").read_text().splitlines())
    assert header[3].endswith("(mV)")
    for values in got.mv[:, 2], [float(row[3]) for row in rows]:
        assert (min(values), max(values)) == pytest.approx((0, 1), abs=step_mv)


def test_a_simulated_millivolt_survives_replay_and_a_server(epicard, tmp_path):
    epicard("record", "--source", "sim:plaque,test-pulse=1,noise=0,speed=max", "--seconds", 1, "-o",
            tmp_path / "a.h5")
    with subprocess.Popen([epicard.path, "serve", "--source", f"file:{tmp_path}/a.h5,speed=2",
                           "--listen", "127.0.0.1:0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            epicard("record", "--source", server.stdout.readline().strip() + ",from=oldest", "-o",
                    tmp_path / "b.h5")
        finally:
            server.terminate()
    epicard("convert", tmp_path / "b.h5", tmp_path / "b.csv", "--channels", "E7")
    stored = ramp.values(epicard, tmp_path / "b.h5", tmp_path, "--channels", "E7")
    for values in stored, np.loadtxt(tmp_path / "b.csv", delimiter=",", skiprows=1)[:, 1]:
        assert np.ptp(values) == pytest.approx(1, abs=0.004)


def test_the_check_finds_the_rate_losses_noise_and_hum(epicard, tmp_path):
    def signal(times_s):
        hum = np.sqrt(2) * np.sin(2 * np.pi * np.outer(times_s, [50, 60]))
        return np.c_[random.normal(hum * [0.04, 0.02], 0.01), np.tile([0, -6.38976], (128, 1))]

    random = np.random.default_rng(1)
    with contextlib.closing(Rhx(signal=signal, faults={1500: setting(lost=range(1792, 2048))})
                            ) as device:
        rows = epicard.table("check", "--source", f"rhx:127.0.0.1:{device.port},channels=4",
                             "--seconds", 2, "-o", tmp_path / "check.json")
    assert [row["status"] for row in rows] == ["ok", "ok", "flat", "clipped"]
    assert [float(row[name]) for row in rows[:2] for name in ("noise_uv", "hum_50_uv", "hum_60_uv")
            ] == pytest.approx([10, 40, 0, 10, 0, 20], abs=1.2)
    saved = json.loads((tmp_path / "check.json").read_text())
    assert (saved["n_gaps"], saved["lost_s"]) == (1, 0.128)
    assert saved["timing"]["median_latency_ms"] >= 63 and saved["versions"]["epicard"]
    assert {"gap", "front-end"} <= {entry["kind"] for entry in saved["log"]}


def test_a_saved_check_has_nothing_that_a_replayed_file_says(epicard, tmp_path):
    (tmp_path / "Doe.csv").write_text("Doe (mV)\n" + "1\n2\n" * 3000)
    epicard("check", "--source", f"file:{tmp_path}/Doe.csv,rate=1000", "--seconds", 1,
            "-o", tmp_path / "check.json")
    assert "Doe" not in (tmp_path / "check.json").read_text()
