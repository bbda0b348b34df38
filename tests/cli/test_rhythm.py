"""The rhythm monitor on real arrhythmias, on real ECGs with faults put in, and on the simulator.

Run with -s to print the figures of docs/accuracy.md.
"""

import csv

import numpy as np
import pytest
from ecg_files import labelled_beats, outside_flutter, read_signals, write_ecg
from marks import column

MIT_BIH = {"tuned": ["100", "103", "104", "105", "108", "201", "203", "207"],
           "set aside": ["208", "231"]}
CREIGHTON = {"tuned": ["cu01", "cu05", "cu12", "cu22"], "set aside": ["cu11", "cu16", "cu33"]}


def states(rows):
    return np.array([row["state"] for row in rows])


def episodes(epicard, path):
    return [(float(row["time_s"]), row["text"])
            for row in epicard.table("intervals", path, "--protocols") if row["kind"] == "rhythm"]


@pytest.mark.long
@pytest.mark.parametrize("part", CREIGHTON)
def test_fast_ventricular_rhythms_never_read_slow(epicard, data, part):
    with (data / "cudb/episodes.csv").open() as table:
        labels = [row for row in csv.DictReader(table) if row["record"] in CREIGHTON[part]]
    rows = [row for label in labels
            for row in epicard.table("rhythm", data / f"cudb/{label['record']}.hea")
            if int(label["from_s"]) + 6 <= int(row["time_s"]) <= int(label["to_s"])]
    rates = column(rows, "rate_bpm")
    right = (states(rows) == "fibrillation") | ((states(rows) == "tachycardia") & (rates >= 150))
    print(f"\n{part}: {right.sum()} of {len(rows)} s right, {np.sum(rates <= 100)} s slow")
    assert right.mean() >= 0.95 and np.mean(rates <= 100) <= 0.01


def test_one_fibrillation_is_logged_once(epicard, data):
    starts = [entry for entry in episodes(epicard, data / "cudb/cu01.hea") if "starts" in entry[1]]
    assert len(starts) == 1 and "ibrillation" in starts[0][1]
    assert starts[0][0] == pytest.approx(214, abs=3)


@pytest.mark.long
@pytest.mark.parametrize("part", MIT_BIH)
def test_ordinary_and_noisy_records_raise_no_alarm(epicard, data, part):
    n_seconds = n_alarms = 0
    for record in MIT_BIH[part]:
        rows = epicard.table("rhythm", data / f"wfdb/{record}.hea")
        alarms = column(rows, "time_s")[np.isin(states(rows), ["fibrillation", "asystole"])]
        n_alarms += len(outside_flutter(alarms, data / f"wfdb/{record}.atr", after_s=3))
        n_seconds += len(rows)
    print(f"\n{part}: {n_alarms} false alarms in {n_seconds} s")
    assert n_alarms <= 0.002 * n_seconds


def first_minute(data, record):
    beats = labelled_beats(data / f"wfdb/{record}.atr")
    return read_signals(data / f"wfdb/{record}.hea")[0][:60 * 360], beats[beats < 60]


def true_rate(beats, time_s):
    return 60 / np.median(np.diff(beats[beats < time_s][-6:]))


@pytest.mark.parametrize("record", ["100", "103"])
@pytest.mark.parametrize("p_waves", [False, True], ids=["flat", "P waves"])
def test_standstill_reads_asystole_and_no_rate(epicard, data, tmp_path, record, p_waves):
    leads, beats = first_minute(data, record)
    lost = beats[(beats > 30) & (beats < 40)]
    start, end = (int((time - 0.3) * 360) for time in (lost[0], beats[beats >= 40][0]))
    still = leads.copy()
    still[start:end] = (np.linspace(leads[start], leads[end], end - start)
                        + np.random.default_rng(1).normal(0, 0.01, (end - start, 2)))
    for first in ((lost - 0.27) * 360).astype(int) if p_waves else []:
        wave = leads[first:first + 72]
        still[first:first + 72] += wave - np.linspace(wave[0], wave[-1], 72)
    path = write_ecg(tmp_path / "still.hea", still, 360)
    for row in epicard.table("rhythm", path):
        time_s = int(row["time_s"])
        if start / 360 + 4 <= time_s <= end / 360:
            assert (row["state"], row["rate_bpm"]) == ("asystole", ""), row
        elif time_s >= end / 360 + 3:
            assert float(row["rate_bpm"]) == pytest.approx(true_rate(beats, time_s), rel=0.1), row
    found = column(epicard.table("beats", path), "time_s")
    assert not np.any((found > start / 360) & (found < end / 360))


