"""Each view and dialog does its job when it is clicked."""

import json
import signal
import time

import h5py
import numpy as np
import pytest
from desktop import until
from PIL import Image, ImageChops


@pytest.fixture
def session(epicard, tmp_path):
    path = tmp_path / "plaque.h5"
    epicard("record", "--source", "sim:plaque,speed=max", "--seconds", 6, "-o", path)
    return path


def picture_of(window, name):
    x, y, width, height = window.box(window.find(name, "image"))
    return window.desktop.screenshot().crop((x, y, x + width, y + height))


def count_hues(picture):
    """How many saturated colours each cover more than a few lines would."""
    return sum(count > 400 and max(rgb) - min(rgb) > 100
               for count, rgb in picture.getcolors(1 << 20))


def test_one_click_from_launch_records_with_a_live_map(launch, picture, tmp_path):
    window = launch()
    window.click("Record")
    until(lambda: list(tmp_path.glob("Epicard/*/*.h5")), "a session appears")
    until(lambda: count_hues(picture_of(window, "Map")) >= 8, "the map shows its bands")
    first = window.find(r"Beat \d+").name
    window.gone(first)
    picture("window")
    unnamed = [control.role for control in window.controls() if not control.name
               and control.role in ("button", "combo box", "text box", "slider")]
    assert not unnamed


def test_a_real_sock_opens_with_a_solid_map_that_turns(launch, data):
    sock = data / "sock490"
    window = launch(sock / "rsm10jan01-cs-0004.mat", "--layout", sock / "490sock.pts")
    until(lambda: count_hues(picture_of(window, "Map")) >= 4, "the map shows its bands")
    before = picture_of(window, "Map")
    x, y, width, height = window.box(window.find("Map", "image"))
    window.drag((x + width / 3, y + height / 2), (x + width / 3 + 200, y + height / 2))
    until(lambda: ImageChops.difference(before, picture_of(window, "Map")).convert("L")
          .histogram()[0] < 0.85 * width * height, "the map turns")


def test_replay_steps_plays_and_undoes(launch, epicard, session):
    window = launch(session)
    window.find("Beat 2")
    window.press("period", "period", "comma")
    window.find("Beat 3")
    lead = window.find("Lane 2: .*").name.split()[-1]

    def row():
        return next(row for row in epicard.table("map", session, "--beat", 3)
                    if row["channel"] == lead)

    before = float(row()["lat_ms"])
    window.press("Right", "Right", "Right")
    until(lambda: abs(float(row()["lat_ms"]) - before - 3) < 0.01, "the keys move the mark")
    window.press("ctrl+z", "ctrl+z", "ctrl+z")
    until(lambda: row()["status"] == "ok", "undo gives the mark back")
    window.press("x")
    until(lambda: row()["status"] == "excluded", "the channel is left out")
    window.click("Play")
    window.find(f"Beat {len(epicard.table('beats', session))}")
    window.find("Play")


def test_a_replay_that_is_held_up_still_ends_on_its_last_beat(launch, epicard, session):
    window = launch(session)
    window.find("Beat 2")
    window.choose("Replay speed", "2×")
    window.click("Play")
    window.find("Pause")
    window.process.send_signal(signal.SIGSTOP)
    time.sleep(3)
    window.process.send_signal(signal.SIGCONT)
    window.find(f"Beat {len(epicard.table('beats', session))}")


def test_every_kind_of_map_is_drawn(launch, session):
    window = launch(session)
    window.find("Beat 2")
    shown = until(lambda: count_hues(picture := picture_of(window, "Map")) and picture, "a map")
    for kind in ["Conduction velocity|Velocity", "Voltage", "Potential", "Propagation",
                 "QRS integral", "Dominant frequency", "Phase"]:
        window.choose("Kind of map", kind)
        shown = until(lambda: (new := picture_of(window, "Map")) != shown and new, kind)


def test_filters_apply_to_a_set_of_eight_and_are_saved_as_a_profile(launch, session, tmp_path):
    window = launch(session)
    window.find("Beat 2")
    window.press("F6")
    window.choose("Apply to", "Their sets of eight")
    window.fill(r"Low-pass \(Hz\), typed", "77,5\n")
    window.click("Save as a profile…")
    window.choose_path(tmp_path / "mine.csv")
    window.find("Profile saved")
    assert (tmp_path / "mine.csv").read_text().count("77.5") == 8


def test_a_belt_names_its_region_only_once_the_crux_and_direction_are_given(launch, tmp_path):
    window = launch("--source", "sim:wpw,pathway=100")
    window.find(r"Ring view: .*between electrodes 7 and 8\.")
    window.choose("Crux", "Crux at E1")
    window.choose("Which way the numbers run", "Right wall first")
    window.find("Ring view: .*right free wall.*")
    window.choose("Which way the numbers run", "Left wall first")
    window.find("Ring view: .*left free wall.*")
    window.click("Probe", "button")
    window.fill("Site on the belt", "7.5\n")
    window.click("Take the point")
    window.find("REC .*")
    edits = until(lambda: list(tmp_path.glob("Epicard/*/*.edits.json")), "the point is saved")[0]
    assert '"P1"' in edits.read_text()


