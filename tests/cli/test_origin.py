"""The joint choice of marks, and the origin of a beat. Run with -s to print the figures."""

import numpy as np
import pytest
from marks import column, is_mapped, write_signals
from paced_sock import paced_beat
from scipy.io import savemat
from test_accuracy_recorded import SOCK, utah


def write_utah(path, signals, **fields):
    savemat(path, {"ts": {"potvals": signals, "samplefrequency": 1000.0, "unit": "mV", **fields}})
    return path


def origin_of(row):
    return np.array([float(row[f"origin_{axis}_mm"] or "nan") for axis in "xyz"])


@pytest.mark.long
def test_paced_beats_point_to_their_pacing_site(epicard, data, tmp_path):
    """Three in four are cut to the QRS. No constant was chosen on these seeds."""
    signals, _, stored = utah(data / SOCK)
    layout = data / "sock490/490sock.pts"
    points, faces = np.loadtxt(layout), np.loadtxt(data / "sock490/490sock.fac", int) - 1
    figures = []
    for seed in range(100, 132):
        beat, site, _ = paced_beat(points, faces, signals, stored[10], seed, seed % 4 > 0)
        path = write_utah(tmp_path / "beat.mat", beat)
        rows = epicard.table("map", path, "--layout", layout)
        summary, = epicard.table("map", path, "--layout", layout, "--summary")
        assert summary["pattern"] == "focal" and int(summary["mapped"]) == is_mapped(rows).sum()
        figures.append([np.linalg.norm(points[np.argmax(column(rows, "earliest"))] - site),
                        np.linalg.norm(origin_of(summary) - site),
                        float(summary["origin_radius_mm"]), is_mapped(rows).mean()])
    earliest, origin, radius, mapped = np.array(figures).T
    print(f"\nearliest site {earliest.max():.1f} mm at worst; origin {np.median(origin):.1f} mm, "
          f"at worst {origin.max():.1f}, within its radius (median {np.median(radius):.1f}) on "
          f"{np.mean(origin <= radius):.0%}; mapped {np.median(mapped):.1%}, {mapped.min():.1%}")
    assert earliest.max() <= 10 and np.median(origin) <= 3.5 and origin.max() <= 8
    assert np.mean(origin <= radius) >= 0.9 and mapped.min() >= 0.97


@pytest.mark.parametrize("name, start, end", [
    (SOCK, 265, 320), (SOCK, 240, 283), (SOCK, 260, 290), (SOCK, 262, 380),
    ("pfeifer/Run0066-cs.mat", 162, 238), ("pfeifer/Run0066-ns.mat", 135, 215)])
def test_a_cut_beat_keeps_its_marks(epicard, data, tmp_path, name, start, end):
    signals, live, stored = utah(data / name)
    layout = data / "sock490/490sock.pts"
    rows = epicard.table("map", write_utah(tmp_path / "cut.mat", signals[:, start:end]),
                         *(["--layout", layout] if name == SOCK else []))
    inside = live & (stored[10] > start + 1) & (stored[10] < end - 2)
    errors = np.abs(1000 * column(rows, "time_s") + start - stored[10])
    print(f"\n{name} {start}-{end}: {is_mapped(rows)[live].mean():.1%} mapped, "
          f"{np.mean(errors[inside] <= 2.5):.1%} within 2.5 ms")
    assert is_mapped(rows)[live].mean() >= 0.98 and np.mean(errors[inside] <= 2.5) >= 0.98
    assert stored[10][np.argmax(column(rows, "earliest"))] <= max(stored[10][live].min(), start) + 2


@pytest.mark.parametrize("bad", [[3, 40], np.isin(np.arange(64), [2, 39]) * 1.0])
def test_a_files_own_bad_leads_are_left_out(epicard, tmp_path, bad):
    path = write_utah(tmp_path / "a.mat", plaque_beat([(7, 7, 0)]), badleads=bad)
    rows = epicard.table("map", path)
    assert [i + 1 for i, row in enumerate(rows) if row["status"] != "ok"] == [3, 40]


def plaque_beat(foci, side=8):
    """Waves at 0.4 m/s from each (x_mm, y_mm, delay_ms), under a grid with a pitch of 2 mm."""
    y, x = 2.0 * np.mgrid[:side, :side].reshape(2, -1, 1)
    delays = np.min([at + np.hypot(x - fx, y - fy) / 0.4 for fx, fy, at in foci], axis=0)
    late = (np.arange(400) - 150 - delays + delays.min()) / 2
    return (-4 * np.tanh(late) * np.exp(-(late / 10) ** 2)
            + np.random.default_rng(0).normal(0, 0.02, late.shape))


@pytest.mark.parametrize("foci, pattern", [
    ([(9, 13, 0)], "focal"), ([(3.2, 18.5, 0)], "focal"), ([(5, 5, 0), (17, 18, 4)], "multiple"),
    ([(-4, 11, 0)], "passing"), ([(10, 300, 0)], "passing"), ([(40, -20, 0)], "passing")])
def test_only_a_focus_under_the_array_has_an_origin(epicard, tmp_path, foci, pattern):
    path = write_signals(tmp_path / "a.csv", plaque_beat(foci, 12), 1000)
    row, = epicard.table("map", path, "--layout", "grid-12x12", "--summary")
    assert row["pattern"] == pattern and row["mapped"] == "144"
    expected = [np.nan] * 3 if pattern == "passing" else [*foci[0][:2], 0]
    assert origin_of(row) == pytest.approx(expected, abs=0.6, nan_ok=True)
    assert column(epicard.table("map", path, "--layout", "grid-12x12"), "earliest").sum() == 1
