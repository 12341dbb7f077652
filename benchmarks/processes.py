"""The whole process of a small run, from a file to a report."""

import compileall
import json
import sys

from benchmarks.measuring import GENOVA, Line, side_by_side
from benchmarks.pages import ROOT


def estimates(measured):
    return [row["estimate"] for row in json.loads(measured.result)["runs"][0]["tables"]["components"]]


def small(folder):
    compileall.compile_dir(ROOT / "genova_py", quiet=1)  # as pip does when it installs
    default = [
        *GENOVA,
        "analyze",
        ROOT / "sample_data/writing.csv",
        "--design",
        "person x (rater:task)",
        "--quiet",
    ]
    numpy, run, usage = side_by_side(
        [sys.executable, "-c", "import numpy"], default, [*GENOVA, "--help"], repeats=10
    )
    yield Line(
        "A default run of 1,080 scores",
        "`import numpy`",
        run.seconds,
        numpy.seconds,
        3,
        megabytes=run.megabytes,
    )
    yield Line("`--help`", "`import numpy`", usage.seconds, numpy.seconds, 1.5, megabytes=usage.megabytes)
