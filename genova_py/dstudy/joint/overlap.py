"""How far two variables' scores fall in the same cells, which is how far their errors can covary."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from genova_py.gstudy.joint.matrices import correlations
from genova_py.model.design import Effect, Spec
from genova_py.model.design.expectation import Array
from genova_py.model.joint_scores import JointScores
from genova_py.model.variables import PlannedSize


def observed_agreement(scores: JointScores, spec: Spec, effect: Effect) -> Array:
    """Return (4, V, V): a linked effect's weight in each covariance, over the mean of its weights in the two
    variances. The rows are those of `dstudy.weights`, and the mean is geometric.

    With w_v(o, c) the share of object o's scores on variable v that lie in cell c, the weight in absolute
    error is the mean over objects of Σ_c w_v(o, c) w_u(o, c). In relative error, the same over pairs of
    objects is subtracted.
    """
    context, both = spec.object - spec.varying, effect | spec.object

    def table(cells: Effect, values: Sequence[Array]) -> Array:
        """Return (variables, joint cells) from each variable's values in its own cells."""
        joint = scores.cells(cells)
        found = np.zeros((len(values), joint.total))
        for row, numbers, own in zip(found, joint.numbers, values, strict=True):
            row[numbers] = own
        return found

    def summed(cells: Effect, inner: Effect, values: Sequence[Array]) -> Array:
        pairs = zip(scores.each, values, strict=True)
        return table(cells, [np.bincount(one.parents(inner, cells), own) for one, own in pairs])

    shares = [
        one.cells(both).counts / one.cells(spec.object).counts[one.parents(both, spec.object)]
        for one in scores.each
    ]
    present = [np.ones(one.count(spec.object)) for one in scores.each]
    own, together = _gram(table(both, shares)), _gram(summed(effect | context, both, shares))
    objects, compared = _gram(table(spec.object, present)), _gram(summed(context, spec.object, present))
    absolute = own / np.maximum(objects, 1.0)
    relative = absolute - (together - own) / np.maximum(compared - objects, 1.0)
    relative[np.abs(relative) < 1e-11 * absolute] = 0.0
    return np.nan_to_num(correlations(np.array([np.ones_like(own), relative, absolute, together])), nan=1.0)


def _gram(rows: Array) -> Array:
    return np.asarray(rows @ rows.T)


def planned_agreement(spec: Spec, sizes: Sequence[Mapping[int, PlannedSize]], effect: Effect) -> Array:
    """Return (V, V): the same for unequal nests that a D study plans, with `sizes` for each variable.

    Nests with n and m levels give the weight Σnm / (Σn Σm).
    """
    found = np.ones((len(sizes), len(sizes)))
    for f in spec.averaged - effect:
        lists = [size if isinstance(size := own.get(f), tuple) else None for own in sizes]
        if any(lists) and spec.design.nests[f].meets(effect & spec.averaged):
            nests = max(len(counts or ()) for counts in lists)
            found *= correlations(_gram(np.array([counts or (1.0,) * nests for counts in lists])))
    return found
