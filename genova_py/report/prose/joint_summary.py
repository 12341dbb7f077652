"""What a run with several variables analysed, and what its results mean, in plain sentences."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from genova_py.errors import listing
from genova_py.gstudy.joint.matrices import correlations
from genova_py.gstudy.joint.setup import JointSetup
from genova_py.model.design import FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.plan import COEFFICIENTS, DStudy
from genova_py.pipeline.joint.record import JointAnalysis, JointEstimates, Searched
from genova_py.pipeline.record import Estimates
from genova_py.report.prose.wording import coefficient, figure
from genova_py.results import Row

NEAREST = "impossible matrices are moved to the nearest possible ones"

_MOST_STUDIES = 6
_MOST_COMPOSITES = 4
_AS_ONE = 0.9  # universe scores that correlate at least so highly share four fifths of their variance


def of_variables(g: JointSetup, origin: str) -> list[str]:
    """Return the lines that say where the variables came from, and what they share."""
    source = origin if g.scores else "matrices of variance and covariance components as given"
    lines = [f"Data: {source}."] if source else []
    return [*lines, f"Variables: {listing(g.names, most=30)}. {of_links(g, g.linked)}"]


def of_links(g: JointSetup, linked: FacetSet) -> str:
    """Return which facets serve every variable, and which do not."""
    text = f"They have the same levels of {listing(g.design.names(linked))} (linked)"
    own = listing(g.design.names(g.design.residual - linked))
    return f"{text}, and each has its own of {own}." if own else f"{text}."


def sizes(g: JointSetup, one: JointEstimates, planned: bool = False) -> str:
    """Return a scenario's sizes, by variable where they differ."""
    each = one.joint.each
    if (
        not planned
        and any(own.observed for own in each)
        and not any(own.study.sizes[own.number - 1] for own in each)
    ):
        return "the scores as observed"
    found = []
    for f in each[0].spec.averaged:
        values = [figure(own.sizes[f]) for own in each]
        if len(set(values)) > 1:
            value = ", ".join(f"{n} for {name}" for n, name in zip(values, g.names, strict=True))
        else:
            value = values[0] if f in one.joint.linked else f"{values[0]} for each variable"
        found.append(f"n({g.design.facets[f]}) = {value}")
    return listing(found)


def _with_interval(one: Estimates, quantity: str) -> str:
    text = f"{COEFFICIENTS[quantity]} {coefficient(one.value(quantity))}"
    lower, upper = one.value(quantity, "lower"), one.value(quantity, "upper")
    if math.isnan(lower + upper):
        return text
    return f"{text} ({100 * one.by_method[0].level:g}% interval {lower:.3f} to {upper:.3f})"


def _span(some: Sequence[Estimates], quantity: str) -> str:
    values = [one.value(quantity) for one in some]
    low, high = coefficient(np.fmin.reduce(values)), coefficient(np.fmax.reduce(values))
    return (
        f"{COEFFICIENTS[quantity]} {low}" if low == high else f"{COEFFICIENTS[quantity]} from {low} to {high}"
    )


def _spans(some: Sequence[Estimates]) -> str:
    return " and ".join(_span(some, quantity) for quantity in COEFFICIENTS)


def _composite(name: str) -> str:
    return "the composite" if name == "composite" else name


def _of_study(found: JointAnalysis, study: DStudy) -> str:
    """Return how dependable a D study's composites are, and its single variables."""
    scenarios, first = found.of_study(study), found.of_study(study)[0]
    names = [one.name for one in first.composites if not one.mismatched][:_MOST_COMPOSITES]
    if len(scenarios) > 1:
        setting = f"the {len(scenarios):,} sets of sizes tried"
        figures = {name: _spans([one.scores[name] for one in scenarios]) for name in names}
    else:
        setting = sizes(found.g, first)
        figures = {
            name: " and ".join(_with_interval(first.scores[name], quantity) for quantity in COEFFICIENTS)
            for name in names
        }
    clauses = [f"{_composite(name)} has {text}" for name, text in figures.items()]
    alone = _spans([one.scores[name] for one in scenarios for name in found.g.names])
    opening = f"In {study}, with" if len(found.studies) > 1 else "With"
    return f"{opening} {setting}, {'; '.join([*clauses, f'the single variables have {alone}'])}."


