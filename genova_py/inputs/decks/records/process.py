"""Find a run's records from its PROCESS card, and turn them into observations."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from genova_py.errors import GenovaError, Place, at, shorten
from genova_py.inputs.data.scores import screen
from genova_py.inputs.decks import findings
from genova_py.inputs.decks.cards import Block, Card
from genova_py.inputs.decks.records.layouts import Scores, read_records, too_few
from genova_py.model.codes import combine
from genova_py.model.design import Design
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations, Size
from genova_py.model.plan import Data
from genova_py.model.sequences import count_scores, from_positions, from_sequence, lay_out
from genova_py.support import files, limits

_DECK_UNIT = 5


@dataclass
class Sources:
    """The data files of one deck, each read once. `replacement` is the file of --data."""

    folder: Path
    replacement: object = None
    blocks: dict[str, Block] = field(default_factory=dict)
    replaced: str | None = None

    @property
    def paths(self) -> tuple[Path, ...]:
        return tuple(Path(name) for name in self.blocks if name != files.STDIN)

    def records(self, card: Card) -> tuple[Block, list[Finding]]:
        """Return the lines of records that a PROCESS card points to, and any findings."""
        words = [word for word in card.words if word.key != "DEFA" or "." in word.text]
        unit, name = _DECK_UNIT, ""
        if words and words[0].text.isascii() and words[0].text.isdecimal():
            unit = words.pop(0).size()
        elif words and words[0].quoted:
            name = words.pop(0).bare
        elif words and not card.records.lines:  # jGENOVA's file name, which may hold slashes
            name = words[0].line.text[words[0].column :].split()[0]
            words = [word for word in words if word.column > words[0].column + len(name)]
        noticed = card.unread(words)
        if self.replacement is not None:
            block = self._replace(card, name or (f"unit {unit}" if unit != _DECK_UNIT else f"{card.place}"))
        elif unit != _DECK_UNIT:
            raise card.error(f"the records are on unit {unit}", "Give that unit's file with --data FILE.")
        else:
            block = self._read(card, self._path(name)) if name else card.records
        if block is not card.records and card.records.lines:
            noticed.append(findings.RecordsElsewhere(card.line, block.source))
        if not block.lines:
            raise card.error(
                "no records follow" if block is card.records else f"{block.source} is empty",
                "Put the records straight after PROCESS, or give their file with --data FILE.",
            )
        return block, noticed

    def _replace(self, card: Card, original: str) -> Block:
        """Return the lines of --data, which may stand in for only one source of records."""
        if not isinstance(self.replacement, str | os.PathLike):
            raise card.error("a deck reads its records from text", "Give data as the path of a file.")
        if self.replaced not in (None, original):
            raise card.error(
                "--data gives one file, and this run reads other records than an earlier run",
                "Put each run in a deck of its own, or name each file in quotes on its PROCESS card.",
            )
        self.replaced = original
        return self._read(card, os.fspath(self.replacement))

    def _path(self, name: str) -> str:
        """Return the path of a file named on a card. It is never standard input."""
        path = os.fspath(files.locate(self.folder, name))
        return f".{os.sep}{path}" if path == files.STDIN else path

    def _read(self, card: Card, path: str) -> Block:
        if path not in self.blocks:
            source = files.source_name(path)
            with at(card.place):
                text = files.decode(files.read_bytes(path), Place(source))[0]
            self.blocks[path] = Block.of(files.typed(text), source)
        return self.blocks[path]


@dataclass(frozen=True)
class Arrangement:
    """How a deck's scores are ordered: by its facets in the order of their cards, slowest first.

    Each level of the facet `star` starts a record.
    """

    design: Design
    sizes: Sequence[Size]
    star: int

    def counts(self, block: Block) -> Array:
        """Return the number of scores in each record."""
        sizes, outer = dict(enumerate(self.sizes)), range(self.star + 1)
        total = count_scores(self.design, range(len(sizes)), sizes)
        limits.GENERATED.check(total)
        if not total:
            raise GenovaError("these sizes call for no scores", "Check the sizes of 0 on the EFFECT cards.")
        listed = [f for f, size in sizes.items() if not isinstance(size, int) and f not in outer]
        records = count_scores(self.design, outer, sizes)
        if not listed:
            if records > len(block.lines):
                raise too_few(block, len(block.lines), records)
            return np.full(records, total // records)
        starts, cells = (lay_out(self.design, range(f + 1), sizes) for f in (self.star, listed[-1]))
        both = [np.concatenate([starts[f], cells[f]]) for f in outer]
        keys = combine(both, [int(one.max()) + 1 for one in both], len(both[0]))[0]
        found = np.bincount(np.searchsorted(keys[:records], keys[records:]), minlength=records)
        return np.asarray(found * (total // len(cells[0])))

    def observe(self, design: Design, values: Array) -> Observations:
        """Return the observations that these values make, leaving out any that is NaN.

        `design` may leave out facets with one level.
        """
        cards = [self.design.facet(name) for name in design.facets]
        if all(size == 1 for f, size in enumerate(self.sizes) if f not in cards):
            sizes = {f: self.sizes[card] for f, card in enumerate(cards)}
            return from_sequence(design, sorted(sizes, key=cards.__getitem__), sizes, values)
        positions = lay_out(self.design, range(len(self.sizes)), dict(enumerate(self.sizes)))
        return from_positions(design, [positions[card] for card in cards], values)


def only(cards: Sequence[Card], keyword: str, example: str, within: str = "run") -> Card:
    """Return the one card of a kind that a run or a D study needs, and refuse none or several."""
    found = [card for card in cards if card.keyword == keyword]
    if not found:
        title = f' "{shorten(cards[0].text)}"' if cards[0].keyword == "GSTUDY" and cards[0].text else ""
        raise cards[0].error(f"the run{title} has no {keyword} card", f"Add one, as in {example}.")
    if len(found) > 1:
        raise found[1].error(
            f"this {within} has a {keyword} card already, on line {found[0].place.line}",
            f"Keep one of them, or start another {within} with {'GSTUDY' if within == 'run' else 'DSTUDY'}.",
        )
    return found[0]


def read_scores(
    cards: Sequence[Card], sources: Sources, count: Callable[[Block], Array], genova: bool
) -> tuple[Scores, Array]:
    """Return a run's scores, and how many of them each record holds, which `count` tells."""
    process = only(cards, "PROCESS", "PROCESS, followed by the records")
    form = only(cards, "FORMAT", "FORMAT (12F2.0)" if genova else "FORMAT 0 0")
    for card in cards:
        if card.keyword in ("EFFECT", "FORMAT", "ORDER") and card.line > process.line:
            raise card.error(
                f"this {card.keyword} card comes after PROCESS", "Move it up, or start a run with GSTUDY."
            )
    block, noticed = sources.records(process)
    with at(process.place):
        counts = count(block)
    scores = read_records(block, form, counts, genova)
    return Scores(scores.values, scores.place, noticed + scores.findings), counts


def delete_by_sum(values: Array, counts: Array, total: float, card: Card) -> Finding:
    """Mark as missing the scores of each record that has this sum, as DSUM asks."""
    record = np.repeat(np.arange(len(counts)), counts)
    sums, sizes = (np.bincount(record, one, len(counts)) for one in (values, np.abs(values)))
    deleted = (np.abs(sums - total) <= 1e-12 * sizes) & (counts > 0) & np.isfinite(sums)
    if (deleted[record] | np.isnan(values)).all():
        raise card.error(f"every record sums to {total:g}, so DSUM leaves no scores", "Remove DSUM.")
    values[deleted[record]] = np.nan
    return findings.RecordsWithSum(total, (np.flatnonzero(deleted) + 1).tolist())


def screened(scores: Scores) -> list[Finding]:
    """Return findings on scores that look wrong, such as a code for a missing score."""
    return screen(scores.values, Data(), scores.place, strict=False)
