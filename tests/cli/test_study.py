"""Intervals and pacing protocols, against the simulated heart's own times and two lab exports."""

import csv
import re
import subprocess
from collections import defaultdict

import h5py
import numpy as np
import pytest
from PIL import Image

PAIRS = {"pa_ms": ("P", "A"), "ah_ms": ("A", "H"), "hv_ms": ("H", "QRS on"),
         "va_ms": ("QRS on", "retrograde A"), "qrs_ms": ("QRS on", "QRS off")}


class Study:
    """A simulated recording, with what its heart did."""

    def __init__(self, epicard, folder, options, seconds):
        self.epicard, self.path = epicard, folder / "study.h5"
        epicard("record", "--source", f"sim:ep,speed=max,truth={folder}/truth.csv,{options}",
                "--seconds", seconds, "-o", self.path)
        self.beats, times = defaultdict(dict), defaultdict(list)
        for row in csv.DictReader((folder / "truth.csv").open()):
            self.beats[int(row["beat"])][row["channel"]] = 1000 * float(row["time_s"])
            times[row["channel"]].append(1000 * float(row["time_s"]))
        self.times = defaultdict(lambda: np.empty(0), {k: np.array(v) for k, v in times.items()})

    def measured(self, *options):
        """Each row of `intervals`, with the true times of its beat."""
        for row in self.epicard.table("intervals", self.path, *options):
            number = 1 + np.abs(self.times["QRS on"] + 45 - 1000 * float(row["time_s"])).argmin()
            yield row, self.beats[number]

    def follows(self, stimulus, what, within=80):
        return np.any((self.times[what] > stimulus) & (self.times[what] < stimulus + within))

    def extrastimuli(self, site):
        """(time, coupling) of each stimulus that ends a steady drive early."""
        times = self.times[f"{site} stimulus"]
        cycles = np.round(np.diff(times, append=np.inf))
        return [(times[i + 1], cycles[i]) for i in range(6, len(times) - 1)
                if cycles[i + 1] > 1500 and cycles[i] < cycles[i - 1] - 30
                and len(set(cycles[i - 6:i])) == 1]


def log_of(epicard, path, *options):
    return [row["text"] for row in epicard.table("intervals", path, "--protocols", *options)]


def found(log, name):
    return [float(m[1]) for text in log if (m := re.fullmatch(name + r" (-?\d+) ms", text))]


@pytest.fixture(scope="module", params=[1, *(pytest.param(seed, marks=pytest.mark.long)
                                             for seed in (2, 3))])
def study(request, epicard, tmp_path_factory):
    whole = Study(epicard, tmp_path_factory.mktemp("study"),
                  f"seed={request.param},protocol=study,step=20", 250)
    whole.log = log_of(epicard, whole.path)
    return whole


@pytest.mark.parametrize("rhythm,seen", [("sinus", "pa_ms ah_ms hv_ms qrs_ms"),
                                         ("avnrt", "ah_ms hv_ms va_ms qrs_ms")])
@pytest.mark.parametrize("seed", [4, 5, 6, 7])
def test_intervals_are_within_5_ms_and_the_rest_are_empty(epicard, tmp_path, seed, rhythm, seen):
    rows = list(Study(epicard, tmp_path, f"seed={seed},rhythm={rhythm}", 10).measured())
    assert len(rows) >= 11 and rows[0][0]["cycle_ms"] == ""
    for (row, true), (_, before) in zip(rows[1:-1], rows):
        assert float(row["cycle_ms"]) == pytest.approx(true["QRS on"] - before["QRS on"], abs=5)
        assert row["paced"] == "0"
        true = {"A": before.get("retrograde A"), **true}
        for key, (start, end) in PAIRS.items():
            if key in seen:
                assert float(row[key]) == pytest.approx(true[end] - true[start], abs=5), key
            else:
                assert row[key] == "", key


