"""`epicard serve` and its clients, on loopback and in network namespaces of the test's own."""

import contextlib
import json
import os
import runpy
import signal
import subprocess
import sys
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
import zmq

import ramp
from emulators.mux import Mux
from emulators.usb import Bus
from operators import entries, names, until

SCRIPT = Path(__file__).resolve().parents[2] / "docs" / "client.py"
Client = runpy.run_path(str(SCRIPT))["Client"]


@pytest.fixture
def spawn():
    started = []

    def start(*command, **options):
        started.append(subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE,
                                        stderr=subprocess.PIPE, text=True, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture
def serve(epicard, spawn):
    def start(source, *options, listen="127.0.0.1:0", inside=(), env=None):
        server = spawn(*inside, epicard.path, "serve", "--source", source, "--listen", listen,
                       *options, env=env)
        server.spec = server.stdout.readline().strip()
        assert server.spec, server.stderr.read()
        server.address = server.spec.removeprefix("remote:")
        return server
    return start


@pytest.fixture
def attach(epicard, spawn, tmp_path):
    """Starts a client that records, and waits until it does."""
    def start(name, spec, *options, inside=()):
        client = spawn(*inside, epicard.path, "record", "--source", spec, "-o", tmp_path / name,
                       *options)
        until(lambda: (tmp_path / name).exists() or client.poll() is not None)
        return client
    return start


def end(process, how=signal.SIGTERM):
    if how:
        process.send_signal(how)
    said = process.communicate(timeout=120)[1]
    assert process.returncode == 0 and "CRITICAL" not in said, said
    return said


def hears(process, words):
    assert any(words in line for line in process.stderr)


def assert_ramp_from_anywhere(path, samples):
    with h5py.File(path) as session:
        signals = session["signals"][:]
    expected = (ramp.counts(samples, signals.shape[1]) + 20000 + signals[0, 0]) % 20001 - 10000
    np.testing.assert_array_equal(signals, expected)


def test_three_clients_are_exact_while_one_is_frozen_and_one_killed(serve, attach, tmp_path):
    server = serve(ramp.source(1024, 2000, 1), "-o", tmp_path / "server.h5")
    frozen, killed, *others = (attach(f"{i}.h5", server.spec, "--seconds", 1.5) for i in range(5))
    frozen.send_signal(signal.SIGSTOP)
    killed.kill()
    greedy = zmq.Context.instance().socket(zmq.DEALER)
    greedy.linger = 0
    greedy.connect("tcp://" + server.address)
    for _ in range(200):
        greedy.send_json({"version": 1, "op": "read", "from": 0})
    for client in others:
        end(client, None)
    end(frozen, signal.SIGCONT)
    end(server)
    greedy.close()
    for name in 0, 2, 3, 4:
        assert_ramp_from_anywhere(tmp_path / f"{name}.h5", 3000)
    assert ramp.assert_exact(tmp_path / "server.h5")[1] == []


def test_a_client_that_was_held_up_does_not_blame_the_link(serve, attach):
    client = attach("c.h5", serve(ramp.source(1, 1000, 1)).spec, "--seconds", 3)
    time.sleep(0.35)
    client.send_signal(signal.SIGSTOP)
    time.sleep(1)
    assert "is lost" not in end(client, signal.SIGCONT)


def test_what_the_ring_no_longer_holds_is_a_gap(serve, attach, tmp_path):
    server = serve(ramp.source(1, 10000, 20), "--history", 0)
    watcher = Client(server.address)
    client = attach("c.h5", server.spec, "--seconds", 40)
    client.send_signal(signal.SIGSTOP)
    paused = watcher.ask("status")["next"]
    until(lambda: watcher.ask("status")["oldest"] > paused + 1000)
    end(client, signal.SIGCONT)
    with h5py.File(tmp_path / "c.h5") as session:
        signals = session["signals"][:, 0]
    kept = np.flatnonzero(signals != -2**31)
    assert len(kept) < 400000 and len(set((signals[kept] - kept) % 20001)) <= 1


@pytest.mark.parametrize("link", ["veth", "lo"])
def test_a_cut_link_heals(epicard, spawn, serve, attach, tmp_path, link):
    """Between two namespaces, and within one, which needs less of the kernel."""
    def namespace(*command):
        holder = spawn(*command, "sh", "-c", "echo ready; exec sleep 600")
        if not holder.stdout.readline():
            pytest.skip("network namespaces may not be made here")
        return holder.pid, ["nsenter", "-t", str(holder.pid), "-U", "-n", "--preserve-credentials"]

    def ip(inside, commands):
        return subprocess.run([*inside, "ip", "-batch", "-"], input=commands, text=True).returncode

    _, theatre = namespace("unshare", "-r", "-n")
    office = theatre
    if link == "veth":
        office_pid, office = namespace(*theatre, "unshare", "-n")
        if ip(theatre, f"link add name veth type veth peer name far netns {office_pid}\n"):
            pytest.skip("a veth pair may not be made here")
        assert ip(office, "addr add 192.0.2.2/24 dev far\nlink set dev far up\n") == 0
    assert ip(theatre, f"addr add 192.0.2.1/24 dev {link}\nlink set dev {link} up\n") == 0
    epicard("keys", tmp_path)
    server = serve(ramp.source(64, 2000, 1), "--keys", tmp_path, listen="192.0.2.1:7455",
                   inside=theatre)
    client = attach("c.h5", f"{server.spec},key={tmp_path}/client.key", "--seconds", 3,
                    inside=office)
    assert ip(theatre, f"link set dev {link} down\n") == 0
    hears(client, "link to the server is lost")
    assert ip(theatre, f"link set dev {link} up\n") == 0
    end(client, None)
    assert_ramp_from_anywhere(tmp_path / "c.h5", 6000)


def test_only_listed_keys_get_in(epicard, serve, spawn, tmp_path):
    assert "epicard keys" in epicard("serve", "--source", "sim", "--listen", "*:0", status=2).stderr
    epicard("keys", tmp_path, "--client", "lab", "--client", "gone")
    epicard("keys", tmp_path / "other")
    assert (tmp_path / "lab.key").stat().st_mode & 0o077 == 0
    server = serve(ramp.source(2, 100, 10), "--keys", tmp_path)
    epicard("keys", tmp_path, "--revoke", "gone")
    strangers = [spawn(epicard.path, "record", "--source", server.spec + key, "-o", tmp_path / "x")
                 for key in ("", f",key={tmp_path}/gone.key", f",key={tmp_path}/other/client.key")]
    printed = subprocess.run([sys.executable, SCRIPT, server.address, tmp_path / "lab.key"],
                             capture_output=True, text=True, check=True).stdout.splitlines()
    samples, values = np.loadtxt(printed[1:], delimiter=",").T
    np.testing.assert_array_equal(np.diff(samples), [1] * 99)
    np.testing.assert_allclose(values * 1000, samples % 20001 - 10000, atol=1e-6)
    for stranger in strangers:
        assert "key" in stranger.stderr.read() and stranger.wait() == 1
    assert "not allowed" in end(server)


def test_malformed_and_oversized_messages_are_refused(serve):
    server = serve(ramp.source(2, 1000, 1))
    client = Client(server.address)
    client.ask("take")
    whole = [{"op": "read", "from": bad} for bad in (-1, 0.5, "0", 1e300, None)] + [
        {"op": 7}, {"op": "hello", "version": 2}, {"op": "gains", "gains": [1, "2"]},
        {"op": "set", "key": "x", "value": 1}, {"op": "record", "path": "/x.h5"},
        {"op": "note", "sample": 0, "kind": "picture", "text": "x.png"},
        {"op": "note", "sample": 0, "kind": "note", "text": "x" * 2001}]
    twice = b'{"version": 1, "op": "hello"}' * 2
    for bad in [b"", b"\xff\0", b"{", b"[]", b"[" * 100000, twice] + [
            start + b"[" * 200000 for start in (b"{'\"':", b'{"a":/*"*/', b'{"\\ud800"":')] + [
            json.dumps({"version": 1, "client": client.token, **each}).encode() for each in whole]:
        client.socket.send(bad)
        assert client.socket.recv_json()["error"]
    with client.socket.get_monitor_socket(zmq.EVENT_DISCONNECTED) as monitor:
        client.socket.send_json({"version": 1, "op": "hello", "padding": "x" * 300000})
        assert monitor.poll(120000)
        client.socket.disable_monitor()
    assert Client(server.address).ask("status")["warning"] == ""
    end(server)


def test_a_busy_server_drops_no_reply(serve):
    server = serve(ramp.source(2, 1000, 1))
    socket = Client(server.address).socket
    for _ in range(12000):
        socket.send(b"{")
        assert b"error" in socket.recv()
    end(server)


def test_one_client_controls_and_the_others_follow_a_restart(serve, attach, tmp_path):
    server = serve(ramp.source(2, 1000, 1), "-o", tmp_path / "s.h5")
    follower = attach("c.h5", server.spec, "--seconds", 2)
    first, second = Client(server.address), Client(server.address)
    first.ask("take", name="Theatre")
    for client, op, why in [(second, "take", "Theatre has"), (second, "end-recording", "control"),
                            (first, "stop", "recording"), (first, "quit", "recording")]:
        with pytest.raises(RuntimeError, match=why):
            client.ask(op)
    first.ask("release")
    second.ask("take")
    for ops in ["end-recording"], ["stop", "start", "record", "end-recording"]:
        for op in ops:
            second.ask(op, path=str(tmp_path / "chosen.h5"))
        until(lambda: not second.ask("status")["recording"])
    end(follower, None)
    second.ask("take")
    second.ask("quit")
    end(server, None)
    assert sorted(path.name for path in tmp_path.glob("*.h5")) == ["c.h5", "s-2.h5", "s.h5"]
    with h5py.File(tmp_path / "c.h5") as session:
        assert session["signals"].shape == (2000, 2) and len(session["gaps"]) <= 1


def test_a_file_reaches_a_client_whole_and_both_end(epicard, serve, attach, tmp_path):
    epicard("record", "--source", "sim:wpw,speed=max", "--seconds", 1, "-o", tmp_path / "a.h5")
    server = serve(f"file:{tmp_path}/a.h5")
    end(attach("b.h5", server.spec + ",from=oldest"), None)
    end(server, None)
    assert epicard("map", tmp_path / "a.h5").stdout == epicard("map", tmp_path / "b.h5").stdout


def test_millivolts_stay_right_across_a_change_of_gain(serve):
    device = Mux(signal=lambda times, channels: 1 + 0 * times)
    with contextlib.closing(Bus(device)) as bus:
        server = serve("mux:1209:0001,boards=2", env=bus.environment())
        client = Client(server.address)
        hello = client.ask("hello")
        client.ask("take")
        client.ask("gains", gains=[1] * 5 + [20] + [1] * 26)
        client.ask("set", key="lowpass", value=1)
        for _, counts in client.blocks({**hello, "next": 0}):
            values_mv = counts * hello["stream"]["channels"][0]["scale"]
            np.testing.assert_allclose(values_mv, 1, atol=0.0016)
            if counts[0, 5] != counts[0, 4] and device.words[3] % 2:
                break
        until(lambda: len(client.ask("status", log=0)["events"]) >= 3)
        texts = {event["text"] for event in client.ask("status", log=0)["events"]}
        end(server)
    assert texts >= {"Gain set to 16; channels changed: 1", "Low-pass (Hz): 1000"}
    assert 0x0159 in device.words


def test_the_debug_log_tells_of_requests_and_names_nobody(serve, tmp_path):
    server = serve(ramp.source(2, 1000, 1), "-o", tmp_path / "Zebedee.h5",
                   env={**os.environ, "G_MESSAGES_DEBUG": "all"})
    client = Client(server.address)
    with pytest.raises(RuntimeError):
        client.ask("Zebedee")
    client.ask("take", name="Zebedee")
    client.ask("note", sample=0, kind="note", text="Zebedee")
    client.ask("next-patient", study=client.ask("status")["study"], patient={"name": "Zebedee"})
    said = end(server)
    assert "epicard-server-DEBUG" in said and "request: note" in said and "Zebedee" not in said


def controller(operator, server, folder):
    window = operator("source", server.spec + ",control=yes", folder, "", "")
    until(lambda: window("look")["in_control"])
    return window


def test_the_servers_session_gets_what_the_controller_enters(epicard, serve, operator, tmp_path):
    """So many channels that a change of their settings does not fit in one request."""
    server = serve(ramp.source(1024, 100, 1), "--studies", tmp_path / "theatre", "--record")
    window = controller(operator, server, tmp_path / "office")
    watcher = operator("source", server.spec, tmp_path / "office", "", "")
    for order in [("patient", "Ada", "1"), ("mark",), ("caliper", "AH"), ("drug", "heparin"),
                  ("rename-lead", 5, "His"), ("drug", "a slip"), ("undo",)]:
        assert window(*order)["problem"] is None
    entered = window("look")["edits"]
    until(lambda: watcher("look")["edits"] == entered)
    assert [row["text"] for row in watcher("look")["log"] if row["kind"] == "drug"] == ["heparin"]
    assert "heparin" in names(Client(server.address).ask("status", log=0)["events"])
    watcher("caliper", "the watcher's own")
    window.close()
    end(server)

    session, = tmp_path.glob("theatre/*/*.h5")
    stored = json.loads(Path(f"{session}.edits.json").read_text())
    assert all(stored[key] == entered[key] for key in ("marks", "calipers", "settings"))
    assert entries(epicard, session) == ["heparin"] and not (tmp_path / "office").exists()
    with h5py.File(session) as alone:
        assert json.loads(alone["patient"][()])["name"] == "Ada"


def test_a_late_client_reviews_all_that_the_server_recorded(serve, operator, tmp_path):
    server = serve(ramp.source(3, 10000, 10), "--history", 0, "-o", tmp_path / "s.h5")
    client = Client(server.address)
    until(lambda: client.ask("status")["oldest"] > 20000)
    client.ask("take")
    client.ask("end-recording")
    until(lambda: not client.ask("status")["recording"])
    for op in "stop", "start", "record":
        client.ask(op)
    until(lambda: client.ask("status")["recorded_s"] > 1)
    later = client.ask("status")["run_start"]
    window = operator("source", server.spec, tmp_path, "", "")
    assert window("look")["start"] == 0 and window("look")["end"] > later
    assert window("read", 0, 20000)["counts"] == list(ramp.counts(20000, 3)[:, 2])
    with h5py.File(tmp_path / "s.h5") as first:
        length = len(first["signals"])
    assert window("read", length, length + 1)["counts"] == [-2**31]
    window.close()
    study = client.ask("status")["study"]
    reply = client.ask("review", study=study, channels=[1], to=later + 9000, **{"from": later})
    np.testing.assert_array_equal(np.frombuffer(reply["data"], "<i4"),
                                  ramp.counts(9000, 3)[reply["start"] - later:, 1])
    for bad in {"study": "other"}, {"channels": [3]}, {"channels": [1, 1]}, {"to": -1}:
        with pytest.raises(RuntimeError):
            client.ask("review", **{"study": study, "from": 0, "to": 9, **bad})
    end(server)


def test_nothing_of_one_patient_reaches_the_next(epicard, serve, operator, attach, tmp_path):
    server = serve(ramp.source(2, 1000, 1), "--studies", tmp_path / "theatre", "--record")
    window = controller(operator, server, tmp_path)
    copy = attach("copy.h5", server.spec)
    client = Client(server.address)
    old = client.ask("status")["study"]
    window("patient", "Ada", "1")
    window("drug", "heparin")
    assert window("patient", "Adah", "1")["asked"]
    window("server-next-patient", "Bob", "2")
    until(lambda: window("look")["next_patient"])
    assert copy.wait() == 1 and "next patient" in copy.stderr.read()
    window.close()
    until(lambda: not client.ask("status")["controller"])
    client.ask("take")
    with pytest.raises(RuntimeError, match="study"):
        client.ask("edit", study=old, change='{"after": {"patient": {"name": "Ada"}}}')
    for change in "{", '{"after": {"patient": {"birth_date": "soon"}}}':
        with pytest.raises(RuntimeError):
            client.ask("edit", study=client.ask("status")["study"], change=change)
    assert client.ask("status", log=0)["events"] == []
    client.ask("record")
    client.ask("note", sample=10**9, kind="drug", text="atropine")
    end(server)
    assert {(ramp.info(epicard, path)["patient"]["name"], *entries(epicard, path))
            for path in tmp_path.glob("theatre/*/*.h5")} == {
        ("Adah", "heparin"), ("Bob", "atropine")}


@pytest.mark.long
def test_clients_that_stop_reading_take_bounded_memory(serve):
    server = serve(ramp.source(256, 2000, 20), "--history", 0)
    client = Client(server.address)

    def megabytes():
        status = Path(f"/proc/{server.pid}/status").read_text()
        return int(status.split("VmRSS:")[1].split()[0]) / 1024

    until(lambda: client.ask("status")["oldest"] > 0)
    before, dead = megabytes(), []
    for _ in range(50):
        dead.append(zmq.Context.instance().socket(zmq.DEALER))
        dead[-1].linger, dead[-1].rcvhwm, dead[-1].rcvbuf = 0, 1, 4096
        dead[-1].connect("tcp://" + server.address)
        for _ in range(16):
            dead[-1].send_json({"version": 1, "op": "read", "from": 0})
            client.ask("status")
    grown = megabytes() - before
    print(f"{grown:.0f} MB more")
    assert until(lambda: client.ask("read", **{"from": 0})["samples"]) and grown < 100
    for socket in dead:
        socket.close()
    end(server)
