"""Reads a run's data into observations, one set for each group."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from genova_py.errors import GenovaError, Place, at, listing, shorten
from genova_py.inputs.data import findings
from genova_py.inputs.data.columns import Coded, Column
from genova_py.inputs.data.labels import read_labels
from genova_py.inputs.data.layouts import choice, matrix, wide
from genova_py.inputs.data.layouts.layout import Layout
from genova_py.inputs.data.scores import check_magnitude, read_scores, screen
from genova_py.inputs.data.sources import opening
from genova_py.inputs.data.table import Table
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations, RepeatedCell, combine, numbered, observe, renumber
from genova_py.model.plan import Data, Model
from genova_py.support import limits
from genova_py.support.array_threads import in_threads
from genova_py.support.files import source_name


@dataclass(frozen=True)
class Group:
    """The scores of one run, or why there are none. `label` names the group under `by`; `origin` says where
    the scores came from and what was detected."""

    label: str
    data: Observations | GenovaError
    origin: str = ""
    findings: tuple[Finding, ...] = ()


def read(model: Model, options: Data, by: Sequence[str]) -> Iterator[Group]:
    """Return the scores that `options` describe, in one group for each level of the columns `by`."""
    try:
        return _read(model, options, by)
    except GenovaError as error:
        if options.place and not options.place.line and (key := re.search(r" data\.(\w+): ", error.remedy)):
            error.remedy += f"\nWithout a control file: --set {key[1]}=VALUE, or {key[1]}=VALUE in Python."
        raise


def _read(model: Model, options: Data, by: Sequence[str]) -> Iterator[Group]:
    source = options.source
    with at(options.place if opening.is_path(source) else None):
        if isinstance(source, Observations):
            return iter([Group("", source)])
        name = Path(source_name(str(source))).name if opening.is_path(source) else "memory"
        if isinstance(source, np.ndarray | list | tuple):
            kind, (data, found, notes) = "an array", matrix.read_array(model, options, by, source)
        elif opening.is_path(source) and (
            options.layout == "matrix" or (not options.layout and len(options.order) == len(model.facets))
        ):
            kind, (data, found, notes) = "matrix layout", matrix.read_matrix(model, options, by)
        else:
            return _Reader(model, options, by, name).groups()
        _check_sizes(model, data, lenient=any(isinstance(one, findings.MissingScores) for one in notes))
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


def _stray_labels(data: Observations, facets: Iterable[int]) -> Iterator[Finding]:
    """Yield the levels that have one score among full ones, as a mistyped label has."""
    for f in () if data.balanced else facets:
        effect = data.design.main(f)
        counts = data.cells(effect).counts
        single = np.flatnonzero(counts == 1)
        if 0 < 4 * len(single) <= len(counts) and np.quantile(counts[counts > 1], 0.2) >= max(
            3, 0.7 * counts.max()
        ):
            labels = [data.names[f][k] for k in data.labels[f][single].tolist()]
            yield findings.StrayLabels(data.design.facets[f], labels, float(np.median(counts)))


def _other_sheets(table: Table) -> str:
    """Return a further line of remedy for a workbook whose wrong sheet may have been read."""
    for one in table.findings:
        if isinstance(one, findings.SheetChosen):
            others = listing((f'"{other}"' for other in one.others), "or")
            return f'\nThe sheet "{one.name}" was read, and not {others}. To choose another, set data.sheet.'
    return ""


class _Reader:
    """Reads a long or wide table. Faults of the whole file are raised at once; a group's fault takes its
    place."""

    def __init__(self, model: Model, options: Data, by: Sequence[str], name: str) -> None:
        self.model, self.options = model, options
        self.table: Table = opening.open_table(options)
        table = self.table
        try:
            self.layout: Layout = choice.choose(table, model, options, by)
        except GenovaError as error:
            error.remedy += _other_sheets(table)
            raise
        columns, self.by = self.layout.scores, [table.column(name) for name in by]
        labelled = [*self.layout.down.values(), *self.by]
        self.scores = self._scores(labelled)
        scored = np.asarray(~np.isnan(self.scores).all(axis=1))
        self.labels: dict[Column, Coded] = {c: read_labels(table, c, options, scored) for c in labelled}
        self.kept: Array = np.ones(table.rows, dtype=bool)
        for codes, _ in self.labels.values():
            self.kept &= codes >= 0
        if not labelled:
            self.kept = scored
        elif not self.kept.all():
            self.scores = np.where(self.kept[:, None], self.scores, np.nan)
        if self.layout.name == "wide":
            check_magnitude(self.scores.ravel(), self._place)
            self._refuse_summaries()
        table.findings += screen(self.scores.ravel(), options, self._place)
        used = {*labelled, *columns}
        self.unused = [column for column in table.columns if column.named and column not in used]
        found = [f'scores in "{columns[0].name}"'] if self.layout.name == "long" else []
        found += table.found
        if self.unused:
            found.append(f"not used: {listing(shorten(column.name) for column in self.unused)}")
        self.origin = _origin(name, f"{self.layout.name} layout", found)

    def _refuse_summaries(self) -> None:
        if not self.options.scores and self.options.pattern is None:
            wide.refuse(self.table, wide.misfits(self.layout.scores, self.scores))
        if self.options.labels != "exact" and (found := wide.summary_row(self.scores)):
            labels = [shorten(column.text(found[0]).strip()) for column in self.layout.down.values()]
            remedy = f"To leave it out, set data.ignore: [{labels[0]}]." if labels else "Delete it."
            raise GenovaError(
                f"this row is the {found[1]} of the rows above it",
                f"{remedy} If it is a level like the others, set data.labels: exact.",
                self.table.place(found[0], self.table.columns[0]),
            )

    def _scores(self, labelled: Sequence[Column]) -> Array:
        advice = "Name the column of scores with data.score. Words must be coded as numbers first."
        if self.layout.name == "wide":
            advice = (
                "If the column holds no scores, list it under data.ignore. Words must be coded as numbers "
                "first."
            )

        def prepare(column: Column | None) -> Array | None:
            if column is None:
                return read_scores(self.table, self.layout.scores, self.options, advice)
            if "coded" not in vars(column):  # the property itself would hold one lock for all columns
                column.coded = column.code()
            return None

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
        design, scores = self.model.design, self.scores[rows]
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
        notes = list(self.table.findings)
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
        _check_sizes(self.model, data, lenient=bool(missing or self.by))
        return Group(label, data, self.origin, (*notes, *_stray_labels(data, self.layout.down)))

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
            remedy = (
                f"The rows differ under {listing(map(shorten, differing))}: add that to the design, or to "
                f"by.\nOr d{remedy[1:]}"
            )
        where = f"on line {earlier.line}" if earlier.line else f"in {earlier.source}"
        where = (
            f'under "{self.layout.scores[first % width].name}"'
            if first // width == second // width
            else where
        )
        return GenovaError(
            f"a second score for {cell}; the first is {where} ({error.cause})", remedy, self._place(second)
        )
