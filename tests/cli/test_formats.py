"""Files of other makers: read as independent readers read them, and written so that they can."""

import ctypes
import json
import os
import resource
import struct

import h5py
import mne
import neo.rawio
import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

import ramp
import samples

CLEAN = "time_s,II (mV),BP (mmHg)\n0,1.5,80\n0.002,-0.25,81.5\n0.004,2,83\n"


def read_mne(path):
    """[sample, channel] in volts, and the file."""
    raw = mne.io.read_raw(path, preload=True, verbose="error")
    return raw.get_data().T, raw


@pytest.fixture
def session(epicard, tmp_path):
    epicard("record", "--source", ramp.source(), "--seconds", 2.5, "-o", tmp_path / "s.h5")
    return tmp_path / "s.h5"


@pytest.mark.parametrize("name", ["test.bdf", "test.edf", "test_subsecond.edf", "test_utf8.edf"])
def test_edf_equals_mne(epicard, data, tmp_path, name):
    volts, raw = read_mne(data / "edf" / name)
    found = ramp.info(epicard, data / "edf" / name)
    same = [i for i, channel in enumerate(found["channels"])
            if channel["unit"] == "uV" and channel["rate_hz"] == raw.info["sfreq"]
            and raw.get_channel_types()[i] != "stim"]
    assert same and len(found["events"]) == len(raw.annotations)
    assert_allclose(ramp.values(epicard, data / "edf" / name, tmp_path)[:, same],
                    volts[:, same] * 1e6, atol=1e-6)


def test_bdf_equals_eeglab(epicard, data, tmp_path):
    stored = scipy.io.loadmat(data / "edf/test_bdf_eeglab.mat")["data"].T
    assert_allclose(ramp.values(epicard, data / "edf/test.bdf", tmp_path)[:, :-1], stored,
                    rtol=1e-6, atol=1e-3)


@pytest.mark.parametrize("name", ["sampledata.rhd", "r4_210612_195804_part.rhd"])
def test_rhd_equals_neo(epicard, data, tmp_path, name):
    found = ramp.values(epicard, data / "rhd" / name, tmp_path)
    reader = neo.rawio.IntanRawIO(str(data / "rhd" / name))
    reader.parse_header()
    stored = reader.rescale_signal_raw_to_float(reader.get_analogsignal_chunk(stream_index=0),
                                                "float64", stream_index=0)
    assert len(found) == len(stored)
    assert_allclose(found[:, :stored.shape[1]], stored, atol=1e-6)


@pytest.mark.parametrize("name", ["sock490/rsm10jan01-cs-0004", "pfeifer/Run0066-cs",
                                  "pfeifer/Run0137", "tank128/cool1-atdr-run1"])
def test_mat_equals_scipy(epicard, data, tmp_path, name):
    stored = [value for value in scipy.io.loadmat(data / f"{name}.mat").values()
              if isinstance(value, np.ndarray) and value.dtype.names][0]["potvals"][0, 0]
    assert_allclose(ramp.values(epicard, data / f"{name}.mat", tmp_path, "--rate", 1000), stored.T,
                    rtol=1e-6)


