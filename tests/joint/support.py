"""Simulated scores on several variables, and ways to read the tables that they give."""

import numpy as np

import genova_py
from genova_py.model.design import parse_design

NAMES = ["a", "b", "c"]


def where(rows, **keys):
    return [row for row in rows if all(row.get(key) == value for key, value in keys.items())]


def one(rows, **keys):
    [row] = where(rows, **keys)
    return row


def matrix(rows, names, value, **keys):
    """Return a column of a table of pairs as a matrix."""
    cells = {(row["variable"], row["other"]): row[value] for row in where(rows, **keys)}
    return np.array([[cells[name, other] for other in names] for name in names], dtype=float)


def simulated(design, shape, seed=0, count=3):
    """Return an array of scores with the variables last, in which every effect is correlated between them."""
    random, scores = np.random.default_rng(seed), np.zeros((*shape, count))
    for k, effect in enumerate(parse_design(design).effects):
        levels = [n if f in effect else 1 for f, n in enumerate(shape)]
        mixing = np.eye(count) + random.uniform(0.0, 0.5, (count, count))
        scores += random.standard_normal((*levels, count)) @ mixing * (0.7 if k else 1.2)
    return scores + np.arange(count)


def tables(scores, design, **keys):
    """Return the tables of a run on an array whose variables are a, b and c."""
    variables = {"names": NAMES[: scores.shape[-1]]}
    return genova_py.analyze(scores, design, variables=variables, **keys).runs[0].tables


def long_columns(scores, facets):
    """Return an array's scores as columns: one for each facet, "variable" and "score". NaN is left out."""
    present = np.nonzero(~np.isnan(scores))
    columns = {facet: levels + 1 for facet, levels in zip(facets, present, strict=False)}
    return columns | {"variable": np.array(NAMES)[present[-1]], "score": scores[present]}
