"""Marks against the stored times of public recordings.

Run with -s to print the figures of docs/accuracy.md.
"""

import numpy as np
import pytest
from marks import column, is_mapped, write_signals
from scipy.io import loadmat

SOCK = "sock490/rsm10jan01-cs-0004.mat"
RUNS = ["pfeifer/Run0066-cs.mat", "pfeifer/Run0066-ns.mat"]


def utah(path):
    """The signals, the live leads, and the stored times in ms by their type."""
    content = loadmat(path, squeeze_me=True, struct_as_record=False)
    series = next(value for key, value in content.items() if not key.startswith("_"))
    live = (np.ptp(series.potvals, axis=1) > 0) & (getattr(series, "leadinfo", 0) == 0)
    stored = {int(fid.type): fid.value for fid in getattr(series, "fids", [])}
    return series.potvals, live, stored


def test_a_raw_paced_run_has_its_eight_beats(epicard, data):
    found = column(epicard.table("beats", data / "pfeifer/Run0137.mat"), "time_s")
    assert 1000 * found == pytest.approx([145, 517, 902, 1272, 1645, 2029, 2398, 2770], abs=15)


def test_a_tachycardia_has_a_steady_cycle(epicard, data):
    cycles = column(epicard.table("beats", data / "eplab/bard-avnrt.txt"), "cycle_ms")
    assert cycles[1:9] == pytest.approx([375] * 8, abs=3)


@pytest.mark.parametrize("name", [SOCK, *RUNS])
def test_marks_match_the_stored_times(epicard, data, name):
    _, live, stored = utah(data / name)
    layout = ["--layout", data / "sock490/490sock.pts"] if name == SOCK else []
    rows = epicard.table("map", data / name, *layout)
    errors = np.abs(1000 * column(rows, "time_s") - stored[10])[live]
    share = np.mean((errors <= 2.5) & is_mapped(rows)[live])
    print(f"\n{name}: {live.sum()} live, {share:.1%} within 2.5 ms, "
          f"median {np.nanmedian(errors):.2f} ms")
    assert share >= 0.98
    assert not is_mapped(rows)[~live].any()


@pytest.mark.parametrize("name", RUNS)
def test_recovery_matches_the_stored_times(epicard, data, name):
    _, live, stored = utah(data / name)
    errors = np.abs(1000 * column(epicard.table("map", data / name), "recovery_s") - stored[13])
    print(f"\n{name}: recovery within 10 ms on {np.mean(errors[live] <= 10):.1%}")
    assert np.mean(errors[live] <= 10) >= 0.9


@pytest.mark.long
def test_false_deflections_do_not_move_the_earliest_site(epicard, data, tmp_path):
    signals, _, stored = utah(data / SOCK)
    layout = data / "sock490/490sock.pts"
    points = np.loadtxt(layout)

    def earliest(path):
        rows = epicard.table("map", path, "--layout", layout)
        return points[np.argmax(column(rows, "earliest"))]

    true_site = earliest(data / SOCK)
    assert np.linalg.norm(true_site - points[np.argmin(stored[10])]) <= 10
    moves = []
    for seed in range(10):
        random = np.random.default_rng(seed)
        planted = signals.copy()
        for lead in random.choice(len(signals), 15, replace=False):
            time = (np.arange(signals.shape[1]) - random.uniform(200, 262)) / 1.5
            planted[lead] -= 20 * time * np.exp(-time ** 2 / 2)
        path = write_signals(tmp_path / f"{seed}.csv", planted, 1000)
        moves.append(np.linalg.norm(earliest(path) - true_site))
    print(f"\nthe earliest site moved by {max(moves):.1f} mm at most")
    assert max(moves) <= 10


def true_speeds(times_ms):
    """From central differences of the true times on the sheet's 2 mm grid."""
    return 1 / np.hypot(*np.gradient(times_ms.reshape(12, 12), 2)).ravel()


