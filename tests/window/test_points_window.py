"""The review of a point-by-point study, through the real window."""

import csv
import json
import re

import pytest
from desktop import until


def place(window, name, right, down):
    x, y, width, height = window.box(window.find(name))
    return x + right * width, y + down * height


def number_in(window, pattern):
    return float(re.fullmatch(pattern, window.find(pattern).name)[1].replace("−", "-"))


def test_a_study_is_opened_corrected_measured_and_handed_on(launch, epicard, still, picture,
                                                            tmp_path):
    export = tmp_path / "Zebedee"
    epicard("simulate-points", export, "--points", 600, "--vertices", 4000, "--compact")
    files = {path: path.stat().st_mtime_ns for path in [export, *export.rglob("*")]}
    doubtful = [row["point"] for row in epicard.table("points", export) if row["doubtful"] == "1"]
    assert doubtful[:2] == ["199", "398"]  # premature beats
    window = launch(still)
    window.click("Menu", "button")
    window.click("Open a file…")
    window.choose_path(export / "Simulated.xml")

    window.click(rf"Next doubtful \({len(doubtful)}\)")
    window.find("Doubtful: .* ms from its neighbours")
    picture("points-doubtful")
    x, y, width, height = window.box(window.find("Left map"))

    def pixels():
        return window.desktop.screenshot().crop((x, y, x + width, y + height)).tobytes()

    before = pixels()
    window.press("x")
    window.find(rf"Next doubtful \({len(doubtful) - 1}\)")
    until(lambda: pixels() != before, "the map follows")
    window.press("d")
    window.find("Doubtful: .*")
    window.drag(*(place(window, "Traces of the point", right, 0.5) for right in (0.5, 0.7)))
    window.find("Set by hand")
    window.press("ctrl+z")  # the whole drag is one step
    window.find("Doubtful: .*")
    window.press("ctrl+shift+z", "Right", "1")
    window.find("Set by hand")
    lat_ms = number_in(window, r"(\S+) ms +Bi .*")
    assert 40 < lat_ms < 75

    window.click("Region", "button")
    corners = [place(window, "Right map", *at)
               for at in [(0.32, 0.36), (0.52, 0.36), (0.52, 0.6), (0.32, 0.6)]]
    for corner in corners:
        window.click_at(*corner)
    window.click("Close region")
    window.find("Region 1")
    window.press("alt+s")
    window.type("0.2\n")
    window.find("Scar, under 0.2 mV")
    window.click("Distance", "button")
    for corner in corners[::2]:
        window.click_at(*corner)
    assert 25 < number_in(window, r"(\S+) mm on the surface") < 45
    picture("points-measured")

    window.click("Export…", "button")
    window.choose("What", r"The points \(CSV\)")
    window.press("alt+a")
    window.click("Save…")
    window.choose_path(tmp_path / "out.csv")
    window.find("Saved out.csv")
    window.close()

    with (tmp_path / "out.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert rows == epicard.table("points", export, "--anonymize") and rows[0]["map"] == "Map 1"
    assert rows[198]["status"] == "excluded" and rows[397]["status"] == "manual"
    assert float(rows[397]["lat_ms"]) == pytest.approx(lat_ms)
    whole, region = epicard.table("points", export, "--regions")
    assert 0 < float(region["scar_cm2"]) < float(region["area_cm2"]) < float(whole["area_cm2"]) / 10
    assert json.loads((tmp_path / "Zebedee.points.json").read_text())["maps"][0]["scar_mv"] == 0.2
    assert files == {path: path.stat().st_mtime_ns for path in [export, *export.rglob("*")]}
