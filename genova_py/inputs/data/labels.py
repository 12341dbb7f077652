"""Reads a column's texts as the labels of levels. Where two texts might be one level, the user decides."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from genova_py.errors import GenovaError, shorten
from genova_py.inputs.data import findings
from genova_py.inputs.data.columns import Coded, Column, look_up, narrowest
from genova_py.inputs.data.serial import serial_labels
from genova_py.inputs.data.table import Table
from genova_py.model.design.algebra import fold
from genova_py.model.design.expectation import Array
from genova_py.model.plan import Data

_SUMMARY = re.compile(
    r"(grand|row|column|col|overall)?[ _.]?(totals?|sums?|means?|averages?|avg|stdev)([ _.]?score)?:?"
)

_UNLABELLED = {"", "NA", "N/A", "n/a", "NaN", "nan", ".", "#N/A", "<NA>", "NULL", "null"}
_PLAIN_NUMBER = re.compile("0|[1-9][0-9]*")
_DECIMAL = re.compile(r"([-+]?)0*(\d+?)(?:[.,](\d*?)0*)?")


def tidy(text: str) -> str:
    """Return a label without surrounding or invisible spaces, and with its accents composed."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", re.sub("[\ufeff\u200b]", "", text).replace("\xa0", " ")).strip()


def is_summary(label: str) -> bool:
    """Return whether a label is a word for a summary, such as Total."""
    return len(label) < 24 and bool(_SUMMARY.fullmatch(fold(label)))


def _are_plain_numbers(labels: Iterable[str]) -> bool:
    return all(map(_PLAIN_NUMBER.fullmatch, labels))


def likeness(label: str) -> str:
    """Return what two spellings of one label share, such as 007 and 7, or a1 and A1."""
    number = _DECIMAL.fullmatch(label) if len(label) < 40 else None
    return f"{number[1].strip('+')}{number[2]}.{number[3] or ''}" if number else " ".join(fold(label).split())


def natural_order(label: str) -> tuple[list[object], str]:
    """Return a key that sorts item 2 before item 10."""
    parts = re.split(r"([0-9]+)", label.casefold())
    return [
        (len(part.lstrip("0")), part.lstrip("0")) if k % 2 else part for k, part in enumerate(parts)
    ], label


def sort_labels(labels: Sequence[str | None]) -> Coded:
    """Return each label's rank among the distinct ones (-1 for None), and those in order."""
    distinct = {label for label in labels if label is not None}
    plain = _are_plain_numbers(distinct)
    ordered = sorted(sorted(distinct), key=len) if plain else sorted(distinct, key=natural_order)
    ranks: dict[str | None, int] = {label: k for k, label in enumerate(ordered)}
    return Coded(np.array([ranks.get(label, -1) for label in labels], dtype=np.int32), ordered)


def read_labels(table: Table, column: Column, options: Data, scored: Array) -> Coded:
    """Each row's level, or -1 for a row to leave out. `scored` marks the rows that hold a score."""
    if not options.relabel and (serial := serial_labels(column, options.ignore)) is not None:
        return serial
    found = _Labels(table, column, options, scored)
    if options.relabel:
        found.relabel()
    found.settle_absent()
    if options.ignore:
        found.leave_out_ignored()
    if options.labels != "exact" and not _are_plain_numbers(
        label for label in found.labels if label is not None
    ):
        found.refuse_odd_ones()
        found.settle_twins()
    ranks, names = sort_labels(found.labels)
    return Coded(look_up(ranks.astype(narrowest(-1, len(names))), found.codes), names)


class _Labels:
    """Settles one column's labels. `labels` has an entry for each distinct text: None once it is left out."""

    def __init__(self, table: Table, column: Column, options: Data, scored: Array) -> None:
        self.table, self.column, self.options, self.scored = table, column, options, scored
        self.codes = column.coded.codes
        self.labels: list[str | None] = [tidy(text) for text in column.coded.values]

    def _rows(self, which: Sequence[int]) -> Array:
        return np.flatnonzero(np.isin(self.codes, which) & self.scored) if which else np.empty(0, np.intp)

    def _refuse(self, which: Sequence[int], cause: str, remedy: str) -> None:
        """Raise an error if any score has one of these labels. The first such label replaces each {}."""
        if (rows := self._rows(which)).size:
            label = shorten(self.labels[self.codes[rows[0]]] or "")
            place = self.table.place(int(rows[0]), self.column)
            raise GenovaError(cause.replace("{}", label), remedy.replace("{}", label), place)

    def relabel(self) -> None:
        meant = {tidy(label): tidy(other) for label, other in self.options.relabel.items()}
        if changed := {label: meant[label] for label in self.labels if label in meant}:
            self.labels = [changed.get(label or "", label) for label in self.labels]
            self.table.findings.append(findings.MergedLabels(self.column.name, changed))

    def settle_absent(self) -> None:
        rule, name = self.options.unlabelled, self.column.name
        spellings = {""} if rule == "keep" else _UNLABELLED
        absent = [k for k, label in enumerate(self.labels) if label in spellings]
        if rule == "fill" and absent:
            rows = np.where(np.isin(self.codes, absent), 0, np.arange(len(self.codes)))
            self.codes = self.codes[np.maximum.accumulate(rows)]
            self.table.findings.append(findings.FilledLabels(name))
        if rule != "drop":
            shown = ': its label is "{}"' if all(self.labels[k] for k in absent) else ""
            self._refuse(
                absent,
                f"this score has no {name}{shown}",
                "Give it a label, or set data.unlabelled: drop leaves such scores out, keep takes NA as a "
                "name, and fill repeats the label above (for merged cells).",
            )
        elif count := self._rows(absent).size:
            self.table.findings.append(findings.UnlabelledRows(name, count))
        for k in absent:
            self.labels[k] = None

    def leave_out_ignored(self) -> None:
        ignored = {fold(text.strip()) for text in self.options.ignore}
        if left := [k for k, label in enumerate(self.labels) if label and fold(label) in ignored]:
            labels = [self.labels[k] or "" for k in left]
            self.table.findings.append(findings.IgnoredRows(self.column.name, labels))
        for k in left:
            self.labels[k] = None

    def refuse_odd_ones(self) -> None:
        kept = set(map(fold, self.options.keep))
        self._refuse(
            [
                k
                for k, label in enumerate(self.labels)
                if label and is_summary(label) and fold(label) not in kept
            ],
            f'the {self.column.name} "{{}}" looks like a summary of the other rows',
            "To leave it out, set data.ignore: [{}]. If it is a level like the others, set data.labels: "
            "exact.",
        )
        self._refuse(
            [k for k, label in enumerate(self.labels) if label and label.count("\n") > 1],
            "this label runs over several lines",
            "Look for a stray quote. If the label is right, set data.labels: exact.",
        )

    def settle_twins(self) -> None:
        first: dict[str, str] = {}
        merged, name = {}, self.column.name
        for k, label in enumerate(self.labels):
            if label is not None and (twin := first.setdefault(likeness(label), label)) != label:
                if self.options.labels is None:
                    self._refuse(
                        [k],
                        f'under {name}, "{{}}" and "{shorten(twin)}" might be one level or two',
                        "Set data.labels: merge if they are one, or data.labels: exact if they are two.",
                    )
                self.labels[k] = merged[label] = twin
        if merged and self.options.labels:
            self.table.findings.append(findings.MergedLabels(name, merged))
