"""mGENOVA's own ways to estimate: leaving out short nests, and C terms in place of T terms.

Leaving out the same nests for variances and covariances only drops scores. The rest has no counterpart in a
control file, so those components are estimated here, and the run goes on from them.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from genova_py.errors import GenovaError
from genova_py.gstudy import estimable
from genova_py.gstudy.anova import analyse
from genova_py.gstudy.joint.covariances import analyse_pairs
from genova_py.gstudy.moments import henderson
from genova_py.model.design import NO_FACETS, Design, Effect
from genova_py.model.design.expectation import Array
from genova_py.model.joint_scores import JointScores
from genova_py.model.observations import Observations
from genova_py.model.variables import in_variable


def nested_items(design: Design, target: int) -> int | None:
    """Return the facet i if the design is p x (i:h), the only one in which mGENOVA leaves nests out."""
    nested = [f for f in design.residual if design.nests[f]]
    if len(design.facets) == 3 and len(nested) == 1 and target not in design.main(nested[0]):
        return nested[0] if len(design.nests[nested[0]]) == 1 else None
    return None


def in_long_nests(data: Observations, items: int | None, least: int) -> Array:
    """Return, for each score, whether its nest has at least so many levels of the facet `items`."""
    if items is None or (data.balanced and data.shape[items] >= least):
        return np.ones(len(data.scores), dtype=bool)
    nests = data.design.nests[items]
    long = data.levels_within(items) >= least
    if long.sum() < 2:
        raise GenovaError(
            f"fewer than two levels of {data.design.name(nests)} have {least} or more of "
            f"{data.design.facets[items]}",
            "Lower MIN_V and MIN_C, or give the design without that nesting.",
        )
    return np.asarray(long[data.cells(nests).of])


def without_short_nests(scores: JointScores, items: int | None, least: int) -> JointScores:
    """Return the scores that are in nests with at least so many levels of the facet `items`."""
    each = []
    for name, data in zip(scores.names, scores.each, strict=True):
        with in_variable(name):
            kept = in_long_nests(data, items, least)
        each.append(data if kept.all() else data.select(kept))
    return JointScores(scores.names, tuple(each), scores.linked)


def components(for_variances: JointScores, for_covariances: JointScores, by_c: tuple[bool, bool]) -> Array:
    """Return the (effects, variables, variables) components.

    `by_c` says whether the variances, and whether the covariances, are to come from C terms.
    """
    design, names, linked = for_variances.design, for_variances.names, for_variances.linked
    found = np.zeros((len(design.effects), len(names), len(names)))
    for v, data in enumerate(for_variances.each):
        equations = henderson(analyse(data, design.effects), design.effects)
        with in_variable(names[v]):
            estimable.check_equations(design, equations.matrix, design.effects)
        alone = JointScores((names[v],) * 2, (data, data), design.residual)
        found[:, v, v] = _from_c_terms(alone, design.effects) if by_c[0] else equations.solve()
    rows = [k for k, effect in enumerate(design.effects) if effect <= linked]
    effects = [design.effects[k] for k in rows]
    for v, u in combinations(range(len(names)), 2):
        pair = JointScores((names[v], names[u]), (for_covariances.each[v], for_covariances.each[u]), linked)
        solved = analyse_pairs(pair, design.effects)[0]
        if not solved:
            raise GenovaError(
                f'"{names[v]}" and "{names[u]}" share too few nests for their covariances', "Lower MIN_C."
            )
        own = _from_c_terms(_in_shared_cells(pair), effects) if by_c[1] else solved[0].components()[:, 0, 1]
        found[rows, v, u] = found[rows, u, v] = own
    return found


def _in_shared_cells(pair: JointScores) -> JointScores:
    """Return two variables' scores in the cells of the linked facets that both have."""
    both, numbers = pair.held(0) & pair.held(1), pair.cells(pair.linked).numbers
    each = (
        data.select(both[own[data.cells(pair.linked).of]])
        for data, own in zip(pair.each, numbers, strict=True)
    )
    return JointScores(pair.names, tuple(each), pair.linked)


def _from_c_terms(pair: JointScores, effects: Sequence[Effect]) -> Array:
    """Return the covariance components of two variables that have the same cells of these linked effects.

    C(a) is the sum, over the cells of a, of the product of the two means. Unlike a T term it gives every cell
    the same weight. The product of the grand means is one more unknown, so the scores are not centred.
    """

    def product(effect: Effect, values: Sequence[Array]) -> Array:
        """Return, for each joint cell of an effect, the product of the two variables' values in it."""
        first, second = (
            np.bincount(n, own) for n, own in zip(pair.cells(effect).numbers, values, strict=True)
        )
        return np.asarray(first * second)

    def counts(effect: Effect, inner: Effect) -> list[Array]:
        """Return the count of each cell of `inner`, as a share of the cell of `effect` that it lies in."""
        return [
            one.cells(inner).counts / one.cells(effect).counts[one.parents(inner, effect)]
            for one in pair.each
        ]

    every = [NO_FACETS, *effects]
    means = (
        [np.bincount(one.cells(a).of, one.scores) / one.cells(a).counts for one in pair.each] for a in every
    )
    terms = [product(a, own).sum() for a, own in zip(every, means, strict=True)]
    expected = [[product(a | b, counts(a, a | b)).sum() for b in every] for a in every]
    return np.asarray(np.linalg.solve(expected, terms)[1:])
