"""A recording is never lost."""

import os
import random
import re
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

import ramp

TESTS = Path(__file__).resolve().parent.parent


@pytest.fixture
def path(tmp_path):
    return tmp_path / "s.h5"


def faulty(epicard, *arguments, **faults):
    """Run the program on a disk that fails as tests/unit/store/disk-faults.c is told to."""
    env = {**os.environ, **{f"FAULT_{key.upper()}": str(value) for key, value in faults.items()},
           "LD_PRELOAD": str(epicard.build / "tests/unit/store/libdisk-faults.so"),
           "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"}
    return subprocess.run([epicard.path, *map(str, arguments)], env=env, capture_output=True,
                          text=True, timeout=120)


def assert_recovers(epicard, path):
    samples = ramp.info(epicard, path)["samples"]
    epicard("recover", path)
    assert ramp.assert_exact(path) == (samples, [])
    return samples


def start(epicard, path, **settings):
    return subprocess.Popen([epicard.path, "record", "--source", ramp.source(**settings),
                             "-o", path], stderr=subprocess.DEVNULL)


@pytest.mark.parametrize("channels,rate,seconds", [(1, 4, 1100), (1024, 30000, 0.1), (7, 977, 3)])
def test_the_ramp_is_exact_through_h5py(epicard, path, channels, rate, seconds):
    epicard("record", "--source", ramp.source(channels, rate), "--seconds", seconds, "-o", path)
    assert ramp.assert_exact(path) == (round(rate * seconds), [])
    # A chunk of one sample cannot be made smaller.
    assert set(ramp.skipped_filters(path)) == {3 if rate == 4 else 0}
    assert path.stat().st_mode & 0o077 == 0
    epicard("verify", path)
    assert "--force" in epicard("record", "--source", "sim", "-o", path, status=1).stderr


@pytest.mark.long
def test_kills_at_random_moments(epicard, tmp_path):
    chance = random.Random(1)
    kept = []
    for trial in range(int(os.environ.get("EPICARD_KILLS", 20))):
        path = tmp_path / f"{trial}.h5"
        process = start(epicard, path, speed=100)
        while trial % 4 and not path.exists() and process.poll() is None:
            time.sleep(0.001)
        time.sleep(chance.random() ** 2 * 0.3)
        process.kill()
        process.wait()
        if path.exists():
            kept.append(assert_recovers(epicard, path))
    assert max(kept) > 0


def test_sigterm_closes_the_file_which_can_be_read_meanwhile(epicard, path):
    process = start(epicard, path, speed=1)
    try:
        while not path.exists() or ramp.info(epicard, path)["samples"] == 0:
            assert process.poll() is None
        assert "still being written" in epicard("recover", path, status=1).stderr
        epicard("record", "--source", "sim", "--force", "-o", path, status=1)
    finally:
        process.send_signal(signal.SIGTERM)
    assert process.wait() == 0
    assert ramp.assert_exact(path)[0] > 0


@pytest.mark.parametrize("fault", [{}, {"lasts": 1}, {"kill": 1}], ids=["once", "lasting", "kill"])
@pytest.mark.long
def test_a_failure_at_each_write_keeps_what_came_before(epicard, path, fault):
    kept = []
    for at in range(1, 100):
        done = faulty(epicard, "record", "--source", ramp.source(), "--seconds", 1, "-o", path,
                      at=at, **fault)
        if done.returncode == 0:
            break
        assert done.returncode == (-9 if "kill" in fault else 1), done.stderr
        if path.exists():
            kept.append(assert_recovers(epicard, path))
            path.unlink()
    assert ramp.assert_exact(path) == (1000, [])
    assert set(kept) == {0, 250, 500, 750, 1000}


def test_a_sync_that_fails_beside_the_writing_is_not_forgotten(epicard, path, tmp_path):
    """147 MB are more than the writer leaves unsynced, and every later sync succeeds."""
    epicard("record", "--source", ramp.source(1024, 30000), "--seconds", 1.2, "-o", path)
    done = faulty(epicard, "convert", path, tmp_path / "copy.h5", at=1, syncs=1)
    assert done.returncode == 1 and "Input/output error" in done.stderr
    assert os.listdir(tmp_path) == ["s.h5"]


def test_a_kill_at_each_write_of_recover_leaves_it_no_worse(epicard, path):
    faulty(epicard, "record", "--source", ramp.source(), "-o", path, at=12, kill=1)
    samples = ramp.info(epicard, path)["samples"]
    at = 1
    while faulty(epicard, "recover", path, at=at, kill=1).returncode != 0:
        assert ramp.info(epicard, path)["samples"] == samples > 0
        at += 1
    assert at > 5 and ramp.assert_exact(path) == (samples, [])


def test_the_kernel_refusing_more_bytes_stops_the_recording(epicard, path):
    done = epicard("record", "--source", ramp.source(), "-o", path, status=1,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200000, 200000)))
    assert "are kept" in done.stderr
    assert assert_recovers(epicard, path) > 200000 / 16


