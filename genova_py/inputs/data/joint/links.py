"""Which facets are linked: as the user says, if the labels allow it, or else as the labels suggest."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from genova_py.errors import GenovaError, Place
from genova_py.inputs.data.joint import findings
from genova_py.model.design import FacetSet
from genova_py.model.findings import Finding
from genova_py.model.joint_scores import JointScores


class _Overlap(NamedTuple):
    """How many of their levels of a facet two variables share."""

    variable: str
    other: str
    shared: int
    levels: int

    @property
    def share(self) -> float:
        return self.shared / self.levels


def _overlaps(scores: JointScores, facet: int) -> list[_Overlap]:
    """Return the overlap of each pair. Unless it is nested, a label counts even with no scores."""
    if scores.design.nests[facet]:
        held = [set(np.asarray(own).tolist()) for own in scores.by_label(scores.design.main(facet)).numbers]
    else:
        held = [set(one.names[facet]) for one in scores.each]
    return [
        _Overlap(name, other, len(own & others), len(own | others))
        for (name, own), (other, others) in combinations(zip(scores.names, held, strict=True), 2)
    ]


def guess_links(
    scores: JointScores, objects: FacetSet, unlabelled: FacetSet
) -> tuple[FacetSet, list[Finding]]:
    """Return the objects, and the facets that have the same labels in every variable."""
    design, linked, same, partly = scores.design, objects, [], []
    for f in design.order:
        if f in objects | unlabelled or not design.nests[f] <= linked:
            continue
        shares = [one.share for one in _overlaps(scores, f)]
        if min(shares) == 1:
            linked = linked.plus(f)
            same.append(design.facets[f])
        elif max(shares) > 0:
            partly.append(design.facets[f])
    return linked, [findings.GuessedLinks(same, partly)] if same or partly else []


def check_links(scores: JointScores, objects: FacetSet, place: Place | None) -> Iterator[Finding]:
    """Refuse a facet that is called linked although most of its levels differ, and report one of which some
    do."""
    for f in scores.linked - objects:
        name, least = scores.design.facets[f], min(_overlaps(scores, f), key=lambda one: one.share)
        if least.share <= 0.5:
            raise GenovaError(
                f'{name} is called linked, but its levels differ: "{least.variable}" and "{least.other}" '
                f"share {f'only {least.shared:,}' if least.shared else 'none'} of their {least.levels:,}",
                f"If each variable has its own levels of {name}, remove it from variables.linked. If the "
                "levels are the same, give them the same labels, with an empty score where one is missing.",
                place,
            )
        if least.share < 1:
            yield findings.PartlyLinked(name, *least)
