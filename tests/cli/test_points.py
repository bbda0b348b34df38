"""Point-by-point maps against real studies, closed formulas and the simulator's truth."""

import csv
import json

import meshio
import numpy as np
import pytest

import carto
from carto import Point


def column(rows, name):
    return np.array([float(row[name] or "nan") for row in rows])


def fields(epicard, export, path, *options):
    """The rows, the vertices and the values at those, as meshio reads them."""
    rows = epicard.table("points", export, "-o", path, *options)
    mesh = meshio.read(path)
    return rows, mesh.points, {name: np.where(values == -10000, np.nan, values).ravel()
                               for name, values in mesh.point_data.items()}


@pytest.mark.parametrize("study, n_points, n_marks", [("five-points", 5, 5), ("porcine", 2, 0)])
def test_real_voltages_and_marks_are_those_of_carto(epicard, data, study, n_points, n_marks):
    rows = epicard.table("points", data / "carto" / study)
    assert len(rows) == n_points
    for name in "bipolar_mv", "unipolar_mv":
        assert column(rows, name) == pytest.approx(column(rows, f"stored_{name}"), rel=0.001)
    assert np.isfinite(column(rows, "lat_ms")).sum() == n_marks
    assert column(rows, "lat_ms") == pytest.approx(column(rows, "stored_lat_ms"), abs=1,
                                                   nan_ok=True)


@pytest.mark.long
def test_real_shells_have_the_volume_that_carto_states(epicard, data):
    done = epicard("points", data / "carto/porcine", "--summary")
    rows = list(csv.DictReader(done.stdout.splitlines()))
    rows += epicard.table("points", data / "carto/five-points", "--summary")
    assert column(rows, "volume_ml") == pytest.approx(
        [79.9473, np.nan, 32.5028, 20.6055, 173.183], rel=2e-4, nan_ok=True)
    assert column(rows, "area_cm2") == pytest.approx(
        [116.24, np.nan, 75.22, 59.30, 197.52], abs=0.01, nan_ok=True)
    assert list(column(rows, "ablations")) == [22, 22, 22, 22, 0]
    assert rows[2]["scar_cm2"] == rows[2]["area_cm2"] and rows[0]["scar_cm2"] == ""
    assert '"1-1-ReMap.mesh" is missing' in done.stderr


def test_a_sphere_has_the_areas_volume_and_distances_of_geometry(epicard, tmp_path):
    vertices, triangles = carto.sphere(4000)
    # The cap under z = -24 is cut out, and dead triangles repeat some others.
    groups = np.r_[np.where(vertices[triangles, 2].mean(1) < -24, -3, 2), [-1000000] * 500]
    mesh = carto.mesh_text(vertices, np.r_[triangles, triangles[:500]], groups,
                           (30 - vertices[:, 2]) / 10)
    points = [Point(at) for at in [(0, 0, 30), (30, 0, 0), (0, 30, 0), (-18, -24, 0)]]
    export = carto.write(tmp_path / "a", carto.files(points, mesh, "4.1"))
    zone_cm2 = 2 * np.pi * 30 / 100  # for each mm of its height

    def measures(*options):
        row = epicard.table("points", export, *options)[-1]
        return [float(row[name]) for name in ("area_cm2", "low_voltage_cm2", "scar_cm2")], row

    areas, row = measures("--summary")
    assert areas == pytest.approx(zone_cm2 * np.array([54, 15, 5]), rel=0.01)
    assert float(row["volume_ml"]) == pytest.approx(4 / 3 * np.pi * 27, rel=0.005)
    assert measures("--summary", "--low-mv", 3, "--scar-mv", 1)[0] == pytest.approx(
        zone_cm2 * np.array([54, 30, 10]), rel=0.01)
    assert measures("--region", "1,2,3")[0] == pytest.approx(
        zone_cm2 / 4 * np.array([30, 15, 5]), rel=0.06)
    for stops, angle in ("1,2", np.pi / 2), ("2,4", np.arccos(-0.6)), ("1,2,3", np.pi):
        way, = epicard.table("points", export, "--distance", stops)
        assert float(way["surface_mm"]) == pytest.approx(30 * angle, rel=0.01)


