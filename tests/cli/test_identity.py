"""A recording is always under the right patient, and nothing that was entered is lost."""

import json
import re
import shutil
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py
import pytest

import ramp
from operators import entries, names, until

FIXTURES = Path(__file__).resolve().parent.parent / "fixtures"
SOURCE = ramp.source(2, 1000, 1)


def patient_of(epicard, path):
    found = ramp.info(epicard, path)
    return found["patient"]["name"], "patient_conflict" in found


def inside(path):
    """The patient and the entries that plain h5py finds in a session."""
    with h5py.File(path) as session:
        return (json.loads(session["patient"][()])["name"],
                [row["text"].decode() for row in session["events"][:]])


def record(window, *orders):
    window("record")
    for order in orders:
        window(*order)
    time.sleep(0.02)
    return sorted(Path(window("stop")["study"]).glob("session-*.h5"))[-1]


def report_of(epicard, session):
    epicard("report", session, "-o", session.with_suffix(".pdf"), "--force")
    return subprocess.run(["pdftotext", "-layout", session.with_suffix(".pdf"), "-"], check=True,
                          capture_output=True, text=True).stdout


@pytest.fixture
def ada(operator, tmp_path):
    return operator("source", SOURCE, tmp_path / "studies", "Ada", "1")


@pytest.fixture
def lone(epicard, tmp_path):
    """A session outside any study."""
    epicard("record", "--source", ramp.source(), "--seconds", 1, "-o", tmp_path / "lone.h5")
    return tmp_path / "lone.h5"


def test_a_patient_named_after_record_is_inside_the_session(epicard, operator, tmp_path):
    window = operator("source", SOURCE, tmp_path / "studies", "", "")
    window("record")
    assert not window("patient", "Zo\u00eb", "7")["asked"]
    alone = shutil.copy(next(Path(window("stop")["study"]).glob("*.h5")), tmp_path / "alone.h5")
    assert inside(alone) == ("Zo\u00eb", []) and patient_of(epicard, alone) == ("Zo\u00eb", False)
    epicard("verify", alone)
    alone.write_bytes(alone.read_bytes().replace(b'"id":"7"', b'"id":"6"', 1))
    assert "checksum" in epicard("verify", alone, status=1).stderr


def test_a_killed_session_has_its_patient_too(epicard, operator, tmp_path):
    window = operator("source", SOURCE, tmp_path / "studies", "", "")
    window("record")
    session, = Path(window("patient", "Ada", "1")["study"]).glob("*.h5")
    until(lambda: b"Ada" in session.read_bytes())
    window.kill()
    alone = shutil.copy(session, tmp_path / "alone.h5")
    assert patient_of(epicard, alone) == ("Ada", False)
    epicard("recover", alone)
    epicard("verify", alone)
    assert inside(alone)[0] == "Ada"


def test_another_name_is_asked_about_and_a_correction_is_logged(epicard, ada):
    assert not ada("patient", "Adda", "1")["asked"]
    session = record(ada)
    before = session.read_bytes()
    assert ada("patient", "Ada", "2")["asked"]
    assert patient_of(epicard, session) == ("Ada", False) and session.read_bytes() == before
    assert entries(epicard, session, "correction")[-1] == (
        'Name corrected from "Adda" to "Ada"; ID corrected from "1" to "2"')
    assert ada("undo")["edits"]["patient"]["id"] == "2"


def test_a_folder_speaks_only_for_its_own_sessions(epicard, ada, operator, lone, tmp_path):
    session = record(ada, ("drug", "heparin"))
    study = session.parent
    other = record(operator("source", SOURCE, tmp_path / "others", "Bob", "2"))
    shutil.copy(other, study / "session-002.h5")
    shutil.copy(lone, study / "session-003.h5")
    epicard("convert", session, study / "session-004.h5", "--anonymize")
    epicard("convert", session, study / "anonymous.edf", "--anonymize")
    assert patient_of(epicard, study / "session-002.h5") == ("Bob", True)
    assert re.search("conflict.*Bob.*Ada", epicard("beats", study / "session-002.h5").stderr)
    assert re.search("Conflict.*Bob", report_of(epicard, study / "session-002.h5"))
    for name in "session-003.h5", "session-004.h5", "anonymous.edf":
        done = epicard("info", study / name, "--json")
        assert not re.search("Ada|heparin", done.stdout + done.stderr)
    operator("file", study / "session-002.h5")("patient", "Robert", "2")
    assert patient_of(epicard, session) == ("Ada", False)

    details = json.loads((study / "study.json").read_text())
    details["patient"]["name"] = "Eve"
    (study / "study.json").write_text(json.dumps(details))
    assert patient_of(epicard, session) == ("Ada", True)


