"""The classical coefficients that a one-facet design gives (Shrout and Fleiss, 1979)."""

from __future__ import annotations

import math

import numpy as np

from genova_py.gstudy import GStudy
from genova_py.model.design import Effect
from genova_py.report.prose import wording


def _forms(form: int, signal: float, error: float, sizes: dict[str, float]) -> str:
    totals = {label: signal + error / size for label, size in sizes.items()}
    return " and ".join(
        f"ICC({form},{label}) = {wording.coefficient(signal / total if total > 0 else math.nan)}"
        for label, total in totals.items()
    )


def equivalents(g: GStudy, target: Effect) -> list[str]:
    """Return the sentence that names a one-facet design's intraclass correlations, or none for other designs.

    They are defined on the estimates as solved, negative ones too.
    """
    design, balanced = g.design, g.anova.balanced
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
    text = f"For one level of {name}" + f" and for the mean of k = {wording.figure(k)}" * balanced
    text += ", before negative estimates are set to zero" * bool((g.used != g.estimate).any())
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
