"""Paced beats with a known origin, made of a real sock's waveforms on its own mesh.

A wave spreads from a point between electrodes, faster along a fibre direction. Each electrode takes
the waveform of a lead that fired about as early in the real beat, slowed down and moved to its own
time. Some late leads have a weak downstroke of their own, after a distant one.
"""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.sparse.csgraph import dijkstra


def paced_beat(points, faces, signals, times_ms, seed, cut):
    """Returns the signals at 1 kHz, the pacing site, and the true times in ms. A beat that is `cut`
    starts within 2 ms of its first downstroke, and can end before its last."""
    rng = np.random.default_rng(seed)
    site = rng.dirichlet([0.5] * 3) @ points[faces[rng.integers(len(faces))]]
    nodes = np.r_[points, [site]]
    offsets = nodes[:, None] - nodes
    lengths = np.linalg.norm(offsets, axis=2)
    fibre = rng.normal(size=3)
    along = offsets @ fibre / np.linalg.norm(fibre)
    delays = np.hypot(along / rng.uniform(0.7, 1),
                      np.sqrt(abs(lengths ** 2 - along ** 2)) / rng.uniform(0.4, 0.6))
    true_ms = dijkstra(np.where(lengths < 15, delays + 1e-6, 0), indices=len(points))[:-1]
    # Far from the site, the conduction system takes over.
    true_ms = 60 * np.log1p((true_ms - true_ms.min()) / 60)
    ranks = np.argsort(np.argsort(true_ms + rng.normal(0, 0.08, len(points)) * true_ms))
    start_ms = rng.uniform(-2, 1.5) if cut else -150
    ms = np.arange(start_ms, true_ms.max() + (rng.uniform(-6, 8) if cut else 150))
    slower = rng.uniform(1.3, 2.5)
    beat = np.array([CubicSpline(np.arange(signals.shape[1]), signals[donor])(
        times_ms[donor] + (ms - time) / slower)
        for donor, time in zip(np.argsort(times_ms)[ranks], true_ms)])
    late = rng.choice(np.flatnonzero(true_ms > 0.8 * true_ms.max()))
    patch = np.linalg.norm(points - points[late], axis=1) < 9
    beat[patch] = 0.15 * beat[patch] - 2 * np.tanh((ms - rng.uniform(0, 4)) / 5)
    beat = beat * rng.uniform(1.2, 2.4, (len(points), 1)) + rng.normal(0, 0.04, beat.shape)
    return beat, site, true_ms - start_ms
