"""Fixtures that several files of command tests share."""

import json

import numpy as np
import pytest

from operators import Operator


@pytest.fixture
def operator(epicard):
    """Starts an operator with a first order. Each that is not killed must close cleanly."""
    started = []

    def start(*words):
        started.append(Operator(epicard))
        started[-1](*words)
        return started[-1]

    yield start
    for each in started:
        if each.process.returncode is None:
            each.close()


@pytest.fixture
def read(epicard, tmp_path):
    """What `info` says of a text or a file, and its values as [sample][channel]."""
    def both(source, *options):
        path = tmp_path / "a.txt" if isinstance(source, str) else source
        if isinstance(source, str):
            path.write_bytes(source.encode())
        done = epicard("info", path, "--json", *options)
        info = {**json.loads(done.stdout), "said": done.stderr}
        info["leads"] = [(each["name"], each["unit"], each["kind"]) for each in info["channels"]]
        epicard("convert", path, tmp_path / "out.csv", "--force", *options)
        return info, np.genfromtxt(tmp_path / "out.csv", delimiter=",", skip_header=1)[:, 1:]

    return both