@pytest.mark.long
def test_values_spread_along_the_wall_and_not_through_the_chamber(epicard, tmp_path):
    vertices, triangles = carto.sphere(3000)
    mesh = carto.mesh_text(vertices * [1, 1, 0.1], triangles)
    export = carto.write(tmp_path / "a", carto.files(
        [Point((0, 0, 3), -20, 3), Point((3, 0, -3), 60, 0.3)], mesh))
    _, at, found = fields(epicard, export, tmp_path / "a.vtk")
    for side, x_mm, lat_ms, mv in (1, 0, -20, 3), (-1, 3, 60, 0.3):
        away_mm = np.where(side * at[:, 2] > 0, np.hypot(at[:, 0] - x_mm, at[:, 1]), np.nan)
        assert found["lat_ms"][away_mm < 9] == pytest.approx(lat_ms, abs=0.1)
        assert found["bipolar_mv"][away_mm < 9] == pytest.approx(mv, rel=0.01)
        assert np.isnan(found["lat_ms"][away_mm > 10.5]).all()


@pytest.mark.long
def test_a_wave_from_the_pole_of_a_sphere_has_its_speed_and_its_times(epicard, tmp_path):
    def time_ms(at):
        return 30 * np.arccos(at[..., 2] / 30) / 0.7 - 60

    points = [Point(at, time_ms(at)) for at in carto.sphere(400)[0][:150]]
    points[77].lat_ms += 70
    export = carto.write(tmp_path / "a",
                         carto.files(points, carto.mesh_text(*carto.sphere(2000)), "4.1"))
    rows = epicard.table("points", export)
    assert [row["point"] for row in rows if row["doubtful"] == "1"] == ["78"]
    assert np.nanpercentile(column(rows, "speed_m_s"), [10, 90]) == pytest.approx(0.7, rel=0.05)
    _, at, found = fields(epicard, export, tmp_path / "a.vtk")
    inner = (at[:, 2] > 10) & (np.linalg.norm(at - points[77].at, axis=1) > 6)
    assert np.percentile(abs(found["lat_ms"] - time_ms(at))[inner], 95) < 1


def test_one_rule_and_window_mark_all_points_and_both_ends_count(epicard, tmp_path):
    points = [Point((0, 0, 30), 5.4, 1.5, (-50, 60), {-51: -9, -50: -0.6, 60: 3, 61: 9}),
              Point((30, 0, 0), -30, 0.03), Point((0, 30, 0), 100, 1.5, (-50, 60))]
    export = carto.write(tmp_path / "a", carto.files(points, carto.mesh_text(*carto.sphere(200))))
    rows = epicard.table("points", export)
    assert column(rows, "bipolar_mv") == pytest.approx([3.6, 0.03, 0])
    assert column(rows, "lat_ms") == pytest.approx([5.4, np.nan, np.nan], abs=0.2, nan_ok=True)
    assert [row["status"] for row in rows] == ["ok", "low", "low"]
    rows = epicard.table("points", export, "--from-ms", -40, "--to-ms", 120, "--method", "peak",
                         "--threshold-mv", 0.02)
    assert column(rows, "lat_ms") == pytest.approx([61, -30, 100], abs=0.5)
    epicard("points", export, "--from-ms", 40, "--to-ms", -40, status=2)


@pytest.mark.long
def test_no_mark_falls_on_a_pacing_spike(epicard, tmp_path):
    points = [Point((0, 0, 30), lat_ms, 0.5, spike_ms=-60) for lat_ms in (-20, 5, 30)]
    export = carto.write(tmp_path / "a", carto.files(points, carto.mesh_text(*carto.sphere(200))))
    for method in "weighted", "downslope", "peak":
        rows = epicard.table("points", export, "--method", method)
        assert column(rows, "lat_ms") == pytest.approx([-20, 5, 30], abs=0.2)


def simulate(epicard, folder, rhythm):
    """The rows of the points, their truth, and the fields on the shell."""
    epicard("simulate-points", folder / "a", "--rhythm", rhythm, "--points", 2500,
            "--vertices", 8000, "--compact")
    rows, at, found = fields(epicard, folder / "a", folder / "a.vtk")
    with (folder / "a/truth.csv").open() as file:
        return rows, list(csv.DictReader(file)), at, found


