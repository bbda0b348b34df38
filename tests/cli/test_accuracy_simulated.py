"""Beats, marks and maps against the simulator's true times and against closed formulas."""

import csv
import re
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
from scipy.signal import butter, sosfilt
from marks import column, is_mapped, write_signals

DEFLECTIONS = {"biphasic": lambda u: -u * np.exp(0.5 - u * u / 2),
               "triphasic": lambda u: (1 - u * u) * np.exp(-u * u / 2)}


def simulate(epicard, folder, spec, seconds=2.5):
    """A session, and each channel's true times."""
    path, truth = folder / "run.h5", folder / "truth.csv"
    epicard("record", "--source", f"sim:{spec},speed=max,truth={truth}", "--seconds", seconds,
            "-o", path, "--force")
    times = {}
    with open(truth) as file:
        for row in csv.DictReader(file):
            times.setdefault(row["channel"], []).append(float(row["time_s"]))
    return path, times


def errors_ms(rows, truth):
    """Of each channel that has a true time; infinite where it is not mapped."""
    return np.array([1000 * np.abs(float(row["time_s"]) - np.array(truth[row["channel"]])).min()
                     if row["status"] == "ok" else np.inf
                     for row in rows if row["channel"] in truth])


@pytest.mark.parametrize("spec, tolerance_ms", [
    ("plaque,rhythm=sinus", 2), ("plaque,rhythm=paced", 2), ("plaque,rhythm=vt", 2), ("wpw", 2),
    ("wpw,rhythm=orthodromic", 2), ("torso", 2.5), ("grid,channels=256,rate=30000", 0.2)])
def test_marks_match_the_simulators_truth(epicard, tmp_path, spec, tolerance_ms):
    path, truth = simulate(epicard, tmp_path, spec, 1.8)
    rows = [row for row in epicard.table("map", path, "--beat", 2) if "ref" not in row["channel"]]
    errors = errors_ms(rows, truth)
    print(f"\n{spec}: {np.mean(errors <= tolerance_ms):.1%} within {tolerance_ms} ms, "
          f"median {np.median(errors):.2f} ms")
    assert np.mean(errors <= tolerance_ms) >= 0.95


def test_faulty_inputs_are_named_and_left_off(epicard, tmp_path):
    path, _ = simulate(epicard, tmp_path, "plaque,faults=1")
    rows = epicard.table("map", path, "--details")
    assert {row["channel"]: row["note"] for row in rows if row["status"] == "bad"} == {
        "E30": "flat", "E100": "clipped", "E210": "noisy", "E280": "humming"}


def test_paced_beats_know_their_spike(epicard, tmp_path):
    path, _ = simulate(epicard, tmp_path, "plaque,rhythm=paced")
    spikes = column(epicard.table("beats", path, "--details"), "stimulus_s")
    assert spikes[:4] == pytest.approx(0.27 + 0.5 * np.arange(4), abs=0.002)


def ecg(times_s, beats_s, scale, qrs_mv=1.0, t_mv=0.3, p_mv=0.15):
    """Gaussian waves; `scale` shrinks them in time."""
    waves = [(p_mv, -0.16, 0.025), (-0.12 * qrs_mv, -0.025, 0.008), (qrs_mv, 0, 0.01),
             (-0.25 * qrs_mv, 0.025, 0.008), (t_mv, 0.26, 0.045)]
    return sum(size * np.exp(-((times_s - beat - scale * at) / (scale * width)) ** 2 / 2)
               for beat in beats_s for size, at, width in waves)


def find_beats(epicard, folder, leads, rate_hz):
    noise = np.random.default_rng(1).normal(0, 0.015, (len(leads), len(leads[0])))
    times_s = np.arange(len(leads[0])) / rate_hz
    drift = 0.3 * np.sin(1.7 * times_s) + 0.03 * np.sin(2 * np.pi * 50 * times_s)
    path = write_signals(folder / "ecg.csv", np.array(leads) + noise + drift, rate_hz,
                         names=["II", "V1"][:len(leads)])
    return column(epicard.table("beats", path), "time_s")


@pytest.mark.parametrize("rate_bpm", [30, 60, 120, 200, 250, 280, 330, 450, 600, 750, 900])
def test_any_rate_is_followed_with_nothing_set(epicard, tmp_path, rate_bpm):
    cycle_s = 60 / rate_bpm
    beats_s = np.arange(0.6 * cycle_s, 10 - 0.3 * cycle_s, cycle_s)
    lead = ecg(np.arange(20000) / 2000, beats_s, min(1, 2.2 * cycle_s))
    assert find_beats(epicard, tmp_path, [lead], 2000) == pytest.approx(beats_s, abs=0.01)


@pytest.mark.parametrize("case", ["tall T", "tall P", "small", "inverted", "paced", "lead lost",
                                  "sudden drop", "pause"])
