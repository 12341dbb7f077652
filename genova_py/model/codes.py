"""Integer codes for labels and for their combinations, made without arrays of all that are possible."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from genova_py.model.design.expectation import Array


def blocks(size: int) -> list[slice]:
    """Return slices that cover an array of this size in blocks that fit the processor's cache.

    Indexing first copies narrow indices to wide ones. Done in blocks, that copy stays in the cache.
    """
    return [slice(start, start + 2**16) for start in range(0, size, 2**16)]


def renumber(keys: Array, bound: int) -> tuple[Array, Array]:
    """Return keys in [0, bound) as consecutive codes in the same order, and the key of each code."""
    if bound > 8 * len(keys) + 1024:
        values, codes = np.unique(keys, return_inverse=True)
        return codes, values
    present = np.zeros(bound, dtype=bool)
    for block in blocks(len(keys)):
        present[keys[block]] = True
        if bound <= block.stop - block.start and present.all():
            break
    values = np.flatnonzero(present)
    return (keys if len(values) == bound else (np.cumsum(present) - 1)[keys]), values


def combine(
    codes: Sequence[Array], bounds: Sequence[int], size: int, narrow: bool = False
) -> tuple[Array, int]:
    """Return one key for each combination of codes, in lexicographic order, and a bound on the keys."""
    keys: Array = np.zeros(size, dtype=np.int32 if narrow and math.prod(bounds) < 2**31 else np.int64)
    bound = 1
    for code, width in zip(codes, bounds, strict=True):
        if bound * width >= 2**62:
            keys, values = renumber(keys, bound)
            bound = len(values)
        keys *= width
        keys += code
        bound *= width
    return keys, bound


def sort_keys(keys: Array, bound: int) -> tuple[Array, Array]:
    """Return the order of the keys, and the keys in it.

    Sorting numbers that carry their index beats `argsort`.
    """
    bits = len(keys).bit_length()
    if bound << bits >= 2**63:
        order = np.argsort(keys)
        return order, keys[order]
    packed = keys.astype(np.int64)
    packed <<= bits
    packed |= np.arange(len(keys))
    packed.sort()
    return packed & (1 << bits) - 1, packed >> bits


def rank_within(groups: Array) -> Array:
    """Return 0, 1, 2... within each run of equal values in a sorted array."""
    return np.asarray(np.arange(len(groups)) - np.searchsorted(groups, groups))


def numbered(count: int) -> list[str]:
    """Return the labels "1", "2"... for this many levels."""
    return [str(k) for k in range(1, count + 1)]
