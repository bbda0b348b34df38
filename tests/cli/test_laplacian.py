"""The Laplacian survey against waves of known timing, and the dipole model against published
figures and an independent calculation."""

import csv
import io
import subprocess

import numpy as np
import pytest

HEADER = "file,site,x_mm,y_mm,middle,outer,radius_mm\n"
ESTIMATORS = ("tripolar", "bipolar", "spline")
# Chen, Louisiana Tech University, 2007.
PUBLISHED = {25: (9.30e-6, 2.64e-4, 6.10e-4), 81: (5.49e-6, 1.51e-4, 6.62e-5),
             121: (4.50e-6, 1.31e-4, 5.04e-5), 289: (3.54e-6, 1.27e-4, 1.41e-5)}


def model(epicard, surface, *options, column="rmse"):
    return {int(row["array"]): [float(row[f"{name}_{column}"]) for name in ESTIMATORS]
            for row in epicard.table("dipole-model", "--surface", surface, *options)}


def test_the_plane_gives_the_published_figures(epicard):
    assert model(epicard, "plane") == {
        array: pytest.approx(figures, rel=0.01) for array, figures in PUBLISHED.items()}


def errors_by_differences(place, dipoles, side, kernel):
    """The three errors, with every Laplacian taken by finite differences on the unrolled skin."""
    def potential(u, w):
        offsets = [(place(u, w) - at, moment) for at, moment in dipoles]
        return sum(r @ moment / np.linalg.norm(r, axis=-1) ** 3 for r, moment in offsets)

    def laplacian(f, h):
        return (4 * f(u, w) - f(u + h, w) - f(u - h, w) - f(u, w + h) - f(u, w - h)) / h ** 2

    u, w = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-10, 10, side)] * 2))
    exact = (4 * laplacian(potential, 0.01) - laplacian(potential, 0.02)) / 3
    middle, outer = (np.mean([potential(u + r * np.cos(a), w + r * np.sin(a))
                              for a in np.arange(90) * np.pi / 45], axis=0) - potential(u, w)
                     for r in (0.885, 1.77))
    nodes = place(u, w) / 10

    def basis(points):
        x = np.c_[np.ones(len(points)), points]
        return np.c_[kernel(np.linalg.norm(points[:, None] - nodes, axis=-1)),
                     np.transpose([x[:, a] * x[:, b] for a in range(4) for b in range(a, 4)])]

    system = np.r_[basis(nodes), np.c_[basis(nodes)[:, -10:].T, np.zeros((10, 10))]]
    factors = np.linalg.lstsq(system, np.r_[potential(u, w), np.zeros(10)], rcond=1e-14)[0]

    def spline(u, w):
        return basis(place(u, w) / 10) @ factors

    estimates = (-(16 * middle - outer) / (3 * 0.885 ** 2), -outer / 0.885 ** 2,
                 2 * laplacian(spline, 0.005) - laplacian(spline, 0.01))
    return [np.sqrt(np.mean((estimate - exact) ** 2)) for estimate in estimates]


@pytest.mark.parametrize("depth", [2.5, 8])
def test_the_plane_is_right_at_other_depths(epicard, depth):
    found = model(epicard, "plane", "--depth-cm", depth)
    for side in (5, 9, 11, 17):
        assert found[side ** 2] == pytest.approx(errors_by_differences(
            lambda u, w: np.c_[u, w, 0 * u], [(np.array([0, 0, -depth]), np.array([0, 0, 1]))],
            side, lambda d: d ** 4 * np.log(d + 1e-300)), rel=0.005)


def test_the_torso_is_right_with_tangential_dipoles_and_noise(epicard):
    def place(u, w):
        return np.c_[3.18 + 15.9 * np.sin(u / 15.9), 15.9 * np.cos(u / 15.9) - 4.89, w]

    dipoles = [(np.array([x, y, 0]), strength * np.array([-y, x, 0]) / np.hypot(x, y))
               for x, y, strength in ((-0.69, 3.94, 1), (0.69, 3.94, 1), (2, 3, 0.4))]
    found = model(epicard, "torso", "--config", 5, "--noise", 0.16)
    for side in (5, 11):
        assert found[side ** 2] == pytest.approx(
            errors_by_differences(place, dipoles, side, lambda d: d ** 3), rel=0.005)


@pytest.mark.parametrize("noise", [0, 0.25])
@pytest.mark.parametrize("config", range(1, 8))
def test_tripolar_has_the_least_error_on_the_torso(epicard, config, noise):
    found = model(epicard, "torso", "--config", config, "--noise", noise)
    assert list(found) == [25, 81, 121, 289]
    assert all(tripolar < min(others) for tripolar, *others in found.values())
    assert np.all(np.diff([spline for _, _, spline in found.values()]) < 0)


