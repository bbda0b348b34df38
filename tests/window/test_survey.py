"""A Laplacian survey of the simulated chest, through the real window."""

import math
import subprocess

import numpy as np
import pytest
from desktop import ACCESSIBLE, until
from gi.repository import GLib

SOURCE = "sim:rings,speed=8"  # much faster, and redrawing for each beat starves a slow machine


def colours(window, name):
    """The colours that each cover a good part of a map, beside its colour bar."""
    x, y, width, height = window.box(window.find(name))
    picture = window.desktop.screenshot().crop((x, y, x + 0.7 * width, y + height))
    return [np.array(colour) for count, colour in picture.getcolors(1 << 20) if count > 500]


def name_of(window, control):
    """Its name now, without a walk through every control."""
    name = GLib.Variant("(ss)", (ACCESSIBLE, "Name"))
    return window.desktop.ask(
        window.name, [(control.path, "org.freedesktop.DBus.Properties", "Get", name)])[0]


def test_a_survey_of_72_sites_is_left_resumed_repeated_and_mapped(launch, epicard, tmp_path):
    window = launch("--source", SOURCE + ",lifted=3")
    window.click("Map the chest…")
    window.click("Grid", "button")
    window.find(r"Each recording \(s\)")
    window.press("ctrl+a", "8", "Return", "Escape")
    window.click("Record position 1")
    window.find('Position 1: 5 of 6 sites good.*C1: .*"M3" is flat')
    window.find("Repeat position 1")
    window.close()

    sites, = tmp_path.glob("Epicard/*/sites.csv")
    window = launch("--source", SOURCE)
    window.click("Freeze")
    window.click("Map the chest…")
    window.click("Open a survey…")
    window.choose_path(sites)
    window.click("Resume this survey")
    window.click("Previous position")
    button = window.find("Repeat position 1", "button")
    window.click("Repeat position 1")
    for position in range(2, 13):
        until(lambda: name_of(window, button) == f"Record position {position}", "the strap moves")
        window.press("Return")
    window.find("SIMULATED · 72 sites: 72 measured")
    window.find("Moment of activation")
    window.find("Tripolar at the R peak")
    until(lambda: len(colours(window, "Left map")) > 8, "the isochrones show")
    signed = [int(red) - int(blue) for red, _, blue in colours(window, "Right map")]
    assert min(signed) < -25 and max(signed) > 50
    window.close()

    rows = epicard.table("laplacian", sites)
    assert len(rows) == 72 and len(list(sites.parent.glob("position-*.h5"))) == 13
    # The simulated front leaves (15, 30) at 25 ms before the R peak, at 2.5 mm a ms. Nearer to
    # that than twice its depth of 24 mm, a sensor sees the whole front, not only its near side.
    away_mm = np.array([math.hypot(float(row["x_mm"]) - 15, float(row["y_mm"]) - 30)
                        for row in rows])
    moa_ms = np.array([float(row["moa_ms"]) for row in rows])
    assert moa_ms[away_mm > 48] == pytest.approx(away_mm[away_mm > 48] / 2.5 - 25, abs=1.5)
    assert moa_ms.argmin() == away_mm.argmin() and moa_ms[away_mm < 48].max() < -5

    (sites.parent / "position-07.h5").unlink()
    epicard("report", sites.parent / "position-02.h5", "-o", tmp_path / "report.pdf")
    text = subprocess.check_output(["pdftotext", tmp_path / "report.pdf", "-"], text=True)
    assert "72 sites: 66 measured, 6 filled in" in text and "position-07.h5: no such file" in text
