"""The share of a large run that the screening takes."""

import time
from unittest import mock

import numpy as np
import pyarrow as pa
from pyarrow import csv

import genova_py
from benchmarks.measuring import Line
from genova_py.inputs.data import reading

_ENTRIES = ("screen_sheet", "origin_of", "screen_group")


def _ratings(persons, items):
    rng = np.random.default_rng(0)
    standard = rng.normal(size=(persons, 1)) + rng.normal(0, 0.3, items) + rng.normal(size=(persons, items))
    return np.clip(np.round(3 + 0.8 * standard), 1, 5).astype(np.int8)


def _seconds(path, design):
    """Return the seconds that a run spends in the screening, and in all."""
    spent = []

    def timed(function):
        def call(*arguments, **keywords):
            start = time.perf_counter()
            result = function(*arguments, **keywords)
            spent.append(time.perf_counter() - start)
            return result

        return call

    with mock.patch.multiple(reading, **{name: timed(getattr(reading, name)) for name in _ENTRIES}):
        start = time.perf_counter()
        genova_py.analyze(path, design)
        return sum(spent), time.perf_counter() - start


def screening(folder):
    wide = {"person": np.arange(100_000), **{f"Q{k}": own for k, own in enumerate(_ratings(100_000, 50).T)}}
    long = dict(zip(("person", "task", "rater"), np.indices((50_000, 25, 4)).reshape(3, -1), strict=True))
    for layout, columns, design in (
        ("wide", wide, "person x item"),
        ("long", {**long, "score": _ratings(50_000, 100).ravel()}, "person x task x rater"),
    ):
        csv.write_csv(pa.table(columns), folder / "screened.csv")
        own, whole = min((_seconds(folder / "screened.csv", design) for _ in range(3)), key=lambda s: s[1])
        yield Line(
            f"Screening 5 million scores in a {layout} CSV file", "the whole run, in process", own, whole, 0.1
        )