def test_hard_surface_leads(epicard, tmp_path, case):
    times_s = np.arange(20000) / 1000
    beats_s = 0.5 + np.cumsum(np.r_[0, np.random.default_rng(2).uniform(0.6, 1, 22)])
    if case == "pause":
        beats_s = np.delete(beats_s, [10, 11, 12])
    shape = {"tall T": {"t_mv": 1.3}, "tall P": {"p_mv": 0.5}, "inverted": {"qrs_mv": -1},
             "small": {"qrs_mv": 0.2, "t_mv": 0.15, "p_mv": 0.05}}.get(case, {})
    leads = [ecg(times_s, beats_s, 1, **shape), -0.6 * ecg(times_s, beats_s, 1, **shape)]
    for beat in beats_s if case == "paced" else []:
        for lead in leads:
            lead[np.add.outer([round(1000 * beat) - 210, round(1000 * beat) - 50], [0, 1])] += 8
    if case == "lead lost":
        leads[0][8000:] = 0
    if case == "sudden drop":
        leads = [lead * np.where(times_s > beats_s[9] + 0.45, 0.4, 1) for lead in leads]
    assert find_beats(epicard, tmp_path, leads, 1000) == pytest.approx(beats_s, abs=0.015)


@pytest.mark.parametrize("kind", ["surface", "bipolar"])
@pytest.mark.parametrize("pause_s", [3.9, 4.6, 7.7, 12.1])
def test_asystole_has_no_beats_and_the_one_that_ends_it_is_found(epicard, tmp_path, pause_s, kind):
    beats_s = np.r_[0.5:6:0.8, 5.3 + pause_s + 0.9 * np.arange(4)]
    times_s = np.arange(round(1000 * beats_s[-1]) + 600) / 1000
    if kind == "surface":
        found = find_beats(epicard, tmp_path, [ecg(times_s, beats_s, 1)], 1000)
    else:
        lead = DEFLECTIONS["biphasic"]((times_s - beats_s[:, None]) / 0.0025).sum(axis=0)
        path = write_signals(tmp_path / "a.csv", np.random.default_rng(5).normal([lead], 0.015),
                             1000, names=["RV"])
        found = column(epicard.table("beats", path), "time_s")
    assert found == pytest.approx(beats_s, abs=0.04)


def test_normal_beats_are_found_between_huge_ectopic_ones(epicard, tmp_path):
    times_s, beats_s = np.arange(12000) / 1000, np.arange(0.4, 11, 1.4)
    lead = ecg(times_s, beats_s, 1, 0.6) + ecg(times_s, beats_s + 0.45, 2.5, -3, 0, 0)
    expected = np.sort(np.r_[beats_s, beats_s + 0.45])
    assert find_beats(epicard, tmp_path, [lead], 1000) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("n_leads", [1, 16])
@pytest.mark.parametrize("rate_bpm", [30, 200, 600])
def test_brief_electrograms_are_not_taken_for_spikes(epicard, tmp_path, rate_bpm, n_leads):
    beats_s = np.arange(0.3, 5.9, 60 / rate_bpm)
    ms = np.arange(6000) - 1000 * beats_s[:, None]
    signals = (-3 * ms * np.exp(-ms ** 2 / 2)).sum(axis=0)
    signals = signals + np.random.default_rng(4).normal(0, 0.03, (n_leads, 6000))
    rows = epicard.table("map", write_signals(tmp_path / "brief.csv", signals, 1000), "--all")
    assert column(rows, "time_s") == pytest.approx(np.repeat(beats_s, n_leads), abs=0.0003)


def test_noise_alone_has_no_beats(epicard, tmp_path):
    assert len(find_beats(epicard, tmp_path, [np.zeros(20000)], 1000)) == 0


def test_ectopic_beats_have_their_own_shape(epicard, tmp_path):
    times_s = np.arange(8000) / 500
    beats_s = 0.5 + 0.8 * np.arange(19)
    ectopic = np.arange(19) % 4 == 2
    lead = ecg(times_s, beats_s[~ectopic], 1) + ecg(times_s, beats_s[ectopic], 2, -2, 0.2, 0)
    find_beats(epicard, tmp_path, [lead], 500)
    shapes = column(epicard.table("beats", tmp_path / "ecg.csv", "--details"), "shape")
    assert shapes.tolist() == (1 + ectopic).tolist()


def test_a_slow_broad_focus_is_the_earliest_site(epicard, tmp_path):
    """Near a pacing site deflections are slow and broad, and a spike with a tail comes first."""
    x, y = np.meshgrid(7.0 * np.arange(10), 7.0 * np.arange(10))
    distance = np.hypot(x - 21, y - 28).ravel()[:, None]
    ms = np.arange(500.0)
    late = (ms - 115 - distance / 0.45) / (1.5 + 6 * np.exp(-distance / 8))
    signals = -5 * np.tanh(late) * np.exp(-(late / 12) ** 2)
    signals += 20 / (1 + distance / 10) * ((ms >= 100) & (ms < 102))
    signals += 3 / (1 + distance / 5) * (ms >= 102) * np.exp(-np.abs(ms - 102) / 4)
    signals += np.random.default_rng(3).normal(0, 0.04, signals.shape)
    layout = tmp_path / "layout.csv"
    np.savetxt(layout, np.c_[1:101, x.ravel(), y.ravel()], "%g", ",", comments="",
               header="channel,x_mm,y_mm")
    path = write_signals(tmp_path / "paced.csv", signals, 1000)
    rows = epicard.table("map", path, "--layout", layout)
    assert is_mapped(rows).all() and np.argmax(column(rows, "earliest")) == np.argmin(distance)
    assert 1000 * column(rows, "time_s") == pytest.approx(115 + distance[:, 0] / 0.45, abs=2.5)