@pytest.mark.parametrize("apart", [6, 7, 8, 9])
def test_tripolar_tells_two_dipoles_apart_better_than_bipolar(epicard, apart):
    found = model(epicard, "torso", "--separation-cm", apart, column="separation")
    assert all(tripolar > bipolar > 0 for tripolar, bipolar, _ in found.values())


def test_the_separation_on_a_plane_is_that_of_the_formula(epicard):
    x = np.linspace(-10, 10, 11)
    exact = sum(30 * (200 - 3 * d ** 2) / (d ** 2 + 100) ** 3.5 for d in (x - 4.5, x + 4.5))
    found = model(epicard, "plane", "--separation-cm", 9, column="separation")[121][0]
    assert found == pytest.approx(2 * (exact.max() - exact[5]) / (2 * abs(x[exact.argmax()])),
                                  rel=0.01)
    assert model(epicard, "plane", "--separation-cm", 2, column="separation")[289] == [0, 0, 0]


@pytest.mark.parametrize("options,named", [
    ("", "--surface"), ("--surface sphere", "plane, torso"), ("--surface torso --config 8", "8"),
    ("--surface plane --depth-cm 0", "--depth-cm"), ("--surface plane --config 2", "torso"),
    ("--surface torso --noise -1", "--noise"), ("--surface plane -o map.bmp", ".png"),
    ("--surface torso --separation-cm 20 --depth-cm 1", "outside")])
def test_a_wrong_model_is_refused(epicard, options, named):
    assert named in epicard("dipole-model", *options.split(), status=2).stderr


def bump(t_ms, width_ms):
    return np.exp(-(t_ms / width_ms) ** 2 / 2)


def qrs(t_ms):
    return bump(t_ms, 9) - 0.15 * bump(t_ms + 24, 6) - 0.3 * bump(t_ms - 23, 7)


def record(path, sites, seconds=30, rate=2000, noise=0.0, seed=1, ectopic=0, wander=0.0,
           cycles_ms=(780, 900), mains_hz=0):
    """Lead II, and for each (lag in ms, size in mV/cm2) a sensor of 9 mm. Its middle ring has 0.3
    of the outer one's signal, so that the bipolar Laplacian is 15/19 of the tripolar."""
    rng = np.random.default_rng(seed)
    t = np.arange(round(seconds * rate)) * 1000 / rate
    peaks = 500 + np.cumsum(np.r_[0, rng.uniform(*cycles_ms, int(seconds * 1.3))])

    def beats(lag):
        train = np.zeros(len(t))
        for number, peak in enumerate(peaks):
            near = slice(*np.searchsorted(t, [peak - 400, peak + 500]))
            d = t[near] - peak
            train[near] += (bump(d - 230, 45) - 2 * bump(d + 3 * lag, 28)
                            if ectopic and number % ectopic == 1
                            else qrs(d - lag) + 0.1 * bump(d + 170, 20) + 0.25 * bump(d - 260, 40))
        return train

    def disturbed(clean, size):
        return clean + abs(size) * (noise * rng.standard_normal(len(t))
                                    + 0.3 * np.sin(2 * np.pi * mains_hz * t / 1000)
                                    + wander * np.sin(t / 800 + rng.uniform(0, 6)))

    columns = {"time_s": t / 1000, "II (mV)": disturbed(beats(0), 1)}
    for number, (lag, size) in enumerate(sites):
        outer = -size * 0.81 * 15 / 19
        columns[f"m{number} (uV)"] = 1000 * disturbed(0.3 * outer * beats(lag), 0.3 * outer)
        columns[f"o{number} (uV)"] = 1000 * disturbed(outer * beats(lag), outer)
    np.savetxt(path, np.transpose(list(columns.values())), "%.6f", ",", header=",".join(columns),
               comments="")


def survey(folder, sites, columns=3, **options):
    record(folder / "strap.csv", sites, **options)
    (folder / "sites.csv").write_text(HEADER + "".join(
        f"strap.csv,s{i},{12 * (i % columns)},{36 * (i // columns)},m{i},o{i},9\n"
        for i in range(len(sites))))
    return folder / "sites.csv"


def numbers(rows, key):
    return np.array([float(row[key] or "nan") for row in rows])


@pytest.mark.parametrize("seed,rate", [(1, 2000), (2, 2000), (3, 1000)])
def test_moa_is_within_1_ms_under_noise_a_third_of_the_wave(epicard, tmp_path, seed, rate):
    lags = np.random.default_rng(seed).uniform(-38, 38, 6)
    sites = survey(tmp_path, [(lag, 0.05 * (-1) ** i) for i, lag in enumerate(lags)],
                   noise=1 / 3, wander=2, seed=seed, rate=rate)
    rows = epicard.table("laplacian", sites)
    assert [(row["site"], row["status"]) for row in rows] == [(f"s{i}", "ok") for i in range(6)]
    assert numbers(rows, "moa_ms") == pytest.approx(lags, abs=1)


