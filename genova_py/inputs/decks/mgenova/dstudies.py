"""Translate mGENOVA's D studies into a control file's. They keep their numbers: run 1's second is 1.2."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from genova_py.errors import Place, listing
from genova_py.inputs.decks import effects
from genova_py.inputs.decks.cards import Card
from genova_py.inputs.decks.effects import Named
from genova_py.inputs.decks.mgenova import findings
from genova_py.inputs.decks.mgenova.effects import Basis, linked_facets, sizes_by_variable
from genova_py.inputs.decks.mgenova.matrices import one_for_each
from genova_py.inputs.decks.mgenova.options import Options, read_options
from genova_py.inputs.decks.records.process import only
from genova_py.model.design import Design
from genova_py.model.findings import Finding
from genova_py.model.observations import Size

KEYWORDS = ("DSTUDY", "DOPTIONS", "WWTS", "AWTS", "DEFFECT", "ENDDSTUDY")


class Study(NamedTuple):
    """One D study's control keys, with the options that concern the rest of its run."""

    keys: dict[str, Any]
    options: Options
    place: Place


def default_study(
    name: str, basis: Basis, sizes: Sequence[Mapping[int, Size]], options: Options, place: Place
) -> Study:
    """Return the D study with the G study's links. Without `sizes`, it has the observed ones."""
    keys = {"name": name, "sizes": _sizes_key(basis, sizes) if sizes else None}
    if "NO_COMPOSITE" in options and len(basis.names) > 1:
        keys["composites"] = "none"
    return Study(keys, options, place)


def study(name: str, cards: Sequence[Card], g: Basis, noticed: list[Finding]) -> Study:
    """Return the D study that one set of cards asks for."""
    options, mains = read_options(cards, "DOPTIONS", noticed), effects.by_facet(cards, g.design, "$#*")
    if absent := listing(name for f, name in enumerate(g.design.facets) if f not in mains):
        raise cards[0].error(f"D study {name} has no DEFFECT card for {absent}", "Give one for each facet.")
    objects = [f for f, effect in mains.items() if "$" in effect.marks]
    if len(objects) != 1:
        raise cards[0].error(
            f"D study {name} has {len(objects) or 'no'} DEFFECT cards with a $",
            "Put $ before the object of measurement alone, as in DEFFECT $ p 100 100.",
        )
    design = _design(mains, g.design)
    basis = Basis(g.names, design, linked_facets(design, mains))
    several = len(g.names) > 1
    for f in basis.linked - g.linked if several else ():
        raise mains[f].card.error(
            f"{mains[f].word.text} is not linked in the G study, so its covariances are unknown",
            "A D study can unlink a facet but not link one. Remove the mark.",
        )
    keys: dict[str, Any] = {
        "name": name,
        "title": cards[0].text if cards[0].keyword == "DSTUDY" else "",
        "object": design.facets[objects[0]] if objects[0] else None,
        "sizes": _sizes_key(basis, sizes_by_variable(basis, mains, noticed)),
    }
    if design != g.design:
        keys["design"] = design.notation()
        noticed.append(findings.NestingChanged(name))
    if several and basis.linked != g.linked:
        keys["linked"] = design.names(basis.linked)
    if several:
        keys |= _composite_keys(cards, g.names, options, noticed)
    return Study(keys, options, cards[0].place)


def _design(mains: Mapping[int, Named], g: Design) -> Design:
    """Return the D study's design, which may nest more than the G study's does."""
    design = effects.nested_as_written(mains, g)
    for f, effect in mains.items():
        if f in design.nests[f] or not g.nests[f] <= design.nests[f]:
            raise effect.word.error(
                f"a D study cannot have the effect {effect.word.text}",
                f"Write it as the G study does, {g.name(g.main(f))}, or nest it in further facets.",
            )
    return design


def _sizes_key(basis: Basis, sizes: Sequence[Mapping[int, Size]]) -> dict[str, object]:
    """Return the control key `sizes`, by variable only where the variables differ."""
    found: dict[str, object] = {}
    for f, facet in enumerate(basis.design.facets):
        each = [size if isinstance(size := own[f], int) else {"each": list(size)} for own in sizes]
        found[facet] = (
            each[0] if each.count(each[0]) == len(each) else dict(zip(basis.names, each, strict=True))
        )
    return found


def _composite_keys(
    cards: Sequence[Card], names: Sequence[str], options: Options, noticed: list[Finding]
) -> dict[str, object]:
    """Return the control keys that WWTS, AWTS and NO_COMPOSITE stand for."""
    if "NO_COMPOSITE" in options:
        return {"composites": "none"}
    keys: dict[str, object] = {}
    for keyword, key in (("WWTS", "composites"), ("AWTS", "observed_weights")):
        if any(card.keyword == keyword for card in cards):
            card = only(cards, keyword, "", within="D study")
            weights = one_for_each(
                card, card.words, len(names), "Give one weight for each variable.", noticed
            )
            keys[key] = {"composite": dict(zip(names, weights, strict=True))}
    return keys


def option_keys(
    one: Study, scores: bool, means: bool, several: bool, noticed: list[Finding]
) -> dict[str, Any]:
    """Return the control keys for DCUT, CSEM and RSE, where the run has the `scores` or `means`."""
    keys: dict[str, Any] = {}
    if "DCUT" in one.options and means:
        keys |= {"cut_scores": [one.options["DCUT"][0].number()], "mean_error": "d_study"}
    if ("CSEM" in one.options or "RSE" in one.options) and scores and several:
        keys["per_object"] = True
    lacking = {"DCUT": not means, "CSEM": not (scores and several)}
    noticed += [
        findings.OptionWithoutEffect(one.keys["name"], option)
        for option, lacks in lacking.items()
        if lacks and option in one.options
    ]
    return keys
