"""Screens a wide table for rows and columns that hold no scores, before its labels are read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from genova_py.inputs.data.columns import Coded, Column
from genova_py.inputs.data.layouts.layout import Layout
from genova_py.inputs.data.screening import findings
from genova_py.inputs.data.screening.doubts import Suspect
from genova_py.inputs.data.screening.origin import Origin, Suspicion
from genova_py.inputs.data.screening.verdicts import Verdict, judge_columns, judge_rows, rows_in_use
from genova_py.inputs.data.table import Table
from genova_py.model.design import NO_FACETS, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.plan import Data


class Sheet(NamedTuple):
    """A wide table's layout and scores without what is conclusively no score, and what is still suspected.

    `dropped` holds the rows that are left out.
    """

    layout: Layout
    scores: Array
    dropped: list[int]
    rows: list[Verdict]
    columns: list[Suspect]


def screen_sheet(
    table: Table, layout: Layout, by: Sequence[Column], scores: Array, options: Data, facets: Sequence[str]
) -> Sheet:
    """Return what is left of a wide table, and add what was left out to the table's findings.

    Rows come first, since a row of standard deviations would hide that a column is a total.
    """
    labelled = [*layout.down.values(), *by]
    used = rows_in_use(labelled, scores, options)
    with np.errstate(all="ignore"):
        rows = judge_rows(table, labelled, scores, used, options)
        used[[one.position for one in rows]] = False
        columns = judge_columns(layout.scores, scores, used, options) if layout.unstated else []
    if sure := [one.suspect for one in rows if one.conclusive]:
        facet = facets[next(iter(layout.down), layout.by_row or 0)]
        named = all(one.labelled for one in rows if one.conclusive)
        keys = _ignoring(sure, options) if named else {}
        table.findings.append(findings.SummaryRows(facet=facet, suspects=sure, keys=keys, conclusive=True))
    if sure := [one.suspect for one in columns if one.conclusive]:
        facet = facets[next(iter(layout.across))]
        keys = _ignoring(sure, options)
        table.findings.append(findings.NotScores(facet=facet, suspects=sure, keys=keys, conclusive=True))
        gone = {one.position for one in columns if one.conclusive}
        kept = [k for k in range(len(layout.scores)) if k not in gone]
        layout, scores = layout.narrowed(kept), scores[:, kept]
    return Sheet(
        layout,
        scores,
        [one.position for one in rows if one.conclusive],
        [one for one in rows if not one.conclusive],
        [one.suspect for one in columns if not one.conclusive],
    )


def _ignoring(suspects: Sequence[Suspect], options: Data) -> dict[str, object]:
    return {"data.ignore": [*options.ignore, *(suspect.name for suspect in suspects)]}


def origin_of(sheet: Sheet, labels: Mapping[Column, Coded], kept: Array, facets: Sequence[str]) -> Origin:
    """Return a wide table's suspects as cells of the design, now that its labels are read."""
    layout, suspicions = sheet.layout, []
    cells = {
        column.name: {f: coded.values[coded.codes[k]] for f, coded in layout.across.items()}
        for k, column in enumerate(layout.scores)
    }
    if rows := [one for one in sheet.rows if kept[one.position] and (layout.down or not labels)]:
        suspicions.append(_suspected_rows(layout, rows, labels, kept, facets))
    if sheet.columns:
        facet, own = facets[next(iter(layout.across))], [cells[one.name] for one in sheet.columns]
        suspicions.append(Suspicion(findings.NotScores, facet, sheet.columns, own))
    screened = FacetSet([*layout.down, *([] if layout.by_row is None else [layout.by_row])])
    if len(layout.down) > 1:
        screened = NO_FACETS
    if len(layout.across) == 1:
        screened |= FacetSet(layout.across)
    return Origin(FacetSet(layout.down), screened, suspicions, cells)


def _suspected_rows(
    layout: Layout,
    rows: Sequence[Verdict],
    labels: Mapping[Column, Coded],
    kept: Array,
    facets: Sequence[str],
) -> Suspicion:
    suspects, places = [one.suspect for one in rows], [one.position for one in rows]
    if layout.by_row is not None:
        numbers = [{layout.by_row: str(np.count_nonzero(kept[: row + 1]))} for row in places]
        return Suspicion(findings.SummaryRows, facets[layout.by_row], suspects, numbers, ignorable=False)
    coded = {f: labels[column] for f, column in layout.down.items()}
    cells = [{f: own.values[own.codes[row]] for f, own in coded.items()} for row in places]
    ignorable = all(one.labelled for one in rows)
    return Suspicion(findings.SummaryRows, facets[next(iter(coded))], suspects, cells, ignorable)
