"""The near field against closed formulas, and recording by its trigger."""

import subprocess

import h5py
import numpy as np
import pytest

import ramp

RATE_HZ = 100000
CYCLE_S = 0.02
MISSING = -2**31
# Each is 10 mV from peak to peak, with a downstroke of about 0.8 ms. The simulator uses neither.
SHAPES = {
    "dipole": lambda ms: -5 * 1.5 * 3**0.5 * (ms / 0.566) / (1 + (ms / 0.566)**2)**1.5,
    "lopsided": lambda ms: (3 * np.exp(-(ms / 3)**2) - 5.2 * np.tanh(ms / 0.25))
    * np.exp(-(ms / 4)**4),
}


def plane_waves(speeds, degrees, shape="dipole", diagonal_um=70, seed=1):
    """A beat for each speed: the potentials in mV at -x, +x, -y and +y, and the beats' times."""
    random = np.random.default_rng(seed)
    places_m = np.array([[-1, 0], [1, 0], [0, -1], [0, 1]]) * diagonal_um / 2e6
    clock_s = np.arange(round(CYCLE_S * RATE_HZ))[:, None] / RATE_HZ
    middles_s = CYCLE_S / 2 + random.uniform(0, 1e-4, len(speeds))
    beats = [SHAPES[shape](1000 * (clock_s - middle - places_m @ [np.cos(a), np.sin(a)] / speed))
             for middle, speed, a in zip(middles_s, speeds, np.radians(degrees))]
    values = np.concatenate(beats) + random.uniform(-2, 2, 4)
    return (values + random.normal(0, 0.01, values.shape),
            middles_s + CYCLE_S * np.arange(len(speeds)))


@pytest.fixture
def measure(epicard, tmp_path):
    def run(values, *options):
        np.savetxt(tmp_path / "n.csv", values, "%.4f", ",")
        return epicard.table("nearfield", tmp_path / "n.csv", "--rate", RATE_HZ, "--unit", "mV",
                             *options)
    return run


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def off_deg(measured, true):
    return np.abs((measured - true + 180) % 360 - 180)


@pytest.mark.parametrize("shape", SHAPES)
def test_speed_is_within_2_percent_and_direction_within_2_degrees(measure, shape):
    speeds = np.repeat([0.25, 0.45, 0.7, 0.9], 24)
    degrees = np.tile(np.arange(0, 360, 15), 4) + np.repeat([0, 4, 8, 11], 24)
    values, times_s = plane_waves(speeds, degrees, shape)
    rows = measure(values)
    assert [row["status"] for row in rows] == ["ok"] * len(speeds)
    speed_error = np.abs(column(rows, "speed_m_s") / speeds - 1).max()
    direction_error = off_deg(column(rows, "direction_deg"), degrees).max()
    print(f"{shape}: worst {100 * speed_error:.2f} %, {direction_error:.2f} degrees")
    assert speed_error < 0.02 and direction_error < 2
    assert off_deg(column(rows, "field_direction_deg"), degrees).max() < 2
    np.testing.assert_allclose(column(rows, "time_s"), times_s, atol=2e-5)


def test_the_field_is_the_slope_over_the_speed_at_any_diagonal_and_wiring(measure):
    values, _ = plane_waves([0.8, 0.8], [20, 200], diagonal_um=100)
    rows = measure(values[:, [2, 0, 3, 1]], "--diagonal-um", 100, "--electrodes", "2,4,1,3",
                   "--lowpass-hz", 10000)
    steepest_mv_ms = -SHAPES["dipole"](1e-6) / 1e-6
    np.testing.assert_allclose(column(rows, "field_mv_mm"), steepest_mv_ms / 0.8, rtol=0.03)
    np.testing.assert_allclose(column(rows, "speed_m_s"), 0.8, rtol=0.02)
    assert off_deg(column(rows, "direction_deg"), [20, 200]).max() < 2