@pytest.mark.parametrize("extension", ["h5", "csv"])
def test_edits_of_another_recording_are_refused_and_kept(epicard, operator, lone, extension):
    first, second = (lone.with_name(f"{name}.{extension}") for name in "ab")
    epicard("convert", lone, first, "--to", 0.5)
    epicard("convert", lone, second, "--from", 0.5)
    operator("file", first)("patient", "Ada", "1")
    stray = Path(shutil.copy(f"{first}.edits.json", f"{second}.edits.json"))
    done = epicard("info", second)
    assert "another recording" in done.stderr and "Ada" not in done.stdout
    assert names(operator("file", second)("caliper", "own")["edits"]["calipers"]) == ["own"]
    assert "Ada" in Path(f"{stray}.old-1").read_text() and "Ada" not in stray.read_text()
    assert patient_of(epicard, first.rename(first.with_stem("renamed"))) == ("", False)
    Path(f"{first}.edits.json").rename(f"{first.with_stem('renamed')}.edits.json")
    assert patient_of(epicard, first.with_stem("renamed")) == ("Ada", False)


def test_a_released_study_opens_whole_and_goes_on(epicard, operator, tmp_path):
    """Its first session has no name, and its second was renamed to the third's patient."""
    study = shutil.copytree(FIXTURES / "study-v1", tmp_path / "study")
    first, second, third = sorted(study.glob("*.h5"))
    Path(f"{first}.edits.json").unlink()
    epicard("convert", third, study / "session-009.h5", "--anonymize")
    shutil.copy(first, study / "stranger.h5")
    assert [patient_of(epicard, path) for path in sorted(study.glob("*.h5"))] == [
        ("Testerson, Ada", False), ("Otherman, Bob", True), ("Testerson, Ada", False),
        ("", False), ("", False)]
    assert json.loads((study / "study.json").read_text())["version"] == 1

    released = json.loads(Path(f"{third}.edits.json").read_text())
    operator("file", third)("caliper", "new")
    now = json.loads(Path(f"{third}.edits.json").read_text())
    for key in "patient", "marks", "kept", "points", "calipers":
        old, new = (each[key] if key == "patient" else each[key][0] for each in (released, now))
        assert old.items() <= new.items()
    window = operator("join", SOURCE, study)
    added = record(window, ("drug", "heparin"))
    assert window("patient", "Testerson, Adah", "ID-4711")["asked"]
    assert [patient_of(epicard, path)[0] for path in (first, second, third, added)] == [
        "Testerson, Adah", "Otherman, Bob", "Testerson, Adah", "Testerson, Adah"]
    assert entries(epicard, third) == ["adenosine 12 mg", "heparin"]
    assert entries(epicard, second) == []


def test_a_study_of_version_2_opens_whole(epicard, operator, tmp_path):
    session = shutil.copytree(FIXTURES / "study-v2", tmp_path / "study") / "session-001.h5"
    assert inside(session)[0] == "Testerson, Adda"
    assert patient_of(epicard, session) == ("Testerson, Ada", False)
    assert sorted(entries(epicard, session)) == ["adenosine 12 mg", "heparin"]
    assert names(operator("file", session)("look")["edits"]["calipers"]) == ["Pause"]


def test_two_processes_merge_their_edits_and_follow_each_other(operator, lone):
    windows = [operator("file", lone) for _ in range(3)]

    def work(number):
        windows[number]("rename-lead", number, f"L{number}")
        for step in range(15):
            windows[number]("caliper", f"{number}-{step}")
        windows[number]("undo")

    list(ThreadPoolExecutor(3).map(work, range(3)))
    expected = sorted(f"{number}-{step}" for number in range(3) for step in range(14))
    for window in *windows, operator("file", lone):
        until(lambda: sorted(names(window("look")["edits"]["calipers"])) == expected)
        assert names(window("look")["edits"]["settings"]["leads"])[:3] == ["L0", "L1", "L2"]


