"""The right patient and the whole log, through the real window."""

import json
import os
import shutil
import subprocess
import time
from pathlib import Path

import pytest
from desktop import until

FIXTURES = Path(__file__).resolve().parent.parent / "fixtures"
SOURCE = "sim:ramp,channels=4"


def look(window, name):
    """Keeps the screen, where screenshots are asked for."""
    if folder := os.environ.get("EPICARD_SCREENSHOTS"):
        time.sleep(0.5)
        window.desktop.screenshot().save(Path(folder) / f"{name}.png")


def name_patient(window, **details):
    window.click("Patient", "button")
    for field, text in details.items():
        window.fill(field, text)
    window.click("Save", "button")


def give(window, drug):
    window.press("g")
    window.find("The drug, its dose.*")
    window.type(drug + "\n")
    window.gone("The drug, its dose.*")


def record(window):
    window.click("Record", "button")
    window.find("REC .*")
    window.stop_recording()
    window.find("Session saved.*")


def studies(home):
    return [json.loads(path.read_text()) for path in sorted(home.glob("Epicard/*/study.json"))]


def texts(study):
    return [entry["text"] for entry in study["log"]]


def test_another_name_is_a_correction_or_the_next_patient(launch, epicard, tmp_path):
    window = launch("--source", SOURCE)
    name_patient(window, Name="Adda", ID="1")
    record(window)
    give(window, "heparin")
    name_patient(window, Name="Ada")
    window.find(r"The same patient, or the next\?")
    look(window, "which-patient")
    window.press("Return")
    window.gone("Next patient")
    window.click("Save", "button")
    window.click("Correct this patient's details")
    window.gone("Patient details")
    name_patient(window, Name="Bob")
    pressed_us = time.time() * 1e6
    window.click("Next patient")
    window.gone("Patient details")
    window.find("Bob")
    record(window)
    window.close()

    ada, bob = studies(tmp_path)
    assert [(each["patient"]["name"], each["patient"]["id"]) for each in (ada, bob)] == [
        ("Ada", "1"), ("Bob", "")]
    assert texts(ada) == ["heparin", 'Name corrected from "Adda" to "Ada"'] and texts(bob) == []
    session = sorted(tmp_path.glob("Epicard/*/*.h5"))[1]
    found = json.loads(epicard("info", session, "--json").stdout)
    assert found["events"] == [] and found["samples"] / 2000 < time.time() - pressed_us / 1e6


def test_a_drug_is_given_now_and_can_be_undone(launch, tmp_path):
    window = launch("--source", SOURCE)
    window.click("Log", "button")
    window.click("Freeze")
    time.sleep(2)
    earliest = time.time()
    give(window, "heparin")
    give(window, "a slip")
    window.press("ctrl+z")
    window.find("Taken out of the log: a slip")
    look(window, "log")
    window.close()
    (entry,), = [study["log"] for study in studies(tmp_path)]
    assert entry["text"] == "heparin" and entry["time_us"] / 1e6 > earliest - 1


def test_a_conflict_is_shown(launch, tmp_path):
    shutil.copytree(FIXTURES / "study-v1", tmp_path / "Epicard/study")
    window = launch("Epicard/study/session-002.h5")
    window.find("CHECK THE PATIENT.*Otherman.*Testerson.*")
    look(window, "conflict")
    window.choose("Menu", "Studies…")
    window.find("Session 2")
    look(window, "conflict-in-studies")


def test_quitting_asks_about_edits_that_are_not_saved(launch, tmp_path, still):
    window = launch(still)
    window.find("Lane 1: a")
    obstacle = tmp_path / f"{still}.edits.json"
    obstacle.mkdir()
    window.press("b")
    window.find("EDITS NOT SAVED.*")
    window.click("Close", "button")
    window.find("Discard the edits")
    look(window, "unsaved")
    window.click("Keep open")
    obstacle.rmdir()
    window.gone("EDITS NOT SAVED.*")
    window.click("Close", "button")
    assert window.process.wait(60) == 0 and "Bookmark 1" in obstacle.read_text()


def test_a_kept_beat_outlasts_a_change_of_rules(launch, epicard, tmp_path):
    epicard("record", "--source", "sim:wpw,pathway=95,speed=max", "--seconds", 3, "-o", "a.h5",
            cwd=tmp_path)

    def timing():
        epicard("report", tmp_path / "a.h5", "-o", tmp_path / "a.pdf", "--force")
        text = subprocess.run(["pdftotext", tmp_path / "a.pdf", "-"], check=True, text=True,
                              capture_output=True).stdout
        return text[text.index("Timing and maps"):]

    window = launch("a.h5")
    window.find("Beat 2")
    window.press("ctrl+s")
    window.find("Name this beat")
    window.type("Baseline\n")
    window.find("A kept beat is shown as it was kept.*")
    look(window, "kept")
    window.close()
    before = timing()
    path = tmp_path / "a.h5.edits.json"
    edits = json.loads(path.read_text())
    edits["settings"] = json.loads(edits["kept"][0]["seen"])["edits"]["settings"]
    edits["settings"]["rules"]["chamber"] = "atrium"
    path.write_text(json.dumps(edits))
    assert timing() == before
    edits["kept"][0]["seen"] = ""
    path.write_text(json.dumps(edits))
    assert timing() != before


@pytest.fixture
def server(epicard, tmp_path):
    process = subprocess.Popen(
        [epicard.path, "serve", "--source", SOURCE, "--listen", "127.0.0.1:0", "--record",
         "--studies", tmp_path / "Epicard"], stdout=subprocess.PIPE, text=True)
    yield process.stdout.readline().strip()
    process.terminate()
    process.communicate()


def test_the_server_gets_the_patient_and_goes_on_to_the_next(server, launch, tmp_path):
    window = launch("--source", server + ",control=yes")
    window.find("Server 0.*")
    name_patient(window, Name="Ada")
    window.gone("Patient details")
    give(window, "heparin")
    look(window, "remote")
    name_patient(window, Name="Bob")
    window.click("Next patient")
    window.find("on the server")
    window.find("Bob")
    give(window, "atropine")
    until(lambda: [(each["patient"]["name"], texts(each)) for each in studies(tmp_path)]
          == [("Ada", ["heparin"]), ("Bob", ["atropine"])], "each drug is in its patient's study")
