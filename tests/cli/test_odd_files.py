"""Files that bend their format's rules; and what is cut in writing is said."""

import json
import struct

import numpy as np
import pytest
from ecg_files import write_ecg
from marks import column
from samples import edf


def info(epicard, path, *options):
    done = epicard("info", path, "--json", *options)
    return {**json.loads(done.stdout), "said": done.stderr}


@pytest.fixture
def record(tmp_path):
    return write_ecg(tmp_path / "rec.hea", np.zeros((1000, 2)), 250)


def test_annotations_keep_their_own_time_resolution(epicard, record):
    note = b"## time resolution: 1000"
    record.with_suffix(".atr").write_bytes(
        struct.pack("<2H", 22 << 10, 63 << 10 | len(note)) + note
        + struct.pack("<2H", 1 << 10 | 502, 0))
    assert column(info(epicard, record)["events"], "time_s") == pytest.approx([0.502])


def test_another_annotators_file_is_read_and_a_second_is_named(epicard, record):
    for extension, sample in (".qrs", 125), (".ann", 250):
        record.with_suffix(extension).write_bytes(struct.pack("<2H", 1 << 10 | sample, 0))
    got = info(epicard, record)
    assert [event["time_s"] for event in got["events"]] == [0.5] and "rec.ann" in got["said"]


def test_a_folder_in_a_header_is_not_followed(epicard, record, tmp_path):
    record.write_text(record.read_text().replace("rec.dat", "signals/rec.dat"))
    assert "beside it is read" in info(epicard, record)["said"]
    (tmp_path / "signals").mkdir()
    (tmp_path / "rec.dat").rename(tmp_path / "signals/rec.dat")
    assert "must lie beside" in epicard("info", record, status=1).stderr


def test_an_odd_version_a_lost_micro_sign_and_latin_1_are_read(epicard, tmp_path):
    (tmp_path / "a.edf").write_bytes(
        b"1" + edf()[1:].replace(b"shock", b"50 \xb5s").replace(b"uV ", b".V "))
    got = info(epicard, tmp_path / "a.edf")
    assert [event["text"] for event in got["events"]] == ["50 \u00b5s"]
    assert "version is 1" in got["said"] and '".V" of "B"' in got["said"]


def test_a_layout_may_have_its_units_in_a_second_row(epicard, tmp_path):
    time_s = np.arange(200) / 1000
    places = [(x, y) for y in range(3) for x in range(3)]
    offsets = [(time_s - 0.06 - 0.004 * x) / 0.002 for x, _ in places]
    table = np.transpose([time_s, *(-t * np.exp(-t * t / 2) for t in offsets)])
    np.savetxt(tmp_path / "a.csv", table, "%.5f", ",",
               header="time_s," + ",".join(f"E{i}" for i in range(9)), comments="")
    (tmp_path / "layout.csv").write_text("channel,x,y\n,cm,cm\n" + "".join(
        f"E{i},{x / 5},{y / 5}\n" for i, (x, y) in enumerate(places)))
    rows = epicard.table("map", tmp_path / "a.csv", "--layout", tmp_path / "layout.csv",
                         "--from", 0.02, "--to", 0.15)
    assert np.nanmedian(column(rows, "speed_m_s")) == pytest.approx(0.5, rel=0.02)


def test_a_profiles_channel_may_be_a_whole_decimal(epicard, record, tmp_path):
    (tmp_path / "rig.csv").write_text("[channels]\nchannel,name\n2.0,Chest\n")
    got = info(epicard, record, "--profile", tmp_path / "rig.csv")
    assert got["channels"][1]["name"] == "Chest"


@pytest.mark.parametrize("extension", ["edf", "hea"])
def test_a_note_that_is_cut_is_said(epicard, record, tmp_path, extension):
    record.with_suffix(".atr").write_bytes(
        struct.pack("<2H", 22 << 10 | 5, 63 << 10 | 600) + b"x" * 600 + bytes(2))
    assert "notes are cut" in epicard("convert", record, tmp_path / f"out.{extension}").stderr


def test_edf_renames_its_reserved_name_and_warns_of_too_many_signals(epicard, tmp_path):
    names = ["EDF Annotations", *(f"E{i}" for i in range(640))]
    write_ecg(tmp_path / "a.hea", np.zeros((100, 641)), 100, names)
    said = epicard("convert", tmp_path / "a.hea", tmp_path / "a.edf").stderr
    assert "is renamed" in said and "640" in said
    assert len(info(epicard, tmp_path / "a.edf")["channels"]) == 641
