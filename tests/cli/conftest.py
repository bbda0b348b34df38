"""Fixtures that several files of command tests share."""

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
