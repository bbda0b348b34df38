"""Beats against the labels of public recordings.

Run with -s to print the figures of docs/accuracy.md.
"""

import numpy as np
import pytest
from ecg_files import count_pairs, labelled_beats, outside_flutter, read_signals, write_ecg
from marks import column

TUNED = ["100", "103", "104", "105", "108", "201", "203", "207"]
SET_ASIDE = ["208", "231"]


def find(epicard, *arguments):
    return column(epicard.table("beats", *arguments), "time_s")


@pytest.mark.long
def test_beats_match_the_cardiologists_labels(epicard, data):
    counts = {}
    for record in TUNED + SET_ASIDE:
        labels = data / f"wfdb/{record}.atr"
        found = outside_flutter(find(epicard, data / f"wfdb/{record}.hea"), labels)
        labelled = labelled_beats(labels)
        counts[record] = np.array([count_pairs(found, labelled), len(labelled), len(found)])
    for records in [*([record] for record in counts), TUNED, SET_ASIDE, list(counts)]:
        pairs, n_labelled, n_found = sum(counts[record] for record in records)
        print(f"\n{' '.join(records)}: {n_labelled} beats, {n_labelled - pairs} missed, "
              f"{n_found - pairs} false, {pairs / n_labelled:.2%}, {pairs / n_found:.2%}")
    assert pairs >= 0.998 * max(n_labelled, n_found)


@pytest.mark.long
@pytest.mark.parametrize("lag_s, width_s, height_mv", [
    (-0.28, 0.018, (0.5, 0.5)), (-0.18, 0.02, (0.5, 0.4)), (0.26, 0.04, (1.3, 0.8))],
    ids=["early P", "P", "T"])
def test_tall_waves_planted_in_a_paced_record_are_not_beats(epicard, data, tmp_path, lag_s,
                                                            width_s, height_mv):
    leads, labelled = read_signals(data / "wfdb/104.hea")[0], labelled_beats(data / "wfdb/104.atr")
    peaks = np.isin(np.arange(len(leads)), ((labelled + lag_s) * 360).astype(int))
    waves = np.convolve(peaks, np.exp(-0.5 * (np.arange(-100, 101) / 360 / width_s) ** 2), "same")
    found = find(epicard, write_ecg(tmp_path / "t.hea", leads + np.outer(waves, height_mv), 360,
                                    ("V5", "V2")))
    assert count_pairs(found, labelled) >= 0.99 * max(len(found), len(labelled))


@pytest.mark.parametrize("species, rate_hz", [("dog", 500), ("rabbit", 1000), ("mouse", 1000)])
@pytest.mark.long
def test_animals_beats_match_their_labels(epicard, data, species, rate_hz):
    found = find(epicard, data / f"animals/{species}.hea", "--species", species)
    labelled = labelled_beats(data / f"animals/{species}.atr", rate_hz)
    middle = labelled[-1] / 2
    for name, half in ("first", np.less), ("second", np.greater_equal):
        ours, theirs = found[half(found, middle)], labelled[half(labelled, middle)]
        pairs = count_pairs(ours, theirs, 0.03)
        print(f"\n{species}, {name} half: {len(theirs)} beats, {len(theirs) - pairs} missed, "
              f"{len(ours) - pairs} false")
        assert pairs >= 0.99 * max(len(ours), len(theirs))


def test_a_mouse_slowed_to_a_rats_pace_is_a_rat(epicard, data, tmp_path):
    """No rat has been recorded. Its heart takes about half as long again as a mouse's."""
    signal = read_signals(data / "animals/mouse.hea")[0][:120000]
    found = find(epicard, write_ecg(tmp_path / "rat.hea", signal, 700, ["II"]), "--species", "rat")
    labelled = labelled_beats(data / "animals/mouse.atr", 700)
    labelled = labelled[labelled < len(signal) / 700]
    assert count_pairs(found, labelled, 0.03) >= 0.99 * max(len(found), len(labelled))


def test_an_unknown_species_is_refused_by_name(epicard, tmp_path):
    path = write_ecg(tmp_path / "flat.hea", np.zeros((1000, 2)), 360)
    message = epicard("beats", path, "--species", "cat", status=2).stderr
    assert "cat" in message and "rabbit" in message
