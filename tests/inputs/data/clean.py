"""One small table of scores, and ways to compare any reading of it with the scores themselves."""

import numpy as np
import pytest

import genova_py
from genova_py import GenovaError
from genova_py.inputs.control import shorthand
from genova_py.inputs.data import read
from genova_py.inputs.load import from_mapping
from genova_py.report.prose.notes import word_all

DESIGN = "person x item"
SCORES = np.round(np.random.default_rng(0).normal(1, 1, (8, 4)) + np.arange(8)[:, None] % 3, 2)
PERSONS = ["P1", "P2", "P3", "P4", "P5", "P6", "P7", "Pé8"]
ITEMS = ["q1", "q2", "q3", "q4"]


def long_rows(scores=SCORES):
    cells = [[PERSONS[p], ITEMS[i], str(score)] for (p, i), score in np.ndenumerate(scores)]
    return [["person", "item", "score"], *cells]


def wide_rows(scores=SCORES):
    return [["person", *ITEMS], *([name, *map(str, row)] for name, row in zip(PERSONS, scores, strict=True))]


def text(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def save(folder, content, name="scores.csv"):
    """`content` is bytes, text or rows."""
    content = content if isinstance(content, str | bytes) else text(content)
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def group(source, design=DESIGN, /, **keys):
    plan = from_mapping(shorthand.control(source, design, keys.items()), "test")
    (found,) = read(plan.model, plan.data, plan.by)
    return found


def scores(source, design=DESIGN, /, **keys):
    """The scores as they were read, with an axis for each facet and NaN where there is none."""
    data = group(source, design, **keys).data
    table = np.full(data.shape, np.nan)
    table[tuple(data.positions(f) for f in range(table.ndim))] = data.scores
    return table


def notes(source, design=DESIGN, /, **keys):
    return {note.code: note.message for note in word_all(group(source, design, **keys).findings)}


def refusal(source, design=DESIGN, /, **keys):
    with pytest.raises(GenovaError) as caught:
        group(source, design, **keys)
    return str(caught.value)


def estimates(source, design=DESIGN, /, **keys):
    rows = genova_py.analyze(source, design, **keys).table("components")
    return np.array(
        [[row[name] for name in ("estimate", "se", "lower", "upper")] for row in rows], dtype=float
    )


def without(*cells):
    table = SCORES.copy()
    for cell in cells:
        table[cell] = np.nan
    return table
