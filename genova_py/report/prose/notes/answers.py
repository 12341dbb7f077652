"""The words for the findings on the fields' figures and the latent scale."""

from __future__ import annotations

from genova_py.answers import findings
from genova_py.errors import listing
from genova_py.report.prose.notes import note, warning


@note(findings.NotNormal, "not_normal")
def _not_normal(found: findings.NotNormal) -> str:
    return (
        "The scores are too far from normal for the pass-fail figures: "
        f"{found.observed:.0%} of the objects have a mean above {found.score:.4g}, where the normal model "
        f"has {found.normal:.0%}. Take pass_rate, consistency, kappa, accuracy, false_pass and false_fail "
        "as rough. Φ(λ) does not assume normal scores."
    )


@note(findings.CutOnScore, "cut_on_score")
def _cut_on_score(found: findings.CutOnScore) -> str:
    return (
        f"{found.share:.0%} of the objects score exactly the cut {found.cut:g}, and the "
        "pass-fail figures count half of them as failing. If that score passes, put the cut halfway to the "
        f"next one down, at {(found.cut + found.below) / 2:.6g}."
    )


@note(findings.PeerWouldPool, "gauge_pooling")
def _peer_would_pool(found: findings.PeerWouldPool) -> str:
    name = found.design.name(found.effect)
    return (
        f"The interaction {name} is kept, although its F test has p = {found.p:.3f}. Programs that pool it "
        "with repeatability when p > 0.05, as Minitab and R's SixSigma do, would give a %GRR of "
        f"{found.percent_study:.2f}%. For their figures, add omit: [{name}]."
    )


@warning(findings.LatentRare, "latent_rare")
def _latent_rare(found: findings.LatentRare) -> str:
    return (
        f"Only {found.count:,} scores ({found.share:.1%}) lie outside the commonest category. With scores so "
        "one-sided, the latent components tend to come out too small, and their intervals miss too often. "
        "Check them against a probit mixed model, or report the observed scale."
    )


@warning(findings.LatentSteep, "latent_steep")
def _latent_steep(found: findings.LatentSteep) -> str:
    return (
        f"The residual is only {found.share:.1%} of the latent variance. Every latent component is divided "
        "by that small estimate, so their sizes are unstable. Report the coefficients rather than the "
        "components."
    )


@note(findings.LatentThinCategories, "latent_thin")
def _latent_thin(found: findings.LatentThinCategories) -> str:
    categories = listing(f"{category:g}" for category in found.categories)
    return (
        f"The score {categories} occurs fewer than 5 times, so the thresholds beside it are rough. If it is "
        "a code for a missing score, list it under data.missing."
    )


@note(findings.TooManyDecisions, "no_interval")
def _too_many_decisions(found: findings.TooManyDecisions) -> str:
    return (
        f"For speed, the pass-fail figures of these {found.count:,} scenarios and cuts have no intervals. "
        "List fewer sizes or cut scores."
    )
