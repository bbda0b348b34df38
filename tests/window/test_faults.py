"""What the window does with bad input, and when things go wrong under it."""

import json
import signal

import h5py
import numpy as np
import pytest
from desktop import until
from scipy.io import savemat


def session_in(home):
    return until(lambda: list(home.glob("Epicard/*/*.h5")), "a session appears")[0]


def info(epicard, path):
    return json.loads(epicard("info", path, "--json").stdout)


@pytest.mark.parametrize("content, words", [
    (None, ".*No such file.*"), (b"", ".*empty.*"), (bytes(range(256)) * 9, ".*not a .*")],
    ids=["missing", "empty", "foreign"])
def test_a_bad_file_is_named_and_the_window_goes_on(launch, tmp_path, content, words):
    if content is not None:
        (tmp_path / "<bad>&.h5").write_bytes(content)
    window = launch("./<bad>&.h5")
    window.find("The file cannot be opened")
    assert "<bad>&.h5" in window.find(words).name
    window.click("Choose a source…", "button")
    window.click("Test pattern")
    window.find("Lane 8: .*")


def test_a_layout_that_does_not_fit_is_named(launch, tmp_path):
    (tmp_path / "belt.csv").write_text("channel,x_mm,y_mm\n1,0,0\nE25,1,1\n2,0,1\n")
    window = launch("--source", "sim:ramp,channels=4", "--layout", "belt.csv")
    window.find('.*belt.csv, line 3.*"E25".*')


def test_a_file_without_a_rate_asks_for_one(launch, tmp_path):
    (tmp_path / "bare.csv").write_text("a,b\n" + "1,2\n3,5\n" * 500)
    window = launch("bare.csv")
    window.fill(r"Sampling rate \(Hz\)", "500\n")
    window.find("2 channels, 500 Hz")


def test_a_guess_is_corrected_in_a_preview_and_remembered(launch, epicard, tmp_path, picture):
    savemat(tmp_path / "a.mat", {"x": np.sin(np.outer(np.arange(900) / 30, [1, 2, 3])), "fs": 300})
    window = launch("a.mat")
    window.find("900 channels of 3 samples.*")
    window.click("Swap channels and samples")
    window.find("3 channels of 900 samples, which last 3 s.")
    window.choose("Unit, where none is clear", "uV")
    picture("import-preview")
    window.click("Read it so")
    window.find("3 channels, 300 Hz")
    until((tmp_path / "a.mat.reading.json").exists, "the choices are saved")
    found = info(epicard, tmp_path / "a.mat")
    assert [channel["unit"] for channel in found["channels"]] == ["uV"] * 3
    assert "guessed" not in {found["facts"][fact] for fact in ("rate", "units", "orientation")}


def test_without_opengl_it_says_so_and_still_records(launch, epicard, tmp_path):
    window = launch(GDK_DEBUG="gl-disable")
    window.click("Record")
    session = session_in(tmp_path)
    window.close()
    assert "needs OpenGL" in window.log.read_text()
    assert info(epicard, session)["samples"] > 0


def test_closing_while_recording_asks(launch, epicard, tmp_path):
    window = launch("--source", "sim:ramp,channels=4")
    window.click("Record")
    session = session_in(tmp_path)
    window.click("Close", "button")
    window.click("Keep recording")
    window.gone("Keep recording")
    assert not info(epicard, session)["complete"]
    window.click("Close", "button")
    window.click("Stop and close")
    assert window.process.wait(60) == 0
    assert info(epicard, session)["complete"]


def test_a_dialog_that_is_still_in_use_outlasts_its_window(launch, desktop, still):
    window = launch(still)
    window.menu("View", "Review in a second window")
    window.find("Epicard review")
    window.press("F6")
    window.click("Derive the 12 leads")
    window.find("The 12 leads cannot be derived")
    desktop.xdotool("search", "--name", "^Epicard review$", "windowactivate", "--sync")
    window.press("alt+F4")
    window.gone("Epicard review")
    window.click("OK")
    window.gone("OK")


def test_no_click_is_lost_on_a_busy_machine(launch, desktop, epicard, still):
    window = launch(still, LD_PRELOAD=str(epicard.build / "tests/emulators/libslow-pointer.so"))
    window.click("Log", "button")
    window.click("Bookmark", "button")
    for _ in range(4):
        desktop.xdotool("sleep", 0.3, "mousedown", 1, "sleep", 0.3, "mouseup", 1)
    window.find("Bookmark 5")


def test_a_killed_session_is_offered_for_recovery(launch, epicard, tmp_path):
    window = launch("--source", "sim:ramp,channels=4")
    window.find("00:00:(0[3-9]|[1-9].)")
    window.click("Record")
    session = session_in(tmp_path)
    until(lambda: info(epicard, session)["samples"] > 3000, "the history is on the disk")
    window.close(signal.SIGKILL)
    window = launch()
    window.click("Recover", "button")
    window.find("1 session recovered.*")
    with h5py.File(session) as recovered:
        # It starts with the source, seconds before Record was pressed.
        assert list(recovered["signals"][:3000, 0]) == list(range(-10000, -7000))


def test_a_write_error_raises_the_alarm_and_recording_goes_on_elsewhere(launch, epicard, tmp_path):
    limit = ("prlimit", "--fsize=1500000:unlimited", epicard.path)
    window = launch("--source", "sim:ramp,channels=64", command=limit)
    window.click("Record")
    window.find("(DISK FULL, )?NOT RECORDING.*")
    first = session_in(tmp_path)
    window.desktop.run("prlimit", "--fsize=unlimited", f"--pid={window.process.pid}")
    (tmp_path / "other").mkdir()
    window.click("Continue in another folder…")
    window.choose_path(tmp_path / "other")
    window.find("REC .*")
    second = until(lambda: list(tmp_path.glob("other/*/*.h5")), "a second session appears")[0]
    window.close()
    epicard("recover", first)
    with h5py.File(first) as old, h5py.File(second) as new:
        n_kept = len(old["signals"])
        assert list(old["signals"][:, 0]) == [n % 20001 - 10000 for n in range(n_kept)]
        later_us = int(new.attrs["start_time_us"]) - int(old.attrs["start_time_us"])
        start = round(later_us * old.attrs["rate_hz"] / 1e6)
        assert start <= n_kept and new["signals"][0, 0] == start % 20001 - 10000


def test_a_silent_source_raises_no_data(launch, epicard, tmp_path):
    epicard("record", "--source", "sim:ramp,speed=max", "--seconds", 1, "-o", tmp_path / "a.h5")
    launch("--source", "file:a.h5").find("NO DATA.*")
