"""Translate one run of an mGENOVA deck into control keys and scores."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from genova_py.inputs.decks import effects
from genova_py.inputs.decks.cards import Card
from genova_py.inputs.decks.findings import ForeignCard
from genova_py.inputs.decks.mgenova import dstudies, findings, gstudy
from genova_py.inputs.decks.mgenova.dstudies import Study
from genova_py.inputs.decks.mgenova.gstudy import GStudy
from genova_py.inputs.decks.mgenova.options import Options, read_options
from genova_py.inputs.decks.records.process import Sources
from genova_py.inputs.decks.translation import Placed, Translation
from genova_py.model.findings import Finding


def translate(cards: Sequence[Card], sources: Sources, number: int) -> list[Translation]:
    """Return a run's translation. `number` counts the deck's runs from 1.

    A control file has one rule for negative estimates. So if only some of the D studies ask for NEGATIVE,
    those make a second translation.
    """
    known = (*gstudy.KEYWORDS, *dstudies.KEYWORDS)
    noticed: list[Finding] = [
        ForeignCard(c.line, c.keyword, "mGENOVA") for c in cards if c.keyword not in known
    ]
    options = read_options(cards, "OPTIONS", noticed)
    g = gstudy.g_study(cards, sources, options, noticed)
    studies = _studies(cards, g, options, number, noticed)
    several, has_means = len(g.basis.names) > 1, g.data is not None or "mean" in g.keys
    for study in studies:
        study.keys.update(dstudies.option_keys(study, g.data is not None, has_means, several, noticed))

    by_rule = {
        "zero": [study for study in studies if "NEGATIVE" not in study.options],
        "keep": [study for study in studies if "NEGATIVE" in study.options],
    }
    if all(by_rule.values()):
        noticed.append(findings.NegativeApart([study.keys["name"] for study in by_rule["keep"]]))
    data = g.data if several or g.data is None else g.data[g.basis.names[0]]
    return [
        Translation(
            keys={"title": cards[0].text if cards[0].keyword == "GSTUDY" else "", **_keys(g, rule, own)},
            data=data,
            findings=(findings.ReadAsMgenova(rule), *noticed),
            place=cards[0].place,
            unused=g.unused if several else {},
        )
        for rule, own in by_rule.items()
        if own
    ]


def _studies(
    cards: Sequence[Card], g: GStudy, options: Options, number: int, noticed: list[Finding]
) -> list[Study]:
    """Return the run's D studies. One that has none gets the default, since every report has a D study."""
    sets = enumerate(effects.study_sets(cards, dstudies.KEYWORDS), 1)
    found = [dstudies.study(f"{number}.{k}", own, g.basis, noticed) for k, own in sets]
    if found and "DEFAULT_DSTUDY" not in options:
        return found
    sizes = g.sizes
    if g.data is None and not sizes:  # matrices come without sizes
        if found:
            return found
        sizes = [dict.fromkeys(g.basis.design.residual, 1)] * len(g.basis.names)
    if "DEFAULT_DSTUDY" not in options or (g.data is None and not g.sizes):
        noticed.append(findings.DefaultStudyAdded(f"{number}.0", single=sizes is not g.sizes))
    return [dstudies.default_study(f"{number}.0", g.basis, sizes, options, cards[0].place), *found]


def _keys(g: GStudy, negative: str, studies: Sequence[Study]) -> dict[str, Any]:
    """Return the control keys of a G study with some of its D studies."""
    names, declared, linked = g.basis
    keys: dict[str, Any] = {"design": g.design.notation(), "object": declared.facets[0]}
    if len(names) > 1:
        column = "variable" if g.data is not None else None
        keys["variables"] = {"column": column, "names": list(names), "linked": declared.names(linked)}
    keys |= g.keys
    keys["negative"] = negative
    keys["uncertainty"] = "none" if g.data is None else None
    keys["d_studies"] = [Placed(study.keys, study.place) for study in studies]
    keys["show"] = _tables(g, studies)
    return keys


def _tables(g: GStudy, studies: Sequence[Study]) -> list[str]:
    """Return the tables that the text report shows beyond its usual ones."""
    if len(g.basis.names) == 1:
        return ["d_components"]
    shown = ["mean_products"] if g.data is not None else []
    shown += ["d_components", "d_matrices"]
    for option, table in (("PROFILES", "profiles"), ("RSE", "regression")):
        if any(option in study.options for study in studies):
            shown.append(table)
    return shown
