"""Mnemonics, help and preferences, and Record while a question is open."""

import configparser

from desktop import until


def test_mnemonics_reach_panels_fields_and_buttons(launch, still):
    window = launch(still)
    window.find("Lane 1: a")
    window.press("alt+l")
    window.find("Event log")
    window.press("alt+n")
    window.fill("Note", "by keys")
    window.press("alt+o")
    window.find("by keys", "label")
    window.click("Traces")
    window.press("F1")
    window.find("Help: Traces")
    window.click("Keyboard shortcuts", "button")
    window.find("A page of channels")


def test_a_preference_is_stored_as_it_is_typed(launch, still, tmp_path):
    def stored():
        settings = configparser.ConfigParser()
        settings.read(tmp_path / ".config/epicard/settings.ini")
        return settings.getfloat("epicard", "history-seconds", fallback=None)

    window = launch(still)
    window.menu("Set-up", "Preferences…")
    window.click("Memory that they may take.*", "spin button")
    window.press("alt+s", "ctrl+a", "4", "5", "Tab")
    until(lambda: stored() == 45, "the setting is stored")


def test_record_is_within_reach_while_a_question_is_open(launch):
    window = launch("--source", "sim:ramp,channels=4")
    window.choose("Menu", "Next patient…")
    window.find(r"Go on to the next patient\?")
    window.click("Record", "button")
    window.find("REC .*")
