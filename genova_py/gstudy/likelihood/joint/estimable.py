"""Which covariances the pattern of scores lets a joint fit estimate."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from genova_py.errors import GenovaError, listing
from genova_py.model.design import Effect
from genova_py.model.design.expectation import Array
from genova_py.model.joint_scores import JointScores


def free_entries(scores: JointScores, effects: Sequence[Effect]) -> Array:
    """Return the (effects, variables, variables) truth table of the components to estimate.

    Those are all variances, and the covariances of linked effects in which the two variables share a cell.
    """
    count = len(scores.each)
    free = np.tile(np.eye(count, dtype=bool), (len(effects), 1, 1))
    linked = [k for k, effect in enumerate(effects) if effect <= scores.linked]
    if scores.complete:
        free[linked] = True
        return free
    # Two covariances differ in the pairs of scores that they join. `overlap` counts the pairs that both join.
    pairs = {e: _pairs(scores, e) for e in {effects[a] | effects[b] for a in linked for b in linked}}
    overlap = np.array([[pairs[effects[a] | effects[b]] for b in linked] for a in linked])
    free[linked] = np.einsum("aavu->avu", overlap) > 0
    for v, u in combinations(range(count), 2):
        own = np.flatnonzero(free[linked, v, u])
        if tied := _tied(overlap[:, :, v, u][np.ix_(own, own)]):
            names = listing(scores.design.name(effects[linked[own[k]]]) for k in tied)
            raise GenovaError(
                f"{scores.names[v]} and {scores.names[u]} share too few cells to tell their covariances for "
                f"{names} apart",
                "Leave one of the two variables out, or give more cells a score on both.",
            )
    return free


def _pairs(scores: JointScores, effect: Effect) -> Array:
    """Return, for each two variables, how many pairs of their scores lie in one cell of an effect."""
    cells = scores.cells(effect)
    counts = np.zeros((len(scores.each), cells.total))
    for row, one, numbers in zip(counts, scores.each, cells.numbers, strict=True):
        row[numbers] = one.cells(effect).counts
    return np.asarray(counts @ counts.T)


def _tied(overlap: Array) -> list[int]:
    """Return the rows of a matrix of inner products that depend on each other."""
    size = np.sqrt(np.diag(overlap))
    values, vectors = np.linalg.eigh(overlap / np.outer(size, size))
    return np.flatnonzero((np.abs(vectors[:, values < 1e-12]) > 1e-6).any(axis=1)).tolist()
