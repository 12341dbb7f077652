"""Choose the facet whose levels are the blocks of a joint fit, and lay the equations out in stacks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from genova_py.gstudy.likelihood.joint.blocks import Blocks, Stack
from genova_py.gstudy.likelihood.joint.terms import Term
from genova_py.model.codes import rank_within, renumber
from genova_py.model.design.expectation import Array
from genova_py.support import limits

_GATHERING = 60  # multiplications that cost as much as fetching one entry of a matrix by its index
_STACK_ENTRIES = 2**20


class Split:
    """One way to divide the effects into local and shared. `block` has each score's block."""

    def __init__(self, block: Array, local: Sequence[Term], shared: Sequence[Term]) -> None:
        self.block, self.count = block, int(block.max()) + 1
        self.local, self.shared = Term.joined(local, len(block)), Term.joined(shared, len(block))
        self.row, _, self.heights = self._within_blocks(self.local)
        self.place, self.touched, self.meets = self._within_blocks(self.shared)
        # A block that meets many of the shared columns is quicker to treat as if it met them all.
        self.wide = self.meets**2 * (self.heights + _GATHERING) > self.heights * self.shared.width**2
        self.widths = np.where(self.wide, self.shared.width, self.meets)

    def _within_blocks(self, term: Term) -> tuple[Array, Array, Array]:
        """Return each score's columns numbered within its block, every block's columns, and their counts."""
        width = max(term.width, 1)
        codes, keys = renumber((self.block * width + term.columns).ravel(), self.count * width)
        place = rank_within(keys // width)[codes].reshape(term.columns.shape)
        return place, keys % width, np.bincount(keys // width, minlength=self.count)

    def operations(self) -> float:
        """Return roughly how many multiplications one evaluation of the likelihood takes."""
        heights, widths = self.heights.astype(float), self.widths.astype(float)
        gathering = np.where(self.wide, 0.0, _GATHERING * widths**2)
        return float(self.shared.width**3 + (2 * heights * (heights + widths) ** 2 + 2 * gathering).sum())

    def megabytes(self, pairs: int, parameters: int) -> float:
        """Return roughly the memory of a fit with so many pairs of residuals that covary."""
        local, shared = len(self.local.columns), len(self.shared.columns)
        products = (self.heights * (self.heights + self.widths)).sum() + self.shared.width**2
        mapped = pairs * (local * (local + shared) + shared**2)
        return float(100 * products + 36 * mapped + 24 * parameters * len(self.block)) / 2**20

    def groups(self) -> Iterator[Array]:
        """Yield the blocks of each stack: those of much the same shape, a limited number at a time."""
        if not self.local.width:
            return
        sizes = np.stack([self.heights, self.widths])
        classes = np.vstack([np.ceil(np.log(sizes) / np.log(1.3)), self.wide])
        kind = np.unique(classes, axis=1, return_inverse=True)[1].ravel()
        for blocks in np.split(np.argsort(kind, kind="stable"), np.cumsum(np.bincount(kind))[:-1]):
            height, width = sizes[:, blocks].max(axis=1)
            entries = (height + width) * (height if self.wide[blocks[0]] else height + width)
            most = max(1, _STACK_ENTRIES // entries)
            yield from (blocks[start : start + most] for start in range(0, len(blocks), most))


class _Places(NamedTuple):
    """Each block's padded shape, and where it starts among the local columns and in the cross-products."""

    height: Array
    width: Array
    first_column: Array
    first_entry: Array

    def entries(self, block: Array, row: Array) -> Array:
        """Return where rows of blocks start in the cross-products."""
        return np.asarray(self.first_entry[block] + row * self.width[block])


def arrange(splits: Sequence[Split], residual: Term, entry: Array, zero: int) -> Blocks:
    """Return the equations' layout under the cheapest split that fits in memory.

    `entry` numbers the value of R⁻¹ at each of the residual's pairs. `zero` is the number of parameters, and
    so stands for no covariance.
    """
    megabytes = [split.megabytes(len(entry), zero) for split in splits]
    limits.FIT_MB.check(min(megabytes))
    fitting = [split for split, size in zip(splits, megabytes, strict=True) if size <= limits.FIT_MB.most]
    split = min(fitting, key=Split.operations)
    groups = list(split.groups())
    places = _place(split, groups)
    return Blocks(
        stacks=list(_stacks(split, groups, places, zero)),
        z_local=_indicators(places.first_column[split.block] + split.row, places.height.sum()),
        z_shared=_indicators(split.shared.columns, split.shared.width),
        shared=split.shared,
        to_products=_to_products(split, places, residual, entry),
    )


def _place(split: Split, groups: Sequence[Array]) -> _Places:
    """Put the blocks one after another, stack by stack."""
    height, width, first_column, first_entry = np.zeros((4, split.count), dtype=np.intp)
    for blocks in groups:
        rows = split.heights[blocks].max()
        columns = rows + split.widths[blocks].max()
        first_column[blocks] = height.sum() + np.arange(len(blocks)) * rows
        first_entry[blocks] = height @ width + np.arange(len(blocks)) * rows * columns
        height[blocks], width[blocks] = rows, columns
    return _Places(height, width, first_column, first_entry)


def _stacks(split: Split, groups: Sequence[Array], places: _Places, zero: int) -> Iterator[Stack]:
    # The local columns' parameters are laid out as the cross-products are, and then cut into stacks.
    local = split.local
    block, row = np.zeros((2, local.width), dtype=np.intp)
    block[local.columns], row[local.columns] = split.block, split.row
    parameter = np.full(places.height @ places.width, zero, dtype=np.int32)
    parameter[places.entries(block[local.left], row[local.left]) + row[local.right]] = local.parameter

    first_touched = np.cumsum(split.meets) - split.meets
    for blocks in groups:
        height, width, column, entry = (int(values[blocks[0]]) for values in places)
        entries = slice(entry, entry + len(blocks) * height * width)
        padded = np.minimum(np.arange(width - height), split.meets[blocks, None] - 1)
        yield Stack(
            parameter=parameter[entries].reshape(len(blocks), height, width)[..., :height].copy(),
            touched=None if split.wide[blocks[0]] else split.touched[first_touched[blocks, None] + padded],
            width=width,
            columns=slice(column, column + len(blocks) * height),
            entries=entries,
        )


def _to_products(split: Split, places: _Places, residual: Term, entry: Array) -> Any:
    """Return the sparse matrix from the distinct entries of R⁻¹ to the cross-products.

    An entry for two scores is added wherever a column of the first meets a column of the second.
    """
    block, shared, width = split.block, split.shared.columns, split.shared.width
    in_stacks = places.height @ places.width
    in_block = np.vstack([split.row, places.height[block] + np.where(split.wide[block], shared, split.place)])
    targets = [
        start[residual.left] + offset[residual.right]
        for starts, offsets in (
            (places.entries(block, split.row), in_block),
            (in_stacks + shared * width, shared),
        )
        for start in starts
        for offset in offsets
    ]
    rows, columns = np.concatenate(targets), np.tile(entry, len(targets))
    return sparse.csr_array(
        (np.ones(len(rows)), (rows, columns)), shape=(in_stacks + width**2, entry.max() + 1)
    )


def _indicators(columns: Array, width: int) -> Any:
    """Return the sparse matrix with a row for each score, and 1 in its (effects, scores) columns."""
    effects, scores = columns.shape
    starts = np.arange(scores + 1) * effects
    return sparse.csr_array((np.ones(columns.size), columns.T.ravel(), starts), shape=(scores, width))
