"""The project's own checks can fail, the library stands alone, and the debug log is safe."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).resolve().parent.parent


def run_script(name, *arguments):
    return subprocess.run([sys.executable, TESTS / name, *arguments],
                          capture_output=True, text=True)


SOUND_TREE = {
    "tests/layers.txt": "backend/low\nbackend/left backend/right\nui/top\n",
    "backend/low/a.h": "int a (void);",
    "backend/low/a.c": "int a (void) { return 1; }",
    "backend/left/b.h": "int b (void);",
    "backend/left/b.c": '#include "low/a.h"\nint b (void) { return a (); }',
    "ui/top/c.h": '#include "left/b.h"',
}


@pytest.mark.parametrize("change, fault", [
    ({}, ""),
    ({"backend/low/x.h": '#include "left/b.h"'}, "backend/left does not come before backend/low"),
    ({"backend/low/x.h": '#include "../left/b.h"'}, "does not come before"),
    ({"backend/right/x.h": '#include "left/b.h"'}, "does not come before backend/right"),
    ({"backend/left/x.h": '#include "ui/top/c.h"'}, "ui/top does not come before"),
    ({"backend/left/x.h": "#include <gtk/gtk.h>"}, "the backend includes gtk"),
    ({"backend/new/x.h": ""}, "not in tests/layers.txt"),
    ({f"ui/top/{n}.c": "" for n in range(19)}, "19 sources"),
    ({"backend/low/a.c": "int b (void); int a (void) { return b (); }"}, "a circle"),
])
def test_the_structure_check_names_each_kind_of_fault(tmp_path, change, fault):
    for name, text in {**SOUND_TREE, **change}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    commands = [{"file": "backend/low/a.c", "output": "a.o"},
                {"file": "backend/left/b.c", "output": "b.o"}]
    for command in commands:
        subprocess.run(["cc", "-Ibackend", "-c", command["file"], "-o", command["output"]],
                       cwd=tmp_path, check=True)
    (tmp_path / "compile_commands.json").write_text(json.dumps(commands))
    done = run_script("structure.py", tmp_path, tmp_path)
    assert fault in done.stdout and done.returncode == len(done.stdout.splitlines()) == bool(fault)


def test_the_tally_counts_what_was_skipped_for_want_of_data(tmp_path):
    (tmp_path / "checks.txt").write_text("passed build\n")
    (tmp_path / "a.xml").write_text("""<testsuite><testcase/>
        <testcase><skipped message="the public recordings are absent: edf"/></testcase>
        <testcase><skipped message="no user namespaces"/></testcase></testsuite>""")
    lines = run_script("tally.py", tmp_path).stdout.splitlines()
    assert lines[-2].startswith("Skipped: 2, of which 1 for want of data")
    assert lines[-1] == "2 passed, 0 failed"


def test_the_whole_library_needs_no_usb_zeromq_camera_or_gtk(epicard):
    program = epicard.build / "tests/whole/whole-library"
    subprocess.run([program], check=True)
    loaded = subprocess.run(["ldd", program], capture_output=True, text=True, check=True).stdout
    assert "libhdf5" in loaded and "libcairo" in loaded
    assert not re.findall(r"lib(usb|zmq|gphoto|gtk|adwaita)", loaded)


def test_the_debug_log_tells_what_happened_and_names_nobody(epicard, tmp_path):
    def log(domains, *arguments, **options):
        done = epicard(*arguments, env={**os.environ, "G_MESSAGES_DEBUG": domains}, **options)
        assert "DEBUG" not in done.stdout
        return "\n".join(line for line in done.stderr.splitlines() if "-DEBUG" in line)

    table, session = tmp_path / "Zebedee.csv", tmp_path / "Zebedee.h5"
    table.write_text("time_s,Zebedee\n" + "".join(f"{n / 100},{n}\n" for n in range(200)))
    text = log("all", "record", "--source", f"file:{table},speed=max", "-o", session)
    text += log("all", "convert", session, tmp_path / "Zebedee.edf")
    text += log("all", "info", tmp_path / "Zebedee.none", status=1)
    assert re.search("epicard-devices.*driver file: ok", text)
    assert re.search("epicard-recording.*200 samples on the disk and 0 lost: ok", text)
    assert re.search("epicard-files.*as session", text) and "No such file" in text
    assert "Zebedee" not in text and str(tmp_path) not in text
    assert log("epicard-devices", "info", session) == log("", "info", session) == ""


def test_every_link_in_the_manual_leads_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}

    links = [(page, *link) for page in [TESTS.parent / "README.md", *TESTS.parent.glob("docs/*.md")]
             for link in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text())]
    assert len(links) > 50
    for page, path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (page, path, anchor)
