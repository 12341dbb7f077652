"""The words for the findings of the finished tables."""

from __future__ import annotations

from genova_py.errors import listing
from genova_py.report.prose import summary
from genova_py.report.prose.notes import note
from genova_py.report.prose.wording import coefficient
from genova_py.report.tables import findings


@note(findings.NegativePhiLambda, "negative_phi_lambda")
def _negative_phi_lambda(found: findings.NegativePhiLambda) -> str:
    return (
        "Φ(λ) is negative for a cut near the mean, because the error of the mean that is subtracted exceeds "
        "the universe-score variance. Its true value is never below Φ."
    )


@note(findings.NoFRatios, "no_f_ratios")
def _no_f_ratios(found: findings.NoFRatios) -> str:
    return (
        "F ratios are left out, because they hold for balanced data only, and only where each omitted effect "
        "is pooled with a single other."
    )


@note(findings.RawMeans, "raw_means")
def _raw_means(found: findings.RawMeans) -> str:
    return (
        "Means are of the scores as observed. With unbalanced data, a level's mean also reflects which "
        "levels of the other facets it happened to meet."
    )


@note(findings.InfluenceByHenderson, "influence_anova")
def _influence_by_henderson(found: findings.InfluenceByHenderson) -> str:
    return (
        "Influence is from Henderson's Method 1, not from refits. Its changes are from that method's Eρ² of "
        f"{coefficient(found.erho2)} and Φ of {coefficient(found.phi)}."
    )


@note(findings.CollapsedIntervals, "collapsed_interval")
def _collapsed_intervals(found: findings.CollapsedIntervals) -> str:
    return (
        f"The interval for {listing(found.effects)} is 0 to 0, because the estimate lies so far below zero. "
        "That is no certainty: it is rare bad luck, or a sign that the design does not fit the scores."
    )


@note(findings.Unreachable, "unreachable")
def _unreachable(found: findings.Unreachable) -> str:
    return summary.of_search(found.analysis, found.study)


@note(findings.UndefinedEstimates, "undefined_estimates")
def _undefined_estimates(found: findings.UndefinedEstimates) -> str:
    return (
        f"Some trials gave no estimate for {listing(found.quantities)} (method {listing(found.methods)}). "
        "Means and SDs are those of the other trials. The column trials counts them."
    )


@note(findings.WithheldIntervals, "withheld_intervals")
def _withheld_intervals(found: findings.WithheldIntervals) -> str:
    return (
        f"Some trials gave no interval for {listing(found.quantities)} (method {listing(found.methods)}). "
        "Coverage is that of the intervals given. The column intervals counts them."
    )
