"""Maps every beat of every recording in a folder on a Dask cluster, and prints a row for each.

    python3 archive.py FOLDER PATTERN [SCHEDULER]

With no scheduler's address it starts workers on this machine. Every worker must see FOLDER.
"""

import csv
import sys
from pathlib import Path
from typing import Any, Iterator

import epicard
import numpy as np
from distributed import Client

COLUMNS = ["file", "beats", "mapped_beats", "median_total_ms", "error"]


def summarize(path: Path) -> dict[str, Any]:
    """Runs on a worker. total_ms is the time from a beat's first mark to its last."""
    total_ms = epicard.open(path).map(all=True, summary=True)["total_ms"]
    known = total_ms[np.isfinite(total_ms)]
    return {"beats": len(total_ms), "mapped_beats": len(known),
            "median_total_ms": round(np.median(known), 2) if len(known) else ""}


def rows(client: Client, paths: list[Path]) -> Iterator[dict[str, Any]]:
    """Dask gives a lost worker's files to the others. A file that fails costs only its row."""
    for path, future in zip(paths, client.map(summarize, paths, pure=False)):
        try:
            yield {"file": path, **future.result()}
        except Exception as error:
            yield {"file": path, "error": error}


def main(folder: str, pattern: str, scheduler: str | None = None) -> None:
    paths = sorted(Path(folder).resolve().rglob(pattern))
    table = csv.DictWriter(sys.stdout, COLUMNS, lineterminator="\n")
    table.writeheader()
    with Client(scheduler) if scheduler else Client(dashboard_address=None) as client:
        for row in rows(client, paths):
            table.writerow(row)
            sys.stdout.flush()


if __name__ == "__main__":
    main(*sys.argv[1:])
