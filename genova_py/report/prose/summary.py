"""What the results mean, in plain sentences."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from genova_py.dstudy import Scenario
from genova_py.dstudy.coefficients import meets
from genova_py.errors import listing
from genova_py.model.design import FacetSet
from genova_py.model.plan import COEFFICIENTS, DStudy, Search
from genova_py.pipeline.record import Analysis, Estimates
from genova_py.report.prose import latent, patterns, wording
from genova_py.report.prose.equivalents import equivalents
from genova_py.report.prose.wording import coefficient, figure
from genova_py.results import Row

_MOST_STUDIES = 6


def _objects(found: Analysis, scenario: Scenario) -> str:
    return " by ".join(wording.called(found.g.model, scenario.spec.design.primary(scenario.spec.object)))


def _purpose(found: Analysis) -> str:
    objects = {_objects(found, one.scenario) for one in found.scenarios}
    each = objects.pop() if len(objects) == 1 else "object"
    return f"The object of measurement is {each}. " * (each != "object") + (
        f"Eρ² says how dependably the scores rank one {each} against another (relative decisions). "
        f"Φ says how dependable each {each}'s score itself is, as against a pass mark (absolute decisions)."
    )


def _with_interval(one: Estimates, quantity: str) -> str:
    text = f"{COEFFICIENTS[quantity]} is {coefficient(one.value(quantity))}"
    lower, upper = one.value(quantity, "lower"), one.value(quantity, "upper")
    if math.isnan(lower + upper):
        return text
    return f"{text} ({100 * one.by_method[0].level:g}% interval {lower:.3f} to {upper:.3f})"


def _largest_error(found: Analysis, scenario: Scenario) -> str:
    g, model = found.g, found.g.model
    errors = scenario.weights[2] * (g.to_random @ g.used)
    if not errors.max() > 0 or errors.min() < -1e-12 * errors.max():
        return ""
    effect = g.effects[int(errors.argmax())]
    random = wording.called(model, scenario.spec.design.closure(effect) & scenario.spec.random)
    advice = f"; more levels of {listing(random, 'or')} would reduce it" if random else ""
    share = errors.max() / errors.sum()
    return (
        f" The largest source of error is {wording.effect(model, effect)}, with {share:.0%} of σ²(Δ){advice}."
    )


def _of_study(found: Analysis, scenarios: Sequence[Estimates]) -> str:
    model, best = found.g.model, scenarios[0]
    text = f"In {best.scenario.study}, " * (len(found.studies) > 1)
    if len({one.scenario.spec.object for one in found.scenarios}) > 1:
        text += f"for each {_objects(found, best.scenario)} and "
    text += "with " if text else "With "
    if len(scenarios) > 1:
        values = np.array([[one.value(quantity) for one in scenarios] for quantity in COEFFICIENTS])
        low, high = (list(map(coefficient, end.reduce(values, axis=1))) for end in (np.fmin, np.fmax))
        text += (
            f"the {len(scenarios):,} sets of sizes tried, Eρ² runs from {low[0]} to {high[0]} and Φ from "
            f"{low[1]} to {high[1]}."
        )
        if low[1] == high[1]:
            return text
        best = scenarios[int(np.nanargmax(values[1]))]
        text += " At best, with "
    both = " and ".join(_with_interval(best, quantity) for quantity in COEFFICIENTS)
    sizes = "the scores as observed" if best.scenario.observed else wording.sizes(model, best.scenario)
    crossed = patterns.if_crossed(found.g, best.scenario)
    text += f"{sizes}, {both}."
    if found.latent is not None:
        text += latent.beside_observed(found.latent, best.scenario)
    return text + crossed + _largest_error(found, best.scenario)


def of_search(found: Analysis, study: DStudy) -> str:
    """Return the sentences on what a D study's search chose, or on why it chose nothing."""
    best, search = found.optima[study.name], study.search
    assert search is not None
    outcome = f"has {wording.sizes(found.g.model, best.best)}. It costs {figure(best.cost)}, and gives "
    outcome += f"{search.measure} = {figure(best.value)}"
    one = found.aimed[study.name]
    lower, upper = (one.value(search.measure.quantity, end) for end in ("lower", "upper"))
    if not search.measure.end and not math.isnan(lower + upper):
        outcome += f" ({100 * one.by_method[0].level:g}% interval {figure(lower)} to {figure(upper)})"
    budget = f"within the budget of {figure(search.budget or 0)}"
    if best.chosen is not None:
        return (
            f"The {f'cheapest design with {search.target}' if search.target else f'best design {budget}'} "
            f"{outcome}.{patterns.if_crossed(found.g, best.best)}"
        )
    if search.target and not best.proven:
        return (
            f"No design that was tried for {study} reaches {search.target}. They span the limits and "
            f"surround the best, which {outcome}; narrower limits would have every design tried."
            f"{_ceiling(found, study, search)}"
        )
    if search.target:
        return (
            f"No design within the limits of {study} reaches {search.target}. The best "
            f"{outcome}.{_ceiling(found, study, search)}"
        )
    return f"No design of {study} is {budget}. The cheapest {outcome}."


