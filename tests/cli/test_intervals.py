"""PR, QRS, QT and pacing against cardiologists' boundaries; and no interval without its premise.

Run with -s to print the figures of docs/accuracy.md.
"""

import csv
import warnings

import numpy as np
import pytest
from marks import column

SET_ASIDE = {13, 33, 45, 61, 77, 87, 97, 107, 115, 127, 137, 153, 169, 179, 191}
PACEMAKERS = {45, 93, 95, 111}
TARGETS = {"qrs_ms": (8, 8, 0.95), "pr_ms": (8, 10, 0.85), "qt_ms": (12, 15, 0.95)}


def median(values):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return np.nanmedian(values)


def measure_patient(epicard, header, labels):
    """For each interval, our median over the labelled beats and the cardiologists'."""
    p_onset, qrs_onset, qrs_end, t_end = (
        1000 * column(labels, key) for key in ("p_onset_s", "qrs_onset_s", "qrs_end_s", "t_end_s"))
    rows = epicard.table("intervals", header)
    apart_ms = np.abs(1000 * column(rows, "time_s")[:, None] - (qrs_onset + qrs_end) / 2)
    labelled = np.nanmin(apart_ms, axis=1) < 150
    theirs = {"qrs_ms": qrs_end - qrs_onset, "pr_ms": qrs_onset - p_onset,
              "qt_ms": t_end - qrs_onset}
    return {"paced": column(rows, "paced").mean(),
            **{key: (median(column(rows, key)[labelled]), median(theirs[key])) for key in theirs}}


def score(patients, key):
    """The mean and SD of the error without the worst 5 %, and the share that has a value."""
    ours, theirs = np.transpose([patient[key] for patient in patients])
    errors = (ours - theirs)[np.isfinite(ours - theirs)]
    kept = errors[np.argsort(np.abs(errors))[:int(np.ceil(0.95 * len(errors)))]]
    return kept.mean(), kept.std(ddof=1), len(errors) / np.isfinite(theirs).sum()


@pytest.mark.long
def test_the_twelve_lead_intervals_match_the_cardiologists(epicard, data):
    with (data / "ludb/labels.csv").open() as table:
        labels = list(csv.DictReader(table))
    patients = {int(record): measure_patient(epicard, data / f"ludb/{record}.hea",
                                             [row for row in labels if row["record"] == record])
                for record in {row["record"] for row in labels}}
    for key, (bias_ms, sd_ms, share) in TARGETS.items():
        for name, part in [("tuned", set(patients) - SET_ASIDE), ("set aside", SET_ASIDE),
                           ("all", set(patients))]:
            figures = score([patients[record] for record in part], key)
            print("\n{} {}: {:.1f} +- {:.1f} ms, given for {:.0%}".format(key, name, *figures))
        assert abs(figures[0]) <= bias_ms and figures[1] <= sd_ms and figures[2] >= share
    wide = [patient["qrs_ms"][0] for patient in patients.values() if patient["qrs_ms"][1] >= 130]
    assert len(wide) >= 5 and all(ms >= 120 for ms in wide)
    assert {record for record in patients if patients[record]["paced"] > 0} == PACEMAKERS


def test_qtc_is_qt_over_the_cube_root_of_the_cycle(epicard, data):
    rows = epicard.table("intervals", data / "ludb/17.hea")
    expected = column(rows, "qt_ms") / np.cbrt(column(rows, "cycle_ms") / 1000)
    assert np.isfinite(expected).sum() >= 5
    assert column(rows, "qtc_ms") == pytest.approx(expected, abs=0.5, nan_ok=True)


def test_atrial_fibrillation_has_no_va_and_says_why(epicard, data):
    rows = epicard.table("intervals", data / "wfdb/iaf1_afw.hea", "--details")
    assert len(rows) > 150 and not any(row["va_ms"] or row["ah_ms"] for row in rows)
    assert np.mean(["fibrillate" in row["reasons"] for row in rows]) > 0.9


def test_avnrt_has_its_long_ah_and_a_whole_qrs(epicard, data):
    rows = epicard.table("intervals", data / "eplab/bard-avnrt.txt")
    ah, hv, qrs = (column(rows, key) for key in ("ah_ms", "hv_ms", "qrs_ms"))
    print(f"\nAH {ah}\nHV {hv}\nQRS {qrs}")
    assert np.isfinite(ah).sum() >= 6 and 280 <= np.nanmin(ah) <= np.nanmax(ah) <= 340
    assert 80 <= np.nanmedian(qrs) < 120


@pytest.mark.parametrize("rhythm, conduction, blank", [
    ("sinus", "1:1", ["va_ms"]), ("wenckebach", "Wenckebach", ["va_ms"]),
    ("two-to-one", "2:1", ["va_ms"]),
    ("av-block", "dissociated", ["pr_ms", "ah_ms", "va_ms"]),
    ("vt", "dissociated", ["pr_ms", "ah_ms", "hv_ms"]),
    ("af", "atrial fibrillation or flutter", ["pr_ms", "pa_ms", "ah_ms", "va_ms"])])
def test_each_conduction_keeps_only_the_intervals_that_it_has(epicard, tmp_path, rhythm, conduction,
                                                              blank):
    path = tmp_path / "ep.h5"
    epicard("record", "--source", f"sim:ep,rhythm={rhythm},speed=max", "--seconds", 26, "-o", path)
    rows = [row for row in epicard.table("intervals", path, "--details")
            if 14 < float(row["time_s"]) < 25]
    assert np.mean([row["conduction"] == conduction for row in rows]) >= 0.5
    for row in rows:
        assert not any(row[key] for key in blank) and row["reasons"], row


def test_what_passes_for_a_beat_in_fibrillation_has_no_intervals(epicard, data):
    rows = [row for row in epicard.table("intervals", data / "cudb/cu01.hea", "--details")
            if float(row["time_s"]) > 220]
    assert rows and not any(row["cycle_ms"] or row["qrs_ms"] or row["qt_ms"] for row in rows)
    assert all("the ventricles fibrillate" in row["reasons"] for row in rows)
