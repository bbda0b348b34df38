"""The microelectrode arrays of Multi Channel Systems."""

import h5py
import numpy as np
import pytest
from marks import column
from samples import mcs

import ramp

SIXTY = [(f"{x}{y}", x, y) for x in range(1, 9) for y in range(1, 9)
         if not (x in (1, 8) and y in (1, 8))]
LETTERED = [(f"{letter}{y}", x, y) for x, letter in enumerate("FGHJKL") for y in range(7, 13)]


@pytest.mark.parametrize("text", ["S16", h5py.string_dtype()], ids=["fixed", "variable"])
def test_the_raw_stream_is_read_with_its_rows_gaps_and_events(read, tmp_path, text):
    counts = ramp.counts(300, 3).T
    info, values = read(mcs(tmp_path / "a.h5", counts, ["12", "47", "Ref"], text=text,
                            stretches=[[5000, 0, 199], [30000, 200, 299]]))
    assert info["leads"] == [("12", "mV", "unipolar"), ("47", "mV", "unipolar"),
                             ("Ref", "mV", "other")]
    assert (info["rate_hz"], info["gaps"]) == (10000, [{"start": 200, "samples": 50}])
    assert values[np.isfinite(values[:, 0])] == pytest.approx(counts.T * 1e-4)
    assert [(event["time_s"], event["text"]) for event in info["events"]] == [(0.01, "Stimulus")]
    assert 'left out: "Filtered"' in info["said"]


@pytest.mark.parametrize("model, electrodes, pitch_mm, said", [
    ("60MEA200/30iR", SIXTY, 0.2, False), ("256MEA100/30iR-ITO", LETTERED, 0.1, False),
    ("8x8", SIXTY, 0.2, True)])
def test_a_monolayer_maps_with_no_set_up(epicard, tmp_path, model, electrodes, pitch_mm, said):
    """A wave of 0.2 m/s and 0.6 mV, which runs to the right and to the rows of higher number."""
    labels, x, y = map(np.array, zip(*electrodes))
    delays_s = 0.4 + pitch_mm * (0.8 * x + 0.6 * y)[:, None] / 200
    late = ((np.arange(30000) / 1e4 - delays_s + 0.5) % 1 - 0.5) / 5e-4
    counts = np.random.default_rng(1).normal(-5000 * late * np.exp(-late * late / 2), 40)
    path = mcs(tmp_path / "a.h5", counts.round(), labels, model)
    rows = epicard.table("map", path, "--beat", 2)
    assert {row["status"] for row in rows} == {"ok"}
    # Marks are found at 2 kHz, and this is half of a sample there.
    assert column(rows, "time_s") == pytest.approx(1 + delays_s[:, 0], abs=2.5e-4)
    assert np.nanmedian(column(rows, "speed_m_s")) == pytest.approx(0.2, rel=0.03)
    assert np.nanmedian(column(rows, "direction_deg")) % 360 == pytest.approx(323, abs=2)
    assert ("states no pitch" in epicard("info", path).stderr) == said


def test_an_array_that_is_no_square_grid_gets_no_layout(epicard, tmp_path):
    path = mcs(tmp_path / "a.h5", np.zeros((60, 9)), [each[0] for each in SIXTY], "60HexaMEA40/10")
    assert "give --layout" in epicard("info", path).stderr


def test_a_refusal_names_its_cause(epicard, tmp_path):
    path = mcs(tmp_path / "a.h5", np.zeros((2, 9)), ["12", "13"])
    (tmp_path / "cut.h5").write_bytes(path.read_bytes()[:-99])
    assert "cut short" in epicard("info", tmp_path / "cut.h5", status=1).stderr
    with h5py.File(path, "r+") as file:
        del file["Data/Recording_0/AnalogStream/Stream_1/InfoChannel"]
    assert "InfoChannel is missing" in epicard("info", path, status=1).stderr
    with h5py.File(path, "r+") as file:
        file.attrs["McsHdf5ProtocolType"] = "CMOS_MEA"
    assert "only RawData" in epicard("info", path, status=1).stderr


def test_a_real_file_matches_its_datasets(read, data):
    info, values = read(data / "vendors/mcs-linear8.h5")
    assert (info["rate_hz"], values.shape, len(info["events"])) == (500, (9800, 8), 12)
    assert values[:3, 0] == pytest.approx([-3.43323, 2.28882, -4.19617])
    assert values[:, 0].sum() == pytest.approx(-3680 * 0.38147)
    assert info["events"][0]["time_s"] == pytest.approx(0.116)
