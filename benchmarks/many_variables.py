"""Ten variables beside one, on a million cells."""

import json

import numpy as np
import pyarrow as pa
from pyarrow import csv

from benchmarks.measuring import Line, agree, side_by_side
from benchmarks.processes import GENOVA


def ten_variables(folder, persons=50_000, raters=20, count=10):
    """Each side reads a file that has only its own columns of scores."""
    random, names = np.random.default_rng(0), [f"v{v}" for v in range(count)]
    common = random.normal(4.5, 0.8, (persons, 1)) + random.normal(0, 0.6, (persons, raters))
    person, rater = np.indices((persons, raters)).reshape(2, -1) + 1
    scores = {}
    for name in names:
        own = (
            random.normal(0, 0.6, (persons, 1))
            + random.normal(0, 0.4, raters)
            + random.normal(0, 1, common.shape)
        )
        scores[name] = (common + own).round().clip(0, 9).astype(np.int8).ravel()
    csv.write_csv(pa.table({"p": person, "r": rater, **scores}), folder / "ten.csv")
    csv.write_csv(pa.table({"p": person, "r": rater, "score": scores[names[0]]}), folder / "one.csv")
    options = ["--design", "p x r", "--format", "json", "--quiet"]
    one, ten = side_by_side(
        [*GENOVA, "analyze", folder / "one.csv", *options],
        [*GENOVA, "analyze", folder / "ten.csv", "--variables", ",".join(names), *options],
    )
    alone, together = (json.loads(run.result)["runs"][0]["tables"]["components"] for run in (one, ten))
    agree([row["estimate"] for row in together[:3]], [row["estimate"] for row in alone])
    work = "10 variables on 1 million cells in a CSV file, with the intervals of every pair and the composite"
    yield Line(work, "one variable's run", ten.seconds, one.seconds, 15, False, ten.megabytes, 1000)
