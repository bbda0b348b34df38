"""Damage costs as little as it can, and odd drives cost nothing."""

import random
import re
import resource

import h5py
import numpy as np
import pytest

import ramp
from test_sessions import faulty


def flip(path, offset, bit=0):
    with open(path, "r+b") as file:
        file.seek(offset)
        byte = file.read(1)[0]
        file.seek(offset)
        file.write(bytes([byte ^ 1 << bit]))


def chunk_offset(path, index):
    with h5py.File(path) as session:
        return session["signals"].id.get_chunk_info(index).byte_offset


def test_a_flipped_bit_is_a_gap_to_the_analysis(epicard, tmp_path):
    path = tmp_path / "s.h5"
    epicard("record", "--source", "sim:wpw,speed=max", "--seconds", 12, "-o", path)
    sound = [float(row["time_s"]) for row in epicard.table("beats", path)]
    lost = next(time for time in sound if time > 5 and 0.08 < time % 0.25 < 0.17)
    index = int(lost * 4)
    flip(path, chunk_offset(path, index) + 1000)
    for command in (["beats"], ["rhythm"], ["intervals"], ["map", "--all"],
                    ["report", "-o", tmp_path / "r.pdf"]):
        said = epicard(command[0], path, *command[1:]).stderr
        assert re.search(f"from {index / 4:.6f} to {index / 4 + 0.25:.6f} s are damaged", said)
    beats = epicard.table("beats", path)
    np.testing.assert_allclose([float(row["time_s"]) for row in beats],
                               [time for time in sound if time != lost], atol=0.003)
    assert beats[sound.index(lost)]["cycle_ms"] == ""
    epicard("verify", path, status=1)
    before = path.read_bytes()
    assert "nothing to recover" in epicard("recover", path).stderr and path.read_bytes() == before


@pytest.mark.long
def test_a_flipped_bit_in_the_index_costs_nothing_and_is_mended(epicard, tmp_path):
    path = tmp_path / "s.h5"
    epicard("record", "--source", ramp.source(2, 8), "--seconds", 20, "-o", path)
    sound = path.read_bytes()
    nodes = [found.start() for found in re.finditer(b"TREE\x01", sound)]
    assert len(nodes) == 3
    chance, n_found = random.Random(2), 0
    for trial in range(60):
        node = chance.choice(nodes)
        path.write_bytes(sound)
        flip(path, node + chance.randrange(24 + 40 * sound[node + 6] + 32), chance.randrange(8))
        if trial % 4 == 0:
            np.testing.assert_allclose(ramp.values(epicard, path, tmp_path),
                                       ramp.counts(160, 2) / 1000)
        n_found += "recovered" in epicard("recover", path).stderr
        assert ramp.assert_exact(path) == (160, [])
    assert n_found > 50
    path.write_bytes(sound)
    flip(path, nodes[0])
    assert "epicard recover" in epicard("verify", path, status=1).stderr
    epicard("recover", path)
    epicard("verify", path)


def test_recover_works_where_locks_are_mandatory(epicard, tmp_path):
    path = tmp_path / "s.h5"
    faulty(epicard, "record", "--source", ramp.source(), "-o", path, at=12, kill=1)
    done = faulty(epicard, "recover", path, mandatory=1)
    assert done.returncode == 0, done.stderr
    assert ramp.assert_exact(path)[0] > 0


def test_fat32_is_warned_of(epicard, tmp_path):
    done = faulty(epicard, "record", "--source", ramp.source(), "--seconds", 1,
                  "-o", tmp_path / "s.h5", fat=1)
    assert done.returncode == 0 and "cannot pass 4.0" in done.stderr
    assert "cannot pass" in ramp.info(epicard, tmp_path / "s.h5")["events"][0]["text"]


@pytest.mark.parametrize("options", [[24], [8, "--no-compress"]], ids=["packed", "plain"])
def test_recording_goes_on_in_a_next_file_at_the_limit_of_their_size(epicard, tmp_path, options):
    limit = 16 << 20
    done = epicard("record", "--source", ramp.source(256, 4000), "--seconds", *options,
                   "-o", tmp_path / "s.h5",
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))
    assert "cannot pass 16.0" in done.stderr and "continued in" in done.stderr
    parts, starts = [], []
    for path in tmp_path / "s.h5", *sorted(tmp_path.glob("s-*.h5")):
        with h5py.File(path) as session:
            parts.append(session["signals"][:])
            starts.append(session.attrs["start_time_us"])
    np.testing.assert_array_equal(np.concatenate(parts), ramp.counts(4000 * options[0], 256))
    assert list(np.diff(starts)) == [250 * len(part) for part in parts[:-1]]