def test_mat_7_3_and_a_transposed_bare_matrix(epicard, tmp_path):
    stored = ramp.counts(50, 3) / 8
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        file.create_group("ts").attrs["MATLAB_class"] = np.bytes_("struct")
        for name, value in ("potvals", stored), ("samplefrequency", [[500.0]]):
            file["ts"].create_dataset(name, data=value).attrs["MATLAB_class"] = np.bytes_("double")
    with open(tmp_path / "a.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + b"\0\2IM")
    assert ramp.info(epicard, tmp_path / "a.mat")["rate_hz"] == 500
    assert_array_equal(ramp.values(epicard, tmp_path / "a.mat", tmp_path), stored)
    scipy.io.savemat(tmp_path / "b.mat", {"x": stored}, do_compression=True)
    assert_array_equal(
        ramp.values(epicard, tmp_path / "b.mat", tmp_path, "--rate", 1, "--transpose"), stored)


@pytest.mark.parametrize("name", ["490sock.mat", "490sock.pts"])
def test_geometry_equals_its_text(epicard, data, tmp_path, name):
    folder = data / "sock490"
    epicard("convert", folder / "rsm10jan01-cs-0004.mat", tmp_path / "a.h5", "--layout",
            folder / name)
    with h5py.File(tmp_path / "a.h5") as session:
        layout = json.loads(session["settings"][()])["arrays"][0]["layout"]
    assert_allclose([[node[f"{axis}_mm"] for axis in "xyz"] for node in layout["nodes"]],
                    np.loadtxt(folder / "490sock.pts"), atol=1e-3)
    assert_array_equal(layout["faces"], np.loadtxt(folder / "490sock.fac").ravel() - 1)


def test_an_edf_of_annotations_alone_is_described(epicard, data):
    path = data / "edf" / "test_edfann.edf"
    found = json.loads(epicard("info", path, "--json").stdout)
    notes = mne.read_annotations(path)
    assert found["channels"] == [] and found["samples"] == 0 and len(notes) > 800
    assert [event["time_s"] for event in found["events"]] == pytest.approx(notes.onset)
    assert {event["text"] for event in found["events"]} == set(notes.description)
    assert "only annotations" in epicard("beats", path, status=1).stderr
    assert "no layout" in epicard("info", path, "--layout", "belt", status=1).stderr


def test_wfdb_annotations_are_read_and_written(epicard, data, tmp_path):
    events = ramp.info(epicard, data / "wfdb/100.hea")["events"]
    assert sum(event["text"] in "NAV" for event in events) == 2273
    epicard("convert", data / "wfdb/100.hea", tmp_path / "a.hea")
    assert ramp.info(epicard, tmp_path / "a.hea")["events"] == events


def assert_wfdb_checksums(epicard, header, folder):
    epicard("convert", header, folder / "sums.h5", "--force")
    lines = [line.split() for line in header.read_text().splitlines()[1:] if line[:1] not in "#"]
    with h5py.File(folder / "sums.h5") as session:
        assert_array_equal(session["signals"][:].sum(axis=0) % 65536,
                           [int(line[6]) % 65536 for line in lines])


@pytest.mark.parametrize("name", ["100", "203", "iaf1_afw", "s0010_re"])
def test_wfdb_matches_its_checksums(epicard, data, tmp_path, name):
    assert_wfdb_checksums(epicard, data / f"wfdb/{name}.hea", tmp_path)


def test_vendor_exports_equal_their_text(epicard, data, tmp_path):
    assert_allclose(ramp.values(epicard, data / "eplab/prucka.txt", tmp_path),
                    np.loadtxt(data / "eplab/prucka.txt"), rtol=1e-6)
    rows = (data / "eplab/bard-avnrt.txt").read_text().split("[Data]")[1].split()
    assert_allclose(ramp.values(epicard, data / "eplab/bard-avnrt.txt", tmp_path),
                    np.loadtxt(rows, delimiter=",") * 5 / 32768)
    stored = np.fromfile(data / "rhd/split/amplifier.dat", "<i2").reshape(10000, -1) * 0.195
    assert_allclose(ramp.values(epicard, data / "rhd/split", tmp_path)[:, :128], stored)


@pytest.mark.parametrize("layout", ["blocks", "types", "joined", "channels"])
def test_each_intan_layout_with_a_jump_in_time(epicard, tmp_path, layout):
    stamps = np.r_[-5:251, 300:428]
    files, counts = samples.rhd(layout, stamps)
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    expected = np.full((433, 4), np.nan)
    expected[stamps + 5] = counts * [0.195, 0.195, 37.4e-6, 1]
    assert_allclose(ramp.values(epicard, tmp_path / "info.rhd", tmp_path), expected)


def test_discontinuous_edf_with_mixed_rates(epicard, tmp_path):
    path = tmp_path / "renamed.bin"
    path.write_bytes(samples.edf((0, 1, 4), "EDF+D"))
    found = ramp.info(epicard, path)
    assert found["gaps"] == [{"start": 8, "samples": 8}]
    assert [(channel["rate_hz"], channel["kind"]) for channel in found["channels"]] == [
        (4, "bipolar"), (2, "unipolar")]
    assert [(event["time_s"], event["text"]) for event in found["events"]] == [(1.5, "shock")]
    assert_allclose(ramp.values(epicard, path, tmp_path)[16:],
                    [[4, 2], [4.5, 2], [5, -2], [5.5, -2]])


@pytest.mark.parametrize("content,warning,length", [
    (samples.edf(records=-1), "number of data records", 8), (samples.edf() + b"xyz", "trailing", 8),
    (samples.edf()[:-3], "cut short", 4), (samples.edf(digital_max=-2000), "digital minimum", 8),
], ids=["unknown", "trailing", "cut", "dead"])
def test_odd_edf_opens_with_a_warning(epicard, tmp_path, content, warning, length):
    (tmp_path / "a.edf").write_bytes(content)
    assert warning in epicard("info", tmp_path / "a.edf").stderr
    assert ramp.info(epicard, tmp_path / "a.edf")["samples"] == length


@pytest.mark.parametrize("boards", [20, 3])
def test_a_mux_capture_cut_in_mid_block(epicard, tmp_path, boards):
    path = tmp_path / "a.mux"
    path.write_bytes(samples.mux([*range(30), *range(35, 60)], boards)[17:-9])
    assert "--rate" in epicard("info", path, status=1).stderr
    expected = ramp.counts(59, 16 * boards) * 0.1e3 / 32768
    expected[30:35] = np.nan
    assert_allclose(ramp.values(epicard, path, tmp_path, "--rate", 1000), expected[1:])


@pytest.mark.parametrize("content", [
    CLEAN.encode("utf-8-sig"), CLEAN.encode("utf-16"), CLEAN.replace("\n", "\r\n\r\n").encode(),
    CLEAN.replace(",", ";").replace(".", ",").encode(), CLEAN.replace(",", "\t").upper().encode(),
    ("Caf\xe9 rig\n" + CLEAN).encode("cp1252"), CLEAN.replace(",", " , ").encode(),
    b'"Time (ms)","II [mV]","BP [mmHg]"\n4,2,83\n0,"1.5",80\n2,-0.25,81.5\n',
    CLEAN.replace("(", "\uff08").replace(")", "\uff09").encode(),
    CLEAN.replace("\n", ",seen\n").encode(),
], ids=range(10))
def test_csv_as_people_save_it(epicard, tmp_path, content):
    (tmp_path / "a.csv").write_bytes(content)
    epicard("convert", tmp_path / "a.csv", tmp_path / "b.csv")
    assert (tmp_path / "b.csv").read_text() == ("time_s,II (mV),BP (mmHg)\n0.000000000,1.5,80\n"
                                                "0.002000000,-0.25,81.5\n0.004000000,2,83\n")


def test_csv_keeps_every_float_and_formulas_stay_text(epicard, tmp_path):
    chance = np.random.default_rng(1)
    stored = (chance.normal(size=(3000, 2)) * 10.0 ** chance.integers(-14, 14, (3000, 2)))
    stored = stored.astype("f4")
    np.savetxt(tmp_path / "a.csv", stored, "%.9g", ",", header='=cmd (mV),"CS 1,2 (uV)"',
               comments="")
    epicard("convert", tmp_path / "a.csv", tmp_path / "b.csv", "--rate", 977, "--channels",
            "CS 1,2,=cmd", "--from", 1, "--to", 3)
    assert (tmp_path / "b.csv").read_text().startswith('time_s,"CS 1,2 (uV)",\'=cmd (mV)\n')
    assert_array_equal(ramp.values(epicard, tmp_path / "b.csv", tmp_path), stored[977:2931, ::-1])
    assert ramp.info(epicard, tmp_path / "b.csv")["rate_hz"] == 977


def passes_libedf(path):
    library, header = ctypes.CDLL("libedf.so"), ctypes.create_string_buffer(1 << 22)
    status = library.edfopen_file_readonly(bytes(path), header, 2)
    return status == 0 and library.edfclose_file(struct.unpack_from("i", header)[0]) == 0


@pytest.mark.parametrize("name", ["a.edf", "a.bdf"])
def test_written_edf_is_exact_in_mne_and_passes_libedf(epicard, session, tmp_path, name):
    assert epicard("convert", session, tmp_path / name).stderr == ""
    volts, raw = read_mne(tmp_path / name)
    assert raw.info["sfreq"] == 1000 and passes_libedf(tmp_path / name)
    assert_allclose(volts * 1e6, ramp.counts(2500, 4), atol=1e-6)


def test_what_edf_cannot_hold_is_said(epicard, tmp_path):
    (tmp_path / "in.edf").write_bytes(samples.edf((0, 1, 4), "EDF+D"))
    assert "gaps" in epicard("convert", tmp_path / "in.edf", tmp_path / "a.edf").stderr
    assert passes_libedf(tmp_path / "a.edf")
    notes = read_mne(tmp_path / "a.edf")[1].annotations
    assert list(notes.description) == ["shock", "BAD_ACQ_SKIP"]
    found = ramp.info(epicard, tmp_path / "a.edf")
    assert found["gaps"] == [{"start": 8, "samples": 8}]
    assert found["patient"]["birth_date"] == "1951-05-02"
    stored = np.random.default_rng(2).normal(size=(1009, 2))
    scipy.io.savemat(tmp_path / "in.mat", {"x": stored.T})
    done = epicard("convert", tmp_path / "in.mat", tmp_path / "b.edf", "--rate", 977)
    assert "precision" in done.stderr and passes_libedf(tmp_path / "b.edf")
    assert_allclose(ramp.values(epicard, tmp_path / "b.edf", tmp_path), stored, atol=1e-4)


def test_written_wfdb_is_exact_and_keeps_annotations(epicard, session, tmp_path):
    epicard("convert", session, tmp_path / "a.hea")
    assert_array_equal(np.fromfile(tmp_path / "a.dat", "<i2").reshape(-1, 4), ramp.counts(2500, 4))
    assert_wfdb_checksums(epicard, tmp_path / "a.hea", tmp_path)
    (tmp_path / "in.edf").write_bytes(samples.edf())
    epicard("convert", tmp_path / "in.edf", tmp_path / "b.hea")
    assert ramp.info(epicard, tmp_path / "b.hea")["events"][0]["text"] == "shock"


def test_written_mat_has_the_marks_as_fiducials(epicard, tmp_path):
    path = tmp_path / "s.h5"
    epicard("record", "--source", "sim:grid,channels=16,speed=max", "--seconds", 3, "-o", path)
    epicard("convert", path, tmp_path / "a.mat")
    ts = scipy.io.loadmat(tmp_path / "a.mat", simplify_cells=True)["ts"]
    assert_allclose(ts["potvals"].T, ramp.values(epicard, path, tmp_path))
    assert [fid["type"] for fid in ts["fids"]] == [10, 13]
    frames = [float(row["time_s"]) * ts["samplefrequency"] if row["status"] == "ok" else np.nan
              for row in epicard.table("map", path)]
    assert np.isfinite(frames).sum() > 8
    assert_allclose(ts["fids"][0]["value"], frames, atol=0.01)


@pytest.mark.parametrize("name", ["a.h5", "a.csv", "a.edf", "a.hea", "a.mat"])
def test_a_failed_export_leaves_no_file(epicard, session, tmp_path, name):
    epicard("convert", session, tmp_path / name, status=1,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (15000, 15000)))
    assert os.listdir(tmp_path) == ["s.h5"]


