"""Puts columns of scores side by side, in the narrowest type that loses nothing."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from genova_py.inputs.data.columns import Numbers
from genova_py.model import gridding
from genova_py.model.codes import blocks
from genova_py.model.design.expectation import Array

_BLOCK = 2**18  # cells that are stacked at a time


def _are_small(values: Array) -> bool:
    """Return whether all scores are quarters or whole numbers of a size that float32 holds exactly."""
    for block in blocks(len(values)):
        quarters = values[block] if values.dtype.kind in "iu" else 4 * values[block]
        if quarters.dtype.kind == "f" and (np.abs(np.rint(quarters) - quarters) > 0).any():
            return False
        if (quarters > 2**20).any() or (quarters < -(2**20)).any():
            return False
    return True


def stack(columns: Sequence[Numbers], missing: Sequence[float]) -> Array:
    """Return the scores as (rows, columns), with NaN for the `missing` codes.

    They are float64, or float32 in a large table of small numbers. Sums must then be taken in float64.
    """
    rows = len(columns[0].values if columns[0].codes is None else columns[0].codes)
    with np.errstate(invalid="ignore", over="ignore"):
        narrow = rows * len(columns) >= gridding.LARGE and all(_are_small(one.values) for one in columns)
    scores = np.empty((rows, len(columns)), np.float32 if narrow else np.float64)
    columns = [
        one if one.codes is None else one._replace(values=one.values.astype(scores.dtype)) for one in columns
    ]
    step = max(1, _BLOCK // len(columns))
    for start in range(0, rows, step):
        block = slice(start, start + step)
        piece = np.empty(scores[block].shape[::-1], scores.dtype)
        for row, (values, codes) in zip(piece, columns, strict=True):
            row[:] = values[block] if codes is None else values.take(codes[block])
        if missing:
            piece[np.isin(piece, missing)] = np.nan
        scores[block] = piece.T
    return scores
