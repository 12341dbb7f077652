"""The words for the findings of the standard errors and intervals."""

from __future__ import annotations

from genova_py.errors import listing
from genova_py.report.prose.notes import note
from genova_py.uncertainty import findings


@note(findings.FewLevels, "few_levels")
def _few_levels(found: findings.FewLevels) -> str:
    few = listing(f"{facet} ({count} levels)" for facet, count in found.levels.items())
    message = (
        f"So few levels of {few} say little about how much levels differ. Intervals that depend on that "
        "variance are therefore wide; only more levels can narrow them."
    )
    if pairs := [facet for facet, count in found.levels.items() if count == 2]:
        message += (
            f" Two levels cannot show how much levels differ in precision, so for {listing(pairs)} the "
            "intervals hold for these levels only."
        )
    return message


@note(findings.NotSampled, "fixed_effect")
def _not_sampled(found: findings.NotSampled) -> str:
    return (
        f"No standard error is given for {listing(found.effects)}: all the levels are in the study, so the "
        "component describes them and is not a sampled variance."
    )


@note(findings.NoScoresToJackknife, "no_jackknife")
def _no_scores_to_jackknife(found: findings.NoScoresToJackknife) -> str:
    return (
        "Without scores there is no jackknife. Errors and intervals are those of normal theory, and assume "
        "normal scores."
    )


@note(findings.JackknifeFailed, "no_jackknife")
def _jackknife_failed(found: findings.JackknifeFailed) -> str:
    reasons = {
        "few_levels": f"no random facet has {'three' if found.robust else 'four'} or more levels",
        "too_large": "this design has too many effects for data of this size",
        "confounded": "deleting a level leaves too few scores to tell the effects apart",
    }
    if not found.robust:
        return f"There is no jackknife, because {reasons[found.reason]}."
    return (
        f"There is no jackknife, because {reasons[found.reason]}. Robust errors and intervals are those of "
        "normal theory, and assume normal scores."
    )


@note(findings.JackknifeLeftOut, "jackknife_left_out")
def _jackknife_left_out(found: findings.JackknifeLeftOut) -> str:
    facets = listing(found.facets)
    if not found.robust:
        return (
            f"The plain jackknife leaves out {facets}, with fewer than 4 levels, and ignores that sampling."
        )
    return (
        f"The jackknife leaves out {facets}, with too few levels. Only normal theory speaks for the sampling "
        "of those levels."
    )


@note(findings.JackknifeInGroups, "jackknife_groups")
def _jackknife_in_groups(found: findings.JackknifeInGroups) -> str:
    return (
        f"For speed, the jackknife deletes levels of {listing(found.facets)} in random groups, so its errors "
        "vary a little with the seed."
    )


@note(findings.NegativeJackknifeVariance, "jackknife_negative")
def _negative_jackknife_variance(found: findings.NegativeJackknifeVariance) -> str:
    return f"The {found.method} variance was negative, and counts as zero, for {listing(found.quantities)}."


@note(findings.NoLogarithm, "no_interval")
def _no_logarithm(found: findings.NoLogarithm) -> str:
    return (
        f"There is no {found.method} interval for {listing(found.quantities)}: an estimate is not positive. "
        "Try jackknife-root."
    )


@note(findings.BelowItsError, "no_interval")
def _below_its_error(found: findings.BelowItsError) -> str:
    return (
        f"There is no {found.method} interval for {listing(found.quantities)}: the estimate is below its "
        "standard error."
    )


@note(findings.TingNeedsBalance, "no_interval")
def _ting_needs_balance(found: findings.TingNeedsBalance) -> str:
    return "Ting et al.'s interval needs balanced data. Use the method robust."


@note(findings.NotHenderson, "interval_basis")
def _not_henderson(found: findings.NotHenderson) -> str:
    source = "the expected information matrix" if found.likelihood else "Verhelst's quadratic forms"
    return (
        f"Normal-theory errors come from {source}, and intervals from the mean squares that the estimates "
        "imply. The jackknife does not refit this estimator: it widens them as much as it widens those of "
        "Henderson's Method 1 on the same scores."
    )


@note(findings.RandomProbes, "random_probes")
def _random_probes(found: findings.RandomProbes) -> str:
    return (
        "For speed, normal-theory errors are computed with random probes, so they vary with the seed by "
        "about 1%."
    )


@note(findings.DivisorUnused, "df_plus_2")
def _divisor_unused(found: findings.DivisorUnused) -> str:
    return "The divisor df + 2 is for a balanced ANOVA, and was not used."


@note(findings.JointLevel, "joint")
def _joint_level(found: findings.JointLevel) -> str:
    return (
        f"The components' intervals are simultaneous at {100 * found.level:g}%: each has the level "
        f"{100 * found.each:.4g}%."
    )


@note(findings.PlansChosen, "bootstrap_auto")
def _plans_chosen(found: findings.PlansChosen) -> str:
    rules = {
        "binary": "every facet for the residual of binary scores (Brennan, Harris and Hanson, 1987)",
        "main": "its own facet for a main effect (Rule 1)",
        "interaction": "its largest primary facet for an interaction (Rule 2)",
    }
    design, reasons = found.design, []
    for rule, plans in found.by_rule.items():
        uses = (f"boot-{','.join(design.names(plan))} for {design.name(e)}" for e, plan in plans.items())
        reasons.append(f"{rules[rule]}: {listing(uses)}")
    return f"The bootstrap follows Tong and Brennan (2004) and resamples {'; '.join(reasons)}."


@note(findings.ReplicatesByAnova, "bootstrap_anova")
def _replicates_by_anova(found: findings.ReplicatesByAnova) -> str:
    return f"Bootstrap replicates are ANOVA estimates, not {found.estimator.upper()} fits."


@note(findings.NoFiniteCorrection, "bootstrap_finite")
def _no_finite_correction(found: findings.NoFiniteCorrection) -> str:
    return (
        "The bootstrap resamples with replacement, so its errors lack the finite correction for "
        f"{listing(found.facets)}."
    )
