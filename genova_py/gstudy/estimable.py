"""Whether the data can tell a design's effects apart, and what to do when they cannot."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from genova_py.errors import GenovaError, Note, listing
from genova_py.model.design import Design, Effect, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Observations

_SPARSE = 0.5  # the share of empty cells from which REML is clearly more efficient than moments


def unstated_nesting(data: Observations) -> list[tuple[int, int]]:
    """Pairs (f, g) where the design crosses f with g, yet each level of f meets one level of g."""
    design = data.design
    return [
        (f, g)
        for f in design.order
        for g in design.order
        if g not in design.main(f)
        and f not in design.main(g)
        and data.count(design.main(f) | design.main(g)) == data.count(design.main(f))
    ]


def _as_labelled(data: Observations) -> tuple[str, Design]:
    design, pairs = data.design, unstated_nesting(data)
    names = design.facets
    for f, g in pairs:
        if f not in design.main(g):
            design = design.nested(f, FacetSet([g]))
    found = listing(f"each level of {names[f]} occurs with only one level of {names[g]}" for f, g in pairs)
    return found, design


def check_cells(data: Observations, effects: Sequence[Effect], objects: Sequence[Effect]) -> None:
    """Refuse a model in which two effects divide the scores into the same cells."""
    design = data.design
    for f in design.order:
        nest = design.nests[f]
        if data.count(design.main(f)) == data.count(nest) and (not nest or nest in effects):
            raise _single_level(design, f)
    for lower in effects:
        for upper in effects:
            if not lower < upper or data.count(lower) != data.count(upper):
                continue
            a, b = design.name(lower), design.name(upper)
            unit = "score" if upper == design.residual else f"cell of {b}"
            same = [design.name(e) for e in effects[:-1] if twin(data, e, effects)]
            found, nested = _as_labelled(data)
            remedy = f"Set omit: [{', '.join(same)}] to estimate the confounded effects together."
            lone = [e for e in objects if data.count(e) == len(data.scores)]
            if lone or len(same) == len(effects) - 1:
                each = design.name(lone[0]) if lone else a
                remedy = (
                    f"With one score for each level of {each}, error cannot be told from true differences. "
                )
                remedy += f"Collect two or more scores for at least some levels of {each}."
            elif found:
                remedy = (
                    f"The labels show a nesting: {found}. Use the design {nested.notation()}.\nOr "
                    f"s{remedy[1:]}"
                )
            raise GenovaError(f"{a} and {b} are confounded: each cell of {a} holds only one {unit}", remedy)


def twin(data: Observations, effect: Effect, effects: Sequence[Effect]) -> Effect | None:
    """A higher effect that divides the scores into the same cells."""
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
    """The effects whose coefficients are linearly dependent; none when the equations can be solved."""
    tiny = np.finfo(float).tiny
    scaled = matrix / np.maximum(np.abs(matrix).max(axis=0), tiny)
    _, values, vectors = np.linalg.svd(scaled)
    null = np.abs(vectors[values < 1e-10 * values[0]]).sum(axis=0)
    return [e for e, weight in zip(effects, null, strict=True) if weight > 1e-6]


def check_equations(design: Design, matrix: Array, effects: Sequence[Effect]) -> None:
    if dependent := dependent_effects(matrix, effects):
        lower = [e for e in dependent if e != design.residual] or dependent
        raise GenovaError(
            f"{listing(map(design.name, dependent))} are confounded: too few cells are filled to tell them "
            "apart",
            f"Set omit: [{design.name(lower[-1])}] to pool it with the others, or collect more of the cells.",
        )


def pattern_notes(data: Observations, estimator: str) -> list[Note]:
    if data.balanced:
        return []
    notes = []
    found, nested = _as_labelled(data)
    if found:
        notes.append(Note("unstated_nesting", f"The labels suggest the design {nested.notation()}: {found}."))
    empty = data.empty_cells
    if estimator in ("anova", "verhelst") and empty > _SPARSE * (empty + len(data.scores)):
        notes.append(
            Note(
                "sparse",
                f"{empty / (empty + len(data.scores)):.1%} of the cells are empty. Moment estimates stay "
                "unbiased if which cells are empty has nothing to do with the scores, but estimator: reml is "
                "more precise on such data.",
            )
        )
    return notes + _shared_labels(data)


def _shared_labels(data: Observations) -> list[Note]:
    """Everyone rates everyone else: two crossed facets with the same labels and an empty diagonal."""
    design = data.design
    free = [f for f in design.residual if not design.nests[f]]
    for f, g in ((f, g) for f in free for g in free if f < g):
        if list(data.names[f]) == list(data.names[g]) and (data.level_codes(f) != data.level_codes(g)).all():
            return [
                Note(
                    "round_robin",
                    f"{design.facets[f]} and {design.facets[g]} have the same labels and no level meets "
                    "itself. "
                    "They are treated as independent facets: reciprocity between two levels is not modelled.",
                )
            ]
    return []
