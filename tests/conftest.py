"""Fixtures for the tests that run the program itself."""

import csv
import io
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("EPICARD_BUILD", ROOT / "build")).resolve()


def pytest_configure(config):
    config.addinivalue_line("markers", "long: goes over the same code many times")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """No test leaves its scans among the user's."""
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))


class Epicard:
    """The program under test."""

    build = BUILD
    path = BUILD / "app" / "epicard"

    @property
    def sanitized(self):
        return b"__asan_init" in self.path.read_bytes()

    def __call__(self, *arguments, status=0, **options):
        """Run it, and require that exit status."""
        done = subprocess.run([self.path, *map(str, arguments)], capture_output=True, text=True,
                              timeout=300, **options)
        assert done.returncode == status, done.stderr
        assert "CRITICAL" not in done.stderr and "runtime error" not in done.stderr, done.stderr
        return done

    def table(self, *arguments, **options):
        """The rows that a command prints, as dictionaries."""
        return list(csv.DictReader(io.StringIO(self(*arguments, **options).stdout)))


@pytest.fixture(scope="session")
def epicard():
    return Epicard()


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings."""
    folder = Path(os.environ.get("EPICARD_DATA", "/nonexistent"))
    if not folder.is_dir():
        pytest.skip("the public recordings are absent: set EPICARD_DATA")
    return folder.resolve()
