"""`make replicate`: run every study, and rewrite results.csv and the summary in docs/replication.md."""

import argparse
import sys

from benchmarks.pages import rewrite
from benchmarks.replicate import brennan_harris_hanson, tong_brennan, verhelst
from benchmarks.replicate.runs import Runner
from benchmarks.replicate.verdicts import RESULTS, summary, unexplained, write_results
from genova_py.support.workers import Workers

PAPERS = {
    "Tong and Brennan (2004)": tong_brennan,
    "Brennan, Harris and Hanson (1987)": brennan_harris_hanson,
    "Verhelst (2000)": verhelst,
}


def replicate(run):
    """Exit status 1 if a figure differs and the page gives no reason. A capped run writes no file."""
    found = {name: [t for section in paper.SECTIONS for t in section(run)] for name, paper in PAPERS.items()}
    if run.most:
        print(*(table for tables in found.values() for table in tables), "", sep="\n\n")
    else:
        write_results(found, RESULTS)
        rewrite("replication.md", "summary", summary(found))
    print(summary(found))
    faults = [f"{name}, {line}" for name, tables in found.items() for line in unexplained(tables)]
    for line in faults:
        print(f"Unexplained: {line}", file=sys.stderr)
    return int(bool(faults))


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m benchmarks.replicate", description=__doc__)
    parser.add_argument("--jobs", type=int, default=1, help="processes; 0 for every core")
    parser.add_argument(
        "--trials", type=int, help="at most this many in each study; print the tables instead"
    )
    options = parser.parse_args(arguments)
    if options.jobs < 0 or (options.trials is not None and options.trials < 20):
        parser.error("give --jobs of 0 or more, and --trials of 20 or more")
    return replicate(Runner(Workers(options.jobs), options.trials, verbose=True))


if __name__ == "__main__":
    sys.exit(main())
