"""A column's texts as the labels of levels. Where two texts might be one level, the user decides."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from genova_py.data.columns import Coded, Column
from genova_py.data.table import Table
from genova_py.design.algebra import fold
from genova_py.design.expectation import Array
from genova_py.errors import GenovaError, Note, listing, shorten
from genova_py.plan import Data

_SUMMARY = re.compile(
    r"(grand|row|column|col|overall)?[ _.]?(totals?|sums?|means?|averages?|avg|stdev)([ _.]?score)?:?"
)

_UNLABELLED = {"", "NA", "N/A", "n/a", "NaN", "nan", ".", "#N/A", "<NA>", "NULL", "null"}
_DECIMAL = re.compile(r"([-+]?)0*(\d+?)(?:[.,](\d*?)0*)?")


def tidy(text: str) -> str:
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", re.sub("[\ufeff\u200b]", "", text).replace("\xa0", " ")).strip()


def is_summary(label: str) -> bool:
    return len(label) < 24 and bool(_SUMMARY.fullmatch(fold(label)))


def _likeness(label: str) -> str:
    number = _DECIMAL.fullmatch(label) if len(label) < 40 else None
    return f"{number[1].strip('+')}{number[2]}.{number[3] or ''}" if number else " ".join(fold(label).split())


def natural_order(label: str) -> tuple[list[object], str]:
    """Item 2 comes before item 10."""
    parts = re.split(r"([0-9]+)", label.casefold())
    return [
        (len(part.lstrip("0")), part.lstrip("0")) if k % 2 else part for k, part in enumerate(parts)
    ], label


def sort_labels(labels: Sequence[str | None]) -> Coded:
    """For each label its rank among the distinct ones, or -1 for None; and those in order."""
    distinct = {label for label in labels if label is not None}
    plain = all(label.isascii() and label.isdigit() and label[0] != "0" for label in distinct - {"0"})
    ordered = sorted(sorted(distinct), key=len) if plain else sorted(distinct, key=natural_order)
    ranks: dict[str | None, int] = {label: k for k, label in enumerate(ordered)}
    return Coded(np.array([ranks.get(label, -1) for label in labels], dtype=np.int32), ordered)


def read_labels(table: Table, column: Column, options: Data, scored: Array) -> Coded:
    """Each row's level, or -1 for a row to leave out. `scored` marks the rows that hold a score."""
    codes, raw = column.coded
    labels: list[str | None] = [tidy(text) for text in raw]

    def rows_with(which: Sequence[int]) -> Array:
        return np.flatnonzero(np.isin(codes, which) & scored) if which else np.empty(0, dtype=np.intp)

    def refuse(which: Sequence[int], cause: str, remedy: str) -> None:
        if (rows := rows_with(which)).size:
            row = int(rows[0])
            raise GenovaError(
                cause.replace("{}", shorten(column.text(row).strip())), remedy, table.place(row, column)
            )

    absent = [k for k, label in enumerate(labels) if label in _UNLABELLED]
    if options.unlabelled == "fill" and absent:
        last = np.maximum.accumulate(np.where(np.isin(codes, absent), 0, np.arange(len(codes))))
        codes = codes[last]
        table.notes.append(Note("filled_labels", f"Empty cells of {column.name} took the label above them."))
    if options.unlabelled == "keep":
        absent = [k for k in absent if not labels[k]]
    if options.unlabelled != "drop":
        refuse(
            absent,
            f"this score has no {column.name}" + ': its label is "{}"' * all(labels[k] for k in absent),
            "Give it a label, or set data.unlabelled: drop leaves such scores out, keep takes NA as a "
            "name, and fill repeats the label above (for merged cells).",
        )
    elif count := rows_with(absent).size:
        table.notes.append(
            Note("unlabelled", f"Left out for want of a label under {column.name}: {count:,} of the rows.")
        )
    for k in absent:
        labels[k] = None
    if (
        all(label is None or (label.isascii() and label.isdigit() and label[0] != "0") for label in labels)
        and not options.ignore
    ):
        ranks, names = sort_labels(labels)
        return Coded(ranks[codes], names)
    ignored = {fold(text.strip()) for text in options.ignore}
    if left := [k for k, label in enumerate(labels) if label is not None and fold(label) in ignored]:
        named = listing(f'"{labels[k]}"' for k in left)
        table.notes.append(
            Note("ignored", f"Left out as data.ignore asks: the rows whose {column.name} is {named}.")
        )
        for k in left:
            labels[k] = None
    if options.labels != "exact":
        summaries = [k for k, label in enumerate(labels) if label and is_summary(label)]
        example = labels[summaries[0]] if summaries else ""
        refuse(
            summaries,
            f'the {column.name} "{{}}" looks like a summary of the other rows',
            f"To leave it out, set data.ignore: [{example}]. If it is a level like the others, set "
            "data.labels: exact.",
        )
        refuse(
            [k for k, label in enumerate(labels) if label and label.count("\n") > 1],
            "this label runs over several lines",
            "Look for a stray quote. If the label is right, set data.labels: exact.",
        )
        first: dict[str, str] = {}
        merged = {}
        for k, label in enumerate(labels):
            if label is not None and (twin := first.setdefault(_likeness(label), label)) != label:
                if options.labels is None:
                    refuse(
                        [k],
                        f'under {column.name}, "{{}}" and "{shorten(twin)}" might be one level or two',
                        "Set data.labels: merge if they are one, or data.labels: exact if they are two.",
                    )
                labels[k] = merged[label] = twin
        if merged and options.labels:
            pairs = listing((f'"{a}" as "{b}"' for a, b in merged.items()), most=5)
            table.notes.append(Note("merged_labels", f"Under {column.name}, labels were merged: {pairs}."))
    ranks, names = sort_labels(labels)
    return Coded(ranks[codes], names)
