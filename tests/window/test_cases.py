"""Three whole cases, as the walk-through tells them. Its pictures are made here."""

import re

import numpy as np
from desktop import until
from test_study import save_report

NAME = "Featherstonehaugh-Example, Mary"


def give_patient(window):
    window.click("Patient", "button")
    window.fill("Name", NAME)
    window.fill("ID", "4711-0815")
    window.fill("Birth date", "1961-04-23\n")
    window.find("ID 4711-0815 +born 1961-04-23")


def header_colour(window, state):
    """Whether the header's word for the rhythm is green, amber, or on red."""
    x, y, width, height = window.box(window.find(state, "label"))
    red, green, blue = np.asarray(window.desktop.screenshot().crop((x, y, x + width, y + height)),
                                  int).reshape(-1, 3).T
    shares = {"red": (red > 160) & (green < 60), "amber": (red > 220) & (green > 150) & (blue < 90),
              "green": (green > 200) & (red < 140)}
    return next((name for name, share in shares.items() if share.mean() > 0.02), None)


def test_an_avnrt_study_from_the_name_to_the_report(launch, picture, tmp_path):
    window = launch()
    window.click("Source")
    window.click("EP study")
    window.find(r"HV \d+")
    give_patient(window)
    freeze = window.box(window.find("Freeze"))
    window.click("Record")
    window.find("REC .*")
    assert window.box(window.find("Freeze")) == freeze
    until(lambda: header_colour(window, "Regular") == "green", "sinus rhythm is green")
    assert window.box(window.find("Pace", "button"))[0] >= 0.75 * window.desktop.screenshot().width
    assert sum(name.startswith("Lane ") for name in set(window.texts())) >= 12
    picture("ep-sinus")

    window.find("Extrastimulus, .*S1 600, S2 400.*")
    window.click("Pace", "button")
    window.click("Log", "button")
    window.click("S1 600, S2 400")
    window.find("REVIEW.*")
    window.choose("Sweep speed", "50 mm/s")
    picture("ep-pacing")
    window.click("Compare")
    window.click("Back to live")
    window.click("Induce AVNRT")
    window.find("Tachycardia starts.*")
    window.click("Intervals", "button")
    window.find(r"VA \d+")
    picture("ep-compare")
    window.click("Compare")
    window.choose("Sweep speed", "100 mm/s")

    window.click("Calipers")
    window.click("Add a caliper")
    window.fill("Caliper name", "AVNRT cycle, beginning\n")
    picture("ep")
    assert not {"Note", "Drug", "Bookmark 1"} & set(window.texts())
    window.press("c")
    window.gone("Add a caliper")
    window.click("12-lead")
    window.find("Lane 12: V6")
    picture("ep-twelve-lead")
    window.click("12-lead")
    window.find(r"Lane \d+: HIS d")

    window.press("ctrl+r")
    window.click("Keep recording")
    window.find("REC .*")
    window.stop_recording()
    window.find("Session saved.*")
    window.choose("Menu", "Report…")
    window.click("Preview")
    window.find(r"Page 1 of \d+")
    picture("ep-preview")
    window.press("Escape")
    window.gone("Preview of the report")
    window.click("Add the traces in view")
    text = save_report(window, tmp_path / "report.pdf")
    for words in [NAME, "4711-0815", "SIMULATED", "S1 600, S2 400", "Tachycardia starts", "HV",
                  "AVNRT cycle, beginning", "Signed", "Strip 1", "HIS d"]:
        assert words.lower() in text.lower()
    assert "timing" not in text.lower()


def test_a_belt_finds_the_pathway_and_the_source_outlives_a_review(launch, picture, tmp_path):
    window = launch()
    window.click("Source")
    window.click("Wolff-Parkinson-White")
    window.find("Crux.*")
    give_patient(window)
    window.click("Record")
    window.find(r"REC 00:00:(0[3-9]|[1-9]\d)")
    window.choose("Crux", "Crux at E1")
    picture("wpw-crux")
    window.choose("Which way the numbers run", "Left wall first")
    window.find("Ring view: .*left free wall.*")
    window.choose("Activation", "Atrial")
    window.find("Ring view: This beat is neither fast nor paced.*")
    picture("wpw-atrial")
    window.choose("Activation", "Ventricular")
    window.find("Ring view: Earliest ventricular.*")
    picture("wpw")
    window.click("Freeze")
    window.find("Live strip")
    window.press("ctrl+s")
    window.find("Name this beat")
    window.type("Pre-excited\n")
    picture("wpw-frozen")
    window.stop_recording()
    window.find("Session saved.*")

    window.choose("Menu", "Studies…")
    window.click("Pre-excited")
    window.find(next(tmp_path.glob("Epicard/*/*.h5")).name)
    window.find("NOW, not the file")
    window.find("Live strip")
    picture("wpw-review")
    window.click("Back to live")
    window.gone("Live strip")
    window.find(NAME)
    window.click("Log", "button")
    window.find("Pre-excited.*")
    window.click("Record")
    until(lambda: len(list(tmp_path.glob("Epicard/*/*.h5"))) == 2, "a second session starts")
    assert len(list(tmp_path.glob("Epicard/*"))) == 1


def test_the_header_follows_vt_into_vf_while_the_view_is_frozen(launch, picture, tmp_path):
    window = launch("--source", "sim:ep")
    window.find(r"HV \d+")
    give_patient(window)
    window.click("Record")
    calipers = window.box(window.find("Calipers"))
    window.click("Freeze")
    review = window.find("REVIEW.*").name
    window.find("Live strip")
    assert window.box(window.find("Calipers")) == calipers
    window.click("Start arrhythmia")
    until(lambda: header_colour(window, "Tachycardia") == "red", "VT is red")
    picture("vt")
    window.click("Settings", "button")
    window.choose("Arrhythmia", "VF")
    window.click("Traces")
    window.gone("Pacing site")
    window.click("Start arrhythmia")
    until(lambda: header_colour(window, "Fibrillation") == "red", "VF is red")
    picture("vf")
    window.menu("View", "Theatre display")
    window.find("Full screen")
    picture("vf-display")
    shown = [control.name for control in window.controls()
             if control.ancestors()[-1].name == "Epicard display"]
    assert {NAME, "Fibrillation"} <= set(shown) and any(re.match("REC ", text) for text in shown)
    window.press("alt+F4")
    window.gone("Full screen")
    window.click("Defibrillate")
    until(lambda: header_colour(window, "Regular") == "green", "the shock brings sinus rhythm back")
    window.find(review)
    picture("vf-recovered")
    window.click("Back to live")
    window.click("Log", "button")
    window.find(".* ends after .* with a shock")
    picture("vf-shocked")
    assert not any(re.match(r"S1 \d", text) for text in window.texts())
    window.choose("Menu", "Report…")
    text = save_report(window, tmp_path / "report.pdf", "Until you add your own.*")
    assert "ends with a shock" in text.split("\f")[0] and "Shock" in text
