"""Time columns as people and their programs write them."""

from datetime import datetime, timedelta

import numpy as np
import pytest


def table(header, stamps):
    return header + "\n" + "".join(f"{stamp},{n % 7},{n % 5}\n" for n, stamp in enumerate(stamps))


def clock(form):
    """The year turns at sample 20."""
    return lambda n: (datetime(2021, 1, 1) + timedelta(milliseconds=4 * n - 80)).strftime(form)


@pytest.mark.parametrize("header, stamp", [
    ("sec,II (mV),V1 (mV)", lambda n: f"{n / 250:.3f}"),
    ("ms,II (mV),V1 (mV)", lambda n: f"{4 * n}"),
    ("Clock,II (mV),V1 (mV)", lambda n: f"23:59:59.{920 + 4 * n}" if n < 20
     else f"00:00:00.{4 * (n - 20):03}"),
    ("Time,II (mV),V1 (mV)", clock("%M:%S.%f")),
    ("Time,II (mV),V1 (mV)", clock("%I:%M:%S.%f %p")),
    ("Timestamp,II (mV),V1 (mV)", clock("%Y-%m-%dT%H:%M:%S.%f+01:00")),
    ("Date,Time,II (mV),V1 (mV)", clock("%d.%m.%Y,%H:%M:%S.%f")),
    ("'Time and date','II','V1'\n'hh:mm:ss.mmm dd/mm/yyyy','mV','mV'",
     clock("'[%H:%M:%S.%f %d/%m/%Y]'")),
    ("'sample interval','II','V1'\n'0.004 sec','mV','mV'", str),
    ("hours,II (mV),V1 (mV)", lambda n: f"{n / 900000:.12f}"),
    ("time_s,II (mV),V1 (mV)", lambda n: f"{1.6e9 + n / 250:.3f}"),
    ("'Elapsed time','II','V1'\n'seconds','mV','mV'", lambda n: f"{n / 250:.3f}"),
    ("'Elapsed time','II','V1'\n'hh:mm:ss.mmm','mV','mV'", lambda n: f"'0:09.{4 * n:03}'")])
def test_a_time_column_is_known_however_it_is_written(read, header, stamp):
    info, values = read(table(header, map(stamp, range(40))))
    assert info["leads"] == [("II", "mV", "ecg"), ("V1", "mV", "ecg")]
    assert (info["rate_hz"], info["gaps"]) == (250, [])
    assert list(values[:, 0]) == [n % 7 for n in range(40)]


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


@pytest.mark.parametrize("rate_hz, form, lost", [
    (960, ".3f", 1), (977, ".3f", 1), (600, ".3f", 1), (1000, "g", 1), (800, ".4g", 3),
    (2000, ".4g", 5)])
def test_lost_rows_are_told_from_rounding_that_may_grow_coarser(read, rate_hz, form, lost):
    stamps = [f"{n / rate_hz:{form}}" for n in np.r_[0:507, 507 + lost:3 * rate_hz]]
    info, _ = read(table("time_s,a (mV),b (mV)", stamps))
    assert (info["rate_hz"], info["gaps"]) == (rate_hz, [{"start": 507, "samples": lost}])


@pytest.mark.parametrize("header, stamp, options", [
    ("x", lambda n: f"{n / 2048:.3f}", []), ("", lambda n: n / 2048, []),
    (",x", lambda n: f"{n},{n / 2048}", []), ("sample", str, ["--rate", 2048])])
def test_an_unnamed_time_or_a_counter_keeps_its_gap(read, header, stamp, options):
    info, _ = read(table(f"{header},a (mV),b (mV)", map(stamp, np.r_[0:120, 170:3000])), *options)
    assert (info["rate_hz"], len(info["leads"])) == (2048, 2)
    assert info["gaps"] == [{"start": 120, "samples": 50}]


def test_a_counter_that_goes_round_is_not_mapped_but_a_signal_that_starts_as_a_ramp_is(read):
    info, _ = read("a,b,c\n" + "".join(f"{min(n, 600 - n) / 100},{(n + 9) % 16},{n % 7}\n"
                                       for n in range(600)), "--rate", 500)
    assert [kind for _, _, kind in info["leads"]] == ["unipolar", "other", "unipolar"]


def test_a_time_without_a_unit_is_a_guess_that_a_given_rate_corrects(read):
    text = table("Zeit,a (mV),b (mV)", range(0, 40, 4))
    info, _ = read(text)
    assert info["facts"]["rate"] == "guessed" and "which gives 0.25 Hz" in info["said"]
    assert read(text, "--rate", 250)[0]["rate_hz"] == 250


@pytest.mark.parametrize("title", ["Sampling rate: 500 Hz", "# fs=0.5 kHz", "Sample rate (Hz),500"])
def test_a_rate_in_a_title_is_a_guess(read, title):
    info, _ = read(f"{title}\na (mV),b (mV)\n1,2\n3,1\n")
    assert (info["rate_hz"], info["facts"]["rate"]) == (500, "guessed")
    assert "from a line above the numbers" in info["said"]
