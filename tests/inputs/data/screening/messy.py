"""Sound scores to spoil in the tests of the screening, and ways to read what a run says of them."""

import re

import numpy as np
import pytest
import yaml

import genova_py
from benchmarks.screening.rates import DOUBTS

DESIGN = "person x item"
ITEMS = ["lesen", "hören", "stil", "logik", "wortschatz", "aufbau"]


def ratings(persons=40, items=6, low=1, high=5, seed=3):
    rng = np.random.default_rng(seed)
    standard = (
        rng.normal(size=(persons, 1)) + rng.normal(0, 0.3, items) + rng.normal(0, 0.7, (persons, items))
    )
    return np.clip(np.round((low + high) / 2 + standard * (high - low) / 4.5), low, high)


def wide(scores, items=ITEMS, **more):
    """Return columns by name. The persons are S1, S2..."""
    persons = [f"S{k + 1}" for k in range(len(scores))]
    return {
        "person": persons,
        **{name: list(own) for name, own in zip(items, scores.T, strict=False)},
        **more,
    }


def with_row(columns, label, values, place=None):
    place = len(columns["person"]) if place is None else place
    cells = zip(columns.items(), [label, *values], strict=True)
    return {name: [*own[:place], cell, *own[place:]] for (name, own), cell in cells}


def long(columns):
    items = [name for name in columns if name != "person"]
    rows = [(p, item, columns[item][k]) for k, p in enumerate(columns["person"]) for item in items]
    return dict(zip(("person", "item", "score"), map(list, zip(*rows, strict=True)), strict=True))


class Said:
    """A run's Eρ² and Φ, its notes by code, and the codes of the doubts that are warnings."""

    def __init__(self, data, design=DESIGN, **keys):
        self.arguments = data, design, keys
        results = genova_py.analyze(data, design, uncertainty="none", **keys)
        row = results.table("d_study")[0]
        self.figures, self.fit = (row["erho2"], row["phi"]), results.table("fit")[0]
        self.notes = {note.code: note for note in results.runs[0].notes}
        self.warnings = [
            code for code in self.notes if code in DOUBTS and self.notes[code].severity == "warning"
        ]

    def following(self, code, line):
        """Return the run with the first (0) or the second (1) line that a note offers."""
        data, design, keys = self.arguments
        lines = re.findall(r"[Ss]et (?:data\.)?(\w+): (\[.*?\]|\{.*?\}|[^.,]*)", self.notes[code].message)
        key, value = lines[line][0], yaml.load(lines[line][1], yaml.BaseLoader)
        return Said(data, value, **keys) if key == "design" else Said(data, design, **{**keys, key: value})


def assert_warns(said, code, right):
    """The warning gives the figures under both readings, and either of its lines ends it."""
    assert said.warnings == [code], said.notes
    assert "Eρ² is {:.3f} and Φ {:.3f};".format(*said.figures) in said.notes[code].message
    assert "{:.3f} and {:.3f}.".format(*right.figures) in said.notes[code].message
    changed, kept = said.following(code, 0), said.following(code, 1)
    assert (changed.figures, changed.warnings) == (pytest.approx(right.figures), [])
    assert (kept.figures, kept.warnings) == (said.figures, [])


def assert_settles(said, code, name, right):
    """The right reading is taken with a note, and `keep` takes the other."""
    assert (said.figures, said.warnings) == (pytest.approx(right.figures), [])
    assert f'"{name}"' in said.notes[code].message
    kept = said.following(code, 0)
    assert kept.fit["scores"] > said.fit["scores"] and code not in kept.notes
