"""Add up the checks and the JUnit reports in a folder, and fail if any of them did."""

import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree


def verdict(case):
    if case.find("failure") is not None or case.find("error") is not None:
        return "failed"
    return "passed" if case.find("skipped") is None else "skipped"


def wants_data(case):
    """The C tests' report gives no reason for a skip, and they skip for nothing else."""
    skip = case.find("skipped")
    return skip is not None and "public recordings" in skip.get("message", "public recordings")


def main(folder):
    checks = (folder / "checks.txt").read_text().splitlines()
    counts = Counter(line.split()[0] for line in checks)
    cases = [case for report in folder.glob("*.xml")
             for case in ElementTree.parse(report).iter("testcase")]
    counts.update(map(verdict, cases))
    for line in checks:
        if line.startswith("failed"):
            print(line)
    print(f"Skipped: {counts['skipped']}, of which {sum(map(wants_data, cases))} for want of data "
          "(docs/testing.md says where to get it)")
    print(f"{counts['passed']} passed, {counts['failed']} failed")
    return 1 if counts["failed"] else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
