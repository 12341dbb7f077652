"""Translate a run of GENOVA or jGENOVA: a balanced G study and its D studies.

The G study starts from scores, mean squares or components.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from genova_py.inputs.decks import effects, findings
from genova_py.inputs.decks.cards import Card, leading_numbers
from genova_py.inputs.decks.effects import Named
from genova_py.inputs.decks.genova import dstudies
from genova_py.inputs.decks.genova.dstudies import Basis
from genova_py.inputs.decks.records.process import Arrangement, Sources, only, read_scores, screened
from genova_py.inputs.decks.translation import Placed, Translation
from genova_py.model.design import Design
from genova_py.model.findings import Finding

# For each kind of input: the card that starts it, the one that names an effect, and the one that ends it.
_INPUTS = {
    "data": ("GSTUDY", "EFFECT", "PROCESS"),
    "mean_squares": ("GMEANSQUARES", "MEANSQUARE", "ENDMEAN"),
    "components": ("GCOMPONENTS", "VCOMPONENT", "ENDCOMP"),
}
_LISTING_ONLY = ("NEGA", "CORR", "CHEC", "ECOL", "DTAB")
_TAKE_A_WORD = ("RECO", "LINE", "DEBU")
_TABLES = ("f_ratios", "ems", "covariance", "d_components", "d_covariance")


@dataclass
class Options:
    """The settings of OPTIONS cards that change results. They hold for the rest of the deck, until RESET."""

    algorithm: bool = False
    all_records: bool = False

    def read(self, card: Card) -> list[Finding]:
        """Apply an OPTIONS card, and return a finding for any words that are not read."""
        words, unread = list(card.words), []
        while words:
            word = words.pop(0)
            if word.key in ("ALGO", "EMS", "RESE"):
                self.algorithm = word.key == "ALGO"
                self.all_records &= word.key != "RESE"
            elif word.key in _TAKE_A_WORD:
                taken = words and (words[0].numeric or words[0].key in ("ALL", "NONE", "ON", "OFF"))
                value = words.pop(0).key if taken else ""
                self.all_records = value == "ALL" if word.key == "RECO" else self.all_records
            elif word.key not in _LISTING_ONLY:
                unread.append(word)
        return card.unread(unread)


def _kind(cards: Sequence[Card]) -> str:
    """Return what the G study starts from: data, mean_squares or components.

    A mix of cards of several kinds means that a run's first card is missing, and is refused.
    """
    kinds = [(kind, card) for card in cards for kind, keywords in _INPUTS.items() if card.keyword in keywords]
    kinds = [(kind, card) for kind, card in kinds if card.keyword != "GSTUDY"]
    for kind, card in kinds:
        if kind != kinds[0][0]:
            raise card.error(
                f"a {card.keyword} card cannot follow {kinds[0][1].keyword} in one run",
                f"Start another run with {_INPUTS[kind][0]}.",
            )
    return kinds[0][0] if kinds else "data"


def _sizes(effect: Named, skip: int, noticed: list[Finding]) -> tuple[int, float]:
    """Return a main effect's sample size and universe size, which follow `skip` other parameters."""
    numbers, rest = leading_numbers(effect.rest[skip:])
    if not numbers:
        raise effect.card.error(
            f"{effect.word.text} has no sample size", "Give it, and then a universe size if that is finite."
        )
    size = numbers[0].size(least=2)
    universe = numbers[1].size() if len(numbers) > 1 else 0
    if 0 < universe < size:
        raise numbers[1].error(
            f"a universe of {universe:,} is smaller than the sample of {size:,}",
            "Give 0 for an infinite universe, or the sample size for a fixed facet.",
        )
    noticed += effect.card.unread([*numbers[2:], *rest])
    return size, universe or math.inf


def _values(
    named: Sequence[Named], declared: Design, design: Design, noticed: list[Finding]
) -> dict[str, Placed]:
    """Return each effect's mean square or component, by the effect's name."""
    found: dict[str, Placed] = {}
    for effect in named:
        facets = effects.facets_in(declared.facets, effect.primary + effect.nests, effect.word)
        name = design.name(design.effect(" ".join(declared.names(facets))))
        if name in found:
            raise effect.word.error(
                f"{name} has a value already, on line {found[name].place.line}", "Keep one of them."
            )
        if not effect.rest:
            raise effect.card.error(f"{effect.word.text} has no value", "Give it after the effect.")
        found[name] = Placed(effect.rest[0].number(), effect.rest[0].place)
        noticed += effect.card.unread(effect.rest[1:]) if len(effect.primary) > 1 else []
    return found


