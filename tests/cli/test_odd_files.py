"""Files that bend their format's rules; and what is cut in writing is said."""

import json
import struct
import subprocess

import numpy as np
import pytest
from ecg_files import write_ecg
from marks import column
from samples import edf, flac, rhd
from test_formats import passes_libedf, read_mne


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


def test_an_annotator_of_any_name_is_found_or_chosen(epicard, record):
    record.with_suffix(".txt").write_text("no annotations")
    for extension, sample in (".gqrs", 125), (".xyz", 250):
        record.with_suffix(extension).write_bytes(struct.pack("<2H", 1 << 10 | sample, 0))
    got = info(epicard, record)
    assert column(got["events"], "time_s") == [0.5] and "rec.xyz: left out" in got["said"]
    assert column(info(epicard, record, "--annotator", "xyz")["events"], "time_s") == [1]
    assert "no such annotation" in epicard("info", record, "--annotator", "a", status=1).stderr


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


def test_a_long_note_is_whole_in_edf_and_its_cut_in_wfdb_is_said(epicard, record, tmp_path):
    record.with_suffix(".atr").write_bytes(
        struct.pack("<2H", 22 << 10 | 5, 63 << 10 | 600) + b"x" * 600 + bytes(2))
    assert "notes are cut" in epicard("convert", record, tmp_path / "out.hea").stderr
    assert epicard("convert", record, tmp_path / "out.edf").stderr == ""
    assert list(read_mne(tmp_path / "out.edf")[1].annotations.description) == ["x" * 600]
    assert passes_libedf(tmp_path / "out.edf")


def test_a_name_that_edf_cuts_is_said(epicard, tmp_path):
    (tmp_path / "a.edf").write_bytes(edf().replace(b"Jo_Doe".ljust(40), b"Jo_" + b"e" * 37))
    assert "name or ID is cut" in epicard("convert", tmp_path / "a.edf", tmp_path / "b.edf").stderr


def test_edf_renames_its_reserved_name_and_warns_of_too_many_signals(epicard, tmp_path):
    names = ["EDF Annotations", *(f"E{i}" for i in range(640))]
    write_ecg(tmp_path / "a.hea", np.zeros((100, 641)), 100, names)
    said = epicard("convert", tmp_path / "a.hea", tmp_path / "a.edf").stderr
    assert "is renamed" in said and "640" in said
    assert len(info(epicard, tmp_path / "a.edf")["channels"]) == 641


def values_of(epicard, path, tmp_path, *options):
    epicard("convert", path, tmp_path / "out.csv", "--force", *options)
    return np.genfromtxt(tmp_path / "out.csv", delimiter=",", skip_header=1)[:, 1:]


def test_segments_are_joined_by_name_across_gaps_and_gains(epicard, tmp_path):
    write_ecg(tmp_path / "one.hea", np.tile([1, 2], (100, 1)), 250, ["II", "V1"])
    second = write_ecg(tmp_path / "two.hea", np.full((50, 1), 3), 250, ["V1"])
    second.write_text(second.read_text().replace("1000/mV", "500/mV"))
    (tmp_path / "all.hea").write_text("all/4 2 250 175\nall_layout 0\none 100\n~ 25\ntwo 50\n")
    assert info(epicard, tmp_path / "all.hea")["gaps"] == [{"start": 100, "samples": 25}]
    values = values_of(epicard, tmp_path / "all.hea", tmp_path)
    np.testing.assert_allclose(values[[0, 99, -50, -1]], [[1, 2]] * 2 + [[np.nan, 6]] * 2)
    (tmp_path / "all_layout.hea").write_text("all_layout 2 250 0\n" + "".join(
        f"~ 0 1/mV 16 0 0 0 0 {name}\n" for name in ("V1", "II")))
    second.write_text(second.read_text().replace("/mV", "/uV"))
    np.testing.assert_allclose(values_of(epicard, tmp_path / "all.hea", tmp_path)[[0, -1]],
                               [[2, 1], [0.006, np.nan]])


@pytest.mark.parametrize("name, first, total", [
    ("041s", 0.084, 129.283), ("310derive", -0.025, -17.13), ("311derive_3", -0.025, -16.86)])
def test_segments_and_ten_bits_match_wfdb_python(epicard, data, tmp_path, name, first, total):
    values = values_of(epicard, data / f"vendors/wfdb/{name}.hea", tmp_path).reshape(-1, order="F")
    n_samples = info(epicard, data / f"vendors/wfdb/{name}.hea")["samples"]
    assert (values[0], values[:n_samples].sum()) == pytest.approx((first, total), abs=1e-3)


def coded_record(folder, coding, counts):
    """Two signals in one file, of format 8 or FLAC."""
    (folder / "a.dat").write_bytes(
        np.diff(counts, axis=0, prepend=counts[:1]).astype("i1").tobytes() if coding == 8
        else flac(counts, coding - 500))
    (folder / "a.hea").write_text(f"a 2 1000 {len(counts)}\n" + "".join(
        f"a.dat {coding} 1/mV 16 0 {first} 0 0 E{i}\n" for i, first in enumerate(counts[0])))
    return folder / "a.hea"