def test_intervals_follow_the_heart_through_a_whole_study(study):
    errors, n_paced = defaultdict(list), 0
    for row, true in study.measured():
        for key, (start, end) in PAIRS.items():
            if start in true and end in true and row[key] != "":
                errors[key].append(abs(float(row[key]) - (true[end] - true[start])))
        n_paced += row["paced"] == "1"
    for key in PAIRS:
        assert len(errors[key]) > 40 and np.quantile(errors[key], 0.95) <= 5, key
    conducted = sum(study.follows(time, "A") for time in study.times["HRA stimulus"])
    captured = sum(study.follows(time, "QRS on", 15) for time in study.times["RV stimulus"])
    assert n_paced == pytest.approx(conducted + captured, abs=3)


def test_refractory_periods_are_those_of_the_heart(study):
    atrial = study.extrastimuli("HRA")
    true = {"Atrial": max(c for t, c in atrial if not study.follows(t, "paced P")),
            "AV nodal": max(c for t, c in atrial if study.follows(t, "blocked A")),
            "Ventricular": max(c for t, c in study.extrastimuli("RV")
                               if not study.follows(t, "QRS on", 15))}
    for name, period in true.items():
        assert found(study.log, f"{name} refractory period") == [period]
    for _, coupling in atrial:
        assert f"S1 600, S2 {coupling:.0f}" in study.log


def test_the_report_keeps_the_curve_of_each_chamber(study, tmp_path):
    study.epicard("report", study.path, "-o", tmp_path / "r.pdf")
    text = subprocess.check_output(["pdftotext", tmp_path / "r.pdf", "-"], text=True)
    assert text.count("AH of S2 (ms)") == text.count("S2 to A (ms)") == 1


def test_the_wenckebach_cycle_is_where_the_node_first_blocks(study):
    stimuli = study.times["HRA stimulus"]
    first = next(i for i, time in enumerate(stimuli) if study.follows(time, "blocked A"))
    assert found(study.log, "Wenckebach cycle") == [round(stimuli[first] - stimuli[first - 1])]


def test_the_sinus_node_is_timed(study):
    paced, own = study.times["paced P"], study.times["P"]
    ends = paced[np.diff(paced, append=np.inf) > 1500]
    returns = [own[own > end][0] - end for end in ends[:2]]
    sinus = np.median(np.diff(own[own < paced[0]]))
    # The paced lead fires 6 ms sooner in a paced P wave than in the node's own.
    assert found(study.log, "Sinus node recovery time") == [pytest.approx(returns[1] + 6, abs=5)]
    assert found(study.log, "Corrected recovery time") == [
        pytest.approx(returns[1] + 6 - sinus, abs=10)]
    assert found(study.log, "Sino-atrial conduction time") == [
        pytest.approx((returns[0] + 6 - sinus) / 2, abs=5)]


def test_a_tachycardia_is_bookmarked_and_entrained(study):
    rhythm = [text for text in study.log if text.startswith("Tachycardia")]
    assert [text.split()[1] for text in rhythm] == ["starts,", "ends"]
    stimuli, beats = study.times["RV stimulus"], study.times["QRS on"]
    last = stimuli[np.diff(stimuli, append=np.inf) > 1500][-2]
    after = beats[beats > last + 100]
    assert found(rhythm, "Tachycardia starts, cycle") == [pytest.approx(after[2] - after[1], abs=3)]
    # The right ventricular lead fires 14 ms into a conducted QRS.
    assert found(study.log, "Post-pacing interval") == [pytest.approx(after[0] + 14 - last, abs=5)]


def test_trains_are_found_from_their_spikes_alone(epicard, tmp_path):
    study = Study(epicard, tmp_path, "protocol=extrastimulus,drive=550,extra=320", 14)
    for channels in ("II,V1,V6,HRA,HIS d,CS 9-10,CS 1-2,RV", "I,II,III,V1,V6"):
        epicard("convert", study.path, tmp_path / "bare.csv", "--channels", channels, "--force")
        assert "S1 550, S2 320" in log_of(epicard, tmp_path / "bare.csv")


