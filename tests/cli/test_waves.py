"""Every activation, waves and rotors. Run with -s to print the figures of docs/accuracy.md."""

import csv
import functools
import json

import numpy as np
import pytest
import tissue
from marks import column, write_signals

simulate = functools.cache(tissue.simulate)


def sheet_in(folder):
    return folder / "signals.csv", "--layout", folder / "layout.csv"


def times_by_lead(rows):
    found = [[] for _ in range(144)]
    for row in rows:
        found[int(row["channel"][1:]) - 1].append(float(row["time_s"]))
    return found


def score(found, truth, broken, from_s, to_s):
    """Sensitivity and predictivity within 3 ms. Nothing may be found on a broken channel."""
    assert not any(found[lead] for lead in broken)
    seen, right = [], []
    for lead in set(range(144)) - set(broken):
        true_s, found_s = np.array(truth[lead]), np.array(found[lead])
        near = abs(true_s[:, None] - found_s) <= 0.003
        seen += list(near.any(axis=1)[(true_s > from_s) & (true_s < to_s)])
        right += list(near.any(axis=0)[(found_s > from_s) & (found_s < to_s)])
    return np.mean(seen), np.mean(right)


@pytest.mark.parametrize("name, least", [("rotor", 0.99), ("wavelets", 0.95)])
def test_activations_match_the_true_upstrokes(epicard, data, name, least):
    """The constants were chosen on the first 1.4 s."""
    truth, broken = [[] for _ in range(144)], set()
    with open(data / "reentry" / name / "truth.csv") as file:
        for row in csv.DictReader(file):
            lead = int(row["channel"][1:]) - 1
            truth[lead] += [float(row["time_s"])] if row["time_s"] else []
            broken |= {lead} if row["broken"] != "0" else set()
    found = times_by_lead(epicard.table("activations", *sheet_in(data / "reentry" / name)))
    for part in (0, 1.4), (1.4, 2.5):
        figures = score(found, truth, broken, *part)
        print(f"\n{name}, {part} s: {figures[0]:.1%} and {figures[1]:.1%}")
        assert min(figures) >= least


def test_a_rotor_is_found_and_mapped_as_one_turn(epicard, data):
    sheet = sheet_in(data / "reentry/rotor")
    rotor, = epicard.table("activations", *sheet, "--rotors")
    miss = np.hypot(float(rotor["x_mm"]) - 10.5, float(rotor["y_mm"]) - 18)
    print(f"\nthe rotor lies {miss:.1f} mm off, and makes {rotor['turns']} turns")
    assert miss <= 4.5 and -17.5 < float(rotor["turns"]) < -14
    waves = epicard.table("activations", *sheet, "--waves")
    assert {wave["origin"] for wave in waves} == {"reentry"} and len(waves) in (17, 18)
    done = epicard("map", *sheet, "--chamber", "atrium", "--beat", 3, "--summary")
    row, = csv.DictReader(done.stdout.splitlines())
    assert "not valid" in done.stderr and row["pattern"] == "reentry" and row["origin_x_mm"] == ""
    assert float(row["total_ms"]) == pytest.approx(143, abs=5) and int(row["mapped"]) >= 138
    assert column(epicard.table("map", *sheet, "--beat", 3), "earliest").sum() == 1


@pytest.mark.parametrize("options", [[], ["--no-waves"], ["--chamber", "atrium"],
                                     ["--reference", "all"]])
@pytest.mark.parametrize("name", ["rotor", "wavelets"])
@pytest.mark.long
def test_fibrillation_never_has_a_focus(epicard, data, name, options):
    rows = epicard.table("map", *sheet_in(data / "reentry" / name), "--all", "--summary", *options)
    assert rows and {row["pattern"] for row in rows} <= {"reentry", "unclear"}


def test_any_stretch_has_the_activations_of_the_whole(epicard, data):
    sheet = sheet_in(data / "reentry/wavelets")
    whole = epicard.table("activations", *sheet)
    part = epicard.table("activations", *sheet, "--from", 2.1, "--to", 2.4)
    inside = [row for row in whole if 2.1 <= float(row["time_s"]) < 2.4]
    assert len(part) > 200
    assert [list(row.values())[:4] for row in part] == [list(row.values())[:4] for row in inside]
    for wave in epicard.table("activations", *sheet, "--waves"):
        leads = [row["channel"] for row in whole if row["wave"] == wave["wave"]]
        assert len(leads) == len(set(leads)) == int(wave["electrodes"])


