"""Measures the rates of misses and false alarms, and rewrites the tables in docs/screening.md."""

import argparse
from collections import Counter

from benchmarks import pages
from benchmarks.screening.faults import FAULTS
from benchmarks.screening.rates import count
from benchmarks.screening.sheets import SOUND

FIRST_SEED = 10_000  # the thresholds were chosen on seeds below 1,000


def table(kinds, outcomes, files):
    """Return the share of each outcome for each kind of file, and for all together."""
    counts = {}
    for name, make in kinds.items():
        counts[name] = count(name, make, range(FIRST_SEED, FIRST_SEED + files))
        print(name, dict(counts[name]), flush=True)
    counts["**All**"] = sum(counts.values(), Counter())
    rows = [[name, *(f"{own[one] / own.total():.1%}" for one in outcomes)] for name, own in counts.items()]
    return pages.markdown([f"{files:,} files of each kind", *outcomes.values()], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=400, help="of each kind")
    files = parser.parse_args().files
    found = {"settled": "Left out", "warned": "Warning", "noted": "Note", "refused": "Refused"}
    pages.rewrite("screening.md", "false alarms", table(SOUND, found, files))
    pages.rewrite("screening.md", "misses", table(FAULTS, {**found, "missed": "Missed"}, files))


if __name__ == "__main__":
    main()
