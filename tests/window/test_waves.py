"""Fibrillation through the real window: the switch to waves, stepping, and editing activations."""

import json

from desktop import until


def test_live_fibrillation_is_mapped_wave_by_wave(launch):
    window = launch("--source", "sim:plaque,rhythm=af")
    first = window.find(r"Wave, [\d.]+ s").name
    until(lambda: window.find(r"Wave, [\d.]+ s").name != first, "a later wave is mapped")


def test_waves_are_stepped_through_and_their_activations_edited(launch, epicard, tmp_path):
    def wave_s():
        return float(window.find(r"Wave, [\d.]+ s").name.split()[1])

    def edits():
        file = tmp_path / "af.h5.edits.json"
        return json.loads(file.read_text())["activations"] if file.exists() else []

    def own():
        return [float(row["time_s"]) for row in epicard.table("activations", session)
                if row["channel"] == "E245"]

    session = tmp_path / "af.h5"
    epicard("record", "--source", "sim:plaque,rhythm=af,speed=max", "--seconds", 5, "-o", session)
    found = own()
    window = launch(session)
    wave_s()
    window.press("period", "period", "period")
    until(lambda: wave_s() > 0.5, "it has stepped on")
    window.find("Drag an activation.*")
    window.press("Right", "Right", "Right")
    until(lambda: [edit["removed"] for edit in edits()] == [True, False]
          and abs(edits()[1]["sample"] - edits()[0]["sample"] - 3) < 1e-6, "it has moved by 3 ms")
    assert sorted(round(1000 * (a - b), 2) for a, b in zip(own(), found))[-2:] == [0, 3]
    shown_s = wave_s()
    window.press("period")
    until(lambda: abs(wave_s() - shown_s - 0.16) < 0.02, "the next turn is mapped")
    window.press("Delete")
    until(lambda: len(edits()) == 3, "the removal is saved")
    assert len(own()) == len(found) - 1
    for kind in "Local cycle length", "Prevailing direction", "Propagation":
        window.choose("Kind of map", kind)
    window.click("Movie")
    window.find(r"[1-9]\d\d ms")


def test_an_arrays_sides_keep_their_names(launch, epicard, tmp_path):
    session = tmp_path / "a.h5"
    epicard("record", "--source", "sim:plaque,speed=max", "--seconds", 2, "-o", session)
    window = launch(session)
    window.click("Map options")
    window.fill("Name of the top side", "<b>LAD\n")
    window.fill("Name of the left side", "Apex\n")
    file = tmp_path / "a.h5.edits.json"
    until(lambda: file.exists() and "Apex" in file.read_text(), "the names are saved")
    array, = json.loads(file.read_text())["settings"]["arrays"]
    assert (array["top_side"], array["left_side"]) == ("<b>LAD", "Apex")
