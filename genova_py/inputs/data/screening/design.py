"""Doubts about a stated design: labels that start again in each nest, and an object that was only assumed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from genova_py.inputs.data.roles import are_numbered, role
from genova_py.inputs.data.screening import findings
from genova_py.inputs.data.screening.doubts import Doubt, Suspect, Target, is_among
from genova_py.inputs.data.screening.nesting import may_hold, recurrence
from genova_py.inputs.data.screening.sample import Sample
from genova_py.model.design import FacetSet
from genova_py.model.observations import observe


def restarted_labels(sample: Sample, target: FacetSet, keep: Sequence[str]) -> Iterator[Doubt]:
    """Yield a doubt for the first pair of crossed facets whose scores speak for nesting.

    The object is never taken for the nest, since objects often interact strongly with a facet.
    """
    data, design, names = sample.data, sample.data.design, sample.data.design.facets
    present = ~np.isnan(sample.scores)
    for f, g in permutations(reversed(design.order), 2):
        rest = design.residual - design.main(f) - design.main(g)
        if not rest or f in design.main(g) or g in design.main(f) or g in target or not present.any():
            continue
        plausible = may_hold(names[g], names[f], g < f or f in target) and are_numbered(data.names[f][:200])
        if not plausible or is_among(names[f], keep) or design.nests[f] != design.nests[g]:
            continue
        third = max(rest, key=sample.count)
        levels = (sample.levels[facet][present] for facet in (f, g, third))
        if recurrence(sample.scores[present], *levels).new_levels:
            nested = design.nested(f, FacetSet([g]))
            yield findings.RestartedLabels(
                facet=names[f],
                suspects=[Suspect(names[f], "restarts", [names[g], sample.label(f, 0)])],
                keys={"design": nested.notation()},
                other=observe(
                    nested, data.scores, [data.level_codes(h) for h in design.residual], data.names
                ),
            )
            return


def other_object(sample: Sample, target: Target, keep: Sequence[str]) -> Iterator[Doubt]:
    """Yield a doubt if the object was assumed, and its name or its few levels point to another facet."""
    design, names = sample.data.design, sample.data.design.facets
    if not target.assumed or len(target.facets) > 1:
        return
    (taken,) = target.facets
    own = role(names[taken])
    if own in ("object", "group") or len(names[taken]) == 1 or is_among(names[taken], keep):
        return
    has_raters = any(role(name) == "rater" for name in names)  # then a few levels need not be the raters
    for f in sorted(design.residual.minus(taken), key=lambda f: -sample.count(f)):
        other, ratio = role(names[f]), sample.count(f) / sample.count(taken)
        by_name = own in ("rater", "condition", "time") and other == "object"
        few_raters = own == "rater" and other != "rater" and ratio > 2
        few_levels = other in ("", "object") and sample.count(taken) <= 5 and ratio >= 4 and not has_raters
        if (by_name or few_raters or few_levels) and not design.nests[f]:
            counts = [f"{sample.count(facet):,}" for facet in (taken, f)]
            yield findings.OtherObject(
                facet=names[taken],
                suspects=[
                    Suspect(names[taken], "named" if by_name or few_raters else "few", [names[f], *counts])
                ],
                keys={"object": names[f]},
                other=sample.data,
                other_object=FacetSet([f]),
            )
            return
