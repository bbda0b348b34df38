"""libepicard, and the Python package over it, as they work from the build folder."""

import csv
import importlib
import os
import pickle
import re
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py
import numpy as np
import pytest

import ramp
import samples
from operators import until

ROOT = Path(__file__).resolve().parents[2]
# Programs are linked to these, so none may ever go.
SYMBOLS = """activations beats channels close error intervals map n_samples open rate_hz read rhythm
    table_column table_free table_integers table_message table_n_rows table_numbers table_texts
    version""".split()


@pytest.fixture(scope="module")
def built(epicard):
    return epicard.build / "backend/api"


@pytest.fixture(scope="module")
def package(epicard, built):
    if epicard.sanitized:
        pytest.skip("Python cannot load a sanitized library")
    sys.path.insert(0, str(built))
    return importlib.import_module("epicard")


@pytest.fixture(scope="module")
def sessions(epicard, tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    for name, seconds in ("plaque", 4), ("ep", 8):
        epicard("record", "--source", f"sim:{name},speed=max", "--seconds", seconds,
                "-o", folder / f"{name}.h5")
    return folder


def assert_same(table, rows):
    assert rows and list(table) == list(rows[0])
    for name, cells in table.items():
        printed = [row[name] for row in rows]
        if cells.dtype.kind != "U":
            printed = [float(cell or "nan") for cell in printed]
        np.testing.assert_array_equal(cells, printed, name)


def test_only_the_header_is_exported_and_no_window_is_needed(built):
    library = built / "libepicard.so.1"
    symbols = subprocess.check_output(["nm", "-D", "--defined-only", library], text=True)
    declared = re.findall(r"\bepicard_(\w+) \(", (ROOT / "backend/api/epicard.h").read_text())
    assert sorted(re.findall(r" [TDBR] (?:epicard_)?(\w+)", symbols)) == SYMBOLS == sorted(declared)
    dynamic = subprocess.check_output(["objdump", "-p", library], text=True)
    assert re.search(r"SONAME +libepicard.so.1\n", dynamic)
    assert not re.findall(r"lib(usb|zmq|gphoto|gtk|adwaita)", dynamic)


def test_the_c_example_prints_the_commands_beats(epicard, sessions):
    program, path = epicard.build / "tests/whole/example-beats", sessions / "ep.h5"
    assert subprocess.check_output([program, path], text=True).split() == [
        row["time_s"] for row in epicard.table("beats", path)]
    done = subprocess.run([program, sessions / "none.h5"], capture_output=True, text=True)
    assert done.returncode == 1 and "No such file" in done.stderr


@pytest.mark.parametrize("name, command, options, keywords", [
    ("ep", "beats", [], {}),
    ("ep", "beats", ["--channel", "HRA"], {"channel": "HRA"}),
    ("ep", "rhythm", [], {}),
    ("ep", "intervals", [], {}),
    ("plaque", "map", ["--beat", 2, "--details", "--exclude", "E1,E7"],
     {"beat": 2, "details": True, "exclude": ["E1", "E7"]}),
    ("plaque", "map", ["--from", 1.1, "--to", 1.4], {"from_s": 1.1, "to_s": 1.4}),
    ("plaque", "map", ["--all", "--summary"], {"all": True, "summary": True}),
    ("plaque", "activations", [], {}),
])
def test_tables_are_the_commands(epicard, package, sessions, name, command, options, keywords):
    path = sessions / f"{name}.h5"
    assert_same(getattr(package.open(path), command)(**keywords),
                epicard.table(command, path, *options))


def test_samples_are_the_ramps_and_gaps_are_nan(epicard, package, tmp_path):
    epicard("record", "--source", ramp.source(), "--seconds", 3, "-o", tmp_path / "r.h5")
    recording = package.open(tmp_path / "r.h5")
    names = recording.channels
    np.testing.assert_allclose(recording.read(from_s=1, to_s=2, channels=[names[3], names[0]]),
                               ramp.counts(3000, 4)[1000:2000, [3, 0]] / 1000, atol=1e-12)
    times = np.r_[0:50, 80:100]
    (tmp_path / "a.csv").write_text("time_s,A\n" + "".join(f"{n / 100},{n % 7}\n" for n in times))
    with pytest.warns(package.Notice, match="unit"):
        package.open(tmp_path / "a.csv")
    values = package.open(tmp_path / "a.csv", unit="uV").read()[:, 0]
    np.testing.assert_allclose(values[times], times % 7 / 1000, atol=1e-9)
    assert np.isnan(values[50:80]).all()


@pytest.mark.filterwarnings("ignore")
def test_h5py_may_have_the_same_file_open(package, sessions, tmp_path):
    for path in sessions / "ep.h5", samples.mcs(tmp_path / "a.h5", np.ones((2, 50)), ["12", "13"]):
        with h5py.File(path):
            recording = package.open(path)
        with h5py.File(path) as file:
            assert len(file) > 0 and np.isfinite(recording.read()).all()


def test_a_failure_has_the_commands_message(epicard, package, sessions):
    path, absent = sessions / "plaque.h5", sessions / "none.h5"
    for call, words in [(lambda: package.open(absent), ["info", absent]),
                        (lambda: package.open(path).map(beat=99), ["map", path, "--beat", 99])]:
        with pytest.raises(package.Error) as caught:
            call()
        assert epicard(*words, status=1).stderr == f"epicard: {caught.value}\n"
    for call in (lambda each: each.map(output="a.png"), lambda each: each.read(channels="none"),
                 lambda each: each.read(2, 1), lambda each: each.beats(channel="a\0")):
        with pytest.raises(package.Error):
            call(package.open(path))


def test_a_pickled_recording_opens_again_from_another_folder(package, sessions, monkeypatch):
    monkeypatch.chdir(sessions)
    recording = package.open("ep.h5", species="dog")
    pickled = pickle.dumps(recording)
    monkeypatch.chdir("/")
    np.testing.assert_equal(pickle.loads(pickled).rhythm(), recording.rhythm())


def test_threads_share_a_recording(package, sessions, monkeypatch):
    monkeypatch.setenv("EPICARD_RESCAN", "1")
    recording = package.open(sessions / "plaque.h5")
    calls = [recording.beats, recording.rhythm, recording.read, lambda: recording.map(beat=3),
             lambda: package.open(recording.path).map(beat=1)]
    with ThreadPoolExecutor(6) as pool:
        np.testing.assert_equal(list(pool.map(lambda call: call(), 3 * calls)),
                                3 * [call() for call in calls])


def test_python_goes_on_during_a_call(package, sessions):
    """With no switching by the clock, this thread runs again only if the other one lets go."""
    recording, done, interval_s = package.open(sessions / "plaque.h5"), [], sys.getswitchinterval()
    thread = threading.Thread(target=lambda: done.append(recording.activations()))
    sys.setswitchinterval(1000)
    try:
        thread.start()
        assert not done
    finally:
        sys.setswitchinterval(interval_s)
        thread.join()


def test_the_dask_example_survives_a_bad_file_and_a_killed_worker(
        epicard, package, built, sessions, tmp_path):
    from distributed import Client, LocalCluster

    for n in range(24):
        (tmp_path / f"{n:02}.h5").symlink_to(sessions / "plaque.h5")
    (tmp_path / "03-bad.h5").write_bytes((sessions / "plaque.h5").read_bytes()[:300])
    variables = {"PYTHONPATH": str(built)}
    with (LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
                       local_directory=tmp_path / "dask", env=variables) as cluster,
          Client(cluster) as client):
        address, pid = client.run(os.getpid).popitem()
        # Holding up one worker makes sure that it has files waiting when it is killed.
        held = client.submit(time.sleep, 600, workers=[address])
        until(lambda: client.processing()[address])
        with subprocess.Popen([sys.executable, ROOT / "docs/archive.py", tmp_path, "*.h5",
                               cluster.scheduler_address], env={**os.environ, **variables},
                              stdout=subprocess.PIPE, text=True) as example:
            until(lambda: len(client.processing()[address]) > 1 or example.poll() is not None)
            assert example.poll() is None
            os.kill(pid, 9)
            rows = list(csv.DictReader(example.stdout))
        held.cancel()
    summary = epicard.table("map", sessions / "plaque.h5", "--all", "--summary")
    bad = rows.pop(3)
    assert example.returncode == 0 and "03-bad.h5" in bad["error"] and bad["beats"] == ""
    assert [(row["beats"], float(row["median_total_ms"]), row["error"]) for row in rows] == 24 * [
        (str(len(summary)), round(np.median([float(row["total_ms"]) for row in summary]), 2), "")]


def test_the_manuals_python_example_runs(package, sessions, tmp_path, monkeypatch, capsys):
    (tmp_path / "paced.h5").symlink_to(sessions / "plaque.h5")
    monkeypatch.chdir(tmp_path)
    exec(re.search("```python(.*?)```", (ROOT / "docs/library.md").read_text(), re.S)[1])
    assert capsys.readouterr().out.startswith("1000.0 (1000, 2) 3.")
