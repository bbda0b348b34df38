"""An anonymous copy holds none of the words that were planted in its original."""

import json
import re
import zlib

import h5py
import numpy as np
import pytest

import ramp

WORD = "Zebedee"
SECRETS = re.compile(f"{WORD}|4711|1961".encode(), re.I)
CHOICES = {"kind", "against", "method", "use", "shape", "chamber", "species", "belt_direction",
           "nearfield_slope"}
KINDS = ["bookmark", "note", "drug", "gap", "setting", "trigger", "warning", "saturation", "pacing",
         "annotation", "rhythm", "measurement", "windows", "picture", "correction", WORD]


def plant(value, key=None):
    """The same JSON, with the word in each text that is not one of a fixed few."""
    if isinstance(value, dict):
        return {name: plant(each, name) for name, each in value.items()}
    if isinstance(value, list):
        return [plant(each, key) for each in value]
    return f"{value} {WORD}" if isinstance(value, str) and key not in CHOICES else value


@pytest.fixture(scope="module")
def planted(epicard, tmp_path_factory):
    folder = tmp_path_factory.mktemp(WORD)
    plain, path = folder / "plain.h5", folder / f"{WORD}.h5"
    epicard("record", "--source", "sim:wpw,speed=max", "--seconds", 2, "-o", plain)
    events = [(100 + n, kind, text) for n, kind in enumerate(KINDS)
              for text in (f"Profile {WORD}.csv loaded", "Layout 1961-04-23", "ID 4711")]
    patient = dict.fromkeys(["name", "id", "birth_date", "sex", "operator", "procedure", "notes"],
                            WORD)
    with h5py.File(plain) as old, h5py.File(path, "w") as new:
        new.attrs.update(old.attrs)
        for name in "origin", "study_id", "recording_id":
            new.attrs[name] = np.bytes_(WORD)
        for name in "signals", "gaps", "beats":
            new[name] = old[name][()]
        settings = plant(json.loads(old["settings"][()]))
        for lead, name in zip(settings["leads"], ["4711", "1961-04-23", "Z e b e d e e"]):
            lead["name"] = name
        channels = old["channels"][:]
        text = h5py.string_dtype(length=32)
        channels = channels.astype([(name, text if kind.kind == "S" else kind)
                                    for name, (kind, _) in channels.dtype.fields.items()])
        for name in "name", "group":
            channels[name] = WORD
        channels["unit"][-1] = WORD
        new["channels"] = channels
        new["events"] = np.array(events, old["events"].dtype)
        new["settings"] = np.bytes_(json.dumps(settings))
        new["patient"] = np.bytes_(json.dumps(patient))
    texts = dict.fromkeys(["name", "landmark", "leads", "seen", "reference", "text", "kind"], WORD)
    times = dict.fromkeys(["sample", "beat_sample", "from_sample", "to_sample"], 500)
    edits = {key: [{**texts, **times}] for key in
             ["marks", "kept", "calipers", "landmarks", "points", "strips", "withdrawn"]}
    edits["events"] = [{"sample": sample + 50, "kind": kind, "text": text}
                       for sample, kind, text in events]
    (folder / f"{WORD}.h5.edits.json").write_text(json.dumps({
        "format": "epicard-edits", "version": 2, "recording_id": WORD, "conclusion": WORD,
        "patient": patient, "settings": settings, **edits}))
    return path


def written(epicard, source, folder, extension, *options):
    """All the bytes of an export, with whatever is deflated in them unpacked."""
    folder.mkdir()
    epicard("convert", source, folder / f"a.{extension}", *options)
    plain = b"".join(file.read_bytes() for file in folder.iterdir())
    for start in [found.start() for found in re.finditer(b"\x78[\x01\x9c\xda]", plain)]:
        try:
            plain += zlib.decompressobj().decompress(plain[start:start + 100000])
        except zlib.error:
            pass
    return plain + plain.replace(b"\0", b"")


@pytest.mark.parametrize("extension", ["h5", "csv", "edf", "bdf", "hea", "mat"])
def test_no_planted_word_is_left(epicard, planted, tmp_path, extension):
    assert WORD.encode() in written(epicard, planted, tmp_path / "plain", extension)
    left = written(epicard, planted, tmp_path / "anonymous", extension, "--anonymize")
    assert WORD.lower().encode() not in left.lower()
    assert not re.search(rb"ID 4711|1961-04|Z e b", left)
    found = ramp.info(epicard, tmp_path / f"anonymous/a.{extension}")
    texts = [each.get("name", each.get("text")) for each in found["channels"] + found["events"]]
    assert found["start"] is None and not SECRETS.search(" ".join(texts).encode())


@pytest.mark.parametrize("scenario", ["plaque", "wpw", "ep", "torso", "rings", "nearfield"])
@pytest.mark.long
def test_the_names_of_the_field_stay(epicard, tmp_path, scenario):
    epicard("record", "--source", f"sim:{scenario},speed=max", "--seconds", 0.1,
            "-o", tmp_path / "a.h5")
    assert epicard("convert", tmp_path / "a.h5", tmp_path / "b.h5", "--anonymize").stderr == ""
    plain, anonymous = (ramp.info(epicard, tmp_path / name) for name in ("a.h5", "b.h5"))
    assert plain["channels"] == anonymous["channels"] and plain["origin"] == anonymous["origin"]
