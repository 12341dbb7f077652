"""What one short row costs in a large CSV file, beside the same run on the clean file."""

import numpy as np
import pyarrow as pa
from pyarrow import csv

from benchmarks.measuring import GENOVA, Line, agree, side_by_side, simulated, sparse
from benchmarks.processes import estimates


def _long(shape=(50_000, 50, 4)):
    table = simulated(shape)
    order = np.random.default_rng(1).permutation(table.size)
    columns = {name: index + 1 for name, index in zip("pih", np.unravel_index(order, shape), strict=True)}
    return {**columns, "score": table.ravel()[order].astype(int)}


def _wide(persons=1_000_000, items=60):
    random = np.random.default_rng(1)
    ability = random.normal(size=persons)
    answers = {f"q{k}": (ability > random.normal(size=persons)).astype(np.int8) for k in range(items)}
    return {"p": np.arange(persons), **answers}


def _lines(folder, work, design, columns):
    """The row in the middle loses its last cell. In the clean file that cell is empty, so the runs agree."""
    clean, short = folder / "clean.csv", folder / "short.csv"
    csv.write_csv(pa.table(columns), clean)
    text = clean.read_bytes()
    end = text.index(b"\n", len(text) // 2)
    last = text.rindex(b",", 0, end)
    clean.write_bytes(text[: last + 1] + text[end:])
    short.write_bytes(text[:last] + text[end:])
    options = ["--design", design, "--format", "json", "--quiet"]
    whole, ours = side_by_side(*([*GENOVA, "analyze", path, *options] for path in (clean, short)), repeats=2)
    agree(estimates(ours), estimates(whole))
    beside, most = "the file with that cell empty", round(1.1 * whole.megabytes)
    yield Line(
        f"One short row in {work}", beside, ours.seconds, whole.seconds, 1.5, False, ours.megabytes, most
    )


def ragged_row(folder):
    yield from _lines(folder, "the long file", "p x i x h", _long())
    yield from _lines(folder, "the wide file", "p x i", _wide())
    yield from _lines(folder, "the 99% empty table", "p x i", sparse(10_000, 10_000, 1_000_000))