def test_the_low_pass_removes_a_tone_above_its_corner(measure):
    values, _ = plane_waves([0.5], [0])
    values[:, 0] += 0.3 * np.sin(2 * np.pi * 8000 * np.arange(len(values)) / RATE_HZ)
    assert column(measure(values), "speed_m_s") == pytest.approx([0.5], rel=0.02)
    assert column(measure(values, "--lowpass-hz", 20000), "speed_m_s") != pytest.approx([0.5], 0.05)


def test_an_external_trigger_picks_its_beats_and_passes_over_the_artefact(measure):
    values, times_s = plane_waves([0.3, 0.4, 0.5, 0.6], [90] * 4)
    pulse = np.zeros(len(values))
    for time_s in times_s[[1, 3]]:
        pulse[round((time_s - 0.006) * RATE_HZ):][:50] = 5
    values = np.c_[values + 8 * pulse[:, None], pulse]
    trigger = "--trigger", 5, "--level", 2.5, "--slope", "rising"
    rows = measure(values, *trigger, "--before-ms", -2, "--after-ms", 10)
    np.testing.assert_allclose(column(rows, "speed_m_s"), [0.4, 0.6], rtol=0.02)
    rows = measure(values, *trigger, "--after-ms", 3)
    assert [(row["status"], row["speed_m_s"]) for row in rows] == [("simultaneous", "")] * 2
    assert measure(values, "--trigger", 5, "--level", 6) == []


def test_what_is_no_wave_gets_no_speed(measure):
    values, _ = plane_waves([0.5, 0.5], [45, 45])
    noise = np.random.default_rng(2).normal(0, 0.2, (30000, 4))
    assert measure(noise) == []
    assert [row["status"] for row in measure(values[:3015])] == ["ok", "cut"]
    values[:, 2] = noise[:len(values), 0] / 20
    assert [(row["status"], row["speed_m_s"]) for row in measure(values)] == [("low", "")] * 2


@pytest.mark.parametrize("source,options,status,words", [
    ("ramp,channels=3,rate=100000", [], 1, "four electrodes"),
    ("ramp,channels=4,rate=1000", [], 1, "1000 Hz is too low"),
    ("nearfield", ["--electrodes", "1,2,3,3"], 2, "same channel"),
    ("nearfield", ["--trigger", "X"], 1, '"X"'),
    ("nearfield", ["--after-ms", "nan"], 2, "--after-ms")])
def test_bad_input_is_named(epicard, tmp_path, source, options, status, words):
    record = "record", "--source", f"sim:{source},speed=max", "--seconds", 0.1, "-o"
    assert words in epicard(*record, tmp_path / "a.h5", "--windows-only", *options,
                            status=status).stderr
    epicard(*record, tmp_path / "a.h5")
    assert words in epicard("nearfield", tmp_path / "a.h5", *options, status=status).stderr


def read(path):
    with h5py.File(path) as session:
        return session["signals"][:], session.attrs["start_time_us"]


@pytest.fixture
def record(epicard, tmp_path):
    def run(name, *options, source="sim:nearfield,cycle=200,velocity=0.7,direction=250"):
        epicard("record", "--source", source + ",speed=max", "--seconds", 1.4, "-o",
                tmp_path / name, *options)
        return tmp_path / name
    return run


def test_windows_keep_their_samples_and_times_and_replay(epicard, record):
    whole, windows = record("whole.h5"), record("windows.h5", "--windows-only")
    signals, kept_signals = read(whole)[0], read(windows)[0]
    kept = kept_signals[:, 0] != MISSING
    np.testing.assert_array_equal(kept_signals[kept], signals[kept])
    assert kept.sum() == 7 * 1000 and kept[10000::20000].all()
    plain = record("plain.h5", "--windows-only", "--no-compress")
    assert windows.stat().st_size < plain.stat().st_size < signals.nbytes / 10
    rows = epicard.table("nearfield", whole)
    np.testing.assert_allclose(column(rows, "speed_m_s"), [0.7] * 7, rtol=0.02)
    assert off_deg(column(rows, "direction_deg"), 250).max() < 2
    for path in windows, record("again.h5", source=f"file:{windows}"):
        assert epicard.table("nearfield", path) == rows
    epicard("verify", windows)