def test_a_live_edit_leaves_earlier_sessions_alone(ada, operator):
    first = record(ada, ("caliper", "live"))
    reviewer = operator("file", first)
    reviewer("caliper", "reviewed")
    reviewer("rename-lead", 0, "Reviewed")
    reviewer.close()
    edits = Path(f"{first}.edits.json")
    before = edits.stat().st_mtime_ns, edits.read_text()
    until(lambda: names(ada("look")["edits"]["calipers"]) == ["live", "reviewed"])
    second = record(ada, ("caliper", "later"), ("rename-lead", 1, "Later"), ("drug", "heparin"),
                    ("patient", "Adah", "1"))
    ada.close()
    assert (edits.stat().st_mtime_ns, edits.read_text()) == before
    assert "Reviewed" not in Path(f"{second}.edits.json").read_text()


def test_what_a_reviewer_undoes_leaves_an_overlapping_session_too(epicard, ada, operator):
    reviewer = operator("file", record(ada))
    reviewer("drug", "a slip")
    reviewer("caliper", "a slip")
    until(lambda: ada("look")["edits"]["calipers"] and ada("look")["log"])
    ada("record", 0)
    second = sorted(Path(ada("stop")["study"]).glob("*.h5"))[1]
    edits = Path(f"{second}.edits.json")
    assert inside(second)[1] == names(json.loads(edits.read_text())["calipers"]) == ["a slip"]
    reviewer("undo")
    until(lambda: json.loads(edits.read_text())["calipers"] == [])
    ada.close()
    reviewer("undo")
    assert entries(epicard, second) == []


def test_the_study_has_one_log_on_the_wall_clock(epicard, ada):
    ada("drug", "before")
    first = record(ada, ("drug", "during"), ("drug", "a slip"), ("undo",), ("drug", "late slip"))
    ada("undo")
    time.sleep(0.02)
    earliest = time.time()
    ada("drug", "between")
    latest = time.time()
    second = record(ada)
    logged = json.loads((first.parent / "study.json").read_text())["log"]
    assert names(logged) == ["before", "during", "between"]
    assert earliest - 1 < logged[2]["time_us"] / 1e6 < latest + 1
    assert "during" in inside(first)[1] and "a slip" not in inside(first)[1]
    clock = time.strftime("%T", time.localtime(logged[2]["time_us"] // 1e6))
    for session in first, second:
        assert sorted(entries(epicard, session)) == ["before", "between", "during"]
        text = report_of(epicard, session)
        assert re.search(clock + r".* drug +between", text) and "slip" not in text
    assert text.count("during") == 1


@pytest.mark.parametrize("damage", ["", "{", "\0" * 900, '{"format": "other"}'],
                         ids=["empty", "cut", "zeros", "foreign"])
def test_damaged_edits_and_details_give_way_to_the_last_good_ones(epicard, ada, operator, damage):
    session = record(ada, ("caliper", "kept"))
    ada("drug", "heparin")
    ada.close()
    for path in Path(f"{session}.edits.json"), session.with_name("study.json"):
        path.write_text(damage)
        assert re.search(f"{path.name}.*damaged.*last good", epicard("info", session).stderr)
        assert Path(f"{path}.damaged-1").read_text() == damage
        assert epicard("info", session).stderr == ""
    assert names(operator("file", session)("look")["edits"]["calipers"]) == ["kept"]
    assert entries(epicard, session) == ["heparin"]


def test_a_damaged_edits_file_with_no_good_copy_does_not_stop_the_recording(epicard, lone):
    Path(f"{lone}.edits.json").write_text("")
    assert "no good copy" in epicard("beats", lone).stderr


def test_what_cannot_be_saved_is_said_and_saved_later(operator, lone):
    window = operator("file", lone)
    Path(f"{lone}.edits.json").mkdir()
    assert "edits.json" in window("caliper", "patient")["problem"]
    Path(f"{lone}.edits.json").rmdir()
    until(lambda: window("look")["problem"] is None)
    assert names(operator("file", lone)("look")["edits"]["calipers"]) == ["patient"]
