"""Arrays as rows of plain values."""

from __future__ import annotations

import math
from itertools import repeat
from typing import Any

import numpy as np

from genova_py.dstudy import Scenario
from genova_py.model.design import Design
from genova_py.results import Row


def plain(value: Any) -> Any:
    """Return a value as one of Python's own types, and None for what is undefined."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None
    return value


def count(value: float) -> float | None:
    """Return a size or degrees of freedom: an integer unless it is an average."""
    if not math.isfinite(value):
        return None
    return round(value) if abs(value - round(value)) < 1e-9 else float(value)


def _listed(column: Any) -> list[Any]:
    if not isinstance(column, np.ndarray):
        return list(map(plain, column))
    if column.dtype.kind == "f":
        column, defined = column + 0.0, np.isfinite(column)
        if not defined.all():
            column = np.where(defined, column.astype(object), np.array(None))
    return list(column.tolist())


def rows(**columns: Any) -> list[Row]:
    """Return one row for each entry of the columns that are lists or arrays. Single values repeat."""
    lists = {
        name: _listed(column)
        for name, column in columns.items()
        if isinstance(column, list | tuple | np.ndarray)
    }
    length = len(next(iter(lists.values()), [None]))
    values = [lists[name] if name in lists else repeat(plain(one), length) for name, one in columns.items()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*values, strict=True)]


def scenario_keys(scenario: Scenario | None) -> Row:
    """Return the columns that say which scenario a row belongs to."""
    if scenario is None:
        return {"study": None, "scenario": None}
    return {"study": scenario.study.name, "scenario": scenario.number}


def size_columns(design: Design, scenario: Scenario) -> Row:
    """Return a scenario's sizes as the columns n_<facet>."""
    return {f"n_{name}": count(size) for name, size in zip(design.facets, scenario.sizes, strict=True)}
