"""Split a deck into runs, and translate or refuse each on its own."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from genova_py.errors import GenovaError, Place
from genova_py.inputs.decks import dialect, findings, urgenova
from genova_py.inputs.decks.cards import STARTS, Card, read_cards, unknown
from genova_py.inputs.decks.genova import run as genova
from genova_py.inputs.decks.records.process import Sources
from genova_py.inputs.decks.translation import Translation
from genova_py.model.findings import Finding
from genova_py.model.plan import Plan
from genova_py.results import Failure, failure

_PREAMBLE = ("", "OPTIONS", "NAME", "SUBHEADING", "OUTPUT", "REWIND", "REVERT", "DEBUG", "XML")


@dataclass(frozen=True)
class Deck:
    """A deck's runs, each translated or refused. `inputs` are the data files that were read.

    `suffixes` end the names of the runs and of their converted files. A deck's only run has none.
    """

    runs: list[Translation | GenovaError]
    suffixes: list[str]
    inputs: tuple[Path, ...]

    def plans(self, name: str) -> list[Plan | Failure]:
        """Return a plan or a failure for each run. With several runs, `name` gets their numbers."""
        found: list[Plan | Failure] = []
        for run, suffix in zip(self.runs, self.suffixes, strict=True):
            own = name + suffix
            try:
                if isinstance(run, GenovaError):
                    raise run
                found.append(replace(run.plan(own), inputs=self.inputs))
            except GenovaError as error:
                found.append(failure(own, error))
        return found

    def checked(self) -> list[Translation]:
        """Return every run, or raise the first error among them."""
        found = []
        for run in self.runs:
            if isinstance(run, GenovaError):
                raise run
            run.plan("")
            found.append(run)
        return found


def _split(cards: list[Card]) -> tuple[list[list[Card]], list[Finding]]:
    """Return each run's cards without comments, and a finding if cards follow FINISH.

    Settings that stand before the first title card are moved after it.
    """
    runs: list[list[Card]] = [[]]
    for k, card in enumerate(cards):
        if card.keyword == "FINISH":
            return runs, [findings.CardsAfterFinish(one.line) for one in cards[k + 1 : k + 2]]
        if card.keyword in STARTS and all(one.keyword in _PREAMBLE for one in runs[-1]):
            runs[-1].insert(0, card)
        elif card.keyword in STARTS:
            runs.append([card])
        elif card.keyword != "COMMENT":
            runs[-1].append(card)
    return runs, []


def _translate(
    program: str, cards: list[Card], sources: Sources, options: genova.Options, number: int
) -> list[Translation]:
    """Return one run's translation. An mGENOVA run has a second for any D studies that differ in NEGATIVE."""
    if program == dialect.GENOVA:
        return [genova.translate(cards, sources, options)]
    if program == dialect.URGENOVA:
        return [urgenova.translate(cards, sources)]
    from genova_py.inputs.decks.mgenova.run import translate

    return translate(cards, sources, number)


def read_deck(text: str, source: str, folder: Path, data: object = None) -> Deck:
    """Translate every run of a deck.

    Files named on cards are relative to `folder`. `data`, if given, replaces the records.
    """
    cards = list(read_cards(text, source))
    runs, shared = _split(cards)
    if not any(card.keyword for card in runs[0]):
        raise GenovaError("this deck has no run", "Start one with GSTUDY, before FINISH.", Place(source))
    program, doubts = dialect.detect(cards)
    sources, options = Sources(folder, data), genova.Options()
    found: list[Translation | GenovaError] = []
    suffixes = []
    for number, run in enumerate(runs, 1):
        suffix = f"-{number}" if len(runs) > 1 else ""
        try:
            skipped, known = [unknown(c) for c in run if not c.keyword], [c for c in run if c.keyword]
            translations = _translate(program, known, sources, options, number)
        except GenovaError as error:
            if doubts:
                error.remedy += f"\n{dialect.how_to_settle(program)}"
            found.append(error)
            suffixes.append(suffix)
            continue
        found += [replace(one, findings=(*one.findings, *doubts, *skipped, *shared)) for one in translations]
        suffixes += [suffix, f"{suffix}-negative"][: len(translations)]
    if data is not None and not any(card.keyword == "PROCESS" for card in cards):
        raise GenovaError(
            "this deck has no PROCESS card, so there are no records to replace",
            "Leave out --data.",
            Place(source),
        )
    return Deck(found, suffixes, sources.paths)
