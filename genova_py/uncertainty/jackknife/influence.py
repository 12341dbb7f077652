"""The components with each level of a facet left out, which show each level's influence."""

from __future__ import annotations

import numpy as np

from genova_py.gstudy import GStudy
from genova_py.gstudy.anova import analyse
from genova_py.gstudy.moments import apply_negative_rule, henderson
from genova_py.model.design import FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Observations
from genova_py.support.progress import track
from genova_py.uncertainty.jackknife import downdating
from genova_py.uncertainty.jackknife.slices import Slices

_TABLE_WORK = 2e7


def without_each_level(g: GStudy, data: Observations, facet: int) -> Array:
    """Return the components with each level of a facet left out in turn: (components, levels).

    They are Henderson's, after the rule for negative estimates.
    """
    levels = data.count(g.design.main(facet))
    if data.balanced and not g.design.nests[facet]:
        found = (
            Slices(data, g.effects).estimates(FacetSet([facet]))
            if levels > 2
            else np.full((len(g.effects) + 1, 2), np.nan)
        )
    else:
        each = downdating.work(data, g.effects, {facet: 2}) - downdating.work(data, g.effects, {facet: 1})
        step = max(1, int(_TABLE_WORK / each))
        pieces = []
        for start in track(range(0, levels, step), -(-levels // step), "Influence"):
            # Group 0 holds all the levels that are not this piece's.
            groups = np.arange(levels) - start + 1
            groups[(groups < 0) | (groups > step)] = 0
            pieces.append(downdating.estimates(data, g.effects, g.equations, {facet: groups})[:, 1:])
        found = np.hstack(pieces)
    estimates = g.to_model @ found[:-1]
    if g.negative != "ems":
        return apply_negative_rule(g.negative, estimates, g.equations.matrix)
    # Zeros are carried through the equations of the scores that remain. Those are the same for every level of
    # a balanced facet; and among very many levels, one hardly changes them.
    negative = np.flatnonzero((estimates < 0).any(axis=0))
    alike = (data.balanced and not g.design.nests[facet]) or len(negative) * len(data.scores) > _TABLE_WORK
    matrix = None
    for level in negative:
        if matrix is None or not alike:
            rest = data.select(data.cells(g.design.main(facet)).of != level)
            matrix = henderson(analyse(rest, g.effects), g.effects).matrix @ g.to_random
        estimates[:, level] = apply_negative_rule("ems", estimates[:, level], matrix)
    return np.asarray(estimates)