@pytest.mark.long
@pytest.mark.parametrize("changes", [
    {}, {"noise_mv": 0.08}, {"stretch": 1.35, "mirrored": True, "rate_hz": 2000},
    {"stretch": 0.75, "gain": 0.2, "far_mv": 4}, {"rate_hz": 500, "gain": 5}], ids=str)
def test_another_rotor_has_its_place_and_sense(epicard, tmp_path, changes):
    sheet = simulate("rotor", 10)
    broken, truth = tissue.record(sheet, tmp_path, 5, **changes)
    found = times_by_lead(epicard.table("activations", *sheet_in(tmp_path)))
    figures = score(found, truth, broken, 0.005, 1.495 * changes.get("stretch", 1))
    rotor, = epicard.table("activations", *sheet_in(tmp_path), "--rotors")
    flip = -1 if changes.get("mirrored") else 1
    miss = np.linalg.norm([flip * float(rotor["x_mm"]), float(rotor["y_mm"])]
                          - sheet.tips_mm.mean(axis=0))
    print(f"\n{changes}: {figures[0]:.1%} and {figures[1]:.1%}, {miss:.1f} mm off")
    assert min(figures) >= 0.98 and miss <= 1.5 and flip * float(rotor["turns"]) < -8


@pytest.mark.long
@pytest.mark.parametrize("stretch", [1, 0.7])
def test_pacing_round_a_line_of_block_makes_no_rotor(epicard, tmp_path, stretch):
    broken, truth = tissue.record(simulate("block", 12), tmp_path, 5, stretch=stretch)
    found = times_by_lead(epicard.table("activations", *sheet_in(tmp_path)))
    assert min(score(found, truth, broken, 0.005, 1.495 * stretch)) >= 0.98
    assert epicard.table("activations", *sheet_in(tmp_path), "--rotors") == []
    waves = epicard.table("activations", *sheet_in(tmp_path), "--waves")
    assert len(waves) >= 6 and "reentry" not in {wave["origin"] for wave in waves}


def write_waves(path, delays_ms, cycle_ms):
    """Each of 144 leads fires at its delay in every cycle, for 3 s."""
    since_ms = np.arange(3000) - 40 - delays_ms[:, None]
    late = ((since_ms + cycle_ms / 2) % cycle_ms - cycle_ms / 2) / 2
    clean = -2 * np.tanh(late) * np.exp(-(late / 8) ** 2)
    return write_signals(path, np.random.default_rng(2).normal(clean, 0.02), 1000)


Y_MM, X_MM = 2.0 * np.mgrid[:12, :12].reshape(2, -1)


@pytest.mark.parametrize("cycle_ms", [130, 160, 250])
def test_a_delay_of_over_half_a_cycle_across_a_line_is_no_rotor(epicard, tmp_path, cycle_ms):
    """The phase turns for good round the point of the line where the delay is half a cycle."""
    tip_ms = np.hypot(19, 5) / 0.5
    delays = np.where(Y_MM < 11, np.hypot(X_MM, Y_MM - 6) / 0.5,
                      tip_ms + np.hypot(X_MM - 19, Y_MM - 11) / 0.4)
    path = write_waves(tmp_path / "a.csv", delays, cycle_ms)
    assert epicard.table("activations", path, "--layout", "grid-12x12", "--rotors") == []


def test_a_stretch_sums_up_cycle_block_breakthroughs_and_direction(epicard, tmp_path):
    """A wave from the left at 0.5 m/s, and behind a line of block a focus, 90 ms later."""
    behind = X_MM > 11
    delays = np.where(behind, 90 + np.hypot(X_MM - 18, Y_MM - 10) / 0.5, X_MM / 0.5)
    sheet = write_waves(tmp_path / "a.csv", delays, 200), "--layout", "grid-12x12"
    waves = epicard.table("activations", *sheet, "--waves", "--from", 1, "--to", 1.2)
    assert [(row["origin"], row["electrodes"]) for row in waves] == [
        ("edge", "72"), ("breakthrough", "72")]
    rows = epicard.table("map", *sheet, "--show", "block", "--from", 1, "--to", 2,
                         "-o", tmp_path / "a.png")
    assert column(rows, "cycle_ms") == pytest.approx(200, abs=0.3)
    assert column(rows, "block_percent").tolist() == (100 * (abs(X_MM - 11) == 1)).tolist()
    assert column(rows, "breakthroughs").tolist() == (5 * (delays == 90)).tolist()
    assert (column(rows, "direction_deg")[~behind] + 180) % 360 == pytest.approx(180, abs=4)


