"""True scale on the screen and on paper."""

import subprocess
import time

import numpy as np
import pytest
from desktop import until
from PIL import Image
from test_views import picture_of

PIXELS_PER_MM = 96 / 25.4


def save_report(window, path, strips="Strip 1, at .*"):
    """With the report's dialog open."""
    window.find(strips)
    window.click("Save as PDF…")
    window.find("GtkFileChooserWidget")
    x, y, width, height = window.box(window.find("_Save Save", usable=True))
    # The button does nothing until the chooser has read the folder.
    until(lambda: window.click_at(x + width / 2, y + height / 2) or time.sleep(1)
          or "GtkFileChooserWidget" not in window.texts(), "the chooser takes the name")
    window.find("Report saved.*")
    return subprocess.run(["pdftotext", "-layout", path, "-"], check=True, text=True,
                          stdout=subprocess.PIPE).stdout


def is_trace(window):
    rgb = np.asarray(picture_of(window, "Traces"), int)
    return (rgb[..., 1] > 150) & (rgb[..., 1] > rgb[..., 0] + 25)


def pulse_size(ink):
    """Width at half height, and height just after the rise, of the one square pulse."""
    columns = np.flatnonzero(ink.any(axis=0))
    middle = np.array([np.flatnonzero(ink[:, x]).mean() for x in columns])
    foot = np.median(middle[:len(middle) // 5])
    half = ink[round((foot + middle.min()) / 2)]
    raised = middle[middle < foot - 0.8 * (foot - middle.min())]
    edges = np.flatnonzero(half)
    rise, fall = np.split(edges, [np.diff(edges).argmax() + 1])
    return fall.mean() - rise.mean(), foot - np.median(raised[:len(raised) // 3])


def test_a_pulse_measures_true_on_the_screen_and_on_paper(launch, tmp_path):
    (tmp_path / "pulse.csv").write_text("time_s,II (uV)\n" + "".join(
        f"{n / 2000},{1000 * (1200 <= n < 1400)}\n" for n in range(3000)))
    window = launch("pulse.csv")
    window.find("Lane 1: II")
    window.choose("Sweep speed", "100 mm/s")
    window.click("Log", "button")

    def on_screen():
        trace = is_trace(window)[:, 80:]
        return trace.any() and pulse_size(trace)

    size_mm = np.array(until(on_screen, "the pulse is drawn")) / PIXELS_PER_MM
    assert size_mm == pytest.approx([10, 10], abs=0.6)

    x, y, _, full = window.box(window.find("Traces"))
    window.click("Calipers")
    window.find("Add a caliper")
    trace = is_trace(window)
    top = np.flatnonzero(trace.any(axis=1)).min()
    middle = x + np.flatnonzero(trace[:top + 10].any(axis=0)).mean()
    window.drag((middle - 60, y + full / 2), (middle, y + full / 2))
    window.fill("Caliper name", "Pulse\n")
    window.find(r"Pulse.* (0\.9[7-9]\d*|1\.00?) mV.*")

    window.choose("Menu", "Report…")
    window.click("Add the traces in view")
    text = save_report(window, tmp_path / "report.pdf")
    assert "10 mm/mV" in text and "100 mm/s" in text
    page = next(n for n, words in enumerate(text.split("\f"), 1) if "10 mm/mV" in words)
    subprocess.run(["pdftoppm", "-r", "508", "-f", str(page), "-l", str(page), "-singlefile",
                    "report.pdf", "page"], cwd=tmp_path, check=True)
    rgb = np.asarray(Image.open(tmp_path / "page.ppm"), int)
    grid = (rgb[..., 0] > rgb[..., 2] + 40) & (rgb[..., 2] > 150)
    rows, columns = np.flatnonzero(grid.sum(axis=1) > 100), np.flatnonzero(grid.sum(axis=0) > 100)
    strip = rgb[rows[0]:rows[-1], columns[0]:columns[-1]].max(axis=2) < 110
    assert np.array(pulse_size(strip)) / 20 == pytest.approx([10, 10], abs=0.2)
