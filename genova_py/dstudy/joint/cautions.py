"""Where the figures of composites and correlations could mislead."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from genova_py.dstudy.joint import findings
from genova_py.dstudy.joint.composites import Weighted
from genova_py.dstudy.joint.scenario import JointScenario
from genova_py.gstudy.joint.matrices import correlations, variances
from genova_py.gstudy.joint.study import JointGStudy
from genova_py.model.findings import Finding
from genova_py.model.variables import OPTIMAL, PROPORTIONAL

_VARIANCES = ("universe-score", "relative error", "absolute error")
_UNLIKE_SCALES = 4.0  # the ratio of two variables' standard deviations from which they are on other scales


def on_correlations(g: JointGStudy, joint: JointScenario) -> Iterator[Finding]:
    """Yield the pairs whose universe scores correlate beyond 1."""
    found = correlations(joint.matrices(g.used)[0])
    pairs = [
        findings.Correlation(g.names[v], g.names[u], float(found[v, u]))
        for v, u in combinations(range(len(g.names)), 2)
        if abs(found[v, u]) > 1 + 1e-9
    ]
    if pairs:
        yield findings.CorrelationsBeyondOne(pairs)


def on_composites(g: JointGStudy, composites: Sequence[Weighted]) -> Iterator[Finding]:
    """Yield what the reader should know of the composites of some scenarios."""
    for one in composites:
        own = one.variances(g.used, one.joint.means(g))
        if negative := [name for name, value in zip(_VARIANCES, own, strict=False) if value < 0]:
            yield findings.NegativeCompositeVariance(one.joint.study, one.name, negative)
        if one.rule == OPTIMAL:
            yield findings.FittedWeights(one.name)
        if one.mismatched:
            yield findings.MismatchedWeights(one.joint.study, one.name)
    if default := next((one for one in composites if one.rule == PROPORTIONAL), None):
        yield from _on_scales(g, default)


def _on_scales(g: JointGStudy, composite: Weighted) -> Iterator[Finding]:
    spreads = np.sqrt(np.maximum(variances(g.used), 0.0).sum(axis=0))
    universe, weights = composite.joint.matrices(g.used)[0], composite.weights
    parts = weights * (universe @ weights)
    if spreads.max() > _UNLIKE_SCALES * spreads.min() > 0 and parts.sum() > 0:
        v = int(spreads.argmax())
        yield findings.LopsidedComposite(g.names[v], weights[v] / weights.sum(), parts[v] / parts.sum())