@pytest.mark.parametrize("coding, size", [(8, 60), (508, 127), (516, 32767), (524, 2**23 - 1)])
def test_differences_and_flac_are_read_from_any_place(epicard, tmp_path, coding, size):
    counts = np.random.default_rng(1).integers(-size, size, (40000, 2)) + 900 * (coding == 8)
    header = coded_record(tmp_path, coding, counts)
    np.testing.assert_array_equal(values_of(epicard, header, tmp_path), counts)
    np.testing.assert_array_equal(values_of(epicard, header, tmp_path, "--from", 35),
                                  counts[35000:])


def test_flac_that_is_cut_or_damaged_gives_no_wrong_sample(epicard, tmp_path):
    counts = np.random.default_rng(1).integers(-999, 999, (20000, 2))
    header = coded_record(tmp_path, 516, counts)
    whole = (tmp_path / "a.dat").read_bytes()
    (tmp_path / "a.dat").write_bytes(whole[:30000])
    values = values_of(epicard, header, tmp_path)
    assert 4000 < len(values) < 20000 and info(epicard, header)["said"] != ""
    np.testing.assert_array_equal(values, counts[:len(values)])
    (tmp_path / "a.dat").write_bytes(whole[:30000] + bytes(9) + whole[30009:])
    assert "damaged" in epicard("convert", header, tmp_path / "b.csv", status=1).stderr


@pytest.mark.parametrize("name, columns, sums", [
    ("binformats", [0, 6, 7], [827.325, -8.105, -10.725]),
    ("flacformats", [0, 1, 2], [-2.42, -3.75, -516707.755])])
def test_every_coding_matches_wfdb_python(epicard, data, tmp_path, name, columns, sums):
    values = values_of(epicard, data / f"vendors/wfdb/{name}.hea", tmp_path)
    assert values[:, columns].sum(axis=0) == pytest.approx(sums, abs=1e-3)


def test_biosig_reads_a_written_wfdb_record(epicard, tmp_path):
    """One signal, since BioSig 2.5 also fails on PhysioNet's own files of several."""
    (tmp_path / "a.edf").write_bytes(edf())
    epicard("convert", tmp_path / "a.edf", tmp_path / "b.hea", "--channels", "A")
    subprocess.run(["save2gdf", "-CSV", "b.hea", "b.csv"], cwd=tmp_path, check=True,
                   capture_output=True)
    heading, *values = (tmp_path / "b.csv").read_text().splitlines()
    assert heading == '"A [mV]"' and list(map(float, values)) == [n / 2 for n in range(8)]


@pytest.mark.parametrize("layout", ["types", "joined", "channels"])
def test_intans_files_open_without_their_time_stamps(read, tmp_path, layout):
    files, counts = rhd(layout, np.arange(256))
    del files["time.dat"]
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    got, values = read(tmp_path / "info.rhd")
    assert "gaps cannot be found" in got["said"]
    assert values == pytest.approx(counts * [0.195, 0.195, 37.4e-6, 1], abs=1e-4)


def test_the_filters_in_intans_header_are_said_and_stored(epicard, tmp_path):
    content = bytearray(rhd("blocks", np.arange(128))[0]["info.rhd"])
    struct.pack_into("<h6fh", content, 12, 1, 1.25, 0.1, 7500, 1, 0.1, 7500, 2)
    (tmp_path / "a.rhd").write_bytes(content.replace(
        "n/a".encode("utf-16-le"), "A-1".encode("utf-16-le")))
    said = epicard("convert", tmp_path / "a.rhd", tmp_path / "a.h5", "--from", 0.001).stderr
    assert "(60 Hz), DSP high-pass is on (1.25 Hz), software reference is A-1: this dist" in said
    assert [event["text"] for event in info(epicard, tmp_path / "a.h5")["events"]] == [
        "amplifier 0.1 to 7500 Hz, DSP high-pass 1.25 Hz, notch 60 Hz, software reference A-1"]


def test_a_folder_of_intans_minutes_is_one_recording(epicard, tmp_path):
    (tmp_path / "run").mkdir()
    for name, start in ("a", 1000), ("b", 1256), ("c", 1640):
        files, counts = rhd("blocks", np.arange(start, start + 256))
        (tmp_path / f"run/{name}.rhd").write_bytes(files["info.rhd"])
    got = info(epicard, tmp_path / "run")
    assert (got["samples"], got["gaps"]) == (896, [{"start": 512, "samples": 128}])
    values = values_of(epicard, tmp_path / "run", tmp_path)[:, 0]
    assert values[np.isfinite(values)] == pytest.approx(np.tile(0.195 * counts[:, 0], 3), abs=1e-3)
    (tmp_path / "run/d.rhd").write_bytes(files["info.rhd"][:200])
    assert "d.rhd has no samples" in epicard("info", tmp_path / "run").stderr
    for minute in 0, 1:
        (tmp_path / f"a_200101_120{minute}00.rhd").write_bytes(files["info.rhd"])
    assert "one of 2 files" in epicard("info", tmp_path / "a_200101_120000.rhd").stderr
    (tmp_path / "run/d.rhd").write_bytes(files["info.rhd"])
    assert "d.rhd overlaps" in epicard("info", tmp_path / "run", status=1).stderr
