"""The words for the findings of a D study."""

from __future__ import annotations

from dataclasses import replace

from genova_py.dstudy import findings
from genova_py.errors import listing
from genova_py.model.plan import COEFFICIENTS
from genova_py.report.prose.notes import note, warning

_TROUBLE = {
    "zeroing": "Setting negative estimates to zero keeps only the upward noise",
    "leakage": "With gaps in the data, large main effects leak into the other moment estimates, as when "
    "severe raters get weak candidates or one component dwarfs the rest",
}


def _where(change: findings.Change) -> str:
    return f"{change.study}, scenario {change.scenario}" if len(change.study.sizes) > 1 else str(change.study)


def _would_be(change: findings.Change) -> str:
    name = COEFFICIENTS[change.quantity] if change.cut is None else f"Φ({change.cut:g})"
    return f"{name} in {_where(change)} would be {change.other:.3f}, not {change.reported:.3f}"


@note(findings.NothingRandom, "nothing_random")
def _nothing_random(found: findings.NothingRandom) -> str:
    return (
        f"In {found.study}, a scenario uses every level of every facet's universe, so it has no error by "
        "definition. Its coefficients say nothing about other levels."
    )


@note(findings.FixedInRandom, "fixed_in_random")
def _fixed_in_random(found: findings.FixedInRandom) -> str:
    nests = listing(found.nests)
    return (
        f"Fixing {found.facet} changes nothing in {found.study}: it is nested in {nests}, and new levels of "
        f"that bring new levels of it. Fix {nests} too, or neither."
    )


@note(findings.EffectiveSizes, "effective_sizes")
def _effective_sizes(found: findings.EffectiveSizes) -> str:
    sizes = listing(f"{facet} = {size:.4g}" for facet, size in found.sizes.items())
    return f"{found.study} takes the effective (harmonic mean) size where none is given: {sizes}."


@note(findings.AssumedCrossed, "assumed_crossed")
def _assumed_crossed(found: findings.AssumedCrossed) -> str:
    return (
        f"{found.change.study} assumes that every {found.objects} meets the same levels of {found.facet}, "
        f"and takes the many gaps in these data for accidents. If the levels come from a pool (pool: "
        f"{{{found.facet}: {found.levels}}}), {_would_be(found.change)}. If not, write pool: "
        f"{{{found.facet}: crossed}}."
    )


@note(findings.PlansEqualCounts, "equal_counts")
def _plans_equal_counts(found: findings.PlansEqualCounts) -> str:
    return (
        f"In {found.study}, n({found.facet}) = {found.size:g} plans exactly so many everywhere. In the data, "
        f"{found.size:g} is only the harmonic mean of unequal counts; to keep those, give {found.facet} no "
        "size."
    )


@warning(findings.Undetermined, "undetermined")
def _undetermined(found: findings.Undetermined) -> str:
    omitted, holder = found.design.name(found.omitted), found.design.name(found.holder)
    apart = listing(found.design.names(found.holder - found.omitted))
    return (
        f"These data do NOT determine the results of {found.change.study}. They cannot tell {omitted} from "
        f"{holder}, and the study takes all their variance to be {holder}. If it is all {omitted}, "
        f"{_would_be(found.change)}. Keep {apart} as in the data, or collect more than one level of it in "
        f"each cell of {omitted}."
    )


@note(findings.ZeroingMatters, "zeroing_matters")
def _zeroing_matters(found: findings.ZeroingMatters) -> str:
    others = "negative: ems, " if found.rule == "zero" else ""
    return (
        f"Setting negative estimates to zero matters here: with them kept, {_would_be(found.change)}. "
        "Intervals rest on the estimates as solved, and are only extended to hold the values shown. Compare "
        f"{others}negative: keep and estimator: reml, or omit effects that cannot be real."
    )


@note(findings.CutsOutside, "cut_outside")
def _cuts_outside(found: findings.CutsOutside) -> str:
    cuts, metric = listing(f"{cut:g}" for cut in found.cuts), found.study.metric
    advice = " For a cut on the sum of the scores, set metric: total." if metric == "mean" else ""
    return (
        f"In {found.study}, the cut {cuts} lies outside the {metric} scores that are possible here, "
        f"{found.lowest:g} to {found.highest:g}, so its Φ(λ) says nothing.{advice}"
    )


@note(findings.MeanErrorMatters, "phi_lambda_mean")
def _mean_error_matters(found: findings.MeanErrorMatters) -> str:
    return (
        "Φ(λ) allows for the error of a mean from the D study's sizes, as GENOVA does, but this mean is the "
        f"G study's. With that mean's own error (mean_error: g_study), {_would_be(found.change)}. The "
        "intervals use the G study's."
    )


@note(findings.FreeFacets, "free_facet")
def _free_facets(found: findings.FreeFacets) -> str:
    return (
        f"In {found.study}, levels of {listing(found.facets)} cost nothing, so the search takes as many as "
        "its limits allow. Add them to the cost."
    )


@note(findings.NoiseInUniverse, "noise_in_universe")
def _noise_in_universe(found: findings.NoiseInUniverse) -> str:
    return (
        f"A finite universe counts part of the residual ({found.residual}) as universe score, and one score "
        "for each cell cannot tell that interaction from noise. If it is all noise, "
        f"{_would_be(found.change)}."
    )


@note(findings.RestsOnEstimate, "rests_on_estimate")
def _rests_on_estimate(found: findings.RestsOnEstimate) -> str:
    target = found.target
    end = "lower" if ">" in target.operator else "upper"
    safer = replace(target, measure=replace(target.measure, end=end))
    sizes = listing(f"n({facet}) = {size:g}" for facet, size in found.safer.items())
    needs = f": it needs about {sizes}" if sizes else ""
    return (
        f"The cheapest design of {found.study} rests on an estimate of {target.measure}, so it may well fall "
        f"short. The target {safer} is safer{needs}."
    )


@warning(findings.SecondOpinion, "second_opinion")
def _second_opinion(found: findings.SecondOpinion) -> str:
    erho2, phi, relative, absolute = found.changes
    coefficients = [
        f"{name} {one.other:.3f}, not {one.reported:.3f}" for name, one in (("Eρ²", erho2), ("Φ", phi))
    ]
    errors = [
        f"{name} {one.other:#.3g}, not {one.reported:#.3g}"
        for name, one in (("σ²(δ)", relative), ("σ²(Δ)", absolute))
    ]
    return (
        f"REML does NOT agree with these estimates. In {_where(erho2)} it gives "
        f"{'; '.join([*coefficients, *errors])}. {_TROUBLE[found.cause]}. Use estimator: reml."
    )


@note(findings.NoSecondOpinion, "no_second_opinion")
def _no_second_opinion(found: findings.NoSecondOpinion) -> str:
    return (
        f"The estimates show signs of trouble. {_TROUBLE[found.cause]}. These data are too large to check "
        "that by REML in passing, so compare a run with estimator: reml."
    )