def test_a_clean_survey_gives_the_formulas_to_a_fraction_of_a_sample(epicard, tmp_path):
    lags = np.array([-11.3, -4.6, 0.7, 3.1, 0, 7.9, 12.2, 20.5, 33.3])
    sizes = np.array([1, 2, -3, 4, 8, -6, 1, 5, 2]) / 100
    sites = survey(tmp_path, list(zip(lags, sizes)), seconds=10, rate=500)
    rows = epicard.table("laplacian", sites)
    assert numbers(rows, "moa_ms") == pytest.approx(lags, abs=0.1)
    assert numbers(rows, "tripolar_mv_cm2") / sizes == pytest.approx(qrs(-lags), abs=0.03)
    assert numbers(rows, "bipolar_mv_cm2") / sizes == pytest.approx(qrs(-lags) * 15 / 19, abs=0.03)
    assert numbers(rows, "correlation") == pytest.approx(1, abs=1e-3)
    assert [row["site"] for row in rows if row["selectivity"]] == ["s4"]
    assert float(rows[4]["selectivity"]) == pytest.approx(1 - (2 + 4 + 6 + 5) / 4 / 8, abs=0.005)
    later = epicard.table("laplacian", sites, "--at-ms", 20.5)
    assert float(later[7]["tripolar_mv_cm2"]) == pytest.approx(0.05, rel=0.03)


def test_the_wiener_filter_leaves_less_noise_than_the_plain_mean(epicard, tmp_path):
    """A plain mean of N beats leaves 1 / N of the noise's power, which sets the correlation."""
    rows = epicard.table("laplacian", survey(tmp_path, [(0, 0.05)] * 3, seconds=10, noise=1 / 3))
    wave = np.var(qrs(d := np.arange(-400, 400.0)) + 0.25 * bump(d - 260, 40))
    left = np.array([(4.8 ** 2 + 1) / 3.8 ** 2, 1]) / 9 / int(rows[0]["beats"])
    plain = (wave - 1 / 3.8 * left[1]) / np.sqrt(np.prod(wave + left))
    assert np.all(1 - numbers(rows, "correlation") < (1 - plain) / 2)


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_hum_in_step_with_paced_beats_moves_nothing(epicard, tmp_path, mains_hz):
    rows = epicard.table("laplacian", survey(tmp_path, [(-14, 0.05), (7, -0.05)], seconds=8,
                                             rate=1000, cycles_ms=(800, 800), mains_hz=mains_hz))
    assert numbers(rows, "moa_ms") == pytest.approx([-14, 7], abs=0.2)


def test_unlike_beats_are_left_out(epicard, tmp_path):
    sites = survey(tmp_path, [(-20, 0.05), (15, -0.05)], ectopic=3, noise=0.05, rate=1000)
    rows = epicard.table("laplacian", sites)
    assert numbers(rows, "moa_ms") == pytest.approx([-20, 15], abs=0.3)
    assert numbers(rows, "tripolar_pp_mv_cm2") == pytest.approx(0.05 * 1.27, rel=0.05)
    assert 21 <= int(rows[0]["beats"]) <= 24


def test_sites_out_of_range_are_flagged_and_filled_from_their_neighbours(epicard, tmp_path):
    lags = [-10, -5, 42, 0, -90, 10, -55, 15, 20]
    sites = survey(tmp_path, [(lag, 0.05) for lag in lags], seconds=12, rate=1000, noise=0.1)
    done = epicard("laplacian", sites)
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    for row, lag in zip(rows, lags):
        assert (row["status"], row["moa_ms"] == "") == (
            ("ok", False) if abs(lag) <= 40 else ("out-of-range", True))
        assert (f"site {row['site']}:" in done.stderr) == (abs(lag) > 40)
    assert float(rows[4]["mapped_ms"]) == pytest.approx(5, abs=0.5)