@pytest.mark.parametrize("options", [[], ["--windows-only"]])
def test_files_hold_the_chosen_number_of_beats_and_join_up(epicard, record, tmp_path, options):
    whole = record("whole.h5", *options)
    (tmp_path / "p-3.h5").write_text("somebody's")
    paths = [record("p.h5", "--beats-per-file", 3, *options), *sorted(tmp_path.glob("p-[!3].h5"))]
    signals, starts_us = zip(*map(read, paths))
    np.testing.assert_array_equal(np.concatenate(signals), read(whole)[0])
    tables = [epicard.table("nearfield", path) for path in paths]
    assert list(map(len, tables)) == [3, 3, 1]
    np.testing.assert_allclose(
        np.concatenate([column(rows, "time_s") + (start_us - starts_us[0]) / 1e6
                        for rows, start_us in zip(tables, starts_us)]),
        column(epicard.table("nearfield", whole), "time_s"), atol=2e-6)
    assert "from beat 7" in ramp.info(epicard, paths[2])["events"][0]["text"]
    assert (tmp_path / "p-3.h5").read_text() == "somebody's"


@pytest.mark.parametrize("before_ms", [-1, 0, 0.5, 0.9, 2])
def test_a_session_replays_with_the_trigger_that_recorded_it(epicard, record, before_ms):
    source = "sim:nearfield,cycle=200,velocity=0.7,direction=250,stimulus=yes"
    options = ("--electrodes", "2,1,4,3", "--trigger", "STIM", "--level", 1, "--slope", "rising",
               "--before-ms", before_ms, "--after-ms", 12)
    rows = epicard.table("nearfield", record("w.h5", "--windows-only", *options, source=source))
    assert len(rows) == 7 and off_deg(column(rows, "direction_deg"), 250 - 180).max() < 2
    assert rows == epicard.table("nearfield", record("whole.h5", source=source), *options)


def test_a_profile_sets_the_sensor_and_an_excerpt_keeps_it(epicard, record, tmp_path):
    (tmp_path / "rig.csv").write_text("[channels]\nchannel,kind\n1-4,unipolar\n"
                                      "[rules]\nsetting,value\nnearfield_diagonal_um,140\n"
                                      "nearfield_electrode_1,2\nnearfield_electrode_2,1\n")
    path = record("a.h5", "--profile", tmp_path / "rig.csv")
    epicard("convert", path, tmp_path / "b.h5", "--channels", "2,1,3,4")
    for rows in epicard.table("nearfield", path), epicard.table("nearfield", tmp_path / "b.h5"):
        np.testing.assert_allclose(column(rows, "speed_m_s"), [1.4] * 7, rtol=0.02)
        assert off_deg(column(rows, "direction_deg"), 180 - 250).max() < 2
    rows = epicard.table("nearfield", path, "--diagonal-um", 70)
    np.testing.assert_allclose(column(rows, "speed_m_s"), 0.7, rtol=0.02)


def test_no_beat_is_missed_at_800_khz_from_a_server(epicard, tmp_path):
    epicard("record", "--source", "sim:nearfield,rate=800000,cycle=25,speed=max", "--seconds", 0.5,
            "-o", tmp_path / "a.h5")
    with subprocess.Popen([epicard.path, "serve", "--source", f"file:{tmp_path}/a.h5", "--listen",
                           "127.0.0.1:0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            epicard("record", "--source", server.stdout.readline().strip() + ",from=oldest", "-o",
                    tmp_path / "b.h5", "--windows-only", "--before-ms", 10, "--after-ms", 10)
        finally:
            server.terminate()
    assert (read(tmp_path / "b.h5")[0][:, 0] != MISSING).sum() == 20 * 16000
    np.testing.assert_allclose(column(epicard.table("nearfield", tmp_path / "b.h5"), "speed_m_s"),
                               [0.5] * 20, rtol=0.02)
