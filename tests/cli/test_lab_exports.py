"""Files as the programs of animal labs export them, and what Epicard says of its guesses."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from marks import column
from scipy.io import loadmat, savemat

FIXTURES = Path(__file__).resolve().parent.parent / "fixtures"
VALUES = np.round(np.random.default_rng(1).uniform(-1, 1, (40, 2)), 2)


def rows(times, ending="", separator="\t"):
    return [separator.join([*([time] if time else []), f"{a:g}", f"{b:g}"]) + ending
            for time, (a, b) in zip(times, VALUES)]


def labchart(second_interval="2 ms", timed=True):
    lines = []
    for interval, start_s in ("2 ms", 0), (second_interval, 1):
        block = rows([f"{0.5 + n / 500:g}" * timed for n in range(40)])
        block[10] += "\t#* pacing on #2 drug in "
        lines += [f"Interval=\t{interval}", f"ExcelDateTime=\t{43831.5 + start_s / 86400:.16e}\tx",
                  "TimeFormat=\tStartOfBlock", "DateFormat=\t", "ChannelTitle=\tECG\tLV pressure",
                  "Range=\t2.000 mV\t10.000 V", "UnitName=\t*\tmmHg", *block]
    return "\r\n".join(lines) + "\r\n"


def acqknowledge(separator="\t", timed=True):
    lead = ["min", ""] if timed else [None, None]
    headings = [separator.join([first] * timed + cells) + separator
                for first, cells in zip(lead, [["CH1", "CH9"], ["40 samples"] * 2])]
    return "\r\n".join(["a.acq", "Recording on: 2020-01-01 12:00:00.000", "0.5 msec/sample",
                        "2 channels", "ECG, chest", "mV", "Aorta", "mmHg", *headings,
                        *rows([f"{n / 120000:g}" * timed for n in range(40)], separator, separator),
                        ""])


def labchart_variables():
    """Two blocks a second apart. The pressure has half the rate, and the second block lacks it."""
    return {"data": np.r_[VALUES[:, 0] / 1000, VALUES[::2, 1], VALUES[:, 0] / 1000][None],
            "datastart": [[1., 61], [41, -1]], "dataend": [[40., 100], [60, -1]],
            "samplerate": [[500., 500], [250, 0]], "tickrate": [500., 500],
            "blocktimes": [737791.5, 737791.5 + 1 / 86400], "titles": ["ECG", "LVP"],
            "unittext": ["V   ", "mmHg"], "unittextmap": [[1., 1], [2, -1]],
            "com": [[-1., 2, 10, 1, 2]], "comtext": ["unused ", "drug in"]}


def opensignals(numbers=range(40)):
    header = {"00:01": {"sensor": ["ECG", "RAW"], "column": ["nSeq", "I1", "A1", "A2"],
                        "label": ["A1", "A2"], "resolution": [4, 1, 10, 6], "sampling rate": 100,
                        "date": "2020-1-1", "time": "7:3:4.5"}}
    return (f"# OpenSignals Text File Format\n# {json.dumps(header)}\n# EndOfHeader\n"
            + "".join(f"{n % 16}\t0\t{512 + n}\t{n}\t\n" for n in numbers))


@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize("mark", [".", ","])
def test_labcharts_blocks_lie_on_one_time_line(read, timed, mark):
    info, values = read(labchart(timed=timed).replace(".", mark))
    assert info["leads"] == [("ECG", "mV", "ecg"), ("LV pressure", "mmHg", "pressure")]
    assert (info["rate_hz"], info["gaps"]) == (500, [{"start": 40, "samples": 460}])
    assert values[np.isfinite(values[:, 0])] == pytest.approx(np.r_[VALUES, VALUES])
    assert [event["text"] for event in info["events"]] == ["pacing on", "drug in"] * 2
    assert column(info["events"], "time_s") == pytest.approx([0.02, 0.02, 1.02, 1.02])


@pytest.mark.parametrize("form, stamp", [
    ("StartOfFile", "{:g}"), ("TimeOfDay", "12:00:{:06.3f}"), ("TimeOfDay", "{:g}\t1/1/2020")])
def test_labcharts_other_clocks_move_no_block_and_show_missing_rows(read, form, stamp):
    lines = []
    for start_s in 0, 1:
        lines += ["Interval=\t2 ms", f"ExcelDateTime=\t{43831.5 + start_s / 86400:.16e}",
                  f"TimeFormat=\t{form}", "ChannelTitle=\tECG\tLV", "Range=\t2 mV\t2 mV",
                  *rows(stamp.format(start_s + n / 500) for n in np.r_[0:30, 35:45])]
    info, values = read("\r\n".join([*lines, ""]))
    assert [tuple(gap.values()) for gap in info["gaps"]] == [(30, 5), (45, 455), (530, 5)]
    assert values[np.isfinite(values[:, 0])] == pytest.approx(np.r_[VALUES, VALUES])


def test_labchart_blocks_that_differ_are_refused_with_the_difference(epicard, tmp_path):
    (tmp_path / "a.txt").write_text(labchart("1 ms"))
    assert "block 2 has another rate" in epicard("info", tmp_path / "a.txt", status=1).stderr


@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize("separator", ["\t", ","])
def test_acqknowledges_row_of_counts_is_no_sample(read, separator, timed):
    info, values = read(acqknowledge(separator, timed))
    assert info["leads"] == [("ECG, chest", "mV", "ecg"), ("Aorta", "mmHg", "pressure")]
    assert (info["rate_hz"], info["said"]) == (2000, "") and values == pytest.approx(VALUES)


@pytest.mark.parametrize("headings", [[], ["CH1\tCH2"], ["CH1\tCH2", "40\t40"]])
def test_acqknowledge_loses_no_sample_where_its_headings_are_missing(read, headings):
    info, values = read("\n".join(["a.acq", "0.333333 msec/sample", "2 channels", "a", "mVolts",
                                   "b", "mV", *headings, *rows([""] * 40), ""]))
    assert (info["rate_hz"], info["said"]) == (3000, "") and values == pytest.approx(VALUES)


def test_acqknowledges_spectra_and_unequal_channels_are_named(epicard, read, tmp_path):
    assert "from 20 to 40 samples" in read(acqknowledge().replace("40 s", "20 s", 1))[0]["said"]
    (tmp_path / "a.txt").write_text(acqknowledge().replace("msec/", "Hz/"))
    savemat(tmp_path / "a.mat", {"data": VALUES, "isi": 0.5, "isi_units": "kHz"})
    for name in "a.txt", "a.mat":
        assert "a spectrum" in epicard("info", tmp_path / name, status=1).stderr


@pytest.mark.parametrize("level", ["4", "5"])
def test_labcharts_mat_is_taken_apart_into_channels_and_blocks(read, tmp_path, level):
    savemat(tmp_path / "a.mat", labchart_variables(), format=level)
    info, values = read(tmp_path / "a.mat")
    assert info["leads"] == [("ECG", "mV", "ecg"), ("LVP", "mmHg", "pressure")]
    assert (info["rate_hz"], info["gaps"]) == (500, [{"start": 40, "samples": 460}])
    assert values[np.isfinite(values[:, 0]), 0] == pytest.approx(np.tile(VALUES[:, 0], 2))
    assert values[np.isfinite(values[:, 1]), 1] == pytest.approx(np.repeat(VALUES[::2, 1], 2))
    assert [(event["time_s"], event["text"]) for event in info["events"]] == [(1.02, "drug in")]


def test_acqknowledges_mat_has_its_rate_names_and_units(read, tmp_path):
    savemat(tmp_path / "a.mat", {"data": VALUES, "isi": 0.5, "isi_units": "ms",
                                 "labels": ["ECG  ", "Aorta"], "units": ["mV  ", "mmHg"]})
    info, values = read(tmp_path / "a.mat")
    assert info["leads"] == [("ECG", "mV", "ecg"), ("Aorta", "mmHg", "pressure")]
    assert info["rate_hz"] == 2000 and values == pytest.approx(VALUES)


def test_a_long_compressed_mat_is_exact_and_its_damage_is_found(epicard, read, tmp_path):
    path = tmp_path / "a.mat"
    savemat(path, {"data": np.tile(VALUES, (8000, 1)), "isi": 1., "isi_units": "ms"},
            do_compression=True)
    epicard("convert", path, tmp_path / "end.csv", "--from", 319.96)
    assert read(tmp_path / "end.csv")[1] == pytest.approx(VALUES)
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    assert "a compressed array is damaged" in epicard("info", path, status=1).stderr


def test_a_lopsided_matrix_is_said_aloud(read, tmp_path):
    savemat(tmp_path / "a.mat", {"x": VALUES})
    assert "40 leads by 2 frames" in read(tmp_path / "a.mat", "--rate", 500)[0]["said"]
    np.savetxt(tmp_path / "a.csv", VALUES.T, delimiter=",")
    said = read(tmp_path / "a.csv", "--rate", 500, "--transpose")[0]["said"]
    assert "40 leads by 2 frames" in said and "--transpose is ignored" in said


def test_what_a_mat_file_holds_but_is_not_read_is_said(read, tmp_path):
    savemat(tmp_path / "a.mat", {"x": VALUES.T, "y": VALUES.T[:, :30], "fs": 500,
                                 "units": ["uV  ", "mmHg"]})
    info, _ = read(tmp_path / "a.mat")
    assert [unit for _, unit, _ in info["leads"]] == ["uV", "mmHg"]
    assert '"x", is read, and the others are left out' in info["said"]
    savemat(tmp_path / "a.mat", {**labchart_variables(), "datastart": [[1., 61], [-1, -1]]})
    info, _ = read(tmp_path / "a.mat")
    assert info["facts"]["units"] == "stated" and '"LVP" is empty' in info["said"]


def test_physionets_mat_is_read_through_its_header(read, tmp_path):
    savemat(tmp_path / "a.mat", {"val": np.round(100 * VALUES.T).astype("<i2")}, format="4")
    (tmp_path / "a.hea").write_text("a 2 250 40\n" + "".join(
        f"a.mat 16+24 100/mV 16 0 0 0 0 {name}\n" for name in ("II", "V1")))
    info, values = read(tmp_path / "a.mat")
    assert info["rate_hz"] == 250 and values == pytest.approx(VALUES)


def test_opensignals_scales_its_ecg_and_counts_lost_rows(read):
    numbers = np.r_[0:14, 19:40]
    info, values = read(opensignals(numbers))
    assert info["leads"][1:] == [("A1", "mV", "ecg"), ("A2", "counts", "other")]
    assert (info["rate_hz"], info["gaps"]) == (100, [{"start": 14, "samples": 5}])
    assert values[np.isfinite(values[:, 1]), 1] == pytest.approx(3 * numbers / 1024, abs=1e-4)


def test_opensignals_devices_stand_side_by_side_in_the_order_of_their_position(read):
    def device(position, bits):
        return {"sensor": ["ECG"], "column": ["nSeq", "DI", "CH1"], "label": ["CH1"],
                "resolution": [bits], "sampling rate": 100, "position": position}

    header = json.dumps({"a": device(1, 10), "b": device(0, 16)})
    info, values = read(f"# OpenSignals Text File Format. Version 1\n# {header}\n# EndOfHeader\n"
                        + "".join(f"{n}\t0\t49152\t{n}\t1\t256\t\n" for n in (65533, 65534, 1)))
    assert [name for name, _, kind in info["leads"] if kind == "ecg"] == ["dev1 CH1", "dev2 CH1"]
    assert info["gaps"] == [{"start": 2, "samples": 2}]
    assert values[0] == pytest.approx([0, 0.75, 1, -0.75])


def test_real_exports_match_their_plain_rows(read, data):
    info, values = read(data / "vendors/labchart-breathing.txt")
    starts_s = [(gap["start"] + gap["samples"]) / 100 for gap in info["gaps"]]
    assert starts_s == pytest.approx([1377.435, 2865.339, 3535.085, 5330.11, 5499.96], abs=0.01)
    assert np.nanmean(values[:, [2, 3]], axis=0) == pytest.approx([0.255834, 17.564259], rel=1e-4)
    assert len(info["events"]) == 312 and info["events"][0]["time_s"] == pytest.approx(1.93)
    info, values = read(data / "vendors/opensignals-ecg.txt")
    assert len(values) == 22350 and values[:, -1].mean() == pytest.approx(-0.008095, abs=1e-5)


def test_a_header_that_is_not_understood_is_said(read):
    info, _ = read("Rig 7\nGain: high\ntime_s,II (mV)\n0,1\n0.001,2\n")
    assert "2 lines above its headings were not understood" in info["said"]


@pytest.mark.parametrize("unit, known, garbled", [
    ("microV", True, False), ("l/min", True, False), ("degC", True, False), ("adu", False, False),
    ("?V", False, True), ("\u00c2\u00b5V", False, True), ("mVolt", False, True)])
def test_an_unknown_unit_is_said_and_a_garbled_voltage_can_be_given(read, unit, known, garbled):
    text = f"time_s,E1 ({unit})\n0,1\n0.001,2\n"
    assert (f'"{unit}" of "E1" is unknown' in read(text)[0]["said"]) != known
    assert read(text, "--unit", "uV")[0]["leads"][0][1] == ("uV" if garbled else unit)


def test_info_tells_what_was_stated_given_and_guessed(epicard, tmp_path):
    savemat(tmp_path / "a.mat", {"x": VALUES.T})
    assert epicard("info", tmp_path / "a.mat", "--rate", 500).stdout.endswith(
        "Given:     rate\nGuessed:   units, kinds, orientation\n")
    (tmp_path / "a.txt").write_text(acqknowledge())
    assert epicard("info", tmp_path / "a.txt").stdout.endswith(
        "Stated:    rate, units, orientation\nGuessed:   kinds\n")


def test_corrections_are_used_for_their_own_recording_alone(read, epicard, tmp_path):
    path = tmp_path / "bare.csv"
    shutil.copy(FIXTURES / "bare.csv", path)
    shutil.copy(FIXTURES / "bare.csv.reading.json", tmp_path)
    info, _ = read(path)
    assert (info["rate_hz"], info["leads"][0], info["said"]) == (500, ("a", "uV", "bipolar"), "")
    assert read(path, "--rate", 250)[0]["rate_hz"] == 250
    path.write_text("time_s,a\n0,1\n0.001,2\n")
    info, _ = read(path)
    assert info["leads"] == [("a", "mV", "unipolar")] and "another recording" in info["said"]


def test_utahs_fiducials_are_events_and_reach_a_copy(read, epicard, tmp_path):
    fids = np.array([(2, 5), (4, 13), (10, [7, 8])], [("type", "O"), ("value", "O")])
    savemat(tmp_path / "a.mat", {"ts": {"potvals": VALUES.T, "samplefrequency": 100.0,
                                        "unit": "mV", "fids": fids}})
    info, _ = read(tmp_path / "a.mat")
    assert [(event["time_s"], event["text"]) for event in info["events"]] == [
        (0.05, "QRS on"), (0.13, "QRS off")]
    assert "activation times" in epicard("convert", tmp_path / "a.mat", tmp_path / "b.mat").stderr
    copied = loadmat(tmp_path / "b.mat", simplify_cells=True)["ts"]["fids"]
    assert [(fid["type"], fid["value"]) for fid in copied[-2:]] == [(2, 5), (4, 13)]
    assert "2 are left out" in epicard("convert", tmp_path / "a.mat", tmp_path / "b.csv").stderr


def test_monitors_leads_and_chambers_poles_are_not_mapped(read):
    info, _ = read("time_s,V,CM5,LAA d,LV prox,E1\n0,1,1,1,1,1\n0.001,1,1,1,1,1\n")
    assert [kind for _, _, kind in info["leads"]] == ["ecg"] * 2 + ["bipolar"] * 2 + ["unipolar"]


def test_microvolts_are_written_to_wfdb_in_ascii(epicard, tmp_path):
    (tmp_path / "a.csv").write_text("time_s,E1 (\u00b5V)\n0,1\n0.001,2\n")
    epicard("convert", tmp_path / "a.csv", tmp_path / "b.hea")
    assert "/uV " in (tmp_path / "b.hea").read_text(encoding="ascii")