@pytest.mark.long
def test_the_simulated_circuit_is_mapped_as_it_was_made(epicard, tmp_path):
    rows, truth, _, found = simulate(epicard, tmp_path, "reentry")
    whole, = epicard.table("points", tmp_path / "a", "--regions", "--own-values")
    stored, = epicard.table("points", tmp_path / "a", "--summary")
    cycle_ms = float(truth[0]["cycle_ms"])
    assert float(whole["cycle_ms"]) == pytest.approx(cycle_ms, abs=1)
    for name in "low_voltage_cm2", "scar_cm2":
        assert float(whole[name]) == pytest.approx(float(stored[name]), rel=0.1)

    def error_ms(first, second):
        return abs((first - second + cycle_ms / 2) % cycle_ms - cycle_ms / 2)

    tissue, ectopic = np.array([row["tissue"] for row in truth]), column(truth, "ectopic") == 1
    lat_ms, doubtful = column(rows, "lat_ms"), column(rows, "doubtful") == 1
    assert np.array_equal(np.isnan(lat_ms), tissue == "scar")
    assert np.nanpercentile(error_ms(lat_ms, column(truth, "lat_ms"))[~ectopic], 99) < 1
    assert doubtful[ectopic & (tissue != "scar")].all() and doubtful[~ectopic].sum() <= 3
    # The shell's stored colours are the truth at every vertex.
    assert np.nanpercentile(error_ms(found["lat_ms"], found["stored_lat_ms"]), 95) < 2
    for name, speed_m_s in ("healthy", 0.8), ("channel", 0.25):
        assert np.nanmedian(column(rows, "speed_m_s")[tissue == name]) == pytest.approx(
            speed_m_s, rel=0.1)
    fractionated = column(rows, "fractionated") == 1
    assert fractionated[tissue == "channel"].mean() > 0.9
    assert not fractionated[tissue == "healthy"].any()


@pytest.mark.long
def test_the_simulated_channel_is_late_and_crowded_after_a_focal_beat(epicard, tmp_path):
    rows, truth, at, found = simulate(epicard, tmp_path, "focal")
    whole, = epicard.table("points", tmp_path / "a", "--regions")
    qrs_end_ms = float(truth[0]["qrs_end_ms"])
    assert whole["cycle_ms"] == ""
    assert float(whole["qrs_end_ms"]) == pytest.approx(qrs_end_ms, abs=8)
    after_ms = np.where(column(truth, "ectopic") == 0, column(truth, "lat_ms") - qrs_end_ms, np.nan)
    late = column(rows, "late") == 1
    assert late[after_ms > 20].all() and (after_ms > 20).sum() > 30
    assert not late[after_ms < -10].any()
    crowded = found["isochrones_within_1_cm"] > 3
    in_channel = np.isclose(found["stored_bipolar_mv"], 0.3)
    assert crowded[in_channel].mean() > 0.2 and float(whole["deceleration_cm2"]) > 0.5
    assert not crowded[at[:, 2] < 0].any()  # the back wall is healthy


@pytest.mark.long
def test_a_circuit_with_too_few_points_is_doubted_and_has_no_late_potentials(epicard, tmp_path):
    epicard("simulate-points", tmp_path / "a", "--points", 300, "--compact")
    done = epicard("points", tmp_path / "a", "--regions")
    whole, = csv.DictReader(done.stdout.splitlines())
    assert "may be of a re-entry" in done.stderr and whole["late_points"] == whole["cycle_ms"] == ""
    done = epicard("points", tmp_path / "a", "--regions", "--cycle-ms", 0)
    assert done.stderr == "" and int(next(csv.DictReader(done.stdout.splitlines()))["late_points"])


def test_the_points_of_the_probe_are_a_study_like_any_other(epicard, tmp_path):
    session = tmp_path / "a.h5"
    epicard("record", "--source", "sim:plaque,speed=max", "--seconds", 3, "-o", session)
    assert "no point was taken" in epicard("points", session, status=1).stderr
    marks = [row for row in epicard.table("map", session, "--beat", 2)
             if row["status"] == "ok"][::60]
    taken = [{"beat_sample": 1000 * float(row["time_s"]) - float(row["lat_ms"]), "name": f"P{i}",
              "array": 0, "x_mm": 10 + 9 * i, "y_mm": 8 + 15 * (i % 2), "z_mm": 0, "lat_ms": i,
              "amplitude_mv": 1, "lead": row["channel"]} for i, row in enumerate(marks)]
    (tmp_path / "a.h5.edits.json").write_text(
        json.dumps({"format": "epicard-edits", "version": 1, "points": taken}))
    assert list(column(epicard.table("points", session), "lat_ms")) == list(range(len(marks)))
    rows = epicard.table("points", session, "--method", "peak", "-o", tmp_path / "a.mat")
    assert column(rows, "lat_ms") == pytest.approx(column(marks, "lat_ms"), abs=1)
    assert {row["unipolar_mv"] for row in rows} == {""}  # the leads are bipoles
    way, = epicard.table("points", session, "--distance", "P0,P1")
    assert float(way["surface_mm"]) == pytest.approx(np.hypot(9, 15), rel=0.005)
