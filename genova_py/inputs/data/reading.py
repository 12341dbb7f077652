"""From a plan's data to observations, one set for each group."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from genova_py.errors import GenovaError, Note, Place, at, listing, shorten
from genova_py.inputs.data.columns import Coded, Column
from genova_py.inputs.data.labels import read_labels
from genova_py.inputs.data.layouts import choice, matrix, wide
from genova_py.inputs.data.layouts.choice import Layout
from genova_py.inputs.data.scores import check_magnitude, read_scores, screen
from genova_py.inputs.data.sources import opening
from genova_py.inputs.data.table import Table
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Observations, RepeatedCell, combine, numbered, observe, renumber
from genova_py.model.plan import Data, Plan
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
    notes: tuple[Note, ...] = ()


def read(plan: Plan, options: Data) -> Iterator[Group]:
    try:
        return _read(plan, options)
    except GenovaError as error:
        if options.place and not options.place.line and (key := re.search(r" data\.(\w+): ", error.remedy)):
            error.remedy += f"\nWithout a control file: --set {key[1]}=VALUE, or {key[1]}=VALUE in Python."
        raise


def _read(plan: Plan, options: Data) -> Iterator[Group]:
    source = options.source
    with at(options.place if opening.is_path(source) else None):
        if isinstance(source, Observations):
            return iter([Group("", source)])
        name = Path(source_name(str(source))).name if opening.is_path(source) else "memory"
        if isinstance(source, np.ndarray | list | tuple):
            kind, (data, found, notes) = "an array", matrix.read_array(plan, options, source)
        elif opening.is_path(source) and (
            options.layout == "matrix" or (not options.layout and len(options.order) == len(plan.facets))
        ):
            kind, (data, found, notes) = "matrix layout", matrix.read_matrix(plan, options)
        else:
            return _Reader(plan, options, name).groups()
        _check_sizes(plan, data, lenient=any(note.code == "missing_scores" for note in notes))
        return iter([Group("", data, _origin(name, kind, found), tuple(notes))])


def _origin(name: str, kind: str, found: Sequence[str]) -> str:
    return f"{name} ({'; '.join([kind, *found])})"


def _check_sizes(plan: Plan, data: Observations, lenient: bool) -> None:
    """Where sizes laid the scores out, a level with every score missing is no contradiction."""
    for f, facet in enumerate(plan.facets):
        if facet.size is not None:
            most, stated = int(data.levels_within(f).max()), int(np.max(facet.size))
            if most > stated or (most < stated and not lenient and not plan.by):
                name = plan.design.facets[f]
                raise GenovaError(
                    f"{name} has {most:,} levels in the data, not {stated:,}",
                    f"Correct or remove its size. To try other numbers of {name}, give sizes in a D study.",
                    facet.place,
                )


def _stray_labels(data: Observations, facets: Iterable[int]) -> Iterator[Note]:
    """A label typed wrongly makes a level with one score, among levels that are otherwise nearly full."""
    for f in () if data.balanced else facets:
        effect = data.design.main(f)
        counts = data.cells(effect).counts
        single = np.flatnonzero(counts == 1)
        if 0 < 4 * len(single) <= len(counts) and np.quantile(counts[counts > 1], 0.2) >= max(
            3, 0.7 * counts.max()
        ):
            named = listing(
                (f'"{shorten(data.names[f][k])}"' for k in data.labels[f][single].tolist()), most=5
            )
            yield Note(
                "stray_labels",
                f"These levels of {data.design.facets[f]} have one score where most have "
                f"{np.median(counts):.0f}, so their labels may be mistyped: {named}.",
            )


class _Reader:
    """A long or wide table. Faults of the whole file are raised at once; those of a group come in its
    place."""

    def __init__(self, plan: Plan, options: Data, name: str) -> None:
        self.plan, self.options = plan, options
        self.table: Table = opening.open_table(options)
        table = self.table
        try:
            self.layout: Layout = choice.choose(table, plan, options)
        except GenovaError as error:
            error.remedy += "".join(f"\n{note.message}" for note in table.notes if note.code == "sheet")
            raise
        columns, self.by = self.layout.scores, [table.column(name) for name in plan.by]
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
        table.notes += screen(self.scores.ravel(), options, self._place)
        used = {*labelled, *columns}
        self.unused = [column for column in table.columns if column.named and column not in used]
        found = [f'scores in "{columns[0].name}"'] * (self.layout.name == "long") + table.found
        found += [f"not used: {listing(shorten(column.name) for column in self.unused)}"] * bool(self.unused)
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
        design, scores = self.plan.design, self.scores[rows]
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
        notes = [
            *self.table.notes,
            *matrix.missing_note(int(missing)),
            *(self._lost_levels(coded, present) if missing else []),
        ]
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
        _check_sizes(self.plan, data, lenient=bool(missing))
        return Group(label, data, self.origin, (*notes, *_stray_labels(data, self.layout.down)))

    def _lost_levels(self, coded: Mapping[int, Coded], present: Array) -> list[Note]:
        notes = []
        for f, (codes, names) in sorted(coded.items()):
            lost = (np.bincount(codes, minlength=len(names)) > 0) & (
                np.bincount(codes, present, len(names)) == 0
            )
            if lost.any():
                levels = listing((shorten(names[k]) for k in np.flatnonzero(lost).tolist()), most=8)
                notes.append(
                    Note(
                        "empty_levels",
                        f"Levels of {self.plan.design.facets[f]} with no score at all are left out: "
                        f"{levels}.",
                    )
                )
        return notes

    def _repeated(self, error: RepeatedCell, cell: str, first: int, second: int) -> GenovaError:
        width, earlier = len(self.layout.scores), self._place(first)
        differing = [c.name for c in self.unused if c.text(first // width) != c.text(second // width)]
        notation = self.plan.design.notation()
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