def test_a_shock_is_no_pacing(epicard, tmp_path):
    study, path = Study(epicard, tmp_path, "seed=4", 14), tmp_path / "shocked.csv"
    epicard("convert", study.path, path)
    header, values = path.open().readline(), np.loadtxt(path, delimiter=",", skiprows=1)
    for start in 5300, 7990:
        values[start:start + 450, 1::2], values[start:start + 450, 2::2] = 20, -20
    np.savetxt(path, values, "%.6f", ",", header=header.strip(), comments="")
    assert not [text for text in log_of(epicard, path) if re.search("S1|timul", text)]


def test_pressure_is_that_of_the_cycle(epicard, tmp_path):
    study = Study(epicard, tmp_path, "seed=9", 8)
    with h5py.File(study.path) as session:
        pressure = session["signals"][:, 22] * 0.01
    rows = [row for row, _ in study.measured("--details")]
    for row in rows[2:]:
        end = round(1000 * float(row["time_s"]))
        cycle = pressure[end - round(float(row["cycle_ms"])):end]
        assert [float(row[key]) for key in ("systolic", "diastolic", "mean_pressure")] == \
            pytest.approx([cycle.max(), cycle.min(), cycle.mean()], abs=0.5)
    assert len(rows) > 5 and rows[0]["systolic"] == ""


def save(path, t_ms, **leads):
    np.savetxt(path, np.c_[t_ms / 1000, np.transpose(list(leads.values()))], "%.6f", ",",
               header=",".join(["time_s"] + [f"{name} (mV)" for name in leads]), comments="")


@pytest.mark.parametrize("rate,noise_mv", [(500, 0.01), (1000, 0.03), (2000, 0.03), (4000, 0)])
def test_intervals_of_other_shapes_hold_on_two_noisy_leads(epicard, tmp_path, rate, noise_mv):
    t = np.arange(8 * rate) * 1000 / rate

    def sine(start, length, cycles):
        x = (t % 800 - start) / length
        return np.where((x >= 0) & (x < 1), np.sin(2 * np.pi * cycles * x), 0)

    def spike(start, length):
        return np.clip(1 - abs(2 * (t % 800 - start) / length - 1), 0, None)

    p, a, h, q = np.cumsum([200, 38, 85, 45])
    leads = {"II": 0.15 * sine(p, 90, 0.5) - 0.1 * spike(q, 20) + 1.1 * spike(q + 15, 45)
             - 0.25 * spike(q + 55, 35) + 0.3 * sine(q + 200, 160, 0.5),
             "V1": 0.08 * sine(p, 90, 1) + 0.2 * spike(q, 30) - 0.9 * spike(q + 25, 65),
             "HRA": 1.5 * sine(p + 8, 25, 1.5), "RVA": 3 * sine(q + 15, 35, 1.5),
             "HBE": 0.7 * sine(a, 25, 1.5) + 0.3 * sine(h, 14, 1.5) + 1.5 * sine(q + 5, 40, 1.5)}
    rng = np.random.default_rng(rate)
    save(tmp_path / "ep.csv", t,
         **{name: wave + noise_mv * rng.standard_normal(len(t)) for name, wave in leads.items()})
    rows = epicard.table("intervals", tmp_path / "ep.csv")
    assert len(rows) == 10
    for row in rows:
        assert [float(row["ah_ms"]), float(row["hv_ms"])] == pytest.approx([85, 45], abs=5)
        assert float(row["qrs_ms"]) == pytest.approx(90, abs=10) and row["va_ms"] == ""


