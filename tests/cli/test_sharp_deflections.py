"""Sharp deflections that reach a few leads at once are tissue, not a pacing spike."""

import numpy as np
import pytest

WAVES = {
    "unipolar": lambda x: -x * np.exp(-x * x / 2),
    "bipolar": lambda x: (1 - x * x) * np.exp(-x * x / 2),
}


@pytest.mark.parametrize("kind", WAVES)
@pytest.mark.parametrize("n_leads, spread_ms", [(1, 0), (3, 0), (3, 0.4), (7, 0), (16, 0.4)])
def test_marks_fall_on_the_formula(epicard, tmp_path, kind, n_leads, spread_ms):
    random = np.random.default_rng(n_leads)
    for rate, width_ms, noise_mv in [(1000, 1.5, 0), (2000, 1, 0.01), (4000, 0.8, 0)]:
        time = np.arange(3 * rate) / rate
        truth = (0.3 + 0.6 * np.arange(4))[:, None] + np.arange(n_leads) * spread_ms / 1000
        signals = sum(3 * WAVES[kind]((time[:, None] - beat) * 1000 / width_ms) for beat in truth)
        path = tmp_path / f"{rate}.csv"
        np.savetxt(path, signals + random.normal(0, noise_mv, signals.shape), "%.5f", ",")
        rows = epicard.table("map", path, "--all", "--rate", rate, "--unit", "mV", "--kind", kind)
        assert [row["status"] for row in rows] == ["ok"] * truth.size, rate
        marks = np.array([float(row["time_s"]) for row in rows]).reshape(truth.shape)
        assert np.abs(marks - truth).max() < 0.0005, rate