@pytest.fixture(scope="module")
def belt(epicard, tmp_path_factory):
    return simulate(epicard, tmp_path_factory.mktemp("belt"), "wpw,pathway=173", 3)[0]


def test_the_belt_names_a_region_only_once_it_is_oriented(epicard, belt):
    assert "between electrodes 12 and 13." in epicard("map", belt, "--crux", "E1").stderr
    assert "12 and 13, anterior septal" in epicard("map", belt, "--crux", "E1", "--direction",
                                                   "left-first").stderr


def test_a_reference_electrogram_is_at_zero(epicard, belt):
    rows = epicard.table("map", belt, "--reference", "Vref", "--all")
    own = column([row for row in rows if row["channel"] == "Vref"], "lat_ms")
    assert own == pytest.approx([0] * 4, abs=0.01)


def test_from_and_to_are_the_window_itself(epicard, belt):
    times = column(epicard.table("map", belt, "--from", 0.25, "--to", 0.36), "time_s")
    assert np.isfinite(times).sum() >= 24 and 0.25 <= np.nanmin(times) and np.nanmax(times) < 0.36


@pytest.mark.parametrize("options, status, words", [
    (["--beat", 99], 1, "no beat 99"), (["--beat", 0], 2, "--beat"), (["--method", "x"], 2, "peak"),
    (["--all", "--beat", 1], 2, "choose one"), (["--reference", "Z9"], 1, "Z9"),
    (["--from", 2, "--to", 1], 2, "before"), (["--from", 50, "--to", 51], 1, "past its end"),
    (["-o", "map.bmp"], 2, ".png"), (["--show", "difference"], 2, "--against")])
def test_wrong_options_are_named(epicard, belt, options, status, words):
    done = epicard("map", belt, *options, status=status)
    assert words in done.stderr and done.stdout == ""


def test_every_picture_can_be_saved(epicard, tmp_path):
    path, _ = simulate(epicard, tmp_path, "grid,channels=36")
    path = path.rename(tmp_path / "<b>&.h5")
    kinds = re.search("one of (.*)", epicard("map", path, "--show", "x", status=2).stderr)[1]
    for kind in set(kinds.split(", ")) - {"ring"}:
        against = ["--against", 2] if kind == "difference" else []
        epicard("map", path, "--show", kind, *against, "-o", tmp_path / f"{kind}.svg")
        assert len(list(ElementTree.parse(tmp_path / f"{kind}.svg").iter())) > 100
    for extension, magic in [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("gif", b"GIF89a")]:
        epicard("map", path, "-o", tmp_path / f"map.{extension}")
        assert (tmp_path / f"map.{extension}").read_bytes().startswith(magic)
    assert "--force" in epicard("map", path, "-o", tmp_path / "map.png", status=1).stderr


@pytest.mark.parametrize("paced", [False, True])
@pytest.mark.parametrize("rate_hz", [1000, 2000])
@pytest.mark.parametrize("shape,width_ms", [("biphasic", 1), ("triphasic", 1.5), ("biphasic", 2.5)])
def test_a_lone_sharp_reference_loses_no_beat(epicard, tmp_path, shape, width_ms, rate_hz, paced):
    """Beats fall anywhere between samples. A pulse of 2 ms, behind a filter, comes 25 ms before."""
    rng, fine_ms = np.random.default_rng(rate_hz), np.arange(8 * 16000) / 16
    for cycle_ms in (900, 350, 150):
        true_ms = np.arange(300, 7700, cycle_ms, dtype=float)
        true_ms += rng.uniform(-2, 2, len(true_ms))
        after_ms = fine_ms - true_ms[np.searchsorted(true_ms[:-1] + cycle_ms / 2, fine_ms)]
        pulses = 15.0 * paced * (abs(after_ms + 24) < 1)
        values = (2 * DEFLECTIONS[shape](after_ms / width_ms)
                  + sosfilt(butter(2, 400, fs=16000, output="sos"), pulses))[::16000 // rate_hz]
        np.savetxt(tmp_path / "a.csv", rng.normal(values, 0.015), "%.4f", header="RV", comments="")
        rows = epicard.table("beats", tmp_path / "a.csv", "--rate", rate_hz, "--kind", "bipolar")
        assert [1000 * float(row["time_s"]) for row in rows] == pytest.approx(true_ms, abs=4)