MAT_HEAD = b"MATLAB 5.0".ljust(124) + b"\0\1IM"


@pytest.mark.parametrize("name,content,cause", [
    ("a.csv", b"", "empty"), ("a.png", b"\x89PNG\0\1\2\3" * 9, "not a recording"),
    ("a.csv", b"1," * 9000 + b"\n", "limit"), ("a.csv", b"a,b\n" + b"1" * 2**21, "1 MiB"),
    ("a.csv", b"time_s,a,b\n#REF!,1,2\n1,1,2\n2,1,2\n", "line 2"),
    ("a.csv", b"time_s,a\n0,1\n1e-7,2\n", "1 MHz"),
    ("a.edf", samples.edf()[:252] + b"9999" + samples.edf()[256:], "limit"),
    ("a.edf", samples.edf().replace(b"4       2   ", b"999999  2   "), "more than the file"),
    ("a.hea", b"a 99999999 250 9999999999\na.dat 16\n", "limit"),
    ("a.rhd", samples.rhd_header()[:48] + b"\xf0\xff\xff\x7f", "more than the file"),
    ("a.mat", MAT_HEAD + struct.pack("<II", 14, 0xfffffff0), "more than the file"),
], ids=range(11))
def test_bad_files_are_refused_under_a_memory_cap(epicard, tmp_path, name, content, cause):
    def cap():
        # AddressSanitizer's shadow memory alone is past any cap.
        if not epicard.sanitized:
            resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
    (tmp_path / name).write_bytes(content)
    assert cause in epicard("info", tmp_path / name, "--rate", 9, status=1, preexec_fn=cap).stderr
