"""A sheet of atrium under unipolar electrodes, as a monodomain model with known upstrokes.

The membrane is a two-current model (an inward current with a gate, and a leak). It shares no code
with Epicard's simulator.
"""

from dataclasses import dataclass

import numpy as np
from marks import write_signals
from scipy.ndimage import gaussian_filter

CELL_MM, STEP_MS, SIDE = 0.5, 0.125, 96
GATE = 0.1


@dataclass
class Sheet:
    points_mm: np.ndarray
    signals_mv: np.ndarray  # [electrode, ms]
    truth_ms: list  # for each electrode
    tips_mm: np.ndarray  # where the phase turns, every 10 ms


def _tips(now, before):
    """The cells round which the phase of the potential against its past turns."""
    phase = np.arctan2(now - 0.45, before - 0.45)
    corners = [phase[:-1, :-1], phase[:-1, 1:], phase[1:, 1:], phase[1:, :-1]]
    turn = sum(np.angle(np.exp(1j * (b - a))) for a, b in zip(corners, corners[1:] + corners[:1]))
    return (np.argwhere(abs(turn) > 3)[:, ::-1] + 0.5) * CELL_MM


def simulate(kind, seed, length_ms=1500, pitch_mm=3.0):
    """`kind` is "rotor" (clockwise), "wavelets", or "block": paced beside a line of block."""
    rng = np.random.default_rng(seed)
    y, x = np.mgrid[:SIDE, :SIDE] * CELL_MM
    middle = SIDE * CELL_MM / 2
    texture = gaussian_filter(rng.normal(size=(SIDE, SIDE)), 8)
    close_ms = rng.uniform(45, 70) * (1 + (0.18 if kind == "wavelets" else 0.02)
                                      * texture / texture.std())
    alive = np.ones((SIDE, SIDE), bool)
    for _ in range(45 if kind == "wavelets" else 0):
        row, first = rng.integers(0, SIDE, 2)
        strand = np.s_[row:row + rng.integers(1, 3), first:first + rng.integers(4, 18)]
        (alive if rng.random() < 0.7 else alive.T)[strand] = False
    if kind == "block":
        alive[SIDE // 2 + rng.integers(-9, 9), rng.integers(5, 35):rng.integers(55, 68)] = False
    spread = rng.uniform(0.13, 0.2) / CELL_MM ** 2
    along = (spread * (alive[:, 1:] & alive[:, :-1])).astype("f")
    across = (spread * rng.uniform(0.6, 1) * (alive[1:] & alive[:-1])).astype("f")
    v, h = np.zeros((SIDE, SIDE), "f"), np.ones((SIDE, SIDE), "f")
    core = middle + rng.uniform(-6, 6, 2)
    if kind != "block":
        behind = np.arctan2(y - core[1], x - core[0]) % (2 * np.pi)
        v[:] = 0.9 * alive * (behind < 1.2)
        h[:] = np.where(behind < 1.2, 0.8 - 0.5 * behind, (behind - 1.2) / 3.5).clip(0, 1)
    cells = np.rint((middle + pitch_mm * (np.mgrid[:12, :12].reshape(2, -1) - 5.5)) / CELL_MM)
    rows, columns = cells.astype(int)
    points = cells[::-1].T * CELL_MM
    field = (1 / np.sqrt((x.ravel() - points[:, :1]) ** 2 + (y.ravel() - points[:, 1:]) ** 2
                         + rng.uniform(0.5, 1) ** 2)).astype("f")
    site, cycle_ms = (rng.uniform(15, 25), 12), rng.integers(220, 330)
    closing, settle_ms = (-1 / close_ms).astype("f"), 0 if kind == "block" else 400
    currents, under, tips, past = [], [], [], v.copy()
    for ms in range(settle_ms + length_ms):
        if kind == "wavelets" and ms % 70 == 0:
            site = rng.uniform(0, 2 * middle, 2)
        if kind != "rotor" and ms % (cycle_ms if kind == "block" else 70) == 30:
            v[(np.hypot(x - site[0], y - site[1]) < 2) & alive & (h > 0.6) & (v < GATE)] = 0.5
        for _ in range(round(1 / STEP_MS)):
            current = np.zeros_like(v)
            flow = along * (v[:, 1:] - v[:, :-1])
            current[:, :-1] += flow
            current[:, 1:] -= flow
            flow = across * (v[1:] - v[:-1])
            current[:-1] += flow
            current[1:] -= flow
            v += STEP_MS * (current + h * v * (v - GATE) * (1 - v) / 0.3 - (1 - h) * v / 6)
            h += STEP_MS * np.where(v < GATE, (1 - h) / 70, h * closing)
            under.append(v[rows, columns])
        v[v < 1e-12] = 0
        currents.append(current.ravel())
        if ms % 10 == 0:
            tips += list(_tips(v, past)) if kind == "rotor" and ms > settle_ms else []
            past = v.copy()
    signals = field @ np.array(currents[settle_ms:]).T
    above = np.array(under).T > 0.45
    truth = [(np.flatnonzero(row[1:] & ~row[:-1]) + 1.5) * STEP_MS - settle_ms - 1 for row in above]
    return Sheet(points, 2.5 * signals / np.median(np.ptp(signals, axis=1)),
                 [times[times > 0] for times in truth], np.array(tips))


def record(sheet, folder, seed, noise_mv=0.03, far_mv=2.0, rate_hz=1000, stretch=1.0, gain=1.0,
           mirrored=False):
    """Writes signals.csv and layout.csv, with the ventricles' far field, noise, hum, drift and
    three broken channels. Returns those channels, and each electrode's true times in s."""
    rng = np.random.default_rng(seed)
    n, n_ms = sheet.signals_mv.shape
    ms = np.arange(0, stretch * (n_ms - 1), 1000 / rate_hz)
    clean = np.array([np.interp(ms / stretch, np.arange(n_ms), row) for row in sheet.signals_mv])
    lag = (ms - np.cumsum(rng.uniform(400, 750, 12))[:, None] + 200) / 14
    far = (-lag * np.exp(0.5 - lag ** 2 / 2)).sum(axis=0)
    slant = 1 + 0.25 * (sheet.points_mm[:, :1] - 24) / 17
    signals = (clean + far_mv * slant * far + rng.normal(0, noise_mv, clean.shape)
               + rng.uniform(0, 0.06, (n, 1)) * np.sin(np.pi * ms / 10 + rng.uniform(0, 1, (n, 1)))
               + 0.4 * np.sin(ms / 700 + rng.uniform(0, 7, (n, 1))))
    broken = rng.choice(n, 3, replace=False)
    signals[broken] = [0 * ms, rng.normal(0, 0.8, len(ms)), 3 * np.sin(np.pi * ms / 10)]
    ecg = np.exp(-lag ** 2 / 2).sum(axis=0) + rng.normal(0, 0.01, len(ms))
    write_signals(folder / "signals.csv", np.r_[gain * signals, [ecg]], rate_hz,
                  names=[f"E{i + 1}" for i in range(n)] + ["II"])
    (folder / "layout.csv").write_text("channel,x_mm,y_mm\n" + "".join(
        f"E{i + 1},{-x if mirrored else x},{y}\n" for i, (x, y) in enumerate(sheet.points_mm)))
    return broken, [stretch * times / 1000 for times in sheet.truth_ms]
