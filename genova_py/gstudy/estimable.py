"""Whether the data can tell a design's effects apart, and what to do when they cannot."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from genova_py.errors import GenovaError, listing
from genova_py.gstudy import findings
from genova_py.model.design import Design, Effect, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations

_SPARSE = 0.5  # the share of empty cells from which REML is clearly more efficient than moments


def unstated_nesting(data: Observations) -> list[tuple[int, int]]:
    """Return pairs (f, g) where the design crosses f with g, yet each level of f meets one level of g."""
    design = data.design
    return [
        (f, g)
        for f in design.order
        for g in design.order
        if g not in design.main(f)
        and f not in design.main(g)
        and data.count(design.main(f) | design.main(g)) == data.count(design.main(f))
    ]


def _with_nesting(design: Design, pairs: Sequence[tuple[int, int]]) -> Design:
    """Return the design with the first facet of each pair nested in the second."""
    for f, g in pairs:
        if f not in design.main(g):
            design = design.nested(f, FacetSet([g]))
    return design


def check_cells(data: Observations, effects: Sequence[Effect], objects: Sequence[Effect]) -> None:
    """Refuse a model in which two effects divide the scores into the same cells."""
    design = data.design
    for f in design.order:
        nest = design.nests[f]
        if data.count(design.main(f)) == data.count(nest) and (not nest or nest in effects):
            raise _single_level(design, f)
    for lower in effects:
        if (upper := twin(data, lower, effects)) is not None:
            a, b = design.name(lower), design.name(upper)
            unit = "score" if upper == design.residual else f"cell of {b}"
            cause = f"{a} and {b} are confounded: each cell of {a} holds only one {unit}"
            raise GenovaError(cause, _remedy(data, lower, effects, objects))


def _remedy(data: Observations, effect: Effect, effects: Sequence[Effect], objects: Sequence[Effect]) -> str:
    """Return what to do about an effect that is confounded with a higher one."""
    design, names = data.design, data.design.facets
    same = [design.name(e) for e in effects[:-1] if twin(data, e, effects)]
    lone = [e for e in objects if data.count(e) == data.size]
    if lone or len(same) == len(effects) - 1:
        each = design.name(lone[0] if lone else effect)
        return (
            f"With one score for each level of {each}, error cannot be told from true differences. "
            f"Collect two or more scores for at least some levels of {each}."
        )
    omit = f"omit: [{', '.join(same)}] to estimate the confounded effects together."
    if pairs := unstated_nesting(data):
        seen = listing(f"each level of {names[f]} occurs with only one level of {names[g]}" for f, g in pairs)
        nested = _with_nesting(design, pairs).notation()
        return f"The labels show a nesting: {seen}. Use the design {nested}.\nOr set {omit}"
    return f"Set {omit}"


def twin(data: Observations, effect: Effect, effects: Sequence[Effect]) -> Effect | None:
    """Return a higher effect that divides the scores into the same cells as this one, if there is one."""
    higher = (e for e in effects if effect < e)
    return next((e for e in higher if data.count(e) == data.count(effect)), None)


def _single_level(design: Design, facet: int) -> GenovaError:
    name, nest = design.facets[facet], design.name(design.nests[facet])
    cause = f"{name} has only one level"
    cause += (
        f" in each level of {nest}, so {name} and {nest} are confounded" if nest else ", so it cannot vary"
    )
    if len(design.facets) == 2:
        return GenovaError(
            cause,
            "With one score for each, error cannot be told from true differences. "
            f"Collect scores on two or more levels of {name}.",
        )
    return GenovaError(
        cause, f"Leave {name} out: use the design {design.without(FacetSet([facet])).notation()}."
    )


def dependent_effects(matrix: Array, effects: Sequence[Effect]) -> list[Effect]:
    """Return the effects whose coefficients are linearly dependent; none when the equations can be solved."""
    tiny = np.finfo(float).tiny
    scaled = matrix / np.maximum(np.abs(matrix).max(axis=0), tiny)
    _, values, vectors = np.linalg.svd(scaled)
    null = np.abs(vectors[values < 1e-10 * values[0]]).sum(axis=0)
    return [e for e, weight in zip(effects, null, strict=True) if weight > 1e-6]


def check_equations(design: Design, matrix: Array, effects: Sequence[Effect]) -> None:
    """Raise unless the equations of unbalanced data can be solved for every component."""
    if dependent := dependent_effects(matrix, effects):
        lower = [e for e in dependent if e != design.residual] or dependent
        raise GenovaError(
            f"{listing(map(design.name, dependent))} are confounded: too few cells are filled to tell them "
            "apart",
            f"Set omit: [{design.name(lower[-1])}] to pool it with the others, or collect more of the cells.",
        )


def on_pattern(data: Observations, estimator: str) -> Iterator[Finding]:
    """Yield what the user should know of which cells hold scores, given the estimator to be used."""
    if data.balanced:
        return
    design = data.design
    if pairs := unstated_nesting(data):
        yield findings.UnstatedNesting(pairs, _with_nesting(design, pairs))
    empty = data.empty_cells / (data.empty_cells + data.size)
    if estimator in ("anova", "verhelst") and empty > _SPARSE:
        yield findings.MostlyEmpty(empty)
    for f, g in combinations((f for f in design.residual if not design.nests[f]), 2):
        same = len(data.names[f]) == len(data.names[g]) and list(data.names[f]) == list(data.names[g])
        if same and (data.level_codes(f) != data.level_codes(g)).all():
            yield findings.RoundRobin(design.facets[f], design.facets[g])
            return
