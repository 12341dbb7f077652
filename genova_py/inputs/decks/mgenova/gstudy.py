"""Translate the G study of an mGENOVA run, from its records or from its matrices."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from genova_py.errors import at
from genova_py.inputs.decks import effects
from genova_py.inputs.decks.cards import Card
from genova_py.inputs.decks.effects import Named
from genova_py.inputs.decks.mgenova import estimates, findings
from genova_py.inputs.decks.mgenova.effects import Basis, linked_facets, sizes_by_variable, variable_names
from genova_py.inputs.decks.mgenova.matrices import given_keys
from genova_py.inputs.decks.mgenova.options import Options
from genova_py.inputs.decks.mgenova.scores import read_variables, sizes_left
from genova_py.inputs.decks.records.process import Arrangement, Sources, only
from genova_py.model.design import Design
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.joint_scores import JointScores
from genova_py.model.observations import Observations, Size

_FROM_RECORDS = ("EFFECT", "FORMAT", "ORDER", "PROCESS")
_FROM_MATRICES = ("VCMAT", "MEAN", "ENDVCMAT")
KEYWORDS = ("GSTUDY", "OPTIONS", "MULT", *_FROM_RECORDS, *_FROM_MATRICES)

_LEAST_NEST = 2


@dataclass(frozen=True)
class GStudy:
    """A run's G study: its `data`, or else the control keys of its components.

    `sizes` are those of the default D study, where they are not the data's own. `unused` are scores in short
    nests.
    """

    basis: Basis
    design: Design
    keys: dict[str, Any] = field(default_factory=dict)
    data: Mapping[str, Observations] | None = None
    unused: Mapping[str, Observations] = field(default_factory=dict)
    sizes: Sequence[Mapping[int, Size]] = ()


def g_study(cards: Sequence[Card], sources: Sources, options: Options, noticed: list[Finding]) -> GStudy:
    """Return the G study that a run's cards describe."""
    names = variable_names(only(cards, "MULT", "MULT 2 Reading Writing"), noticed)
    given = any(card.keyword == "VCMAT" for card in cards)
    for card in cards:
        if card.keyword in (_FROM_RECORDS if given else _FROM_MATRICES):
            raise card.error(
                f"a {card.keyword} card cannot be in a run {'with' if given else 'without'} VCMAT cards",
                "Remove it, or start another run with GSTUDY.",
            )
    named = [effects.named(card, "*#") for card in cards if card.keyword in ("EFFECT", "VCMAT")]
    if not named:
        only(cards, "EFFECT", "EFFECT * p 10 10")
    mains = [effect for effect in named if not given or len(effect.primary) == 1]
    declared = effects.declared(mains, cased=False)
    design = effects.as_written(declared, cards[0])
    if len(names) > 1 and not mains[0].marks:
        raise mains[0].card.error(
            f"{mains[0].word.text} comes first, so it is the object of measurement and must be linked",
            "Put * or # before it.",
        )
    marked = linked_facets(declared, dict(enumerate(mains))) if len(names) > 1 else declared.residual
    basis = Basis(names, declared, marked)
    if given:
        return GStudy(basis, design, given_keys(cards, named, basis, design, noticed))
    scores = _scores(cards, sources, basis, mains, options, noticed)
    with at(cards[0].place):
        return _estimated(basis, scores, options, noticed)


def _scores(
    cards: Sequence[Card],
    sources: Sources,
    basis: Basis,
    mains: Sequence[Named],
    options: Options,
    noticed: list[Finding],
) -> JointScores:
    star, declared = effects.starred(mains), basis.design
    for effect in (effect for effect in mains[:star] if not effect.marks and len(basis.names) > 1):
        raise effect.card.error(
            f"{effect.word.text} comes before the *, so it runs over the records and must be linked",
            "Put # before it, or move its card down.",
        )
    sizes = sizes_by_variable(basis, dict(enumerate(mains)), noticed)
    arrangements = [Arrangement(declared, [own[f] for f in declared.residual], star) for own in sizes]
    design = effects.as_written(declared, cards[0])
    each = read_variables(cards, sources, design, arrangements, options, noticed)
    return JointScores(
        tuple(basis.names), tuple(each), design.facet_set(" ".join(declared.names(basis.linked)))
    )


def _estimated(basis: Basis, whole: JointScores, options: Options, noticed: list[Finding]) -> GStudy:
    """Return the G study of these scores under MIN_V, MIN_C, VC_C and CC_C."""
    design, names = whole.design, whole.names
    items = estimates.nested_items(design, design.facet(basis.design.facets[0]))
    min_v, min_c = (options[key][0].size() if key in options else _LEAST_NEST for key in ("MIN_V", "MIN_C"))
    min_v = max(min_v, _LEAST_NEST)
    kept = estimates.without_short_nests(whole, items, min_v)
    paired = estimates.without_short_nests(whole, items, min_c) if len(names) > 1 else kept
    counts = [[len(one.scores) for one in scores.each] for scores in (whole, kept, paired)]
    if items is not None and not counts[0] == counts[1] == counts[2]:
        nests = design.name(design.nests[items])
        noticed.append(findings.ShortNests(nests, design.facets[items], min_v, min_c))
    sizes = [sizes_left(basis.design, one) for one in whole.each]

    # On balanced data, C terms give what T terms do.
    unequal = not all(one.balanced for one in (*kept.each, *paired.each))
    by_c = ("VC_C" in options and unequal, "CC_C" in options and unequal and len(names) > 1)
    if any(by_c) or counts[1] != counts[2]:
        causes = [option for option, used in zip(("VC_C", "CC_C"), by_c, strict=True) if used]
        noticed.append(findings.EstimatedApart(causes or ["MIN_V", "MIN_C"]))
        keys = _component_keys(kept, estimates.components(kept, paired, by_c))
        return GStudy(basis, design, keys, sizes=sizes)
    unused = {
        name: one.select(~estimates.in_long_nests(one, items, min_v))
        for name, one, own in zip(names, whole.each, kept.each, strict=True)
        if own is not one
    }
    return GStudy(
        basis, design, {}, dict(zip(names, kept.each, strict=True)), unused, sizes if unused else ()
    )


def _component_keys(scores: JointScores, components: Array) -> dict[str, Any]:
    """Return the control keys `components` and `mean` for these estimates."""
    design, means, found = scores.design, [one.mean for one in scores.each], {}
    for effect, matrix in zip(design.effects, components, strict=True):
        own = matrix if effect <= scores.linked else np.diag(matrix)
        found[design.name(effect)] = own.tolist() if len(means) > 1 else own.item()
    return {"components": found, "mean": means if len(means) > 1 else means[0]}
