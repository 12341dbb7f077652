"""The words for the findings of the G study."""

from __future__ import annotations

from genova_py.errors import listing
from genova_py.gstudy import findings
from genova_py.report.prose.notes import note, warning


@warning(findings.NotConverged, "not_converged")
def _not_converged(found: findings.NotConverged) -> str:
    return (
        f"The {found.estimator.upper()} fit did NOT converge in {found.iterations} iterations. The "
        "components are those of the last step: do not publish them. Omit small effects, or use "
        "estimator: anova."
    )


@note(findings.AtBoundary, "boundary")
def _at_boundary(found: findings.AtBoundary) -> str:
    names = listing(map(found.design.name, found.effects))
    return (
        f"{found.estimator.upper()} puts the variance of {names} at zero: the scores differ there no more "
        "than the other effects explain. That does not show that the true variance is zero."
    )


@note(findings.NegativeEstimates, "negative")
def _negative_estimates(found: findings.NegativeEstimates) -> str:
    named = listing(f"{found.design.name(e)} ({value:.3g})" for e, value in found.estimates.items())
    consequence = {
        "zero": f"set to zero: {named}. No other component changes, and each variance that they enter is "
        "larger than its unbiased estimate.",
        "ems": f"set to zero: {named}. Each zero was carried into the equations below it, so other "
        "components changed too (compare estimate with used).",
        "keep": f"kept: {named}. Variances stay unbiased, but a coefficient may fall outside 0 to 1.",
    }
    return f"Negative estimates were {consequence[found.rule]}"


@note(findings.ConstantScores, "constant")
def _constant_scores(found: findings.ConstantScores) -> str:
    return "The scores are constant: every component is 0 and the coefficients are undefined."


@warning(findings.NegativeResidual, "negative_residual")
def _negative_residual(found: findings.NegativeResidual) -> str:
    return (
        "The residual variance is estimated below zero, so these estimates are NOT usable. That "
        "happens when the scores that are missing depend on their values, as when raters are "
        "allocated by ability. Use estimator: reml."
    )


@note(findings.Omitted, "omitted")
def _omitted(found: findings.Omitted) -> str:
    names = listing(map(found.design.name, found.effects))
    return f"Left out of the model, and pooled with the effects above: {names}."


@note(findings.UnstatedNesting, "unstated_nesting")
def _unstated_nesting(found: findings.UnstatedNesting) -> str:
    names = found.nested.facets
    evidence = listing(
        f"each level of {names[f]} occurs with only one level of {names[g]}" for f, g in found.pairs
    )
    return f"The labels suggest the design {found.nested.notation()}: {evidence}."


@note(findings.MostlyEmpty, "sparse")
def _mostly_empty(found: findings.MostlyEmpty) -> str:
    return (
        f"{found.share:.1%} of the cells are empty. Moment estimates stay unbiased if which cells are empty "
        "has nothing to do with the scores, but estimator: reml is more precise on such data."
    )


@note(findings.RoundRobin, "round_robin")
def _round_robin(found: findings.RoundRobin) -> str:
    return (
        f"{found.facet} and {found.other} have the same labels and no level meets itself. They are treated "
        "as independent facets: reciprocity between two levels is not modelled."
    )
