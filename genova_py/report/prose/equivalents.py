"""The classical coefficients that a one-facet design gives (Shrout and Fleiss, 1979).

Where objects meet different raters, the names are ten Hove's for incomplete designs.
"""

from __future__ import annotations

import math

import numpy as np

from genova_py.dstudy import Scenario
from genova_py.dstudy.pools import pooled_facets
from genova_py.dstudy.sizes import object_in_data
from genova_py.dstudy.weights import overlap
from genova_py.gstudy import GStudy
from genova_py.model.design import NO_FACETS, spec_for
from genova_py.report.prose import wording


def _forms(form: int, signal: float, error: float, sizes: dict[str, float]) -> str:
    totals = {label: signal + error / size for label, size in sizes.items()}
    return " and ".join(
        f"ICC({form},{label}) = {wording.coefficient(signal / total if total > 0 else math.nan)}"
        for label, total in totals.items()
    )


def _incomplete(signal: float, severity: float, residual: float, own: float, pairs: float) -> list[str]:
    """Return ICC(Q) and ICC(A), from the chances that two scores of one object, or of two, share a rater."""
    absolute = signal + (severity + residual) * own
    totals = absolute - severity * pairs, absolute
    return [wording.coefficient(signal / total if total > 0 else math.nan) for total in totals]


def equivalents(g: GStudy, first: Scenario) -> list[str]:
    """Return the sentence that names a one-facet design's intraclass correlations, or none for other designs.

    They are defined on the estimates as solved, negative ones too. `first` is the run's first scenario.
    """
    design, balanced, target = g.design, g.anova.balanced, object_in_data(g, first.spec)
    if (
        len(design.facets) != 2
        or g.model.omit
        or not np.isinf(g.universes).all()
        or g.estimate[-1] < 0
        or not g.estimate.any()
    ):
        return []
    values = dict(zip(g.effects, g.estimate.tolist(), strict=True))
    other = design.residual - target
    k, (name,) = g.sizes[min(other)], wording.called(g.model, other)
    signal, residual = values[target], values[design.residual]
    sizes = {"1": 1.0, "k": k} if balanced else {"1": 1.0}
    solved = ", before negative estimates are set to zero" if (g.used != g.estimate).any() else ""
    if g.data is not None and pooled_facets(g.data, target):
        seen = overlap(g.data, spec_for(design, target, NO_FACETS), other)
        one, mean = (
            _incomplete(signal, values[other], residual, own, seen.pairs)
            for own in (1.0, float(seen.own.mean()))
        )
        return [
            f"As the objects meet different levels of {name}, Eρ² and Φ are ten Hove's intraclass "
            f"correlations for incomplete designs. For the scores as observed{solved}, ICC(Q,k) = {mean[0]} "
            f"and ICC(A,k) = {mean[1]}; for one level, ICC(Q,1) = {one[0]} and ICC(A,1) = {one[1]}."
        ]
    planned = first.collection is not None and bool(first.collection.pooled)
    text = "Without the pool, for" if planned else "For"
    text += (
        f" one level of {name}"
        + (f" and for the mean of k = {wording.figure(k)}" if balanced else "")
        + solved
    )
    if other not in values:
        return [
            f"{text}, Eρ² and Φ are the one-way intraclass correlations: "
            f"{_forms(1, signal, residual, sizes)}."
        ]
    absolute = residual + values[other]
    text += f", Eρ² is the intraclass correlation for consistency, {_forms(3, signal, residual, sizes)}, "
    text += f"and Φ is that for agreement, {_forms(2, signal, absolute, sizes)}."
    if balanced and g.fit is None:
        text += " ICC(3,k) is Cronbach's alpha" + " and, as the scores are binary, KR-20" * bool(
            g.data and g.data.binary
        )
        text += f". If {name} is ignored, {_forms(1, signal - values[other] / k, absolute, sizes)}."
    return [text]
