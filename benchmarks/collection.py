"""The public instances and their best known values."""

import csv
import fnmatch
import os
import sys
from pathlib import Path
from typing import NamedTuple

VARIABLE = "ATSPTW_BENCHMARKS"


class Entry(NamedTuple):
    path: Path
    best_known: float
    """NaN if none is listed."""
    objective: str

    @property
    def family(self) -> str:
        return self.path.parent.name

    @property
    def tolerance(self) -> float:
        """Values are listed to two decimals."""
        return 0.00501


def entries(patterns: list[str], objective: str = "cost") -> list[Entry]:
    """The files that match a set's name, or a pattern such as `AFG/rbg0[12]*`."""
    if VARIABLE not in os.environ:
        sys.exit(f"Set {VARIABLE} to the folder that holds best-known.csv; see docs/benchmarks.md")
    root = Path(os.environ[VARIABLE])
    with (root / "best-known.csv").open(newline="") as table:
        values = {(row["file"], row["objective"]): row["value"] for row in csv.DictReader(table)}
    globs = [f"*/{pattern}" + ("" if "/" in pattern else "/*") for pattern in patterns]
    found = [
        Entry(root / file, float(values.get((file, objective), "nan")), objective)
        for file in dict.fromkeys(file for file, _ in values)
        if any(fnmatch.fnmatch(file, glob) for glob in globs)
    ]
    return found or sys.exit(f"No instance matches {' '.join(patterns)}")