@pytest.mark.parametrize("delay_ms", [0, 30])
def test_the_sheet_matches_its_truth(epicard, data, tmp_path, delay_ms):
    """Delaying all that follows the spike on one side makes a line of block."""
    table = np.genfromtxt(data / "sheet/truth.csv", delimiter=",", skip_header=1)
    truth_ms, broken = 1000 * table[:, 1], table[:, 2] > 0
    path = data / "sheet/signals.csv"
    late = np.arange(144) % 12 >= 6
    if delay_ms:
        signals = np.loadtxt(path, delimiter=",", skiprows=1)[:, 1:].T
        for lead in np.flatnonzero(late & ~broken):
            row = signals[lead]
            quiet = row[-2 * delay_ms:] - np.linspace(row[-2 * delay_ms], row[-1], 2 * delay_ms)
            signals[lead] = np.r_[row[:48], row[48] + quiet, row[48:-2 * delay_ms]]
        path = write_signals(tmp_path / "block.csv", signals, 2000, "E")
    rows = epicard.table("map", path, "--layout", data / "sheet/layout.csv")
    mapped = is_mapped(rows)
    errors = np.abs(1000 * column(rows, "time_s") - truth_ms - delay_ms * late)
    speed_errors = np.abs(column(rows, "speed_m_s") / true_speeds(truth_ms) - 1)
    beside = np.isin(np.arange(144) % 12, [5, 6]) & ~broken
    kept = mapped[~broken & (truth_ms >= 25)].mean()
    print(f"\nsheet, block of {delay_ms} ms: {np.mean(errors[mapped] <= 0.5):.1%} within 0.5 ms, "
          f"{kept:.1%} kept, speed error {np.nanmedian(speed_errors):.1%}; in the two middle "
          f"columns {np.mean(errors[beside] <= 0.5):.1%}, {np.nanmedian(speed_errors[beside]):.1%}")
    assert [row["status"] for row in np.array(rows)[broken]] == ["bad"] * 3
    assert np.mean(errors[mapped] <= 0.5) >= 0.95 and kept >= 0.98
    assert np.nanmedian(speed_errors) < 0.05
    assert np.mean(errors[beside] <= 0.5) >= 0.95 and np.nanmedian(speed_errors[beside]) < 0.05


def test_a_raw_paced_run_maps_all_but_the_leads_that_hold_one_sine(epicard, data):
    signals, _, _ = utah(data / "pfeifer/Run0137.mat")
    spectra = np.abs(np.fft.rfft(signals - signals.mean(axis=1, keepdims=True))) ** 2
    share = np.sort(spectra, axis=1)[:, -5:].sum(axis=1) / spectra.sum(axis=1)
    mapped = is_mapped(epicard.table("map", data / "pfeifer/Run0137.mat", "--all")).reshape(8, -1)
    assert (share > 0.9).any() and not mapped[:, share > 0.9].any()
    assert mapped[:, share < 0.5].mean() >= 0.98


SPIKES = {
    "1 ms": [1],
    "4 ms": [1, 1, 1, 1],
    "biphasic": [1, 1, -1, -1],
    "blunted": [0.05, 0.45, 1, 0.7, 0.2, 0.03],
    "ringing": [0.3, 1, 0.4, -0.4, -0.3, 0.1, 0.15, 0, -0.06],
    "with a tail": [1, 1, *(-0.3 * np.exp(-np.arange(60) / 10))],
    "with a tail of its own sign": [1, 1, *(0.4 * np.exp(-np.arange(60) / 6))],
}


@pytest.mark.parametrize("shape", SPIKES)
def test_a_pacing_spike_is_never_activation(epicard, data, tmp_path, shape):
    signals, _, stored = utah(data / SOCK)
    layout = data / "sock490/490sock.pts"
    points = np.loadtxt(layout)
    offsets = points - points[np.argmin(stored[10])]
    sizes = 60 * np.sign(offsets[:, 0] + 3) / (1 + np.linalg.norm(offsets, axis=1) / 8)
    for start, factor in [(235, 1), (620, 1.1)]:
        signals[:, start:start + len(SPIKES[shape])] += factor * np.outer(sizes, SPIKES[shape])
    rows = epicard.table("map", write_signals(tmp_path / "paced.csv", signals, 1000),
                         "--layout", layout)
    times_ms = 1000 * column(rows, "time_s")[is_mapped(rows)]
    assert len(times_ms) >= 0.98 * len(signals) and times_ms.min() > 255
