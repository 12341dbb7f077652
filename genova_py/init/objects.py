"""Chooses the object of measurement, from the facets' names, places and numbers of levels."""

from __future__ import annotations

from collections.abc import Sequence

from genova_py.init.draft import Draft, Labels
from genova_py.model.design import Design
from genova_py.report.prose import guesses

_RANKS = {"object": 0, "": 1, "group": 2, "condition": 3, "time": 3, "rater": 4, "replicate": 4}
_FEW_LEVELS = 8


def choose_object(design: Design, facets: Sequence[Labels], counts: Sequence[int], draft: Draft) -> int:
    """Return the first facet that is named like what people measure, or least like what they measure with.

    That is a guess unless its name says so, or it comes first and has the most levels, which `counts` gives.
    """
    possible = [f for f in range(len(facets)) if design.main(f) != design.residual] or [0]
    chosen = min(possible, key=lambda f: _RANKS[facets[f].role])
    rival = _rival(chosen, [f for f in possible if f != chosen], facets, counts)
    if rival is None:
        return chosen
    return chosen if draft.decide(guesses.is_object(design.facets[chosen], design.facets[rival])) else rival


def _rival(chosen: int, others: Sequence[int], facets: Sequence[Labels], counts: Sequence[int]) -> int | None:
    """Return the other facet that could well be the object, if there is one."""
    if not others:
        return None
    longest = max(others, key=counts.__getitem__)
    if facets[chosen].role == "object":
        if facets[chosen].column is None and chosen > 0:  # it runs across a wide table
            return longest
        return next((f for f in others if facets[f].role == "object"), None)
    if others[0] < chosen:
        return others[0]
    measures_with = _RANKS[facets[longest].role] > 2
    if counts[chosen] >= counts[longest] or (measures_with and counts[chosen] > _FEW_LEVELS):
        return None
    return longest


def assigned_rater(design: Design, facets: Sequence[Labels], target: int, draft: Draft) -> int | None:
    """Return the facet that the object is nested in, if its effect is to count as error.

    Classes may well differ truly. One rater for each object is another matter, and so may be a nest whose
    name says nothing.
    """
    if len(design.nests[target]) != 1 or any(target in nests for nests in design.nests):
        return None
    (g,) = design.nests[target]
    if facets[g].role not in ("rater", "") or sum(g in nests for nests in design.nests) > 1:
        return None
    question = guesses.across_nests(design.facets[target], design.facets[g])
    return None if draft.decide(question, likelier=facets[g].role != "rater") else g