def test_a_failed_site_is_named_and_leaves_the_others_standing(epicard, tmp_path):
    sites = survey(tmp_path, [(5, 0.05), (0, 0), (-7, 0.05)], seconds=10, rate=500, noise=0.1)
    whole = epicard.table("laplacian", sites)
    record(tmp_path / "short.csv", [(0, 0.05)], seconds=2.5, rate=500)
    table = np.loadtxt(tmp_path / "strap.csv", delimiter=",", skiprows=1)[:, :4]
    table[:, 2:] = np.random.default_rng(1).standard_normal((len(table), 2))
    np.savetxt(tmp_path / "noise.csv", table, "%.4f", ",", header="time_s,II,m0,o0", comments="")
    sites.write_text(sites.read_text()
                     + "gone.csv,=lost,0,36,m0,o0,9\nstrap.csv,deaf,12,36,m0,o7,9\n"
                     "short.csv,brief,24,36,m0,o0,9\nnoise.csv,noisy,0,72,m0,o0,9\n")
    done = epicard("laplacian", sites, "-o", tmp_path / "maps.svg")
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert rows[0] == whole[0] and rows[2] == whole[2]
    assert [(row["site"], row["status"]) for row in rows if row["moa_ms"] == ""] == [
        ("s1", "bad"), ("'=lost", "missing"), ("deaf", "missing"), ("brief", "few-beats"),
        ("noisy", "low")]
    for site, cause in (("s1", "flat"), ("=lost", "gone.csv"), ("deaf", '"o7"'),
                        ("brief", "too few beats"), ("noisy", "noise")):
        assert any(f"site {site}:" in line and cause in line for line in done.stderr.splitlines())
    assert "exists" in epicard("laplacian", sites, "-o", tmp_path / "maps.svg", status=1).stderr
    assert "V9" in epicard("laplacian", sites, "--reference", "V9", status=1).stderr


def test_a_sites_file_from_a_european_spreadsheet_is_read(epicard, tmp_path):
    (tmp_path / "day 1").mkdir()
    record(tmp_path / "day 1" / "a.csv", [(6, 0.05)], seconds=7, rate=500)
    (tmp_path / "sites.csv").write_bytes(
        "Site;X (cm);Y (cm);Radius (cm);Outer;Middle;File\r\n"
        "Süd;-1,25;3,6;0,9;o0;m0;day 1\\a.csv\r\n".encode("cp1252"))
    done = epicard("laplacian", tmp_path / "sites.csv")
    assert done.stdout.splitlines()[1].startswith("Süd,-12.5,36,6.0") and "UTF-8" in done.stderr


@pytest.mark.parametrize("text,named", [
    ("file,site,x_mm,y_mm\n", "radius_mm"), (HEADER, "no sites"),
    (HEADER + "a.csv,s,0,0,m,o,0\n", "line 2"), (HEADER + "a.csv,s,left,0,m,o,9\n", "left")])
def test_a_wrong_sites_file_is_refused(epicard, tmp_path, text, named):
    (tmp_path / "sites.csv").write_text(text)
    assert named in epicard("laplacian", tmp_path / "sites.csv", status=1).stderr


def test_the_simulated_wavefront_is_timed_drawn_and_reported(epicard, tmp_path):
    lines, true_ms = [HEADER], []
    for x in (-36, 60, 96):
        epicard("record", "--source", f"sim:rings,speed=max,x={x},ectopic=4,truth={tmp_path}/t.csv",
                "--seconds", 10, "-o", tmp_path / f"{x}.h5")
        first = {row["channel"]: 1000 * float(row["time_s"])
                 for row in csv.DictReader((tmp_path / "t.csv").open()) if row["beat"] == "1"}
        lines += [f"{x}.h5,{x}/{n},{x},{144 - 36 * n},M{n},O{n},9\n" for n in range(1, 7)]
        true_ms += [first[f"M{n}"] - first["II"] for n in range(1, 7)]
    sites = tmp_path / "sites.csv"
    sites.write_text("".join(lines) + "gone.h5,Ωmega,78,0,M1,O1,9\n")
    rows = epicard.table("laplacian", sites, "-o", tmp_path / "maps.pdf")
    assert numbers(rows, "moa_ms")[:-1] == pytest.approx(true_ms, abs=1.5)
    epicard("report", tmp_path / "60.h5", "--sites", sites, "-o", tmp_path / "report.pdf")
    for name in ("maps.pdf", "report.pdf"):
        text = subprocess.check_output(["pdftotext", tmp_path / name, "-"], text=True)
        for words in ("Moment of activation", "Tripolar at the R peak", "Correlation", "midline",
                      "Spatial selectivity", "nipple line", "filled in from", "SIMULATED", "Ωmega"):
            assert words in text


def test_a_profile_adds_a_live_laplacian_that_the_session_keeps(epicard, tmp_path):
    profile = tmp_path / "rig.csv"
    profile.write_text("channel,kind\n1-36,unipolar\n[arrays]\narray,layout\nChest,grid-6x6\n"
                       "[laplacians]\narray,estimator\nChest,five-point\n")
    epicard("record", "--source", "sim:grid,channels=36,speed=max", "--profile", profile,
            "--seconds", 1, "-o", tmp_path / "grid.h5")
    epicard("map", tmp_path / "grid.h5", "--array", "Chest, five-point Laplacian", "--show",
            "potential", "-o", tmp_path / "map.pdf")
    assert "mV/cm²" in subprocess.check_output(["pdftotext", tmp_path / "map.pdf", "-"], text=True)
    profile.write_text(profile.read_text() + "Back,spline\n")
    assert 'line 9: there is no array "Back"' in epicard(
        "beats", tmp_path / "grid.h5", "--profile", profile, status=1).stderr