@pytest.mark.parametrize("fault", ["shock", "missing"])
def test_a_shock_is_no_beat_and_the_rate_is_back_in_three_seconds(epicard, data, tmp_path, fault):
    leads, beats = first_minute(data, "100")
    if fault == "shock":
        leads[30 * 360:32 * 360] = 40
        leads[32 * 360:] += 3 * np.exp(-np.arange(28 * 360) / 120)[:, None]
    else:
        leads[30 * 360:32 * 360] = np.nan
    path = write_ecg(tmp_path / "shock.hea", leads, 360)
    rows = epicard.table("rhythm", path)
    assert (rows[31]["state"], rows[31]["rate_bpm"]) == ("noise", "")
    assert not np.isin(states(rows), ["fibrillation", "tachycardia", "asystole"]).any()
    assert column(rows, "rate_bpm")[34:] == pytest.approx(
        [true_rate(beats, time_s) for time_s in range(35, 61)], rel=0.1)
    found = column(epicard.table("beats", path), "time_s")
    assert np.abs(found[:, None] - beats).min(axis=1).max() < 0.15


def test_a_loose_lead_beside_a_sound_one_changes_nothing(epicard, data, tmp_path):
    leads, beats = first_minute(data, "100")
    noise = np.random.default_rng(2).normal(0, 0.3, 30 * 360)
    leads[20 * 360:50 * 360, 1] = np.convolve(noise, np.hanning(15), "same")
    rows = epicard.table("rhythm", write_ecg(tmp_path / "loose.hea", leads, 360))
    assert column(rows, "rate_bpm")[14:] == pytest.approx(
        [true_rate(beats, time_s) for time_s in range(15, 61)], rel=0.1)


@pytest.mark.parametrize("seed", range(3))
def test_noise_alone_has_no_rate(epicard, tmp_path, seed):
    noise = np.random.default_rng(seed).normal(0, 0.3, (30 * 360, 2))
    rows = epicard.table("rhythm", write_ecg(tmp_path / "noise.hea", noise, 360))
    assert {(row["state"], row["rate_bpm"]) for row in rows[5:]} == {("noise", "")}


def test_what_comes_later_changes_no_reading(epicard, data, tmp_path):
    leads = read_signals(data / "wfdb/207.hea")[0][:90 * 360]
    whole = epicard.table("rhythm", write_ecg(tmp_path / "whole.hea", leads, 360))
    assert len(set(states(whole))) >= 3
    for seconds in np.random.default_rng(3).integers(5, 90, 6):
        part = write_ecg(tmp_path / "part.hea", leads[:seconds * 360], 360)
        assert epicard.table("rhythm", part) == whole[:seconds]


def test_fibrillating_atria_have_a_cycle_of_their_own(epicard, data):
    rows = epicard.table("rhythm", data / "wfdb/iaf1_afw.hea")
    assert 130 <= np.nanmedian(column(rows, "atrial_cycle_ms")) <= 230
    assert np.nanmedian(column(rows, "rate_bpm")) < 130 and "fibrillation" not in states(rows)


@pytest.mark.parametrize("rhythm, last, logged", [
    ("sinus", "regular", []), ("af", "irregular", []), ("av-block", "regular", []),
    ("vt", "tachycardia", ["Tachycardia starts"]), ("vf", "fibrillation", ["Fibrillation starts"]),
    ("standstill", "asystole", ["Asystole starts"])])
@pytest.mark.long
def test_the_simulators_rhythms_are_read_as_such(epicard, tmp_path, rhythm, last, logged):
    path = tmp_path / "ep.h5"
    epicard("record", "--source", f"sim:ep,rhythm={rhythm},speed=max", "--seconds", 20, "-o", path)
    assert epicard.table("rhythm", path)[-1]["state"] == last
    assert [text.split(",")[0] for _, text in episodes(epicard, path)] == logged
