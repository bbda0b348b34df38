"""Check the shape of the sources: the layer order, the size of folders, and circles of calls.

Usage: structure.py ROOT BUILD
"""

import json
import re
import subprocess
import sys
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

MOST_SOURCES = 18
TOPS = ("backend", "ui", "app")


def files(root, pattern):
    return sorted(path.relative_to(root) for top in TOPS for path in (root / top).rglob(pattern))


def includes_against_the_order(root):
    lines = (root / "tests/layers.txt").read_text().splitlines()
    ranks = {Path(folder): rank for rank, line in enumerate(lines) if not line.startswith("#")
             for folder in line.split()}

    def layer(path):
        return next((folder for folder in path.parents if folder in ranks), None)

    for path in files(root, "*.[ch]"):
        own = layer(path)
        if own is None:
            yield f"{path}: its folder is not in tests/layers.txt"
            continue
        for name in re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', (root / path).read_text(), re.M):
            if path.parts[0] == "backend" and re.match(r"(gtk|gdk|adwaita)\b", name):
                yield f"{path}: the backend includes {name}"
            places = [root / path.parent / name, root / "backend" / name, root / name]
            other = next((layer(place.resolve().relative_to(root)) for place in places
                          if place.is_file()), None)
            if other not in (None, own) and ranks[other] >= ranks[own]:
                yield f"{path}: includes {name}, but {other} does not come before {own}"


def crowded_folders(root):
    for folder, count in Counter(path.parent for path in files(root, "*.c")).items():
        if count > MOST_SOURCES:
            yield f"{folder}: {count} sources, and the limit is {MOST_SOURCES}"


def symbols(path):
    """The names that an object file defines, and those that it uses."""
    listing = subprocess.run(["nm", "-gP", path], capture_output=True, text=True, check=True).stdout
    rows = [line.split() for line in listing.splitlines()]
    return {row[0] for row in rows if row[1] != "U"}, {row[0] for row in rows if row[1] == "U"}


def circles(root, build):
    sources = {root / path: str(path) for path in files(root, "*.c")}
    objects = {}
    for command in json.loads((build / "compile_commands.json").read_text()):
        source = (build / command["file"]).resolve()
        if source in sources and not command["output"].startswith("tests/"):
            objects[sources[source]] = symbols(build / command["output"])
    homes = {name: source for source, (defined, _) in objects.items() for name in defined}
    uses = {source: {homes[name] for name in used if name in homes}
            for source, (_, used) in objects.items()}
    while True:
        try:
            return TopologicalSorter(uses).prepare()
        except CycleError as error:
            circle = error.args[1][::-1]
            yield "a circle: " + " uses ".join(circle)
            uses[circle[0]].remove(circle[1])


def main(root, build):
    faults = [*includes_against_the_order(root), *crowded_folders(root), *circles(root, build)]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve()))