def test_noise_and_lost_samples_give_nothing_false(epicard, tmp_path):
    noise = write_signals(tmp_path / "n.csv", np.random.default_rng(3).normal(0, 0.05, (64, 4000)),
                          1000)
    done = epicard("activations", noise)
    assert len(done.stdout.splitlines()) == 1 and "no activation" in done.stderr
    lines = write_waves(tmp_path / "a.csv", X_MM / 0.5, 150).read_text().splitlines(True)
    (tmp_path / "a.csv").write_text("".join(lines[:1200] + lines[1600:]))
    rows = epicard.table("activations", tmp_path / "a.csv", "--layout", "grid-12x12")
    assert len(rows) >= 16 * 144 and np.nanmax(abs(column(rows, "cycle_ms") - 150)) < 1


def test_edits_add_and_remove_activations(epicard, tmp_path):
    def own():
        return [float(row["time_s"]) for row in epicard.table("activations", path)
                if row["channel"] == "1"]

    path = write_waves(tmp_path / "a.csv", X_MM / 0.5, 200)
    before = own()
    (tmp_path / "a.csv.edits.json").write_text(json.dumps({
        "format": "epicard-edits", "version": 1, "activations": [
            {"sample": 240, "lead": 0, "removed": True}, {"sample": 452, "lead": 0},
            {"sample": 740, "lead": 0}]}))
    assert own() == pytest.approx([before[0], 0.452, before[3], 0.74, *before[4:]])


def test_the_simulated_plaque_in_fibrillation(epicard, tmp_path):
    epicard("record", "--source", "sim:plaque,rhythm=af,speed=max", "--seconds", 3,
            "-o", tmp_path / "a.h5")
    rotor, = epicard.table("activations", tmp_path / "a.h5", "--rotors")
    assert [float(rotor["x_mm"]), float(rotor["y_mm"])] == pytest.approx([28.4, 19.4], abs=1.5)
    assert float(rotor["turns"]) > 12
    for row in epicard.table("map", tmp_path / "a.h5", "--all", "--summary"):
        assert row["pattern"] == "reentry" and float(row["total_ms"]) == pytest.approx(160, abs=1)
    epicard("map", tmp_path / "a.h5", "--wave", 4, "-o", tmp_path / "a.gif")


def test_real_bipoles_in_fibrillation_agree_on_its_cycle(epicard, data):
    """The record has no labelled activations. Its dominant frequency is an independent measure."""
    rows = epicard.table("activations", data / "wfdb/iaf1_afw.hea")
    signals = np.fromfile(data / "wfdb/iaf1_afw.dat", "<i2").reshape(-1, 8).T.astype(float)
    hz = np.fft.rfftfreq(signals.shape[1] - 1, 0.001)
    for index, name in (5, "CS56"), (6, "CS78"), (7, "CS90"):
        power = abs(np.fft.rfft(abs(np.diff(signals[index])))) ** 2
        band = (hz > 3) & (hz < 10)
        dominant_ms = 1000 / hz[band][np.argmax(np.convolve(power[band], np.ones(77), "same"))]
        cycles = column([row for row in rows if row["channel"] == name], "cycle_ms")
        print(f"\n{name}: {len(cycles)}, {np.nanmedian(cycles):.0f} ms, spectrum {dominant_ms:.0f}")
        assert np.nanmedian(cycles) == pytest.approx(dominant_ms, rel=0.06)
    assert not {"II", "V1", "aVF"} & {row["channel"] for row in rows}


@pytest.mark.parametrize("arguments, status, words", [
    (["activations", "--waves"], 1, "--layout"),
    (["activations", "--waves", "--rotors"], 2, "one of"),
    (["activations", "--from", 9], 1, "past its end"), (["map", "--wave", 1, "--all"], 2, "--wave"),
    (["map", "--wave", 99, "--layout", "grid-12x12"], 1, "no wave 99"),
    (["map", "--show", "cycle", "--beat", 1], 2, "stretch"),
    (["map", "--show", "cycle"], 1, "layout")])
def test_wrong_options_are_named(epicard, tmp_path, arguments, status, words):
    path = write_signals(tmp_path / "a.csv", np.zeros((144, 50)), 1000)
    done = epicard(arguments[0], path, *arguments[1:], status=status)
    assert words in done.stderr and done.stdout == ""
