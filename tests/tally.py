"""Add up the checks and the JUnit reports in a folder, and fail if any of them did."""

import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree


def verdict(case):
    if case.find("failure") is not None or case.find("error") is not None:
        return "failed"
    return "passed" if case.find("skipped") is None else "skipped"


def main(folder):
    checks = (folder / "checks.txt").read_text().splitlines()
    counts = Counter(line.split()[0] for line in checks)
    for report in folder.glob("*.xml"):
        counts.update(map(verdict, ElementTree.parse(report).iter("testcase")))
    for line in checks:
        if line.startswith("failed"):
            print(line)
    if counts["skipped"]:
        print(f"Skipped: {counts['skipped']}")
    print(f"{counts['passed']} passed, {counts['failed']} failed")
    return 1 if counts["failed"] else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
