"""Random work in two windows, with kills, against a model of who was given what."""

import json
import os
import random
import time
from dataclasses import dataclass, field
from pathlib import Path

import h5py
import pytest

import ramp
from operators import entries, names

SOURCE = ramp.source(2, 1000, 1)
SEEDS = int(os.environ.get("EPICARD_SEEDS", 4))
STEPS = 120


@dataclass
class Patient:
    id: str
    name: str
    study: Path = None
    drugs: set = field(default_factory=set)
    calipers: dict = field(default_factory=dict)  # each with a session that must hold it
    undone: dict = field(default_factory=dict)  # calipers, each with a session that must not
    unsure: set = field(default_factory=set)  # a kill came before the answer
    closed_as: dict = field(default_factory=dict)  # the name at the closing of each session


@dataclass
class Window:
    order: object
    patient: Patient
    session: Path = None  # the file that it shows, or that it is recording
    undo: list = field(default_factory=list)
    redo: list = field(default_factory=list)


class Lab:
    def __init__(self, epicard, operator, folder, seed):
        self.epicard, self.operator, self.folder = epicard, operator, folder
        self.chance, self.patients, self.count = random.Random(seed), [], 0
        self.live = self.review = None
        self.next_patient()

    def word(self):
        self.count += 1
        return f"w{self.count}"

    def any_window(self):
        return self.chance.choice([self.live, self.review or self.live])

    def next_patient(self):
        patient = Patient(self.word(), self.word())
        self.patients.append(patient)
        words = "source", SOURCE, self.folder, patient.name, patient.id
        order = self.live.order if self.live else self.operator(*words)
        answer = order(*words) if self.live else order("look")
        assert answer["log"] == [] and answer["edits"]["calipers"] == []
        patient.study = Path(answer["study"])
        self.live = Window(order, patient)

    def record_or_stop(self):
        live = self.live
        if live.session is None:
            live.order("record")
            live.session = sorted(live.patient.study.glob("*.h5"))[-1]
            time.sleep(0.02)
        else:
            name = live.order("look")["edits"]["patient"]["name"]
            # The other window's correction may arrive just then.
            if live.order("stop")["edits"]["patient"]["name"] == name:
                live.patient.closed_as[live.session] = name
            live.session = None

    def hold(self, window, text, session, held):
        patient = window.patient
        if session is None:
            (patient.drugs.add if held else patient.drugs.remove)(text)
        elif held:
            patient.calipers[text] = patient.undone.pop(text, session)
        else:
            patient.undone[text] = patient.calipers.pop(text)

    def enter(self):
        window, text = self.any_window(), self.word()
        session = self.chance.choice([None, window.session])
        assert window.order("caliper" if session else "drug", text)["problem"] is None
        self.hold(window, text, session, True)
        window.undo.append((text, session))
        window.redo.clear()

    def undo_or_redo(self):
        window, undo = self.any_window(), self.chance.random() < 0.7
        source, target = (window.undo, window.redo) if undo else (window.redo, window.undo)
        window.order("undo" if undo else "redo")
        if source:
            target.append(source.pop())
            self.hold(window, *target[-1], not undo)

    def correct(self):
        window = self.any_window()
        window.patient.name = self.word()
        window.order("patient", window.patient.name, window.patient.id)

    def second_window(self):
        patient = self.chance.choice([self.live.patient, self.chance.choice(self.patients)])
        sessions = [path for path in sorted(patient.study.glob("*.h5"))
                    if ramp.info(self.epicard, path)["samples"] > 0]
        if sessions:
            if self.review:
                self.review.order.close()
            session = self.chance.choice(sessions)
            self.review = Window(self.operator("file", session), patient, session)

    def kill_and_reopen(self):
        window, text = self.any_window(), self.word()
        window.patient.unsure.add(text)
        window.order.send("drug", text)
        time.sleep(self.chance.random() * 0.005)
        window.order.kill()
        if window is self.review:
            self.review = None
        else:
            self.live = Window(self.operator("join", SOURCE, window.patient.study), window.patient)

    def step(self):
        acts = {self.enter: 10, self.undo_or_redo: 4, self.record_or_stop: 4, self.correct: 1,
                self.second_window: 2, self.kill_and_reopen: 1.5, self.next_patient: 0.7}
        self.chance.choices(list(acts), list(acts.values()))[0]()

    def check(self, patient):
        details = json.loads((patient.study / "study.json").read_text())
        assert (details["patient"]["name"], details["patient"]["id"]) == (patient.name, patient.id)
        logged = [entry["text"] for entry in details["log"] if entry["kind"] == "drug"]
        assert sorted(set(logged) - patient.unsure) == sorted(patient.drugs)
        for session in patient.study.glob("*.h5"):
            found = ramp.info(self.epicard, session)
            assert found["patient"] == details["patient"] and "patient_conflict" not in found
            assert sorted(text for text in entries(self.epicard, session)
                          if text not in patient.unsure) == sorted(patient.drugs)
            edits = Path(f"{session}.edits.json")
            calipers = names(json.loads(edits.read_text())["calipers"]) if edits.exists() else []
            # Where two sessions overlap, the later has its own copy of the earlier's edits.
            assert set(calipers) <= {*patient.calipers, *patient.undone}
            assert all(text in calipers for text, home in patient.calipers.items()
                       if home == session)
            assert not any(patient.undone.get(text) == session for text in calipers)
            self.epicard("recover", session)
            with h5py.File(session) as alone:
                own = json.loads(alone["patient"][()])
                assert alone.attrs["study_id"].decode() == details["id"]
            assert own["id"] == patient.id
            assert own["name"] == patient.closed_as.get(session, own["name"])


@pytest.mark.long
@pytest.mark.parametrize("seed", range(SEEDS))
def test_each_acknowledged_entry_is_under_its_patient(epicard, operator, tmp_path, seed):
    lab = Lab(epicard, operator, tmp_path, seed)
    for _ in range(STEPS):
        lab.step()
    for window in filter(None, [lab.live, lab.review]):
        window.order.kill()
    for patient in lab.patients:
        lab.check(patient)
    assert sum(len(patient.drugs) + len(patient.calipers) for patient in lab.patients) > 10
