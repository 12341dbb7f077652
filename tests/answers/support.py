"""What the tests of the fields share: the peers' sets, simulated tables, and tables by quantity."""

import json

import numpy as np

import genova_py
from genova_py.model.design import parse_design
from tests.helpers import shared


def peer(*folder):
    """A shared set's data file, and the peer's results."""
    path = shared(*folder)
    return path / "data.csv", json.loads((path / "expected.json").read_text())


def normal_table(design, shape, components, seed=0, mean=0.0):
    """Normal scores with these components, which follow the design's effects."""
    random, table = np.random.default_rng(seed), mean
    for effect, variance in zip(parse_design(design).effects, components, strict=True):
        table = table + random.normal(
            0, variance**0.5, [n if f in effect else 1 for f, n in enumerate(shape)]
        )
    return table


def by_quantity(results, table):
    return {row["quantity"]: row for row in results.table(table)}


def shown(table, data, design, **keys):
    """The rows of a field's table, by quantity."""
    return by_quantity(genova_py.analyze(data, design, show=table, **keys), table)


def ends(row, prefix=""):
    return [row[f"{prefix}lower"], row[f"{prefix}upper"]]


def message(results, code):
    return next(note.message for note in results.runs[0].notes if note.code == code)
