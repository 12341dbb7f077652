"""The methods statement: one paragraph on how a run's figures were obtained, to be pasted into a paper."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from genova_py import __version__
from genova_py.errors import listing
from genova_py.model.plan import Plan
from genova_py.results import Row

Tables = Mapping[str, list[Row]]

_PROGRAM = f"genova-py {__version__}"
_JACKKNIFE = "the jackknife (Brennan, Harris and Hanson, 1987)"
_INTERVALS = {
    "robust": f"a generalized pivot, widened by the excess variance of {_JACKKNIFE}",
    "normal": "a generalized pivot, which assumes normal scores",
    "satterthwaite": "Satterthwaite's approximation, which assumes normal scores",
    "ting": "the method of Ting et al. (1990), which assumes normal scores",
    "jackknife": _JACKKNIFE,
    "jackknife-log": f"{_JACKKNIFE} on logarithms",
    "jackknife-root": f"{_JACKKNIFE} on fifth roots",
}
_NEGATIVE = {
    "zero": "Negative estimates were set to zero after solving.",
    "ems": "Negative estimates were set to zero, and each zero was carried into the equations below it.",
    "keep": "Negative estimates were kept.",
    "nearest": "Each matrix of estimates was replaced by the nearest positive semi-definite one.",
}


def of_analysis(plan: Plan, tables: Tables) -> str:
    """Return the statement for an analysis, or for a check or a comparison that has no components."""
    if "components" in tables:
        sentences = [*_g_study(plan, tables), *_d_studies(plan, tables), *_intervals(plan)]
        sentences += _customary_intervals(tables)
    elif "fit" in tables:
        sentences = [f"The design {plan.design.notation()} and its data were checked with {_PROGRAM}."]
    else:
        sentences = [f"The scores were analysed with {_PROGRAM}."]
    return " ".join([*sentences, *_comparisons(plan, tables)])


def of_comparison(plan: Plan, tables: Tables) -> str:
    """Return the statement for a report that shows a comparison alone, whose intervals are t intervals."""
    opening = (
        f"Scores in the design {plan.design.notation()} were analysed with {_PROGRAM}. The "
        f"{100 * plan.uncertainty.level:g}% intervals are t intervals, with errors from variance components."
    )
    return " ".join([opening, *_comparisons(plan, tables)])


def of_simulation(plan: Plan) -> str:
    """Return the statement for a Monte Carlo study."""
    options = plan.simulation
    assert options is not None
    source = (
        "drawn without replacement from a population" if options.population else f"of {options.scores} scores"
    )
    missing = f", with each cell missing with probability {options.missing:g}" if options.missing else ""
    first = (
        f"A Monte Carlo study of the design {plan.design.notation()} was run with {_PROGRAM}, on "
        f"{options.trials:,} data sets {source}{missing} (seed {plan.seed})."
    )
    return " ".join([first, *_intervals(plan)])


def _estimator(plan: Plan, balanced: bool) -> str:
    estimator = plan.estimation.estimator
    if estimator in ("reml", "ml"):
        return "restricted maximum likelihood" if estimator == "reml" else "maximum likelihood"
    if balanced:
        return "the analysis of variance (Brennan, 1977)"
    return "the moment method of Verhelst (2000)" if estimator == "verhelst" else "Henderson's Method 1"


def _g_study(plan: Plan, tables: Tables) -> Iterator[str]:
    fits, design = tables["fit"], plan.design
    kind = "multivariate generalizability study" if plan.variables else "generalizability study"
    yield f"A {kind} with the design {design.notation()} was analysed with {_PROGRAM}."
    components = "Variance and covariance components" if plan.variables else "Variance components"
    how = _estimator(plan, all(row["balanced"] for row in fits))
    if _has_scores(plan):
        scores, empty = (sum(row[key] or 0 for row in fits) for key in ("scores", "missing"))
        gaps = f"; {empty:,} empty cells were taken as missing at random" if empty else ""
        yield f"{components} were estimated from {scores:,} scores by {how}{gaps}."
    elif plan.given.mean_squares is not None:
        yield f"{components} were estimated from given mean squares by {how}."
    else:
        yield f"{components} were given."
    if plan.answers.latent:
        yield "They were carried to the latent (probit) scale by matching the scores' covariances."
    if plan.model.omit:
        yield f"The model left out {listing(map(design.name, plan.model.omit))}."
    negative = plan.estimation.negative
    if negative == "nearest" or any((row["estimate"] or 0) < 0 for row in tables["components"]):
        yield _NEGATIVE[negative]


def _has_scores(plan: Plan) -> bool:
    given = plan.given.mean_squares or plan.given.components or (plan.variables and plan.variables.components)
    return not given


def _d_studies(plan: Plan, tables: Tables) -> Iterator[str]:
    if not plan.answers.has_object or not (
        specs := dict.fromkeys(row["spec"] for row in tables.get("d_study", []))
    ):
        return
    yield (
        "Generalizability (Eρ²) and dependability (Φ) coefficients are for "
        f"{listing(specs, most=4)}, in Brennan's (1977) notation D(object|varying|fixed|random)."
    )


def _intervals(plan: Plan) -> Iterator[str]:
    options = plan.uncertainty
    if options.methods:
        method = options.methods[0]
        if method == "robust" and not _has_scores(plan) and not plan.simulation:
            method = "normal"
        yield f"The {100 * options.level:g}% intervals are from {_INTERVALS[method]}."
    if plan.bootstrap:
        yield (
            f"The bootstrap used {plan.bootstrap.replications:,} replications (seed {plan.seed}), "
            "corrected for bias as in Brennan (2007)."
        )


def _customary_intervals(tables: Tables) -> Iterator[str]:
    """Yield the exceptions to the run's method of intervals, which some fields' tables make."""
    if any(row["method"] == "F" for row in tables.get("icc", [])):
        yield "Those of the intraclass correlations, however, are the customary F intervals."
    if any(row["method"] == "satterthwaite" for row in tables.get("precision", [])):
        yield (
            "Those of repeatability, and of each standard deviation that includes it, however, are χ² "
            "intervals on Satterthwaite's degrees of freedom."
        )


def _comparisons(plan: Plan, tables: Tables) -> Iterator[str]:
    if plan.compare and "comparisons" in tables:
        adjusted = "adjusted (Holm's method)" if plan.compare.adjust == "holm" else "not adjusted"
        yield (
            "Differences between objects were tested against the error variance of their mean over all "
            f"random facets, with approximate degrees of freedom; p values were {adjusted} for the number of "
            "pairs."
        )
