"""The cross-products of unbalanced data, arranged for block elimination.

Effects that contain one chosen facet are *local*: their cells fall into blocks, one for each level of that
facet, and no score links two blocks. The other effects and the mean are *shared*.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from genova_py.model.codes import rank_within, renumber
from genova_py.model.design import NO_FACETS, Effect
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Observations
from genova_py.support import limits


@dataclass(frozen=True)
class Stack:
    """Blocks of one shape, l local cells by c shared columns. Blocks with the same pattern are stored
    once."""

    cells: Array  # (blocks, l) the local cells of each block
    pattern: Array  # (blocks,) each block's index into the arrays below
    repeats: Array  # (patterns,)
    effects: Array  # (patterns, l) the effect of each local cell
    local: Array  # (patterns, l, l) counts between local cells
    mixed: Array  # (patterns, l, c) counts between local cells and shared columns
    entries: Array  # (patterns, c, c) flat indices into a shared-by-shared matrix


@dataclass(frozen=True)
class Blocks:
    """The cross-products of one data set, ready for the likelihood."""

    stacks: list[Stack]
    z_local: Any  # (scores, local cells) indicators
    z_shared: Any  # (scores, shared columns) indicators; the last column is the mean
    local_effects: Array  # (local cells,) index into the model's effects
    shared_effects: Array  # (shared columns,) the same; the mean takes the residual's index


def _cost(data: Observations, effects: Sequence[Effect], facet: int) -> tuple[float, float]:
    """Return rough operations for one evaluation, and bytes, with this facet's levels as the blocks."""
    main = data.design.main(facet)
    local, touched, shared = np.zeros(data.count(main)), np.ones(data.count(main)), 1.0
    for effect in effects[:-1]:
        within = np.bincount(data.parents(effect | main, main))
        if facet in effect:
            local += within
        else:
            touched += within
            shared += data.count(effect)
    size = (local + touched)[local > 0]
    operations = shared**3 + (2 * local[local > 0] * size**2 + 100 * size**2).sum()
    return operations, 8 * (6 * shared**2 + 4 * (size**2).sum())


def operations(data: Observations, effects: Sequence[Effect]) -> float:
    """Return roughly how many operations one evaluation of the likelihood takes."""
    return min(_cost(data, effects, f)[0] for f in data.design.residual)


def _indicators(columns: Sequence[Array], size: int, width: int) -> Any:
    index = np.stack(columns, axis=1).ravel() if columns else np.zeros(0, dtype=np.intp)
    starts = np.arange(size + 1) * len(columns)
    return sparse.csr_array((np.ones(len(index)), index, starts), shape=(size, width))


def _columns(data: Observations, chosen: Sequence[tuple[int, Effect]]) -> tuple[list[Array], Array]:
    """Return each score's column for each chosen effect, and the effect of each column."""
    counts = [data.count(effect) for _, effect in chosen]
    starts = np.cumsum([0, *counts])
    columns = [data.cells(effect).of + start for (_, effect), start in zip(chosen, starts, strict=False)]
    return columns, np.repeat([k for k, _ in chosen], counts).astype(np.intp)


def arrange(data: Observations, effects: Sequence[Effect]) -> Blocks:
    """Return the cross-products in blocks, by the facet that makes the likelihood cheapest to compute."""
    costs = [_cost(data, effects, f) for f in range(len(data.design.facets))]
    fitting = [f for f, cost in enumerate(costs) if cost[1] <= limits.FIT_MB.most * 2**20]
    limits.FIT_MB.check(min(cost[1] for cost in costs) / 2**20)
    facet = min(fitting, key=lambda f: costs[f][0])
    numbered = list(enumerate(effects[:-1]))
    local, local_effects = _columns(data, [(k, e) for k, e in numbered if facet in e])
    shared, shared_effects = _columns(
        data, [(k, e) for k, e in numbered if facet not in e] + [(len(numbered), NO_FACETS)]
    )
    size, width = len(data.scores), len(shared_effects)
    block = data.cells(data.design.main(facet)).of
    stacks = _stacks(block, np.array(local), np.array(shared), local_effects, width) if local else []
    z_local, z_shared = _indicators(local, size, len(local_effects)), _indicators(shared, size, width)
    return Blocks(stacks, z_local, z_shared, local_effects, shared_effects)


def _within_blocks(block: Array, columns: Array, width: int) -> tuple[Array, Array, Array]:
    """Return each score's columns renumbered within its block; every block's columns in turn; how many each
    has.
    """
    codes, keys = renumber((block * width + columns).ravel(), (int(block.max()) + 1) * width)
    return rank_within(keys // width)[codes].reshape(columns.shape), keys % width, np.bincount(keys // width)


def _stacks(block: Array, local: Array, shared: Array, local_effects: Array, width: int) -> list[Stack]:
    rows, cells, heights = _within_blocks(block, local, len(local_effects))
    columns, touched, widths = _within_blocks(block, shared, width)
    first_cell, first_column = np.cumsum(heights) - heights, np.cumsum(widths) - widths
    shape = np.unique(heights * (width + 1) + widths, return_inverse=True)[1]
    by_shape = np.argsort(shape[block], kind="stable")
    stacks = []
    for k, scores in enumerate(np.split(by_shape, np.cumsum(np.bincount(shape[block]))[:-1])):
        ids = np.flatnonzero(shape == k)
        n, height, c = len(ids), heights[ids[0]], widths[ids[0]]
        row = np.searchsorted(ids, block[scores]) * height + rows[:, scores]
        both = np.concatenate([rows[:, scores], height + columns[:, scores]])
        counts = np.bincount(
            (row[:, None] * (height + c) + both).ravel(), minlength=n * height * (height + c)
        )
        own = cells[first_cell[ids, None] + np.arange(height)]
        where = touched[first_column[ids, None] + np.arange(c)]
        signature = np.hstack([counts.reshape(n, -1), local_effects[own], where])
        seen: dict[bytes, int] = {}
        pattern = np.array([seen.setdefault(one.tobytes(), len(seen)) for one in signature])
        _, kept, repeats = np.unique(pattern, return_index=True, return_counts=True)
        table = counts.reshape(n, height, -1)[kept].astype(float)
        entries = where[kept, :, None] * width + where[kept, None, :]
        stacks.append(
            Stack(
                own,
                pattern,
                repeats,
                local_effects[own[kept]],
                table[..., :height],
                table[..., height:],
                entries,
            )
        )
    return stacks
