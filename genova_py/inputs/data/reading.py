"""Reads a run's data into observations, one set for each group."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from genova_py.errors import GenovaError, Place, at, listing, shorten
from genova_py.inputs.data import findings
from genova_py.inputs.data.columns import Coded, Column
from genova_py.inputs.data.labels import read_labels
from genova_py.inputs.data.layouts import choice, matrix
from genova_py.inputs.data.layouts.layout import Layout
from genova_py.inputs.data.layouts.refusals import refuse_misfits
from genova_py.inputs.data.layouts.reshaping import reshape
from genova_py.inputs.data.scores import check_magnitude, read_scores, screen
from genova_py.inputs.data.screening.doubts import Target
from genova_py.inputs.data.screening.group import screen_group
from genova_py.inputs.data.screening.origin import Origin
from genova_py.inputs.data.screening.sheet import Sheet, origin_of, screen_sheet
from genova_py.inputs.data.selection import select
from genova_py.inputs.data.sources import opening
from genova_py.inputs.data.sources.findings import OnePartRead
from genova_py.inputs.data.table import Table
from genova_py.model import gridding
from genova_py.model.codes import combine, numbered, renumber
from genova_py.model.design import FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations, RepeatedCell, observe
from genova_py.model.plan import Data, Model
from genova_py.support import limits
from genova_py.support.array_threads import in_threads


@dataclass(frozen=True)
class Group:
    """The scores of one run, or why there are none. `label` names the group under `by`; `origin` says where
    the scores came from and what was detected."""

    label: str
    data: Observations | GenovaError
    origin: str = ""
    findings: tuple[Finding, ...] = ()


def read(model: Model, options: Data, by: Sequence[str], target: Target | None = None) -> Iterator[Group]:
    """Return the scores that `options` describe, in one group for each level of the columns `by`.

    The scores are screened, and each group's findings hold the doubts about them. The screening needs the
    object of measurement, `target`, which is by default the first facet that is nested in nothing.
    """
    try:
        return _read(model, options, by, target or Target(FacetSet([model.design.order[0]])))
    except GenovaError as error:
        if options.place and not options.place.line and (key := re.search(r" data\.(\w+): ", error.remedy)):
            error.remedy += f"\nWithout a control file: --set {key[1]}=VALUE, or {key[1]}=VALUE in Python."
        raise


def _read(model: Model, options: Data, by: Sequence[str], target: Target) -> Iterator[Group]:
    source = options.source
    with at(options.place if opening.is_file(source) else None):
        if isinstance(source, Observations):
            return iter([Group("", source)])
        name = opening.name_of(source)
        if isinstance(source, np.ndarray | list | tuple):
            kind, (data, found, notes) = "an array", matrix.read_array(model, options, by, source)
        elif opening.is_path(source) and (
            options.layout == "matrix" or (not options.layout and len(options.order) == len(model.facets))
        ):
            kind, (data, found, notes) = "matrix layout", matrix.read_matrix(model, options, by)
        else:
            return _Reader(model, options, by, target, name).groups()
        _check_sizes(model, data, lenient=any(isinstance(one, findings.MissingScores) for one in notes))
        if options.where or options.relabel:
            raise GenovaError("data.where and data.relabel need columns of labels", "Remove them.")
        data, notes = screen_group(data, notes, options, target, Origin())
        return iter([Group("", data, _origin(name, kind, found), tuple(notes))])


def _origin(name: str, kind: str, found: Sequence[str]) -> str:
    return f"{name} ({'; '.join([kind, *found])})"


def _check_sizes(model: Model, data: Observations, lenient: bool) -> None:
    """Refuse a stated size that the data contradict. With `lenient`, fewer levels are allowed."""
    for f, facet in enumerate(model.facets):
        if facet.size is not None:
            most, stated = int(data.levels_within(f).max()), int(np.max(facet.size))
            if most > stated or (most < stated and not lenient):
                name = model.design.facets[f]
                raise GenovaError(
                    f"{name} has {most:,} levels in the data, not {stated:,}",
                    f"Correct or remove its size. To try other numbers of {name}, give sizes in a D study.",
                    facet.place,
                )


def _other_sheets(table: Table) -> str:
    """Return a further line of remedy for a workbook whose wrong sheet may have been read."""
    for one in table.findings:
        if isinstance(one, OnePartRead):
            others = listing((f'"{other}"' for other in one.others), "or")
            return (
                f'\nThe {one.kind} "{one.read}" was read, and not {others}. See data.sheet and data.source.'
            )
    return ""


class _Reader:
    """Reads a long or wide table. Faults of the whole file are raised at once; a group's fault takes its
    place."""

    def __init__(self, model: Model, options: Data, by: Sequence[str], target: Target, name: str) -> None:
        table, options = reshape(opening.open_table(options), model, by, options)
        self.model, self.options, self.target = model, options, target
        self.table = table = select(table, options.where) if options.where else table
        try:
            self.layout: Layout = choice.choose(table, model, options, by)
        except GenovaError as error:
            error.remedy += _other_sheets(table)
            raise
        self.by = [table.column(name) for name in by]
        labelled = [*self.layout.down.values(), *self.by]
        for column in [*labelled, *self.layout.scores]:
            table.use(column)
        self.scores = self._scores(labelled)
        self.kept: Array = np.ones(table.rows, dtype=bool)
        sheet = self._screen_sheet() if self.layout.name == "wide" else None
        scored = np.asarray(~np.isnan(np.fmin.reduce(self.scores, axis=1))) & self.kept
        self.labels: dict[Column, Coded] = {c: read_labels(table, c, options, scored) for c in labelled}
        for codes, _ in self.labels.values():
            self.kept &= codes >= 0
        if not labelled:
            self.kept = scored
        if (labelled or (sheet and sheet.dropped)) and not self.kept.all():
            self.scores[~self.kept] = np.nan
        self.known = Origin(labelled=FacetSet(self.layout.down))
        if sheet:
            row_facet = "" if self.layout.by_row is None else model.design.facets[self.layout.by_row]
            refuse_misfits(table, self.layout, self.scores, options, row_facet)
            self.known = origin_of(sheet, self.labels, self.kept, model.design.facets)
        table.findings += screen(self.scores.ravel(), options, self._place)
        if options.reverse and by:
            self.known = self.known._replace(span=check_magnitude(self.scores.ravel(), self._place))
        columns = self.layout.scores
        words = {code: word for column in columns for code, word in column.value_labels.items()}
        self.known = self.known._replace(value_labels=words)
        used = {*labelled, *columns, *map(table.column, options.where)}
        self.unused = [column for column in table.columns if column.named and column not in used]
        found = [f'scores in "{columns[0].name}"'] if self.layout.name == "long" else []
        found += table.found
        if self.unused:
            found.append(f"not used: {listing(shorten(column.name) for column in self.unused)}")
        self.origin = _origin(name, f"{self.layout.name} layout", found)

    def _screen_sheet(self) -> Sheet:
        """Take from a wide table the rows and columns that are conclusively no scores."""
        check_magnitude(self.scores.ravel(), self._place)
        facets = self.model.design.facets
        sheet = screen_sheet(self.table, self.layout, self.by, self.scores, self.options, facets)
        self.layout, self.scores = sheet.layout, sheet.scores
        self.kept[sheet.dropped] = False
        if self.options.pattern is None and not self.options.order:
            first, last = self.layout.scores[0].name, self.layout.scores[-1].name
            self.table.found.append(
                f"each of {len(self.layout.scores):,} columns ({first} to {last}) is a level of "
                f"{facets[next(iter(self.layout.across))]}"
            )
        return sheet

    def _scores(self, labelled: Sequence[Column]) -> Array:
        advice = "Name the column of scores with data.score. Give numbers for words under data.recode."
        if self.layout.name == "wide":
            advice = (
                "If the column holds no scores, list it under data.ignore. Give numbers for words under "
                "data.recode."
            )

        def prepare(column: Column | None) -> Array | None:
            if column is None:
                return read_scores(self.table, self.layout.scores, self.options, advice)
            return column.coded.codes

        scores, *_ = in_threads(prepare, [None, *labelled], self.table.rows)
        return np.asarray(scores)

    def _place(self, index: int) -> Place:
        row, column = divmod(index, len(self.layout.scores))
        return self.table.place(row, self.layout.scores[column])

    def groups(self) -> Iterator[Group]:
        if not self.by:
            return iter([self._group("", slice(None) if self.kept.all() else np.flatnonzero(self.kept))])
        rows = np.flatnonzero(self.kept)
        coded = [self.labels[column] for column in self.by]
        codes = renumber(*combine([c.codes[rows] for c in coded], [len(c.values) for c in coded], len(rows)))[
            0
        ]
        limits.GROUPS.check(codes.max() + 1, self.table.header)
        pieces = np.split(rows[np.argsort(codes, kind="stable")], np.cumsum(np.bincount(codes))[:-1])
        return map(self._guarded, pieces)

    def _guarded(self, rows: Array) -> Group:
        label = ", ".join(f"{c.name}={self.labels[c].values[self.labels[c].codes[rows[0]]]}" for c in self.by)
        try:
            return self._group(label, rows)
        except GenovaError as error:
            return Group(label, error)

    def _group(self, label: str, rows: Array | slice) -> Group:
        data, left_out = self._gridded(rows) or self._listed(rows)
        _check_sizes(self.model, data, lenient=bool(left_out or self.by))
        notes = [*self.table.findings, *left_out]
        data, notes = screen_group(data, notes, self.options, self.target, self.known)
        return Group(label, data, self.origin, tuple(notes))

    def _gridded(self, rows: Array | slice) -> tuple[Observations, list[Finding]] | None:
        """Return a large group's scores as a grid, if they make one, and what was left out."""
        design, scores, across = self.model.design, self.scores[rows], self.layout.across
        if scores.size < gridding.LARGE:
            return None
        down = {f: self.labels[column] for f, column in self.layout.down.items()}
        down = {f: Coded(codes[rows], names) for f, (codes, names) in down.items()}
        if self.layout.by_row is not None:
            down[self.layout.by_row] = Coded(np.arange(len(scores)), numbered(len(scores)))
        coded = {**down, **across}
        if len(coded) < len(design.facets):
            return None
        by_row, by_column = ({f: one.codes for f, one in side.items()} for side in (down, across))
        data = gridding.to_grid(design, scores, by_row, by_column, [coded[f].values for f in design.residual])
        if data is None:
            return None
        if data.size == scores.size:
            return data, []
        left_out: list[Finding] = [findings.MissingScores(scores.size - data.size)]
        for f, (codes, names) in sorted(coded.items()):
            lost = np.zeros(len(names), dtype=bool)
            lost[codes], lost[data.labels[f]] = True, False
            if lost.any():
                left_out.append(
                    findings.EmptyLevels(design.facets[f], [names[k] for k in np.flatnonzero(lost).tolist()])
                )
        return data, left_out

    def _listed(self, rows: Array | slice) -> tuple[Observations, list[Finding]]:
        """Return a group's scores with each one's levels, and what was left out."""
        design, scores = self.model.design, self.scores[rows].astype(float, copy=False)
        count, width = scores.shape
        coded: dict[int, Coded] = {}
        for f, column in self.layout.down.items():
            codes, names = self.labels[column]
            coded[f] = Coded(codes[rows] if width == 1 else np.repeat(codes[rows], width), names)
        if self.layout.by_row is not None:
            coded[self.layout.by_row] = Coded(np.repeat(np.arange(count), width), numbered(count))
        coded.update(
            {f: Coded(np.tile(codes, count), names) for f, (codes, names) in self.layout.across.items()}
        )
        present = ~np.isnan(scores.ravel())
        if not present.any():
            raise GenovaError(
                "this group has no scores",
                "Remove its rows, or list its label under data.ignore.",
                Place(self.table.source),
            )
        missing = len(present) - np.count_nonzero(present)
        keep = present if missing else slice(None)
        notes: list[Finding] = []
        if missing:
            notes += [findings.MissingScores(int(missing)), *self._lost_levels(coded, present)]
        facets = range(len(design.facets))
        try:
            codes_kept = [coded[f].codes[keep] if f in coded else None for f in facets]
            data = observe(
                design,
                scores.ravel()[keep],
                codes_kept,
                [coded[f].values if f in coded else [] for f in facets],
            )
        except RepeatedCell as error:
            indices = np.flatnonzero(present)[list(error.rows)]
            cell = ", ".join(
                f"{design.facets[f]} {shorten(c.values[c.codes[indices[0]]])}"
                for f, c in sorted(coded.items())
            )
            whole = np.arange(self.table.rows)[rows][indices // width] * width + indices % width
            raise self._repeated(error, cell, *whole.tolist()) from None
        return data, notes

    def _lost_levels(self, coded: Mapping[int, Coded], present: Array) -> list[Finding]:
        notes: list[Finding] = []
        for f, (codes, names) in sorted(coded.items()):
            lost = (np.bincount(codes, minlength=len(names)) > 0) & (
                np.bincount(codes, present, len(names)) == 0
            )
            if lost.any():
                labels = [names[k] for k in np.flatnonzero(lost).tolist()]
                notes.append(findings.EmptyLevels(self.model.design.facets[f], labels))
        return notes

    def _repeated(self, error: RepeatedCell, cell: str, first: int, second: int) -> GenovaError:
        width, earlier = len(self.layout.scores), self._place(first)
        differing = [c.name for c in self.unused if c.text(first // width) != c.text(second // width)]
        notation = self.model.design.notation()
        remedy = f"Delete one of them. If both are meant, add a facet for the replicates: rep:({notation})."
        if differing:
            which = "that" if len(differing) == 1 else "whichever is a facet"
            remedy = (
                f"The rows differ under {listing(map(shorten, differing))}: add {which} to the design, or "
                f"to by.\nOr d{remedy[1:]}"
            )
        where = f"on line {earlier.line}" if earlier.line else f"in {earlier.source}"
        if earlier.line and earlier.source != self._place(second).source:
            where = f"in {earlier.heading()}"
            if not self.options.source_columns:
                remedy = "If each file or sheet is a level of a facet, name it, as in data.source: rater."
        where = (
            f'under "{self.layout.scores[first % width].name}"'
            if first // width == second // width
            else where
        )
        return GenovaError(
            f"a second score for {cell}; the first is {where} ({error.cause})", remedy, self._place(second)
        )
