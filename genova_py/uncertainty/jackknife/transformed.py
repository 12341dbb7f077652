"""The jackknife of a nonlinear function of the parameters, such as a logarithm.

These are equations B2 and B5 of Brennan, Harris and Hanson (1987). The function is wanted at every deletion,
so large data are taken in pieces along the largest facet.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

import numpy as np

from genova_py.model.design import NO_FACETS, Effect, union
from genova_py.model.design.expectation import Array
from genova_py.uncertainty.jackknife.variance import Jackknife


def _pseudo_values(
    tables: Mapping[Effect, Array], deleted: Effect, crossed: Effect, shape: tuple[int, ...]
) -> Array:
    """Return the pseudo-values for one set of deleted facets.

    With balanced data, a term takes in the deletions of the other `crossed` facets too.
    """
    others = crossed - deleted if deleted <= crossed else NO_FACETS
    total = np.zeros_like(tables[deleted])
    for further in others.subsets():
        axes = tuple(k for k, f in enumerate(deleted | further, 1) if f in further)
        weight = math.prod(1 - shape[f] if f in further else shape[f] for f in others)
        total += weight * (tables[deleted | further].mean(axis=axes) if axes else tables[deleted])
    return total


def of_function(jackknife: Jackknife, function: Callable[[Array], Array]) -> tuple[Array, Array]:
    """Return the jackknife's estimate of a function of the parameters, and its variance.

    `function` takes (parameters, ...) to (quantities, ...).
    """
    shape, weights = jackknife.data.shape, {term.deleted: term.weight for term in jackknife.terms}
    crossed = union(filter(jackknife.sliced, weights))
    largest = jackknife.slices.axes[-1] if crossed else 0
    pieces = jackknife.slices.cuts() if largest in crossed else []
    pieced = [d for d in weights if len(pieces) > 1 and jackknife.sliced(d) and largest in d]
    tables = {d: function(jackknife.estimates(d)) for d in weights if d not in pieced}
    tables[NO_FACETS] = function(np.append(jackknife.g.estimate, 0.0))
    shifts, sums, squares = dict[Effect, Array](), dict[Effect, Array](), dict[Effect, Array]()
    for piece in pieces if pieced else ():
        own = {d: function(jackknife.estimates(d, piece)) for d in pieced}
        for d in pieced:
            axis, values = 1 + d.members.index(largest), _pseudo_values(own, d, crossed, shape)
            for other in set(range(1, values.ndim)) - {axis}:
                values -= values.mean(axis=other, keepdims=True)
            values -= shifts.setdefault(d, values.mean(axis=axis, keepdims=True))
            sums[d] = sums.get(d, 0.0) + values.sum(axis=axis)
            squares[d] = squares.get(d, 0.0) + (values**2).sum(axis=axis)
            # The terms without the largest facet need only the mean over it.
            tables[d] = tables.get(d, 0.0) + own[d].sum(axis=axis, keepdims=True) / shape[largest]
    variance = np.zeros(len(tables[NO_FACETS]))
    for d, weight in weights.items():
        if d in pieced:
            centred = (squares[d] - sums[d] ** 2 / shape[largest]) * math.prod(1 - 1 / shape[f] for f in d)
        else:
            centred = jackknife.interaction(_pseudo_values(tables, d, crossed, shape), d) ** 2
        variance += weight * centred.reshape(len(variance), -1).sum(axis=1)
    return _pseudo_values(tables, NO_FACETS, crossed, shape), variance