def of_search(found: JointAnalysis, searched: Searched) -> str:
    """Return the design that a search chose, or the nearest miss."""
    search, best, [chosen] = searched.search, searched.optimum, found.of_study(searched.study)
    measure, name = search.measure, _composite(best.variable)
    outcome = (
        f"has {sizes(found.g, chosen, planned=True)}. It costs {figure(best.frontier.costs[best.best])}, "
    )
    outcome += f"and gives {measure} = {figure(best.values[best.best])}"
    own = chosen.scores[best.variable]
    if not measure.end and measure.quantity in own.targets.names and own.by_method:
        lower, upper = (figure(own.value(measure.quantity, end)) for end in ("lower", "upper"))
        outcome += f" ({100 * own.by_method[0].level:g}% interval {lower} to {upper})"
    budget = f"within the budget of {figure(search.budget or 0)}"
    if best.met:
        goal = f"cheapest design with {search.target}" if search.target else f"best design {budget}"
        return f"For {name}, the {goal} {outcome}."
    if search.target:
        missed = f"No design within the limits of {searched.study} gives {name} {search.target}."
        return f"{missed} The best {outcome}."
    return f"No design of {searched.study} is {budget}. The cheapest {outcome}."


def _of_subscores(found: JointAnalysis, table: Sequence[Row]) -> Iterator[str]:
    """Yield which variables are worth reporting beside the first composite, in the first scenario."""
    first = found.scenarios[0]
    rows = [row for row in table[: len(found.g.names)] if row["adds_value"] is not None]
    if not rows:
        return
    total = _composite(first.composites[0].name)
    good = [row["variable"] for row in rows if row["adds_value"]]
    poor = [row["variable"] for row in rows if not row["adds_value"]]
    opening = f"With {sizes(found.g, first)}, " if len(found.scenarios) > 1 else ""
    if not poor:
        text = (
            f"every subscore can stand alone: each predicts its own universe score better than {total} does."
        )
    elif not good:
        text = f"no subscore can stand alone: {total} predicts each one's universe score better than it does."
    else:
        text = (
            f"the subscores that can stand alone are those for {listing(good)}. For {listing(poor)}, {total} "
            "predicts the universe score better than the subscore itself does."
        )
    yield opening + text if opening else text[0].upper() + text[1:]


def alike_groups(matrix: Array) -> list[list[int]]:
    """Return the groups of variables in which every pair correlates at least `_AS_ONE`."""
    close = np.abs(np.nan_to_num(matrix))
    groups = [[v] for v in range(len(matrix))]
    while len(groups) > 1:
        pairs = [(a, b) for k, a in enumerate(groups) for b in groups[k + 1 :]]
        a, b = max(pairs, key=lambda pair: close[np.ix_(*pair)].min())
        if close[np.ix_(a, b)].min() < _AS_ONE:
            break
        groups = sorted([group for group in groups if group not in (a, b)] + [sorted(a + b)])
    return [group for group in groups if len(group) > 1]


def _of_correlations(found: JointAnalysis) -> Iterator[str]:
    """Yield which variables are really one, in the first scenario."""
    names, matrix = found.g.names, correlations(found.scenarios[0].joint.matrices(found.g.used)[0])
    groups = alike_groups(matrix)
    for group in groups:
        weakest = min(((v, u) for v in group for u in group if v < u), key=lambda pair: abs(matrix[pair]))
        bound = "" if len(group) == 2 else " or more"
        yield (
            f"The variables {listing(names[v] for v in group)} are practically one: their universe scores "
            f"correlate {matrix[weakest]:.2f}{bound}."
        )
    apart = np.abs(np.where(np.eye(len(names)), np.nan, matrix))
    if not groups and not np.isnan(apart).all():
        v, u = sorted(np.unravel_index(np.nanargmax(apart), apart.shape))
        yield (
            f"No two variables are practically one. The closest are {names[v]} and {names[u]}, whose "
            f"universe scores correlate {matrix[v, u]:.2f}."
        )


def summary(found: JointAnalysis, tables: Mapping[str, list[Row]]) -> list[str]:
    """Return how dependable the total is, which subscores can stand alone, and which variables are one."""
    listed = [study for study in found.studies if study.name not in found.searches]
    lines = [_of_study(found, study) for study in listed[:_MOST_STUDIES]]
    lines += [*_of_subscores(found, tables["subscores"]), *_of_correlations(found)]
    lines += [of_search(found, searched) for searched in found.searches.values()]
    if tests := tables.get("requirements"):
        failed = sum(not row["passed"] for row in tests)
        lines.append(
            f"Requirements: {failed:,} of {len(tests):,} checks FAILED."
            if failed
            else "Every requirement is met."
        )
    return lines