def test_a_full_disk_stops_the_recording(epicard, tmp_path):
    """Needs the right to mount a small file system in a namespace of its own."""
    (tmp_path / "disk").mkdir()
    mount = ["unshare", "-rm", "sh", "-c",
             'mount -t tmpfs -o size=256k none disk && eval "$1"', "-"]
    if subprocess.run([*mount, "true"], cwd=tmp_path, capture_output=True).returncode != 0:
        pytest.skip("no user namespaces, so no small disk to fill")
    script = f"'{epicard.path}' record --source {ramp.source()} -o disk/s.h5; s=$?; cp disk/s.h5 ."
    done = subprocess.run([*mount, script + "; exit $s"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 1 and b"DISK FULL" in done.stderr
    assert assert_recovers(epicard, tmp_path / "s.h5") > (256 << 10) / 16


@pytest.mark.parametrize("stall_s,lost", [(10, False), (25, True)])
def test_a_stall_loses_nothing_or_becomes_a_gap(epicard, path, stall_s, lost):
    """At twenty times real time, and at a rate for which the ring holds just its reserve."""
    done = faulty(epicard, "record", "--source", ramp.source(2, 8000, 20), "--seconds", 30,
                  "-o", path, at=6, stall_ms=stall_s * 50)
    samples, gaps = ramp.assert_exact(path)
    assert (done.returncode, samples) == (0, 240000)
    assert bool(gaps) == ("a gap" in done.stderr) == lost


@pytest.mark.parametrize("damage", ["a byte", "zeros"])
@pytest.mark.parametrize("options", [[], ["--no-compress"]], ids=["packed", "plain"])
def test_verify_names_the_damaged_range(epicard, path, tmp_path, damage, options):
    epicard("record", "--source", ramp.source(), "--seconds", 4, "-o", path, *options)
    with h5py.File(path) as session:
        offset, later = (session["signals"].id.get_chunk_info(i).byte_offset for i in (8, 10))
    with open(path, "r+b") as file:
        file.seek(offset + 10)
        file.write(b"\x55" if damage == "a byte" else bytes(later - offset + 20))
    rows = epicard.table("verify", path, status=1)
    assert [(float(row["from_s"]), float(row["to_s"])) for row in rows] == [
        (2, 2.25 if damage == "a byte" else 2.75)]
    assert "damaged" in epicard("convert", path, tmp_path / "out.csv", status=1).stderr
    assert os.listdir(tmp_path) == ["s.h5"]
    epicard("convert", path, tmp_path / "out.csv", "--to", 2)


def test_a_session_that_h5py_changed_is_read_or_refused(epicard, path, tmp_path):
    epicard("record", "--source", ramp.source(), "--seconds", 1, "-o", path)
    with h5py.File(path) as old, h5py.File(tmp_path / "packed.h5", "w") as new:
        new.attrs.update(old.attrs)
        for name in old:
            new.create_dataset(name, data=old[name][()],
                               compression="gzip" if name == "signals" else None)
    np.testing.assert_allclose(ramp.values(epicard, tmp_path / "packed.h5", tmp_path),
                               ramp.counts(1000, 4) / 1000)
    with h5py.File(path, "r+") as session:
        session.attrs.modify("format_version", 3)
    assert "newer" in epicard("info", path, status=1).stderr


def test_version_1_opens_and_its_edits_fold_in_or_are_anonymized(epicard, path, tmp_path):
    old = TESTS / "fixtures/session-v1.h5"
    epicard("convert", old, path)
    for file in old, path:
        found = ramp.info(epicard, file)
        assert found["patient"]["name"] == "Testerson, Ada"
        assert found["gaps"] == [{"start": 40, "samples": 20}]
        assert found["events"] == [{"time_s": 0.25, "kind": "note", "text": "Testerson awake"}]
    assert ramp.assert_exact(path) == (100, [(40, 20)])
    for extension in "h5", "edf", "hea", "mat":
        (tmp_path / extension).mkdir()
        epicard("convert", old, tmp_path / extension / f"a.{extension}", "--anonymize")
        written = b"".join(file.read_bytes() for file in (tmp_path / extension).iterdir())
        assert not re.search(b"Testerson|Baseline|ID-4711|1961", written)
    epicard("record", "--source", ramp.source(), "--seconds", 1, "-o", path, "--force")
    for name in "a.h5", "a.edf", "a.hea":
        epicard("convert", path, tmp_path / name, "--anonymize")
        assert ramp.info(epicard, tmp_path / name)["start"] is None


@pytest.mark.parametrize("name", ["session-v1.h5", "session-v2-packed.h5"])
def test_the_python_example_of_the_manual_runs(epicard, tmp_path, monkeypatch, name):
    shutil.copy(TESTS / "fixtures" / name, tmp_path / "session.h5")
    assert ramp.info(epicard, tmp_path / "session.h5")["gaps"] == [{"start": 40, "samples": 20}]
    epicard("verify", tmp_path / "session.h5")
    monkeypatch.chdir(tmp_path)
    manual = (TESTS.parent / "docs/session-format.md").read_text()
    names = {}
    exec(re.search(r"```python\n(.*?)```", manual, re.S)[1], names)
    assert names["values"][1, 1] == ramp.counts(2, 2)[1, 1] and np.isnan(names["values"][50, 0])


def test_a_file_source_replays_samples_and_gaps(epicard, path):
    epicard("record", "--source", f"file:{TESTS}/fixtures/session-v1.h5,speed=max", "-o", path)
    assert ramp.assert_exact(path) == (100, [(40, 20)])
    assert {"sim:ramp", "file:PATH"} <= {row["source"] for row in epicard.table("devices")}