def _given_mean(card: Card, noticed: list[Finding]) -> float | None:
    numbers, rest = leading_numbers([word for word in card.words if word.key not in ("DEFA", "/")])
    noticed += card.unread([*numbers[1:], *rest])
    return numbers[0].number() if numbers else None


def _labels(cards: Sequence[Card], declared: Design, noticed: list[Finding]) -> dict[str, str]:
    """Return the label that a NAME card gives each facet."""
    found, known = {}, {name.casefold(): name for name in declared.facets}
    for card in (card for card in cards if card.keyword == "NAME" and card.words):
        if name := known.get(card.words[0].text.partition(":")[0].casefold()):
            found[name] = " ".join(word.bare for word in card.words[1:])
        else:
            noticed += card.unread(card.words)
    return found


def _read_options(cards: Sequence[Card], options: Options, ending: str) -> tuple[Options, list[Finding]]:
    """Apply a run's OPTIONS cards, and return the options in force when its G study is done."""
    noticed: list[Finding] = []
    settled = None
    for card in cards:
        if card.keyword == "OPTIONS":
            noticed += options.read(card)
            if settled and settled.algorithm != options.algorithm:
                noticed.append(findings.LateOptions(card.line))
        elif card.keyword == ending:
            settled = Options(options.algorithm, options.all_records)
        elif card.keyword == "READ":
            raise card.error("cards cannot be read from another unit", "Put them all in one file.")
        elif card.keyword in ("OUTPUT", "XML"):
            noticed.append(findings.OutputCard(card.line, card.keyword))
    return settled or options, noticed


def translate(cards: Sequence[Card], sources: Sources, options: Options) -> Translation:
    """Return one run's cards as control keys and scores. `options` are updated for the runs after it."""
    kind = _kind(cards)
    opening, naming, ending = _INPUTS[kind]
    options, noticed = _read_options(cards, options, ending)
    named = [effects.named(card, "*+") for card in cards if card.keyword == naming]
    if not named:
        only(cards, naming, "EFFECT * P 10" if kind == "data" else f"{naming} P 1.25 10")
    mains = [effect for effect in named if kind == "data" or len(effect.primary) == 1]
    declared = effects.declared(mains, cased=False)
    design = effects.as_written(declared, cards[0])
    sizes, universes = zip(*(_sizes(effect, kind != "data", noticed) for effect in mains), strict=True)
    if sizes == universes:
        raise mains[-1].card.error("every facet is fixed", "Give at least one a larger universe, or 0.")
    last = only(cards, ending, "PROCESS, followed by the records" if kind == "data" else ending)
    first, data, given = 0, None, {}
    if kind == "data":
        first = effects.starred(mains)
        arrangement = Arrangement(declared, sizes, first)
        scores = read_scores(cards, sources, arrangement.counts, genova=True)[0]
        noticed += scores.findings + screened(scores)
        data = arrangement.observe(design, scores.values)
        mean: float | None = data.mean
    else:
        mean = _given_mean(last, noticed)
        given = {kind: Placed(_values(named, declared, design, noticed), last.place), "mean": mean}
    target = effects.default_object(design, declared.facets[first])
    default = any(word.key == "DEFA" and "." not in word.text for word in last.words)
    studies = dstudies.translate(cards, Basis(declared, sizes, universes, mean), target, default, noticed)
    labels = _labels(cards, declared, noticed)
    facets = {
        name: Placed({"size": n, "universe": big if big < math.inf else None, "label": labels.get(name)}, at)
        for name, n, big, at in zip(
            declared.facets, sizes, universes, (effect.card.place for effect in mains), strict=True
        )
    }
    means = [effect.primary for effect in mains if "+" in effect.marks and data]
    # Cell means leave out the object's own, which are among the means of the levels.
    own = data and (options.all_records or any(_holds(declared, name, studies[0]) for name in means))
    rule = "zero" if options.algorithm or kind == "components" else "ems"
    keys = {
        "title": cards[0].text if cards[0].keyword in (opening, "GSTUDY") else "",
        "design": design.notation(),
        "facets": facets,
        **given,
        "negative": rule,
        "uncertainty": {"methods": ["normal", "robust"] if data else ["normal"], "df_plus_2": True},
        "d_studies": studies,
        "diagnostics": ["means"] if own else [],
        "show": ["cell_means", *_TABLES] if means else list(_TABLES),
    }
    return Translation(keys, data, (findings.ReadAsGenova(rule), *noticed), cards[0].place)


def _holds(design: Design, name: str, study: Placed) -> bool:
    """Return whether a facet is a D study's object of measurement, or is nested in it."""
    return design.facet(study.value["object"]) in design.main(design.facet(name))