def test_export_and_pictures(launch, epicard, session, tmp_path):
    window = launch(session)
    window.choose("Menu", "Export…")
    window.fill(r"From \(s\)", "1")
    window.fill(r"To \(s\)", "2.5")
    window.choose("Channels", "Those in the lanes")
    window.click("Export…", "button")
    window.choose_path(tmp_path / "part.h5")
    window.find("Exported part.h5")
    with h5py.File(tmp_path / "part.h5") as part, h5py.File(session) as whole:
        assert part["signals"].shape == (1500, 8)
        assert any((part["signals"][:, 1] == column).all()
                   for column in whole["signals"][1000:2500].T)
    window.click("Save the map")
    window.click("Save…")
    window.choose_path(tmp_path / "map.png")
    window.find("Saved map.png")
    assert count_hues(Image.open(tmp_path / "map.png").convert("RGB")) >= 8


def test_patient_log_and_back_up(launch, epicard, tmp_path):
    window = launch("--source", "sim:wpw")
    window.click("Record")
    window.click("Patient")
    window.fill("Name", "Doe & <Jane>")
    window.fill("Birth date", "1970-02-30\n")
    window.find(".*1970-02-30.*", "label")
    window.fill("Birth date", "1970-02-28\n")
    window.gone("Birth date")
    window.press("b", "g")
    window.fill("Drug", "adenosine 12 mg\n")
    window.click("Log")
    window.click("adenosine 12 mg")
    window.find("Drag a mark.*")
    window.stop_recording()
    window.find("Session saved.*")
    session, = tmp_path.glob("Epicard/*/*.h5")
    events = json.loads(epicard("info", session, "--json").stdout)["events"]
    assert {("bookmark", "Bookmark 1"), ("drug", "adenosine 12 mg")} <= {
        (event["kind"], event["text"]) for event in events}
    assert "Doe" not in str(session)

    window.choose("Menu", "Studies…")
    window.fill("Search studies", "nobody")
    window.gone("Session 1")
    window.fill("Search studies", "jane")
    (tmp_path / "stick").mkdir()
    window.click("Back up…")
    window.choose_path(tmp_path / "stick")
    window.find("Backed up and verified")
    assert next(tmp_path.glob("stick/*/*.h5")).read_bytes() == session.read_bytes()


def test_other_windows_open_and_close_with_the_first(launch):
    window = launch("--source", "sim:torso")
    window.find("Map 3")
    window.menu("View", "Live beside review")
    window.find("Live traces")
    for key, title in [("F1", "Help: .*"), ("F2", "Reference and search window"),
                       ("F4", "Method and threshold"), ("F7", r"\d+ of \d+ sound.*"),
                       ("ctrl+comma", "Preferences"), ("ctrl+question", "Keyboard shortcuts")]:
        window.press(key)
        window.find(title)
        window.press("Escape")
        window.gone(title)
    window.menu("View", "Theatre display")
    window.find("Full screen")
    window.press("alt+F4")
    window.gone("Full screen")
    window.menu("View", "Review in a second window")
    window.find("Epicard review")


def test_the_page_and_speed_are_remembered(launch):
    window = launch()
    window.choose("Sweep speed", "25 mm/s")
    window.press("Next", "Next")
    lanes = window.find("Lane 2: E30").name
    window.close()
    window = launch()
    window.find(lanes)
    window.find("25 mm/s")


def test_a_picture_is_aligned_under_the_map(launch, epicard, tmp_path):
    """A white square on black, a quarter of the picture's height above and left of its middle."""
    epicard("record", "--source", "sim:grid,channels=16,rate=1000,speed=max", "--seconds", 2, "-o",
            tmp_path / "a.h5")
    picture = Image.new("RGB", (600, 400))
    picture.paste("white", (180, 80, 220, 120))
    picture.save(tmp_path / "heart.png")
    window = launch("a.h5")
    window.find("Beat 2")
    window.click("Log")
    x, y, width, height = window.box(window.find("Map"))

    def shot():
        return np.asarray(window.desktop.screenshot().crop((x, y, x + width, y + height)), int)

    def spot_after(*settings, mirror=False):
        window.click("picture-001.png")
        window.click("Lay it under the map")
        window.gone("Lay it under the map")
        for name, value in settings:
            window.click(name, "spin button")
            window.press("ctrl+a")
            window.type(f"{value}\t")
        if mirror:
            window.click("Mirrored")
        window.click("Done")
        window.gone("Mirrored")
        time.sleep(0.5)
        rows, columns = np.nonzero(shot().min(axis=2) - plain.min(axis=2) > 40)
        return np.array([np.median(columns), np.median(rows)])

    window.click("Picture…")
    window.choose_path(tmp_path / "heart.png")
    window.click("Done")
    window.gone("Lay it under the map")
    plain = shot()
    first, opposite = spot_after(), spot_after((r"Turn .*", 180))
    middle, quarter = (first + opposite) / 2, (opposite - first)[0] / 2
    assert quarter > 30 and opposite[1] - first[1] == pytest.approx(2 * quarter, abs=4)
    moved = spot_after((r"Turn .*", 90), (r"Size .*", 50), (r"Down .*", 25))
    assert moved == pytest.approx(middle + [quarter / 2, quarter / 2], abs=4)
    assert spot_after(mirror=True) == pytest.approx(middle + [quarter / 2, 3 * quarter / 2], abs=4)
