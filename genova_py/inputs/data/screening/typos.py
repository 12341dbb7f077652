"""Finds mistyped labels: those whose scores fill exactly the holes of a similar label."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

import numpy as np

from genova_py.inputs.data.findings import StrayLabels
from genova_py.inputs.data.screening import findings
from genova_py.inputs.data.screening.doubts import Suspect, is_among
from genova_py.inputs.data.screening.rows import odd_labels
from genova_py.model.codes import combine
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations, RepeatedCell, observe
from genova_py.model.plan import Data

_MOST_SHORT = 2000  # levels with holes whose spellings are compared, the emptiest first
_MOST_PAIRED = 40  # with more levels that have holes, two may fit each other by chance
_LOOKALIKES = str.maketrans("oil", "011")


def doubts(data: Observations, facet: int, options: Data) -> Iterator[Finding]:
    """Yield the doubt about a facet's mistyped labels, and the note on other levels with a single score."""
    found = _mistyped(data, facet) if options.labels != "exact" else {}
    yield from _single_scores(data, facet, found)
    if meant := {slip: label for slip, label in found.items() if not is_among(slip, options.keep)}:
        with suppress(RepeatedCell):  # two of the slips hold the same cell
            yield findings.MistypedLabels(
                facet=data.design.facets[facet],
                suspects=[Suspect(slip, "fills", [label]) for slip, label in meant.items()],
                keys={"data.relabel": {**options.relabel, **meant}},
                other=_relabelled(data, facet, meant),
            )


def _mistyped(data: Observations, facet: int) -> dict[str, str]:
    """Return each label of a facet that seems mistyped, with the label that was meant."""
    design = data.design
    if data.balanced or design.main(facet) == design.residual:
        return {}
    cells = data.cells(design.main(facet))
    usual = np.sort(cells.counts)[3 * len(cells.counts) // 4]
    short = np.flatnonzero(cells.counts < cells.counts.max())
    short = short[np.argsort(cells.counts[short], kind="stable")][:_MOST_SHORT]
    labels = {k: data.names[facet][data.labels[facet][k]] for k in short.tolist()}
    pairs = list(_same_spelling(labels))
    holed = {k: label for k, label in labels.items() if cells.counts[k] < usual}
    if len(holed) <= _MOST_PAIRED:
        pairs += [
            (a, b)
            for a in holed
            for b in holed
            if a < b and cells.counts[a] + cells.counts[b] == usual and _is_slip(holed[a], holed[b])
        ]
    if not pairs:
        return {}
    names = data.names[facet]
    odd = {names[k] for k in odd_labels(dict(enumerate(names))) or ()}
    nests = data.parents(design.main(facet), design.nests[facet])
    found: dict[str, str] = {}
    for a, b in sorted(set(pairs[:_MOST_PAIRED])):
        # The label that is shaped unlike the rest, or else the rarer, is taken for the slip.
        slip, meant = sorted((a, b), key=lambda k: (labels[k] not in odd, cells.counts[k], -k))
        plain = _spelling(labels[a]) == _spelling(labels[b])
        if not plain and labels[slip] not in odd and not _stands_out(labels[slip], labels[meant], names):
            continue
        if nests[a] == nests[b] and labels[meant] not in found and not _overlap(data, facet, cells.of, a, b):
            found.setdefault(labels[slip], labels[meant])
    return found


def _spelling(label: str) -> str:
    """Return a label without case, accents, leading zeros, and marks other than those between digits."""
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", label.casefold()) if not unicodedata.combining(c)
    )
    letters = re.sub(r"(?<!\d)[\W_]+|[\W_]+(?!\d)", "", letters)
    if re.search(r"\d", letters):
        letters = letters[0] + letters[1:].translate(_LOOKALIKES)
    return re.sub(r"(?<!\d)0+(?=\d)", "", letters)


def _same_spelling(labels: dict[int, str]) -> Iterator[tuple[int, int]]:
    groups = defaultdict(list)
    for level, label in sorted(labels.items()):
        if not label.lstrip("-+").isdecimal():
            groups[_spelling(label[:80])].append(level)
    for spelling, levels in groups.items():
        if spelling and len(levels) <= 4:
            yield from ((a, b) for a in levels for b in levels if a < b and labels[a] != labels[b])


def _is_slip(one: str, other: str) -> bool:
    """Return whether a letter is added, dropped or changed, or two neighbours are swapped."""
    one, other = sorted((one.casefold(), other.casefold()), key=len)
    same = next((k for k, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), len(one))
    one, other = one[same:], other[same:]
    swapped = one[:2] == other[1::-1] and one[2:] == other[2:]
    return bool(other) and (one == other[1:] or (len(one) == len(other) and one[1:] == other[1:]) or swapped)


def _stands_out(slip: str, meant: str, names: Sequence[str]) -> bool:
    """Return whether two labels are more alike than the facet's labels usually are.

    P07 and P08 differ by one character, as all their neighbours do. P70 stands out if no P68 to P72 is near.
    """
    if re.sub(r"\d+", "", slip) != re.sub(r"\d+", "", meant):
        return len(meant) > 3 and not any(_is_slip(name, meant) for name in names if name != slip)
    numbers = {name: int(found[-1][:18]) for name in names if (found := re.findall(r"\d+", name))}
    if slip not in numbers or meant not in numbers or len(numbers) < 6:
        return False
    others = np.sort([number for name, number in numbers.items() if name != slip])
    return bool(np.abs(others - numbers[slip]).min() > 2 * max(np.diff(others).max(), 1))


def _overlap(data: Observations, facet: int, levels: Array, a: int, b: int) -> bool:
    """Return whether two levels both have a score with the same labels of all the other facets."""
    design = data.design
    own = np.flatnonzero((levels == a) | (levels == b))
    others = design.residual.minus(facet)
    codes = [data.labels[f][data.cells(design.main(f)).of[own]] for f in others]
    keys = combine(codes, [len(data.names[f]) for f in others], len(own))[0]
    return len(np.unique(keys)) < len(own)


def _single_scores(data: Observations, facet: int, explained: Collection[str]) -> Iterator[Finding]:
    """Yield a finding on the levels that have one score among full ones, and are not `explained` as slips."""
    if data.balanced:
        return
    counts = data.cells(data.design.main(facet)).counts
    single, several = np.flatnonzero(counts == 1), counts[counts > 1]
    if 0 < 4 * len(single) <= len(counts) and np.quantile(several, 0.2) >= max(3, 0.7 * counts.max()):
        labels = [data.names[facet][k] for k in data.labels[facet][single].tolist()]
        if labels := [label for label in labels if label not in explained]:
            yield StrayLabels(data.design.facets[facet], labels, float(np.median(counts)))


def _relabelled(data: Observations, facet: int, meant: dict[str, str]) -> Observations:
    """Return the observations with each of these labels of a facet read as the one that was meant."""
    names = data.names[facet]
    targets = np.arange(len(names))
    for slip, label in meant.items():
        targets[names.index(slip)] = names.index(label)
    codes = [data.level_codes(f) for f in data.design.residual]
    codes[facet] = targets[codes[facet]]
    return observe(data.design, data.scores, codes, data.names)
