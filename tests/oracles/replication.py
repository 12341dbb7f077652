"""A D study's variances from their definitions: give the test twice, and see what changes."""

from itertools import combinations

import numpy as np

from tests.oracles import dense


def _again(table, components, redrawn):
    """The covariance of the scores with those of a replication that has new levels of some facets."""
    kept = {e: value for e, value in components.items() if not set(e) & set(redrawn)}
    return dense.covariance(table, kept) + np.zeros((len(table.y),) * 2)


def variances(table, components, target, fixed=""):
    """σ²(τ), σ²(δ), σ²(Δ) and the error variance of the mean, for the pattern of scores in the table.

    The table's model may be more nested than that of the components. Objects are compared across all the
    facets of `target` that are not fixed; σ²(τ) and σ²(δ) come from the pairs that differ in all of them.
    """
    design, closed = table.model, {}
    for effect, value in components.items():
        closed[design.closure(effect)] = closed.get(design.closure(effect), 0) + value
    random = [f for f in design.facets if f not in target + fixed]
    varying = [f for f in target if f not in fixed]
    cells = table.cells(target)
    first = np.unique(cells, return_index=True)[1]
    means = dense.averaging(table, target)[first]
    same, retest, anew = (means @ _again(table, closed, f) @ means.T for f in ([], random, random + varying))
    context = table.cells([f for f in target if f in fixed])[first]
    levels = np.array([table.cells(design.closure(f))[first] for f in varying])
    pairs = [
        (a, b)
        for a, b in combinations(range(len(first)), 2)
        if context[a] == context[b] and (levels[:, a] != levels[:, b]).all()
    ]

    def of_differences(matrix):
        return np.mean([matrix[a, a] + matrix[b, b] - 2 * matrix[a, b] for a, b in pairs]) / 2

    of_mean = [(same - anew)[np.ix_(context == c, context == c)].mean() for c in np.unique(context)]
    error = same - retest
    return [of_differences(retest), of_differences(error), np.diag(error).mean(), np.mean(of_mean)]
