"""The traces as an EP recorder has them: lanes, gain, clip and landmarks."""

import re

import numpy as np
import pytest
from desktop import until
from test_cases import header_colour
from test_views import picture_of

CATHETERS = ["RV", "CS 1-2", "CS 5-6", "CS 9-10", "HIS d", "HRA", "II"]


def lanes(window):
    found = filter(None, (re.fullmatch(r"Lane (\d+): (.*)", text) for text in window.texts()))
    return [name for _, name in sorted({(int(match[1]), match[2]) for match in found})]


@pytest.fixture
def export(tmp_path):
    """Leads in no useful order. Each has a one-sided wave every 0.8 s, so that its middle is not
    its baseline."""
    time_s = np.arange(6000) / 1000
    wave = np.exp(-0.5 * (((time_s % 0.8) - 0.4) / 0.012) ** 2)
    np.savetxt(tmp_path / "lab.csv", np.c_[time_s, np.outer(wave, np.ones(len(CATHETERS)))],
               "%.4f", ",", header=",".join(["time_s", *CATHETERS]), comments="")
    return "lab.csv"


def test_a_file_opens_in_order_and_lanes_can_be_dragged(launch, export):
    window = launch(export)
    window.find("Beat 2")
    window.find("Cycle 800")
    assert lanes(window) == ["II", "HRA", "HIS d", "CS 9-10", "CS 5-6", "CS 1-2", "RV"]
    (x, y, _, _), (_, to, _, _) = (window.box(window.find(f"Lane {n}: .*", "button"))
                                   for n in (7, 2))
    window.drag((x + 20, y + 20), (x + 20, to + 20))
    until(lambda: lanes(window) == ["II", "RV", "HRA", "HIS d", "CS 9-10", "CS 5-6", "CS 1-2"],
          "the lane moves")
    width = window.box(window.find("Traces"))[2]
    window.click("Panels")
    window.gone("Cycle 800")
    until(lambda: window.box(window.find("Traces"))[2] > width + 200, "the traces take the room")


def test_gain_turns_about_the_baseline_and_a_lane_can_be_clipped(launch, export, picture):
    window = launch(export)
    window.find("Beat 2")
    window.click("Lane 3: HIS d", "button", button=3)
    window.choose("Colour", "Red")
    picture("lane-menu")
    window.press("Escape")
    window.gone("Colour")

    def red_rows():
        """The row of the baseline, and the highest that the trace reaches."""
        rgb = np.asarray(picture_of(window, "Traces"), int)
        ink = ((rgb[..., 0] > 140) & (rgb[..., 0] > 1.6 * rgb[..., 1])
               & (rgb[..., 1] >= rgb[..., 2]) & (rgb[..., 2] > 0.8 * rgb[..., 1])).sum(axis=1)
        return ink.any() and (ink.argmax(), np.flatnonzero(ink).min())

    baseline, top = until(red_rows, "the trace turns red")
    lane_px = window.box(window.find("Lane 3: HIS d", "button"))[3]
    window.press(*["plus"] * 7)
    until(lambda: red_rows()[1] < top - 0.5 * lane_px, "the trace grows")
    assert abs(red_rows()[0] - baseline) <= 1
    window.click("Lane 3: HIS d", "button", button=3)
    window.choose("Clip", "At the lane's edges")
    window.press("Escape")
    window.gone("Colour")
    until(lambda: red_rows()[1] > top - 0.2 * lane_px, "the trace keeps to its lane")


def test_a_dragged_landmark_stays_where_it_was_put(launch, epicard, tmp_path):
    epicard("record", "--source", "sim:ep,speed=max", "--seconds", 6, "-o", tmp_path / "ep.h5")
    before = epicard.table("intervals", tmp_path / "ep.h5")[1]
    window = launch("ep.h5")
    window.find(f"HV {float(before['hv_ms']):.0f}")
    left, top, _, _ = window.box(window.find("Traces"))
    _, y, _, height = window.box(window.find(r"Lane \d+: HIS d", "button"))
    rgb = np.asarray(picture_of(window, "Traces"), int)
    lines = np.flatnonzero(rgb[y - top + height - 3].min(axis=1) > 240)
    chosen = np.flatnonzero(rgb[1].min(axis=1) > 20)  # the beats' rules, and the chosen one's band
    band = next(x for x in chosen if x + 10 in chosen)
    x = left + lines[lines < band + 12].max()
    window.drag((x, y + height / 2), (x - 8, y + height / 2))
    # 8 pixels are 21 ms at 96 dpi and 100 mm/s.
    window.find(f"HV ({'|'.join(str(round(float(before['hv_ms'])) + n) for n in (20, 21, 22))}).*")
    window.close()
    after = epicard.table("intervals", tmp_path / "ep.h5")[1]
    assert float(after["hv_ms"]) - float(before["hv_ms"]) == pytest.approx(21, abs=1)
    assert float(after["ah_ms"]) - float(before["ah_ms"]) == pytest.approx(-21, abs=1)


def test_asystole_in_a_replay_shows_no_rate(launch, epicard, tmp_path):
    epicard("record", "--source", "sim:ep,rhythm=standstill,speed=max", "--seconds", 12,
            "-o", tmp_path / "still.h5")
    window = launch("still.h5")
    window.find("RECORDED")
    window.press(*["alt+Right"] * 14)
    until(lambda: header_colour(window, "Asystole") == "red", "asystole is red")
    state = window.find("Asystole", "label")
    figures = [control.name for control in window.controls()
               if state.parent.parent in control.ancestors() and control.role == "label"]
    assert "RECORDED" in figures and "bpm" not in figures and "cycle, ms" not in figures


def test_a_lane_shows_its_own_cycles_and_leaves_the_beats_alone(launch, picture, tmp_path):
    time_s = np.arange(8000) / 1000
    waves = [np.exp(-0.5 * (((time_s % cycle_s) - 0.1) / 0.008) ** 2) for cycle_s in (0.8, 0.2)]
    np.savetxt(tmp_path / "flutter.csv", np.c_[time_s, *waves], "%.4f", ",",
               header="time_s,II (mV),HRA (mV)", comments="")
    window = launch("flutter.csv")
    window.find("Cycle 800")
    before = np.asarray(picture_of(window, "Traces"), int)
    window.click("Lane 2: HRA", "button", button=3)
    window.click("Show its cycle lengths")
    window.press("Escape")
    window.gone("Colour")

    def spacing_ms():
        """Between the figures that have come: a pixel is 2.65 ms at 96 dpi and 100 mm/s."""
        new = np.asarray(picture_of(window, "Traces"), int) - before
        columns = np.flatnonzero((new.max(axis=2) > 100).any(axis=0))
        starts = columns[1:][np.diff(columns) > 15]
        return len(starts) > 5 and np.median(np.diff(starts)) * 2.646

    assert until(spacing_ms, "the figures come") == pytest.approx(200, abs=4)
    window.find("Cycle 800")
    picture("lane-cycles")
