"""Workspaces in processes of their own, driven as a window drives them."""

import json
import subprocess
import time

import ramp


def until(condition):
    """Wait for something that must happen; the limit only ends a test that has failed."""
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


class Operator:
    """Speaks to tests/emulators/operator.c. An answer means that the edits are saved."""

    def __init__(self, epicard):
        self.process = subprocess.Popen([epicard.build / "tests/emulators/operator"], text=True,
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def send(self, *words):
        print(*words, sep="\t", file=self.process.stdin, flush=True)

    def __call__(self, *words):
        self.send(*words)
        return json.loads(self.process.stdout.readline())

    def close(self):
        self.process.communicate()
        assert self.process.returncode == 0

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdin.close()
        self.process.stdout.close()


def names(records):
    return [record.get("name", record.get("text")) for record in records]


def entries(epicard, session, kind="drug"):
    """The texts of a session's whole log, as a command finds them."""
    found = ramp.info(epicard, session)
    return [event["text"] for event in found["events"] + found.get("other_entries", [])
            if event["kind"] == kind]
