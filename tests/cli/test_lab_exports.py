"""Files as the programs of animal labs export it, and time columns as people write them."""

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


def test_labchart_blocks_that_differ_are_refused_with_the_difference(epicard, tmp_path):
    (tmp_path / "a.txt").write_text(labchart("1 ms"))
    assert "block 2 has another rate" in epicard("info", tmp_path / "a.txt", status=1).stderr


@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize("separator", ["\t", ","])
def test_acqknowledges_row_of_counts_is_no_sample(read, separator, timed):
    info, values = read(acqknowledge(separator, timed))
    assert info["leads"] == [("ECG, chest", "mV", "ecg"), ("Aorta", "mmHg", "pressure")]
    assert (info["rate_hz"], info["said"]) == (2000, "") and values == pytest.approx(VALUES)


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


def test_a_lopsided_matrix_is_said_aloud(read, tmp_path):
    savemat(tmp_path / "a.mat", {"x": VALUES})
    assert "40 leads by 2 frames" in read(tmp_path / "a.mat", "--rate", 500)[0]["said"]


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
                        + "".join(f"{n}\t0\t49152\t{n}\t1\t256\t\n" for n in (7, 8, 11)))
    assert [name for name, _, kind in info["leads"] if kind == "ecg"] == ["dev1 CH1", "dev2 CH1"]
    assert info["gaps"] == [{"start": 2, "samples": 2}]
    assert values[0] == pytest.approx([0, 0.75, 1, -0.75])


def test_real_exports_match_their_plain_rows(read, data):
    info, values = read(data / "vendors/labchart-breathing.txt")
    starts_s = [(gap["start"] + gap["samples"]) / 100 for gap in info["gaps"]]
    assert starts_s == pytest.approx([1377.435, 2865.339, 3535.085, 5330.11, 5499.96], abs=0.6)
    assert np.nanmean(values[:, [2, 3]], axis=0) == pytest.approx([0.255834, 17.564259], rel=1e-4)
    assert len(info["events"]) == 312 and info["events"][0]["time_s"] == pytest.approx(1.93)
    info, values = read(data / "vendors/opensignals-ecg.txt")
    assert len(values) == 22350 and values[:, -1].mean() == pytest.approx(-0.008095, abs=1e-5)


@pytest.mark.parametrize("header, stamp", [
    ("sec,II (mV),V1 (mV)", lambda n: f"{n / 250:.3f}"),
    ("ms,II (mV),V1 (mV)", lambda n: f"{4 * n}"),
    ("Clock,II (mV),V1 (mV)", lambda n: f"23:59:59.{920 + 4 * n}" if n < 20
     else f"00:00:00.{4 * (n - 20):03}"),
    ("'Elapsed time','II','V1'\n'seconds','mV','mV'", lambda n: f"{n / 250:.3f}"),
    ("'Elapsed time','II','V1'\n'hh:mm:ss.mmm','mV','mV'", lambda n: f"'0:09.{4 * n:03}'")])
def test_a_time_column_is_known_however_it_is_written(read, header, stamp):
    info, values = read("\n".join([header, *rows(map(stamp, range(40)), separator=","), ""]))
    assert info["leads"] == [("II", "mV", "ecg"), ("V1", "mV", "ecg")]
    assert (info["rate_hz"], info["gaps"]) == (250, []) and values == pytest.approx(VALUES)


@pytest.mark.parametrize("rate_hz", [600, 720, 800, 900, 960, 977, 1024, 1200, 2048])
def test_times_rounded_to_milliseconds_give_their_rate_and_only_true_gaps(read, rate_hz):
    numbers = np.r_[0:3000, 3100:6000]
    info, _ = read("time_s,II (mV)\n" + "".join(f"{n / rate_hz:.3f},{n % 7}\n" for n in numbers))
    assert (info["rate_hz"], info["gaps"]) == (rate_hz, [{"start": 3000, "samples": 100}])


@pytest.mark.parametrize("heading, step, options, basis, said", [
    ("x", 0.002, [], "guessed", "taken as the time in s"),
    ("x", 2, [], "guessed", "taken as the time in ms"),
    ("x", 1, ["--rate", 500], "given", "a time or a counter"),
    ("x (us)", 2000, [], "stated", "")])
def test_a_first_column_that_rises_steadily_is_no_channel(
        read, heading, step, options, basis, said):
    info, _ = read(f"{heading},II (mV)\n" + "".join(f"{n * step:g},{n % 7}\n" for n in range(200)),
                   *options)
    assert (info["leads"], info["rate_hz"]) == ([("II", "mV", "ecg")], 500)
    assert info["facts"]["rate"] == basis and said in info["said"]


def test_a_counter_among_the_channels_is_not_mapped_but_a_test_pattern_is(read):
    info, _ = read("a,n,sec\n" + "".join(f"{n % 7},{n},{n / 500}\n" for n in range(200)))
    assert [kind for _, _, kind in info["leads"]] == ["unipolar", "other"]
    assert info["rate_hz"] == 500 and '"n" rises steadily' in info["said"]
    info, _ = read("a,b\n" + "".join(f"{n},{n + 9}\n" for n in range(200)), "--rate", 500)
    assert [kind for _, _, kind in info["leads"]] == ["unipolar"] * 2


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
    info, _ = read("time_s,V,CM5,RA d,LV prox,E1\n0,1,1,1,1,1\n0.001,1,1,1,1,1\n")
    assert [kind for _, _, kind in info["leads"]] == ["ecg"] * 2 + ["bipolar"] * 2 + ["unipolar"]


def test_microvolts_are_written_to_wfdb_in_ascii(epicard, tmp_path):
    (tmp_path / "a.csv").write_text("time_s,E1 (\u00b5V)\n0,1\n0.001,2\n")
    epicard("convert", tmp_path / "a.csv", tmp_path / "b.hea")
    assert "/uV " in (tmp_path / "b.hea").read_text(encoding="ascii")
