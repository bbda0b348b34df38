"""Fixtures that open the real window."""

import os
import time
from pathlib import Path

import pytest
from desktop import Desktop, Window


@pytest.fixture(scope="session")
def desktop(tmp_path_factory):
    made = Desktop(tmp_path_factory.mktemp("desktop"),
                   os.environ.get("EPICARD_SCREEN", "1280x800"))
    yield made
    made.close()


@pytest.fixture
def launch(request, desktop, epicard, tmp_path):
    """Opens windows with a home of the test's own. Each must close cleanly at the end."""
    windows = []

    def open_window(*arguments, command=(epicard.path,), **env):
        # GTK and Mesa keep their caches to the end; the unit tests look for our own leaks.
        env.setdefault("ASAN_OPTIONS", "detect_leaks=0")
        env.setdefault("XDG_CACHE_HOME", desktop.env["HOME"])
        windows.append(Window(desktop, [*command, *arguments], tmp_path, **env))
        return windows[-1]

    yield open_window
    if folder := os.environ.get("EPICARD_SCREENSHOTS"):
        desktop.screenshot().save(Path(folder) / f"{request.node.name}.png")
    try:
        for window in windows:
            if window.process.returncode is None:
                window.close()
    finally:
        for window in windows:
            window.process.kill()


@pytest.fixture
def picture(desktop):
    """Keeps a picture of the screen under a name, where EPICARD_SCREENSHOTS asks for them."""
    def keep(name):
        if folder := os.environ.get("EPICARD_SCREENSHOTS"):
            time.sleep(1)
            desktop.screenshot().save(Path(folder) / f"{name}.png")

    return keep


@pytest.fixture
def still(tmp_path):
    """A file to open first: without a GPU, a window that draws live traces answers slowly."""
    (tmp_path / "still.csv").write_text("time_s,a (mV)\n0,0\n0.001,1\n0.002,0\n")
    return "still.csv"
