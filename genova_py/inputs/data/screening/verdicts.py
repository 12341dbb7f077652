"""Judges the rows and the columns of a wide table by their values."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from genova_py.inputs.data import headers
from genova_py.inputs.data.columns import Column
from genova_py.inputs.data.labels import tidy
from genova_py.inputs.data.screening.codes import values_apart
from genova_py.inputs.data.screening.derived import derived_columns
from genova_py.inputs.data.screening.doubts import Suspect, folded, is_among
from genova_py.inputs.data.screening.evidence import CONCLUSIVE, STRONG, Hit, evenly
from genova_py.inputs.data.screening.rows import ALL_INSPECTED, EDGE, summary_rows
from genova_py.inputs.data.screening.strangers import strange_columns
from genova_py.inputs.data.table import Table
from genova_py.model.design.expectation import Array
from genova_py.model.plan import Data

_MOST_CELLS = 20_000
_ROWS = (60, 400)  # the fewest and the most that are sampled


class Verdict(NamedTuple):
    """A row or a column of the table that is, or may be, no score.

    `labelled` says that its name is a label or a header that no sound row shares, so `ignore` can take it.
    """

    position: int
    suspect: Suspect
    conclusive: bool
    labelled: bool = True


def rows_in_use(labelled: Sequence[Column], scores: Array, options: Data) -> Array:
    """Return which rows hold a score and are not under `ignore`."""
    used = ~np.isnan(scores[:, 0])
    lacking = np.flatnonzero(~used)
    used[lacking] = ~np.isnan(scores[lacking]).all(axis=1)
    for column in labelled if options.ignore else ():
        ignored = folded(options.ignore)
        used &= np.array([not folded([tidy(text)]) <= ignored for text in column.coded.values])[
            column.coded.codes
        ]
    return np.asarray(used)


def judge_rows(
    table: Table, labelled: Sequence[Column], scores: Array, used: Array, options: Data
) -> list[Verdict]:
    """Return the rows in use that summarise the others. Each is named by its label, or else by its line."""
    if options.labels == "exact":
        return []
    rows = np.flatnonzero(used)

    def label(k: int) -> str:
        return next(filter(None, (tidy(column.text(int(rows[k]))) for column in labelled)), "")

    hits = summary_rows(scores, rows, label, _after_blank(table, rows))
    sound = np.delete(rows, [hit.position for hit in hits]) if hits else rows
    verdicts = []
    for hit in hits:
        row, name = int(rows[hit.position]), label(hit.position)
        alone = bool(name) and not any(_occurs(name, column, sound) for column in labelled)
        if not name:
            line = table.locate(row).line
            name = f"line {line}" if line else f"row {row + 1}"
        if not is_among(name, options.keep):
            verdicts.append(Verdict(row, Suspect(name, hit.sign), hit.chance < CONCLUSIVE, alone))
    return verdicts


def _occurs(label: str, column: Column, rows: Array) -> bool:
    codes, values = column.coded
    return bool(np.isin(codes[rows], [k for k, text in enumerate(values) if tidy(text) == label]).any())


def _after_blank(table: Table, rows: Array) -> range:
    """Return the places among `rows` of the last few, if a blank line parts them from the others."""
    if not EDGE < len(rows) <= ALL_INSPECTED:
        return range(0)
    lines = [table.locate(int(row)).line or 0 for row in rows[-EDGE - 1 :]]
    gaps = np.flatnonzero(np.diff(lines) > 1)
    return range(len(rows) - EDGE + gaps[0], len(rows)) if len(gaps) == 1 else range(0)


def judge_columns(columns: Sequence[Column], scores: Array, used: Array, options: Data) -> list[Verdict]:
    """Return the columns that are computed from others or are unlike them, judging by a sample of rows."""
    rows = np.flatnonzero(used)
    size = min(max(_MOST_CELLS // len(columns), _ROWS[0]), _ROWS[1])
    values = scores[rows[evenly(len(rows), size)]].astype(float)
    if not len(values):
        return []
    names = [column.name for column in columns]
    hits = derived_columns(values)
    left = [k for k in range(len(names)) if k not in {hit.position for hit in hits}]
    cleaned = _without_codes(values)
    strange = strange_columns(cleaned[:, left], [names[k] for k in left], len(rows))
    hits += [hit._replace(position=left[hit.position]) for hit in strange]
    if (strange or np.isnan(cleaned).sum() > np.isnan(values).sum()) and len(left) - len(strange) > 2:
        # A stranger may have stood among the parts of a total, or the total may pass over the codes.
        left = [k for k in range(len(names)) if k not in {hit.position for hit in hits}]
        hits += [
            Hit(left[hit.position], hit.sign, hit.chance, tuple(left[k] for k in hit.basis))
            for hit in derived_columns(cleaned[:, left])
        ]
    return [
        Verdict(
            hit.position,
            Suspect(names[hit.position], hit.sign, [names[k] for k in hit.basis]),
            hit.chance < CONCLUSIVE or bool(hit.basis and headers.names_summary(names[hit.position])),
        )
        for hit in sorted(hits)
        if hit.chance < STRONG and not is_among(names[hit.position], options.keep)
    ]


def _without_codes(values: Array) -> Array:
    """Return the values without likely codes for a missing score, in the columns where those are few."""
    present = values[~np.isnan(values)]
    apart = values_apart(present, present)
    coded = np.isin(values, apart.values if apart else ())
    return np.where(coded & (coded.mean(axis=0) < 0.5), np.nan, values)
