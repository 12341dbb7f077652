"""Whole processes, from a file to a report."""

import compileall
import json
import sys

import numpy as np
import pyarrow as pa
from pyarrow import csv

from benchmarks.measuring import GENOVA, Line, agree, side_by_side, simulated, sparse
from benchmarks.pages import ROOT
from benchmarks.trials import components

READING = "a process that only reads the CSV file with pyarrow"


def reader(path):
    return [sys.executable, "-c", f"from pyarrow import csv; csv.read_csv({str(path)!r})"]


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
        5,
        megabytes=run.megabytes,
    )
    yield Line("`--help`", "`import numpy`", usage.seconds, numpy.seconds, 1.5, megabytes=usage.megabytes)


def large(folder, shape=(50_000, 50, 4)):
    table = simulated(shape)
    order = np.random.default_rng(1).permutation(table.size)
    columns = {name: index + 1 for name, index in zip("pih", np.unravel_index(order, shape), strict=True)}
    csv.write_csv(pa.table({**columns, "score": table.ravel()[order].astype(int)}), folder / "long.csv")
    np.savetxt(folder / "free.txt", table.reshape(shape[0], -1), "%d")
    effects = "".join(
        f"EFFECT   {mark} {name} {n}\n" for mark, name, n in zip("*  ", "pih", shape, strict=True)
    )
    (folder / "deck.crd").write_text(
        f'GSTUDY   large\nOPTIONS  NREC 0\n{effects}FORMAT   0 0\nPROCESS  "free.txt"\n'
    )
    options = ["--format", "json", "--quiet"]
    read, long, deck = side_by_side(
        reader(folder / "long.csv"),
        [*GENOVA, "analyze", folder / "long.csv", "--design", "p x i x h", *options],
        [*GENOVA, "run", folder / "deck.crd", *options],
    )
    for ours in (long, deck):
        agree(estimates(ours), components(table))
    work = "10 million scores (50,000 x 50 x 4) in a shuffled long CSV file, with intervals"
    yield Line(work, READING, long.seconds, read.seconds, 5, False, long.megabytes, 1500)
    yield Line(
        "The same as a urGENOVA deck with a free-format file",
        READING,
        deck.seconds,
        read.seconds,
        4,
        False,
        deck.megabytes,
    )


def henderson(p, i, y):
    """Method 1 for a two-way table with empty cells, from its T terms."""
    n, by_p, by_i = len(y), np.unique(p, return_inverse=True)[1], np.unique(i, return_inverse=True)[1]
    n_p, n_i = np.bincount(by_p), np.bincount(by_i)
    t = [(np.bincount(by_p, y) ** 2 / n_p).sum(), (np.bincount(by_i, y) ** 2 / n_i).sum(), (y**2).sum()]
    expected = np.array([[n, len(n_p), len(n_p)], [len(n_i), n, len(n_i)], [n, n, n]])
    return np.linalg.solve(expected - [n_p @ n_p / n, n_i @ n_i / n, 1], np.array(t) - y.sum() ** 2 / n)


def mostly_empty(folder, side=10_000):
    columns = sparse(side, side, side**2 // 100)
    csv.write_csv(pa.table(columns), folder / "sparse.csv")
    command = [*GENOVA, "analyze", folder / "sparse.csv", "--design", "p x i", "--format", "json", "--quiet"]
    read, ours = side_by_side(reader(folder / "sparse.csv"), command)
    agree(estimates(ours), henderson(*columns.values()))
    work = "1 million scores in a table that is 99% empty, with intervals"
    yield Line(work, READING, ours.seconds, read.seconds, 20, False, ours.megabytes, 1000)