@pytest.mark.parametrize("paper,size_mm", [("a4", (210, 297)), ("letter", (215.9, 279.4))])
def test_the_report_is_true_to_scale_and_prints_any_script(epicard, tmp_path, paper, size_mm):
    t = np.arange(3000.0)
    save(tmp_path / "pulse.csv", t, II=(t >= 500) & (t < 600))
    words = "Ωμέγα Дмитрий <b>&</b>"
    epicard("report", tmp_path / "pulse.csv", "-o", tmp_path / "r.pdf", "--paper", paper,
            "--conclusion", words)
    text = subprocess.check_output(["pdftotext", "-l", "1", tmp_path / "r.pdf", "-"], text=True)
    assert words in text and "not a certified medical device" in text
    speed, gain = (float(re.search(rf"([\d.]+)\s+mm/{unit}", text)[1]) for unit in ("s", "mV"))
    subprocess.run(["pdftoppm", "-r", "254", "-singlefile", tmp_path / "r.pdf", tmp_path / "page"],
                   check=True)
    page = np.array(Image.open(tmp_path / "page.ppm"), dtype=int)
    assert page.shape[1::-1] == pytest.approx(np.multiply(size_mm, 10), abs=1.5)
    rows, columns = np.nonzero((page[..., 0] > 220) & (page[..., 0] - page[..., 2] > 25))
    ink = page[rows.min():rows.max(), columns.min():columns.max()].max(axis=2) < 150
    edges = np.flatnonzero(ink.sum(axis=0) > 2 * gain)
    rise, fall = edges[edges < edges.mean()].mean(), edges[edges > edges.mean()].mean()
    before, after = (np.flatnonzero(ink[:, round(rise + k * speed / 5)]).mean() for k in (-1, 1))
    assert [(fall - rise) / 10, (before - after) / 10] == pytest.approx([speed / 10, gain], abs=0.2)


def test_the_recorded_avnrt(epicard, data):
    path = data / "eplab" / "bard-avnrt.txt"
    rows = epicard.table("intervals", path, "--details")[:9]
    assert len(rows) == 9
    assert all(abs(float(row["cycle_ms"]) - 375) <= 3 for row in rows[1:])
    assert all(abs(float(row["hv_ms"]) - 46) <= 10 for row in rows)
    assert all(float(row["va_ms"]) < 70 and row["paced"] == "0" for row in rows)
    # One turn of the circuit is VA, AH and HV. The first beat's A lies before the recording.
    for before, row in zip(rows, rows[1:]):
        turn = float(before["va_ms"]) + float(row["ah_ms"]) + float(row["hv_ms"])
        assert turn == pytest.approx(375, abs=8) and row["conduction"] == "1:1"
        assert 70 <= float(row["qrs_ms"]) <= 110 and row["pr_ms"] == ""
    assert rows[0]["ah_ms"] == ""
    assert "Cycle" in rows[1]["unusual"]
    assert found(log_of(epicard, path), "Tachycardia starts, cycle") == [pytest.approx(375, abs=3)]
    marks = epicard.table("map", path, "--all")
    for beat in range(1, 10):
        times = {m["channel"]: m["lat_ms"] for m in marks if m["beat"] == str(beat)}
        order = [float(times[f"CS {pole}-{pole + 1}"]) for pole in (9, 7, 5, 3, 1)]
        assert order == sorted(order)


def test_the_recorded_drive_train_ignores_the_spikes_of_lead_one(epicard, data):
    (text,) = log_of(epicard, data / "eplab" / "prucka.txt")
    drive, extra = map(float, re.fullmatch(r"S1 (\d+), S2 (\d+)", text).groups())
    assert abs(drive - 500) <= 5 and abs(extra - 330) <= 5
    rows = epicard.table("intervals", data / "eplab" / "prucka.txt")
    assert {row["paced"] for row in rows} == {"1"}


@pytest.mark.parametrize("seconds", [7.02, 7.1, 7.3])
def test_the_end_of_a_recording_is_no_stimulus(epicard, tmp_path, seconds):
    log = log_of(epicard, Study(epicard, tmp_path, "rhythm=avnrt", seconds).path)
    assert [text.split(",")[0] for text in log] == ["Tachycardia starts"]
