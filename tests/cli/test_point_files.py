"""Point-by-point studies in every form, damaged and hostile; their edits; and handing them on."""

import csv
import json
import os
import shutil
import subprocess
import zipfile
from pathlib import Path

import meshio
import numpy as np
import pytest
from PIL import Image
from scipy import io

import carto

FIXTURES = Path(__file__).resolve().parent.parent / "fixtures"
STUDY, MESH = "Study 11_25_2021.xml", "1-LV.mesh"
POINT, SIGNALS = "1-LV_P2_Point_Export.xml", "1-LV_P2_ECG_Export.txt"
MARKS = ["-40", "10", "55"]


def pack(path, texts, folder="", method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, text in texts.items():
            archive.writestr(folder + name, text)
    return path


def marks(done):
    return [row["lat_ms"] for row in csv.DictReader(done.stdout.splitlines())]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def export(tmp_path):
    return carto.write(tmp_path / "export", carto.three_points())


@pytest.mark.parametrize("version", ["4.0", "4.1"])
def test_a_folder_and_a_zip_of_either_version_give_the_same_table(epicard, export, tmp_path,
                                                                  version):
    done = epicard("points", export)
    assert marks(done) == MARKS and done.stderr == ""
    assert done.stdout.startswith("map,point,x_mm,y_mm,z_mm,lat_ms,bipolar_mv,unipolar_mv,"
                                  "stored_lat_ms,stored_bipolar_mv,status,")
    texts = carto.three_points(version=version)
    unix = carto.write(tmp_path / "unix", texts, "\n")
    forms = [unix, unix / STUDY, unix / POINT,
             carto.write(tmp_path / "mac", texts, "\r"), pack(tmp_path / "a.zip", texts),
             pack(tmp_path / "b.zip", texts, "Müller/Export/", zipfile.ZIP_STORED)]
    before = contents(tmp_path)
    for form in forms:
        assert epicard("points", form).stdout == done.stdout
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name, change, expected, has_shell, words", [
    (MESH, None, MARKS, False, "has no shell"),
    (MESH, lambda text: text[:len(text) // 2], MARKS, False, "has no shell"),
    (MESH, lambda text: text.replace("NumVertex = 200", "NumVertex = 1e9"), MARKS, False, "limit"),
    (POINT, None, ["-40", "", "55"], True, "point 2 is not marked"),
    (POINT, lambda text: text[:90], ["-40", "", "55"], True, "damaged at line"),
    (POINT, lambda text: text.replace('"-150"', '"900"'), ["-40", "", "55"], True, "no window"),
    (SIGNALS, None, ["-40", "", "55"], True, "missing from the export"),
    (SIGNALS, lambda text: text[:len(text) // 2], ["-40", "", "55"], True, "cut short"),
    (SIGNALS, lambda text: text.replace("0.003", "-10000"), ["-40", "", "55"], True, "no gain"),
    (SIGNALS, lambda text: text.replace(" 333 ", " 3x3 "), ["-40", "", "55"], True, "damaged at"),
    ("1-LV_car.txt", lambda text: "", MARKS, True, "lists none of the points"),
    ("VisiTagExport/Sites.txt", lambda text: "", MARKS, True, "is empty"),
    ("1-LV_Points_Export.xml", None, MARKS, True, "usual names"),
    ("VisiTagExport/Sites.txt", lambda text: "rubbish", MARKS, True, "sites are not known"),
    (STUDY, lambda text: text[:text.index('<Point Id="3"') + 5], MARKS[:2], True, "are lost"),
])
def test_a_missing_or_damaged_part_costs_only_that_part(epicard, tmp_path, name, change, expected,
                                                        has_shell, words):
    texts = carto.three_points()
    text = texts.pop(name, None)
    export = carto.write(tmp_path / "a", {**texts, **({name: change(text)} if change else {})})
    done = epicard("points", export)
    assert marks(done) == expected and words in done.stderr
    assert bool(epicard.table("points", export, "--summary")[0]["area_cm2"]) == has_shell


def test_a_point_that_marks_only_a_place_is_on_no_map(epicard, export):
    (export / "1-LV_car.txt").write_text("VERSION_5_0 1-LV\n" + "".join(
        f"P\t0\t{point}\t0\t0\t0\t0\t0\t0\t0\t6\t1\t10\t-10000\t{kind}\t-1\n"
        for point, kind in [(1, 0), (2, 1), (3, 2)]))
    assert [row["status"] for row in epicard.table("points", export)] == ["ok", "excluded", "ok"]


def test_a_damaged_zip_keeps_its_sound_files_and_a_locked_one_says_so(epicard, tmp_path):
    texts = dict(sorted(carto.three_points().items(), key=lambda item: item[0] == SIGNALS))
    whole = pack(tmp_path / "a.zip", texts, method=zipfile.ZIP_STORED).read_bytes()
    place = whole.rindex(b" 333 ")
    for damaged in whole[:place], whole[:place] + b" 334 " + whole[place + 5:]:
        (tmp_path / "a.zip").write_bytes(damaged)
        done = epicard("points", tmp_path / "a.zip")
        assert marks(done) == ["-40", "", "55"] and "point 2" in done.stderr
    for header in b"PK\3\4\x14\0", b"PK\1\2\x14\3\x14\0":
        whole = whole.replace(header + b"\0", header + b"\1")
    (tmp_path / "a.zip").write_bytes(whole)
    assert "password" in epicard("points", tmp_path / "a.zip", status=1).stderr
    pack(tmp_path / "a.zip", {"Doe/inner.zip": whole})
    assert "there is a zip" in epicard("points", tmp_path / "a.zip", status=1).stderr


@pytest.mark.parametrize("name, root, status", [(STUDY, "Study", 1), (POINT, "Point", 0)])
def test_no_entity_is_fetched_or_expanded(epicard, tmp_path, name, root, status):
    os.mkfifo(tmp_path / "pipe")  # whoever opens it waits for ever
    texts = carto.three_points()
    texts[name] = (f'<!DOCTYPE {root} SYSTEM "{tmp_path}/pipe" '
                   f'[<!ENTITY a SYSTEM "{tmp_path}/pipe"><!ENTITY b "Zebedee">]>'
                   + texts[name].replace(f"</{root}>", f"&a;</{root}>").replace('"His"', '"&b;"'))
    done = epicard("points", carto.write(tmp_path / "a", texts), status=status)
    assert "document type" in done.stderr and "Zebedee" not in done.stdout


@pytest.mark.parametrize("way", ["../outside.txt", "..\\outside.txt", "{}/outside.txt", "link.txt",
                                 "linked/outside.txt"])
def test_no_name_leads_outside_the_export(epicard, tmp_path, way):
    texts = carto.three_points()
    (tmp_path / "outside.txt").write_text(texts.pop(SIGNALS))
    texts[POINT] = texts[POINT].replace(SIGNALS, way.format(tmp_path))
    export = carto.write(tmp_path / "a", texts)
    (export / "link.txt").symlink_to(tmp_path / "outside.txt")
    (export / "linked").symlink_to(tmp_path)
    for form in export, pack(tmp_path / "a.zip", {**texts, "../planted.txt": "x"}):
        done = epicard("points", form, cwd=export)
        assert marks(done) == ["-40", "", "55"] and "missing from the export" in done.stderr
    assert not (tmp_path / "planted.txt").exists()


def test_scipy_reads_the_openep_file_and_epicard_reads_what_scipy_wrote(epicard, export, tmp_path):
    rows = epicard.table("points", export, "-o", tmp_path / "a.mat")
    user = io.loadmat(tmp_path / "a.mat", simplify_cells=True)["userdata"]
    electric, (vertices, triangles) = user["electric"], carto.sphere(200)
    assert user["surface"]["triRep"]["X"] == pytest.approx(vertices, abs=0.001)
    assert np.array_equal(user["surface"]["triRep"]["Triangulation"], triangles + 1)
    assert list(electric["names"]) == ["P1", "P2", "P3"] and electric["tags"][0] == "His"
    assert list(electric["annotations"]["mapAnnot"]) == [1960, 2010, 2055]
    assert electric["annotations"]["woi"].tolist() == [[-150, 150]] * 3
    assert electric["voltages"]["bipolar"] == pytest.approx([3, 0.9, 0.3])
    signals = np.c_[electric["egmUni"][1], electric["egm"][1], electric["egmRef"][1]].T
    assert signals == pytest.approx(carto.Point(0, 10, 0.9).counts() * carto.GAIN_MV, abs=1e-6)
    assert electric["egmUniX"].shape == (3, 3, 2) and electric["barDirection"][0, 2] > 0.95
    io.savemat(tmp_path / "b.mat", {"userdata": user}, do_compression=True)
    for name in "a.mat", "b.mat":
        again = epicard.table("points", tmp_path / name)
        for key in "map", "point", "z_mm", "lat_ms", "bipolar_mv", "unipolar_mv", "tags":
            assert [row[key] for row in again] == [row[key] for row in rows]
    epicard("points", export, "-o", tmp_path / "a.mat", status=1)
    assert "never written" in epicard("points", tmp_path / "a.mat", "-o", tmp_path / "a.mat",
                                      "--force", status=1).stderr


def test_meshio_reads_the_visible_triangles_of_the_vtk_file(epicard, tmp_path):
    vertices, triangles = carto.sphere(200)
    groups = np.resize([0, 1, -1, -1000000, 5], len(triangles))
    mesh = carto.mesh_text(vertices, triangles, groups, np.r_[-10000, 1:200])
    epicard("points", carto.write(tmp_path / "a", carto.files([], mesh)), "-o", tmp_path / "a.vtk")
    read = meshio.read(tmp_path / "a.vtk")
    assert np.array_equal(read.cells_dict["triangle"], triangles[groups >= 0])
    assert list(read.point_data["stored_bipolar_mv"].ravel()) == [-10000, *range(1, 200)]


@pytest.mark.long
@pytest.mark.parametrize("options", [(), ("--anonymize",)])
def test_anonymize_holds_for_every_output(epicard, tmp_path, options):
    texts = carto.three_points(name="Zebedee & <b>", tag="Zebedee's", reference="Zebedee")
    export = carto.write(tmp_path / "Zebedee", texts)
    said = {table: epicard("points", export, *table.split(), *options).stdout
            for table in ("", "--summary", "--region 1,2,3", "--distance 1,2")}
    for name in "a.csv", "a.mat", "a.vtk", "a.pdf", "report.pdf":
        epicard("points", export, "--report" if name == "report.pdf" else "-o", tmp_path / name,
                *options)
        said[name] = (tmp_path / name).read_bytes().replace(b"\0", b"").decode("latin-1")
        if name.endswith(".pdf"):
            said[name] += subprocess.check_output(["pdftotext", tmp_path / name, "-"], text=True)
    # A VTK file holds no names at all.
    assert {name for name, text in said.items() if "Zebedee & <b>" in text} == (
        set() if options else set(said) - {"a.vtk"})
    assert not any(word in text for text in said.values() for word in (
        "11_25_2021", "11/25/21", str(tmp_path), *["Zebedee"] * len(options)))
    # Pictures hold their text as shapes, so they are compared with those of other names.
    other = carto.write(tmp_path / "other", carto.three_points())
    for suffix in ".png", ".svg":
        for study in export, other:
            epicard("points", study, "-o", study.with_suffix(suffix), *options)
        first, second = (study.with_suffix(suffix).read_bytes() for study in (export, other))
        assert (first == second) == bool(options)
    assert len(Image.open(other.with_suffix(".png")).getcolors(1 << 20)) > 100


def test_edits_of_version_1_still_open_and_fit_only_their_own_points(epicard, export, tmp_path):
    edits = Path(shutil.copy(FIXTURES / "export-v1.points.json", tmp_path / "export.points.json"))
    rows = epicard.table("points", export)
    assert [(row["lat_ms"], row["status"]) for row in rows] == [
        ("-33.5", "manual"), ("", "excluded"), ("55", "ok")]
    whole, region = epicard.table("points", export, "--regions")
    assert region["region"] == "Region 1"
    assert float(region["area_cm2"]) == pytest.approx(float(whole["area_cm2"]) / 8, rel=0.15)
    assert whole["low_voltage_cm2"] == whole["voltage_cm2"]  # the limit is 4 mV
    assert marks(epicard("points", export, "--no-edits")) == MARKS

    stored = json.loads(edits.read_text())
    stored["points"][0]["z_mm"] += 1
    edits.write_text(json.dumps(stored))
    done = epicard("points", export)
    assert marks(done) == ["-40", "", "55"] and "other points" in done.stderr
    edits.write_text(json.dumps({**stored, "version": 2}))
    assert "version 2" in epicard("points", export, status=1).stderr
