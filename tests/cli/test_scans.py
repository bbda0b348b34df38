"""A scan that was stored or cached is used again, and only where it gives the same results."""

import os
import shutil
import signal
import subprocess

import h5py
import numpy as np
import pytest

from operators import until
from test_damage import chunk_offset, flip


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache/epicard/scans"


@pytest.fixture
def ask(epicard, cache):
    """What a command prints, and where its first scan came from."""
    def both(*arguments, **variables):
        done = epicard(*arguments,
                       env={**os.environ, "G_MESSAGES_DEBUG": "epicard-files", **variables})
        said = [line.split("scan: ")[1] for line in done.stderr.splitlines() if "scan: " in line]
        return done.stdout, said[0] if said else None

    return both


def record(epicard, path, source="sim:ep,protocol=scan", seconds=20):
    epicard("record", "--source", source + ",speed=max", "--seconds", seconds, "-o", path)
    return path


def pulses(folder, cycle, name="Zebedee"):
    """A WFDB record of 10 s at 500 Hz, with a pulse every `cycle` samples."""
    phase = (np.arange(5000) % cycle - 100) / 5
    (1000 * np.exp(-phase ** 2)).astype("<i2").tofile(folder / f"{name}.dat")
    if not (header := folder / f"{name}.hea").exists():
        header.write_text(f"{name} 1 500 5000\n{name}.dat 16 1000/mV 16 0 0 0 0 II\n")
    return header


def cycles_ms(table):
    return {round(float(line.split(",")[2])) for line in table.splitlines()[2:]}


@pytest.mark.parametrize("source", ["sim:ep,protocol=scan", "sim:ep,rhythm=vt-vf", "sim:wpw"])
def test_the_recorder_stores_what_a_new_scan_finds(epicard, ask, tmp_path, source):
    path = record(epicard, tmp_path / "s.h5", source)
    for command in "beats", "rhythm", "intervals":
        assert ask(command, path, EPICARD_CACHE_MB="0") == (
            ask(command, path, EPICARD_RESCAN="1", EPICARD_CACHE_MB="0")[0],
            "stored in the session")
    with h5py.File(path) as session:
        times_s = session["beats"]["sample"] / session.attrs["rate_hz"]
    assert len(times_s) > 10
    np.testing.assert_allclose(
        times_s, [float(row["time_s"]) for row in epicard.table("beats", path)], atol=1e-6)


def test_the_report_is_the_same_from_a_stored_a_cached_and_a_new_scan(epicard, ask, tmp_path):
    path, texts = record(epicard, tmp_path / "s.h5", seconds=40), {}
    for variables in {}, {"EPICARD_RESCAN": "1"}, {}:
        _, origin = ask("report", path, "-o", tmp_path / "r.pdf", "--force", **variables)
        texts[origin] = subprocess.check_output(["pdftotext", tmp_path / "r.pdf", "-"], text=True)
    assert texts["stored in the session"] == texts["in the cache"] == texts[None]
    assert "S2" in texts[None]


def test_the_server_stores_its_scan_too(epicard, ask, tmp_path):
    path = tmp_path / "s.h5"
    with subprocess.Popen([epicard.path, "serve", "--source", "sim:wpw", "--listen", "127.0.0.1:0",
                           "-o", path], stdout=subprocess.DEVNULL) as server:
        until(lambda: path.exists() and path.stat().st_size > 300000)
        server.send_signal(signal.SIGTERM)
    assert ask("beats", path) == (ask("beats", path, EPICARD_RESCAN="1")[0],
                                  "stored in the session")


def test_other_rules_get_a_scan_of_their_own(epicard, ask, tmp_path):
    path = record(epicard, tmp_path / "s.h5")
    atrial, origin = ask("beats", path, "--channel", "HRA")
    assert origin == "not saved" and atrial != ask("beats", path)[0]
    assert ask("beats", path, "--channel", "HRA") == (atrial, "in the cache")
    assert ask("beats", path, "--species", "dog")[1] == "not saved"


def test_a_copy_is_checked_and_damage_is_told_again_from_the_cache(epicard, ask, tmp_path):
    path, copy = record(epicard, tmp_path / "s.h5"), tmp_path / "copy.h5"
    shutil.copy(path, copy)
    assert ask("beats", copy) == ask("beats", path)
    flip(copy, chunk_offset(copy, 5) + 100)
    damaged, origin = ask("beats", copy)
    assert origin == "not saved" and ask("beats", copy) == (damaged, "in the cache")
    assert "damaged" in epicard("beats", copy).stderr


def test_new_samples_under_an_old_header_are_scanned_again(ask, tmp_path):
    header = pulses(tmp_path, 400)
    assert [ask("beats", header)[1] for _ in range(2)] == ["not saved", "in the cache"]
    before = header.with_suffix(".dat").stat()
    pulses(tmp_path, 300)
    os.utime(header.with_suffix(".dat"), ns=(before.st_atime_ns, before.st_mtime_ns))
    table, origin = ask("beats", header)
    assert origin == "not saved" and cycles_ms(table) == {600}


def test_the_cache_is_private_nameless_and_can_be_spoilt_or_deleted(epicard, ask, cache, tmp_path):
    header = pulses(tmp_path, 400)
    table, _ = ask("beats", header)
    files = list(cache.iterdir())
    assert files and all(each.stat().st_mode & 0o077 == 0 for each in [cache, *files])
    assert not any(b"Zebedee" in each.name.encode() + each.read_bytes() for each in files)
    for each in files:
        flip(each, each.stat().st_size - 12)
    assert ask("beats", header) == (table, "not saved")
    (cache / "notes.txt").write_text("mine")
    assert epicard.table("cache", "--clear")[0]["bytes"] == "0"
    assert [each.name for each in cache.iterdir()] == ["notes.txt"]
    shutil.rmtree(cache)
    cache.write_text("a file in the folder's place")
    assert ask("beats", header) == (table, "not saved") and cycles_ms(table) == {800}


def test_the_oldest_scans_make_room(ask, cache, tmp_path):
    cache.mkdir(parents=True)
    old, recent = cache / (64 * "a"), cache / (64 * "b")
    for age, each in enumerate([old, recent]):
        each.write_bytes(bytes(490000))
        os.utime(each, (age, age))
    ask("beats", pulses(tmp_path, 400), EPICARD_CACHE_MB="1")
    assert recent.exists() and not old.exists() and len(list(cache.iterdir())) > 1


def test_a_gap_of_three_years_is_not_walked_through(epicard, tmp_path):
    """That would take hours."""
    path = tmp_path / "a.csv"
    epicard("convert", record(epicard, tmp_path / "s.h5", "sim:ep", 12), path)
    header, values = path.open().readline(), np.loadtxt(path, delimiter=",", skiprows=1)
    values[6000:, 0] += 1e8
    np.savetxt(path, values, "%.6f", ",", header=header.strip(), comments="")
    times_s = [float(row["time_s"]) for row in epicard.table("activations", path)]
    assert times_s[0] < 1 and times_s[-1] > 1e8 + 11