def _ceiling(found: Analysis, study: DStudy, search: Search) -> str:
    model, best = found.g.model, found.optima[study.name]
    capped = FacetSet(f for f, pool in study.pools.items() if pool.size and f in search.limits)
    growing = {"unlimited levels": FacetSet(search.limits) - capped, "the whole pool": capped}
    most = " and ".join(
        f"{how} of {listing(wording.called(model, some))}" for how, some in growing.items() if some
    )
    text = f" With {most}, {search.measure.quantity} would approach {figure(best.limit)}."
    text *= math.isfinite(best.limit)
    if best.best.variances(found.g.used)[0] <= 0 and search.maximize:
        objects = wording.effect(model, model.design.closure(model.design.primary(best.best.spec.object)))
        return f" The ceiling is set by {objects}, whose universe-score variance is not positive."
    if best.culprit is None:
        return text
    if search.target and meets(best.limit, search.target):
        return (
            f"{text} Within the limits, the component that sets the ceiling is "
            f"{wording.effect(model, best.culprit)}."
        )
    return f"{text} The component that sets the ceiling is {wording.effect(model, best.culprit)}."


def _of_fields(found: Analysis) -> dict[str, tuple[str, str]]:
    """Return, for each field's table, what it rests on and what it means."""
    if not found.answers:
        return {}
    from genova_py.report.prose.fields import of_answer

    return {answer.field.table: of_answer(found.g, answer) for answer in found.answers}


def captions(found: Analysis) -> dict[str, str]:
    """Return the paragraph that opens the section of each field's table, and of the thresholds."""
    return {"thresholds": latent.THRESHOLDS} | {
        table: basis for table, (basis, _) in _of_fields(found).items()
    }


def _of_studies(found: Analysis) -> list[str]:
    lines = [_purpose(found)]
    for study in [study for study in found.studies if study.search is None][:_MOST_STUDIES]:
        lines.append(_of_study(found, [one for one in found.scenarios if one.scenario.study is study]))
    if found.latent is None and all(answer.field.table != "icc" for answer in found.answers):
        lines += equivalents(found.g, found.scenarios[0].scenario)
    return lines + [of_search(found, study) for study in found.studies if study.search]


def sentences(found: Analysis, tables: Mapping[str, list[Row]], has_object: bool = True) -> list[str]:
    """Return the paragraphs that say what an analysis means. A field's figures come first."""
    lines = [meaning for _, meaning in _of_fields(found).values()]
    if has_object:
        lines += _of_studies(found)
    return lines + of_requirements(tables)


def of_requirements(tables: Mapping[str, list[Row]]) -> list[str]:
    """Return the sentence on whether the requirements are met, if there are any."""
    if not (tests := tables.get("requirements")):
        return []
    failed = sum(not row["passed"] for row in tests)
    return [
        f"Requirements: {failed:,} of {len(tests):,} checks FAILED."
        if failed
        else "Every requirement is met."
    ]
