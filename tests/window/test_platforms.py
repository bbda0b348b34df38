"""The window on other desktops, in another locale, and installed from its package."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from desktop import until
from PIL import Image
from test_views import count_hues

ROOT = Path(__file__).resolve().parents[2]


def output(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, text=True, stdout=subprocess.PIPE,
                          **options).stdout


# A graphics card gets GTK's "gl" renderer, and a machine without one does not.
@pytest.mark.parametrize("scale, env", [(1, {"GSK_RENDERER": "gl"}), (2, {"GSK_RENDERER": "gl"}),
                                        (2, {})])
def test_it_draws_on_wayland(launch, desktop, tmp_path, scale, env):
    socket = f"wayland-{scale}-{len(env)}"
    weston = desktop.start("weston", "--backend=headless-backend.so", "--use-pixman", "--debug",
                           "--no-config", f"--socket={socket}", f"--scale={scale}",
                           "--width=1280", "--height=800", "--idle-time=0")
    until((Path(desktop.env["XDG_RUNTIME_DIR"]) / socket).exists, "Weston starts")
    window = launch(GDK_BACKEND="wayland", WAYLAND_DISPLAY=socket, **env)
    window.find(r"Beat \d+")

    def screen():
        subprocess.run("weston-screenshooter", cwd=tmp_path, timeout=60,
                       env={**desktop.env, "WAYLAND_DISPLAY": socket})
        return Image.open(max(tmp_path.glob("wayland-screenshot*.png"))).convert("RGB")

    picture = until(lambda: count_hues(shot := screen()) >= 10 and shot, "the map")
    assert picture.width == 1280 * scale
    window.close()
    weston.terminate()


def test_a_german_locale_leaves_the_decimal_point(launch, epicard, tmp_path):
    output("localedef", "-i", "de_DE", "-f", "UTF-8", tmp_path / "de_DE.UTF-8")
    german = {"LOCPATH": str(tmp_path), "LC_ALL": "de_DE.UTF-8"}
    env = {**os.environ, **german}
    assert output("/usr/bin/printf", "%.1f", 2, env=env) == "2,0"
    epicard("record", "--source", "sim:wpw,speed=max", "--seconds", 2.5, "-o", tmp_path / "a.h5",
            env=env)
    marks = epicard("map", tmp_path / "a.h5").stdout
    assert epicard("map", tmp_path / "a.h5", env=env).stdout == marks
    window = launch("a.h5", **german)
    window.find("Beat 2")
    window.press("shift+Down", "shift+Right")
    window.choose("Menu", "Export…")
    window.choose("Format", r".*\.csv.")
    window.click("Export…", "button")
    window.choose_path(tmp_path / "a.csv")
    window.find("Exported a.csv")
    assert (tmp_path / "a.csv").read_text().splitlines()[2].startswith("0.0005")
    marks = epicard.table("map", tmp_path / "a.h5", "--beat", 2)
    assert [row["status"] for row in marks].count("manual") == 1


def test_the_package_works_outside_the_checkout_as_an_ordinary_user():
    package = ROOT / output(ROOT / "data/install/make-deb.sh").strip()
    assert "libgtk-4-1" in output("dpkg-deb", "--field", package, "Depends")
    folder = Path(tempfile.mkdtemp())
    try:
        output("dpkg-deb", "--extract", package, folder)
        folder.chmod(0o777)
        share = folder / "usr/share"
        output("desktop-file-validate", *share.glob("applications/*.desktop"))
        output("appstreamcli", "validate", "--no-net", *share.glob("metainfo/*.xml"))
        output("glib-compile-schemas", "--strict", "--dry-run", share / "glib-2.0/schemas")
        assert "--anonymize" in output("man", "--warnings", share / "man/man1/epicard.1.gz")
        assert (folder / "usr/lib/udev/rules.d/70-epicard.rules").exists()
        script = """. usr/share/bash-completion/completions/epicard
            offer() { COMP_LINE=$1 COMP_POINT=${#1}; COMP_WORDS=($1); COMP_WORDBREAKS=' :'
                      COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _epicard; echo "${COMPREPLY[*]}"; }
            offer 'epicard conv'; offer 'epicard convert a --ano'; offer 'epicard --source sim:wp'
            epicard record --source sim:plaque,speed=max --seconds 3 -o a.h5
            epicard map a.h5 -o a.png | grep -c ,ok,
            python3 -c 'import epicard; print(sum(epicard.open("a.h5").map()["status"] == "ok"))'
            flags=$(pkg-config --define-variable=prefix="$PWD/usr" --cflags --libs epicard)
            cc usr/share/doc/epicard/docs/beats.c $flags -o beats
            ./beats a.h5 | wc -l; epicard beats a.h5 | tail -n +2 | wc -l"""
        libraries = next(folder.rglob("libepicard.so")).parent
        user = {"user": "nobody", "group": "nogroup"} if os.getuid() == 0 else {}
        lines = output("bash", "-ec", script, cwd=folder, **user, env={
            "PATH": f"{folder}/usr/bin:/usr/bin", "HOME": str(folder),
            "LD_LIBRARY_PATH": str(libraries), "PKG_CONFIG_PATH": f"{libraries}/pkgconfig",
            "PYTHONPATH": f"{folder}/usr/lib/python3/dist-packages"}).split()
        assert lines[4] == lines[3] and lines[5] == lines[6] != "0"
        assert lines[:3] == ["convert", "--anonymize", "wpw"] and int(lines[3]) > 280
        assert (folder / "a.png").stat().st_mode & 0o077 == 0
    finally:
        shutil.rmtree(folder)
