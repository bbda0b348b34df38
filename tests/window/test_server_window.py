"""The window as a server's client, and the near field in it."""

import runpy
import signal
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from desktop import until

Client = runpy.run_path(str(Path(__file__).resolve().parents[2] / "docs/client.py"))["Client"]


@pytest.fixture
def local_servers(tmp_path):
    """Lists the addresses of the servers that this test's windows start, and ends them after it."""
    def addresses():
        return [path.name for path in tmp_path.glob("epicard-servers/*")]

    yield addresses
    for address in addresses():
        client = Client(address)
        until(lambda: not client.ask("status")["controller"], "control lapses")
        client.ask("take")
        if client.ask("status")["recording"]:
            client.ask("end-recording")
        until(lambda: not client.ask("status")["recording"], "the recording ends")
        client.ask("quit")


def test_a_server_from_the_chooser_records_on_after_the_window_is_killed(local_servers, launch,
                                                                         still, tmp_path):
    window = launch(still, XDG_RUNTIME_DIR=str(tmp_path))
    window.click("Source", "button")
    window.click("Record in a server on this machine.*")
    window.click("Test pattern")
    window.find("Server 0.*")
    window.click("Freeze")
    window.click("Bookmark", "button")
    watcher = Client(*local_servers())
    until(lambda: "Bookmark 1" in str(watcher.ask("status", log=0)), "the server has the bookmark")
    window.click("Log")
    window.find("bookmark")
    assert window.texts().count("bookmark") == 1
    window.close(signal.SIGKILL)
    killed_at = watcher.ask("status")["next"]

    window = launch(still, XDG_RUNTIME_DIR=str(tmp_path))
    window.click("Source", "button")
    window.click("The server running on this machine")
    window.find("Server 0.*")
    window.click("Freeze")
    window.stop_recording()
    window.find("on the server")
    window.click("Shut the server down")
    until(lambda: not local_servers(), "the server ends")
    session, = tmp_path.glob("Epicard/*/*.h5")
    with h5py.File(session) as stored:
        counts = stored["signals"][:, 0]
        assert b"Bookmark 1" in stored["events"]["text"]
    assert len(counts) > killed_at
    np.testing.assert_array_equal(counts, np.arange(len(counts)) % 20001 - 10000)


def test_a_window_attaches_takes_control_and_notices_a_lost_link(launch, epicard, still, tmp_path):
    server = subprocess.Popen([epicard.path, "serve", "--source", "sim:nearfield", "--listen",
                               "127.0.0.1:0", "--studies", tmp_path / "far"],
                              stdout=subprocess.PIPE, text=True)
    try:
        spec = server.stdout.readline().strip()
        other = Client(spec.removeprefix("remote:"))
        window = launch(still)
        window.click("Source", "button")
        window.click("Attach to a server")
        window.fill("Address", spec.removeprefix("remote:") + "\n")
        window.find("a copy")
        window.click("Freeze")
        until(lambda: other.ask("take", name="<b>Theatre") and any(
            "<b>Theatre has control" in text for text in window.texts()), "the holder is named")
        other.ask("release")
        window.click("Take control")
        window.find("on the server")
        with pytest.raises(RuntimeError, match="has control"):
            other.ask("take")
        window.click("Record", "button")
        until(lambda: list(tmp_path.glob("far/*/*.h5")), "the server records")
        assert not list(tmp_path.glob("Epicard/*/*.h5"))
        server.send_signal(signal.SIGSTOP)
        window.find("NO DATA: The link to the server is lost.*")
        server.send_signal(signal.SIGCONT)
        window.gone(".*is lost.*")
        window.click("Give up control")
        window.find(".*is recording.*Nobody has control.")
        window.press("F8")
        window.find(r"0\.50 m/s +30° .*")
    finally:
        server.kill()
        server.communicate()


def test_the_near_field_is_triggered_recorded_in_windows_and_replayed(launch, epicard, tmp_path):
    window = launch("--source", "sim:nearfield,velocity=0.4,direction=200,stimulus=yes")
    window.find("Lane 1: .*")
    window.press("F8")
    window.find(r"0\.40 m/s +200° .*")
    window.click("Freeze")
    window.fill(r"Level \(mV\)", "9\n")
    window.find("No beat")
    window.choose("Trigger on", "STIM")
    x, y, width, height = window.box(window.find("Strip chart of the trigger"))
    until(lambda: window.click_at(x + width / 2, y + 0.75 * height)
          or "No beat" not in window.texts(), "a click on the strip lowers the level")
    window.find(r"0\.40 m/s +200° .*")
    window.click(r"Diagonal \(µm\)", "spin button")
    window.press("ctrl+a", "3", "5", "Return")
    window.find(r"0\.20 m/s +200° .*")
    window.click("Record windows only")
    window.click("Beats to a file", "spin button")
    window.press("ctrl+a", "2", "Return")
    window.click("Record", "button")
    until(lambda: len(list(tmp_path.glob("Epicard/*/*.h5"))) > 2, "there are three files")
    window.close()
    second, = tmp_path.glob("Epicard/*/session-001-2.h5")
    with h5py.File(second) as session:
        assert np.sum(session["signals"][:, 0] != -2**31) == 2 * 1000

    window = launch(second)
    window.find("triggered windows only.*")
    window.press("F8")
    window.find("Beat . of 2")
    window.click("Next", "button")
    window.find("Beat 2 of 2")
    window.click("Previous", "button")
    window.find("Beat 1 of 2")
    window.find(r"0\.20 m/s +200° .*")
