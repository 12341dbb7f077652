"""The default run on large files, beside a process that only reads them."""

import sys

import numpy as np
import pyarrow as pa
from pyarrow import csv, parquet

from benchmarks.measuring import GENOVA, Line, agree, side_by_side, simulated, sparse
from benchmarks.processes import estimates
from benchmarks.trials import components

READING = "a process that only reads the CSV file with pyarrow"
JSON = ["--format", "json", "--quiet"]


def reader(path):
    return [sys.executable, "-c", f"from pyarrow import csv; csv.read_csv({str(path)!r})"]


def analyze(path, design):
    return [*GENOVA, "analyze", path, "--design", design, *JSON]


def henderson(n_p, n_i, totals_p, totals_i, squares):
    """Method 1 for a two-way table with empty cells, from its T terms."""
    n = n_p.sum()
    t = [(totals_p**2 / n_p).sum(), (totals_i**2 / n_i).sum(), squares]
    expected = np.array([[n, len(n_p), len(n_p)], [len(n_i), n, len(n_i)], [n, n, n]])
    return np.linalg.solve(
        expected - [n_p @ n_p / n, n_i @ n_i / n, 1], np.array(t) - totals_p.sum() ** 2 / n
    )


def with_short_row(path):
    """A copy of a CSV file in which the row in the middle has lost its last cell, and so a score."""
    text = path.read_bytes()
    end = text.index(b"\n", len(text) // 2)
    short = path.with_name("short.csv")
    short.write_bytes(text[: text.rindex(b",", 0, end)] + text[end:])
    return short


def csv_lines(folder, columns, design, right, work, target, megabytes):
    """The file's line, and that of the same file with a short row. Returns the time of the read."""
    path = folder / "scores.csv"
    csv.write_csv(pa.table(columns), path)
    read, clean, short = side_by_side(
        reader(path), analyze(path, design), analyze(with_short_row(path), design)
    )
    agree(estimates(clean), right, 1e-10)
    agree(estimates(short), right, 1e-4)
    yield Line(work, READING, clean.seconds, read.seconds, target, False, clean.megabytes, megabytes)
    work = "The same with one short row"
    yield Line(work, "the clean file", short.seconds, clean.seconds, 1.5, False, short.megabytes, megabytes)
    return read.seconds


def shuffled(table):
    order = np.random.default_rng(1).permutation(table.size)
    columns, rest = {}, order
    for name, size in zip("hip", table.shape[::-1], strict=True):
        rest, index = np.divmod(rest, size)
        columns[name] = index.astype(np.int32) + 1
    return {**dict(reversed(columns.items())), "score": table.ravel()[order].astype(np.int32)}


def long_file(folder, shape=(50_000, 50, 4)):
    table = simulated(shape)
    work, right = "Long, shuffled, 50,000 x 50 x 4", components(table)
    read = yield from csv_lines(folder, shuffled(table), "p x i x h", right, work, 3, 400)
    np.savetxt(folder / "free.txt", table.reshape(shape[0], -1), "%d")
    effects = "".join(
        f"EFFECT   {mark} {name} {n}\n" for mark, name, n in zip("*  ", "pih", shape, strict=True)
    )
    deck = folder / "deck.crd"
    deck.write_text(f'GSTUDY   large\nOPTIONS  NREC 0\n{effects}FORMAT   0 0\nPROCESS  "free.txt"\n')
    (ours,) = side_by_side([*GENOVA, "run", deck, *JSON])
    agree(estimates(ours), right, 1e-10)
    work = "Its scores as a urGENOVA deck with a free-format file"
    yield Line(work, READING, ours.seconds, read, 4, False, ours.megabytes)


def wide_file(folder, persons=1_000_000, items=60):
    random = np.random.default_rng(1)
    ability = random.normal(size=persons)
    table = np.array([ability + random.normal(0, 0.7) > random.normal(0, 1.5, persons) for _ in range(items)])
    lines = ((0.0, "Wide, 1,000,000 x 60, binary", 4, 700), (0.05, "Wide, with 5% of cells empty", 10, 1500))
    for share, work, target, megabytes in lines:
        filled = random.random(table.shape) >= share
        columns = {f"Q{k + 1}": pa.array(table[k].astype(np.int8), mask=~filled[k]) for k in range(items)}
        ones = table & filled
        margins = [one.sum(axis=axis).astype(float) for one in (filled, ones) for axis in (0, 1)]
        right = henderson(*margins, ones.sum())
        columns = {"p": np.arange(1, persons + 1), **columns}
        yield from csv_lines(folder, columns, "p x i", right, work, target, megabytes)


def parquet_file(folder):
    commands, right = [], []
    for persons in (50_000, 500_000):
        table = simulated((persons, 50, 4))
        parquet.write_table(pa.table(shuffled(table)), folder / f"{persons}.parquet")
        commands.append(analyze(folder / f"{persons}.parquet", "p x i x h"))
        right.append(components(table))
    tenth, whole = runs = side_by_side(*commands, repeats=2)
    for run, expected in zip(runs, right, strict=True):
        agree(estimates(run), expected, 1e-10)
    work, beside = "Long Parquet, shuffled, 100 million scores", "the run on a tenth of it"
    yield Line(work, beside, whole.seconds, tenth.seconds, 12, False, whole.megabytes, 2500)


def mostly_empty(folder, side=10_000):
    columns = sparse(side, side, side**2 // 100)
    p, i, y = columns["p"] - 1, columns["i"] - 1, columns["score"].astype(float)
    right = henderson(np.bincount(p), np.bincount(i), np.bincount(p, y), np.bincount(i, y), y @ y)
    yield from csv_lines(
        folder, columns, "p x i", right, "1 million scores in a table that is 99% empty", 8, 300
    )
