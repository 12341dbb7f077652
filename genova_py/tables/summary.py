"""What the results mean, in plain sentences."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from genova_py.design import members
from genova_py.dstudy import Scenario
from genova_py.dstudy.coefficients import ratio
from genova_py.dstudy.search import Optimum
from genova_py.errors import Note, listing
from genova_py.gstudy import GStudy
from genova_py.plan import Search
from genova_py.results import Row
from genova_py.tables.analysis import Analysis, Estimates
from genova_py.tables.description import figure

_MOST_STUDIES = 6
_COEFFICIENTS = {"erho2": "Eρ²", "phi": "Φ"}


def _coefficient(value: float) -> str:
    return f"{value:.3f}" if math.isfinite(value) else "undefined"


def _sizes(scenario: Scenario) -> str:
    names = scenario.spec.design.facets
    return listing(f"{names[f]} = {figure(scenario.sizes[f])}" for f in members(scenario.spec.averaged))


def _with_interval(one: Estimates, quantity: str) -> str:
    text = f"{_COEFFICIENTS[quantity]} is {_coefficient(one.value(quantity))}"
    lower, upper = one.value(quantity, "lower"), one.value(quantity, "upper")
    if math.isnan(lower + upper):
        return text
    return f"{text} ({100 * one.by_method[0].level:g}% interval {lower:.3f} to {upper:.3f})"


def _largest_error(g: GStudy, scenario: Scenario) -> str:
    errors = scenario.weights[2] * (g.to_random @ g.used)
    if not errors.max() > 0 or errors.min() < -1e-12 * errors.max():
        return ""
    effect = g.effects[int(errors.argmax())]
    random = scenario.spec.design.closure(effect) & scenario.spec.random
    name = g.design.name(effect) + " (the residual)" * (effect == g.design.residual)
    advice = f"; more levels of {listing(g.design.names(random), 'or')} would reduce it" if random else ""
    return f" The largest source of error is {name}, with {errors.max() / errors.sum():.0%} of σ²(Δ){advice}."


def _of_study(found: Analysis, scenarios: Sequence[Estimates]) -> str:
    first = scenarios[0].scenario
    opening = f"In D study {first.study.name}, w" if len(found.plan.d_studies) > 1 else "W"
    if len(scenarios) == 1:
        both = " and ".join(_with_interval(scenarios[0], quantity) for quantity in _COEFFICIENTS)
        sizes = "the scores as observed" if first.observed else _sizes(first)
        return f"{opening}ith {sizes}, {both}.{_largest_error(found.g, first)}"
    values = np.array([[one.value(quantity) for one in scenarios] for quantity in _COEFFICIENTS])
    low, high = (list(map(_coefficient, end.reduce(values, axis=1))) for end in (np.fmin, np.fmax))
    best = scenarios[int(np.nan_to_num(values[1], nan=-np.inf).argmax())].scenario
    return (
        f"{opening}ith the {len(scenarios):,} sets of sizes tried, Eρ² runs from {low[0]} to {high[0]} and "
        "Φ from "
        f"{low[1]} to {high[1]}. Φ is highest with {_sizes(best)}.{_largest_error(found.g, best)}"
    )


def _of_search(name: str, search: Search, best: Optimum) -> str:
    index = best.chosen if best.chosen is not None else -1 if search.target else 0
    outcome = (
        f"{_sizes(best.best)}: it costs {figure(best.costs[index])} and gives {search.measure} "
        f"{figure(best.values[index])}"
    )
    if best.chosen is not None and search.target:
        return f"The cheapest design with {search.target} (D study {name}) has {outcome}."
    if best.chosen is not None:
        return (
            f"The best design within the budget of {figure(search.budget or 0)} (D study {name}) has "
            f"{outcome}."
        )
    if search.target:
        return (
            f"No design within the limits reaches {search.target} (D study {name}). The best has {outcome}."
        )
    return (
        f"No design is within the budget of {figure(search.budget or 0)} (D study {name}). The cheapest "
        f"has {outcome}."
    )


def search_notes(found: Analysis) -> list[Note]:
    """For each search that failed, the ceiling and the component that sets it."""
    notes = []
    for study in found.plan.d_studies:
        if study.search is None or (best := found.optima[study.name]).chosen is not None:
            continue
        search, design = study.search, found.g.design
        message = _of_search(study.name, search, best)
        if search.target:
            searched = listing(design.facets[f] for f in search.limits)
            message += (
                f" With unlimited levels of {searched}, {search.measure.quantity} would approach "
                f"{figure(best.limit)}."
            )
            if best.best.variances(found.g.used)[0] <= 0 and search.maximize:
                message += (
                    f" The ceiling is set by {design.name(best.best.spec.object)}, whose universe-score "
                    "variance is not positive."
                )
            elif best.culprit is not None:
                message += (
                    f" The component that sets the ceiling is {design.name(best.culprit)}: it adds the "
                    "most error."
                )
        notes.append(
            Note("unreachable", message + " The D study shows this design, and it is not marked as chosen.")
        )
    return notes


def _equivalents(g: GStudy, target: int) -> list[str]:
    """The classical coefficients of a one-facet design (Shrout and Fleiss, 1979), from the estimates as
    solved."""
    design = g.design
    if (
        len(design.facets) != 2
        or g.effects != design.effects
        or not np.isinf(g.universes).all()
        or not g.estimate.any()
    ):
        return []
    values = dict(zip(g.effects, g.estimate.tolist(), strict=True))
    other = design.residual & ~target
    k, name = g.sizes[members(other)[0]], design.name(other)
    signal, residual = values[target], values[design.residual]

    def both(form: int, error: float, signal: float = signal) -> str:
        sizes = {"1": 1.0, "k": k} if g.anova.balanced else {"1": 1.0}
        found = {
            label: float(ratio(np.array(signal), np.array(signal + error / n))) for label, n in sizes.items()
        }
        return " and ".join(f"ICC({form},{label}) = {_coefficient(value)}" for label, value in found.items())

    basis = f"For one level of {name}" + f" and for the mean of k = {figure(k)}" * g.anova.balanced
    basis += ", before negative estimates are set to zero" * bool((g.used != g.estimate).any())
    if other not in values:
        return [f"{basis}, Eρ² and Φ are the one-way intraclass correlations: {both(1, residual)}."]
    text = (
        f"{basis}, Eρ² is the intraclass correlation for consistency, {both(3, residual)}, and Φ is that "
        f"for agreement, {both(2, residual + values[other])}."
    )
    if g.anova.balanced and g.fit is None:
        text += " ICC(3,k) is Cronbach's alpha" + (
            " and, as the scores are binary, KR-20." if g.data and g.data.binary else "."
        )
        text += f" If {name} is ignored, {both(1, residual + values[other], signal - values[other] / k)}."
    return [text]


def sentences(found: Analysis, tables: Mapping[str, list[Row]]) -> list[str]:
    g, spec = found.g, found.scenarios[0].scenario.spec
    lines = [
        "Eρ² says how dependably the scores rank the objects of measurement against each other (relative "
        "decisions). "
        "Φ says how dependable the scores themselves are, as against a pass mark (absolute decisions)."
    ]
    plain = [study for study in found.plan.d_studies if study.search is None]
    for study in plain[:_MOST_STUDIES]:
        lines.append(_of_study(found, [one for one in found.scenarios if one.scenario.study is study]))
    lines += _equivalents(g, g.design.closure(spec.design.primary(spec.object)))
    lines += [_of_search(s.name, s.search, found.optima[s.name]) for s in found.plan.d_studies if s.search]
    if tests := tables.get("requirements"):
        failed = sum(not row["passed"] for row in tests)
        lines.append(
            f"Requirements: {failed:,} of {len(tests):,} checks FAILED."
            if failed
            else "Every requirement is met."
        )
    return lines
