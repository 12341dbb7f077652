"""Screens one group's observations, whatever layout they came in, and applies `reverse`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from genova_py.errors import GenovaError, listing
from genova_py.inputs.data.findings import Outlier
from genova_py.inputs.data.scores import normalise, parse
from genova_py.inputs.data.screening import design as designs
from genova_py.inputs.data.screening import findings, reversal, typos
from genova_py.inputs.data.screening.codes import Apart, go_with_ability, values_apart
from genova_py.inputs.data.screening.derived import derived_columns
from genova_py.inputs.data.screening.doubts import Doubt, Suspect, Target, is_among
from genova_py.inputs.data.screening.evidence import CONCLUSIVE, Hit, evenly
from genova_py.inputs.data.screening.keying import reversed_columns
from genova_py.inputs.data.screening.rows import ALL_INSPECTED, summary_rows
from genova_py.inputs.data.screening.sample import Cell, Sample, in_cells, level_cell
from genova_py.model.design import NO_FACETS, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations
from genova_py.model.plan import Data

_MOST_LEVELS = 300  # of a facet whose levels are compared with each other
_MOST_VALUES = 201  # of a scale that can be reverse-keyed


class Suspicion(NamedTuple):
    """Rows, columns or levels that may hold no scores. `ignorable` says that `ignore` can name them."""

    kind: type[Doubt]
    facet: str
    suspects: Sequence[Suspect]
    cells: Sequence[Cell]
    ignorable: bool = True


class Origin(NamedTuple):
    """What the reader knows of the whole file.

    `screened` holds the facets whose levels it has judged as rows or columns, with its `suspicions`.
    `labelled` holds those whose labels fill a column, `headers` the cell of each column of a wide table, and
    `span` the lowest and highest scores of all groups.
    """

    labelled: FacetSet = NO_FACETS
    screened: FacetSet = NO_FACETS
    suspicions: Sequence[Suspicion] = ()
    headers: Mapping[str, Cell] = {}
    span: tuple[float, float] | None = None


def screen_group(
    data: Observations, earlier: Sequence[Finding], options: Data, target: Target, origin: Origin
) -> tuple[Observations, list[Finding]]:
    """Return the observations to analyse, and the `earlier` findings with the doubts added.

    A far score is not noted twice: a doubt about it replaces the plain note.
    """
    with np.errstate(all="ignore"):
        screen = _Screen(data, options, target, origin)
        found = screen.run()
    doubted = {*screen.codes, *(parse(normalise(text)) for text in options.keep)}
    return screen.data, [*(f for f in earlier if not (isinstance(f, Outlier) and f.value in doubted)), *found]


class _Screen:
    """Runs the tests in turn. What one test suspects is blanked in the sample, so as not to mislead the
    next."""

    def __init__(self, data: Observations, options: Data, target: Target, origin: Origin) -> None:
        self.data, self.options, self.target, self.origin = data, options, target, origin
        self.design = data.design
        self.objects = data.design.closure(target.facets)
        self.sample = Sample(data, target.facets)
        self.codes: Sequence[float] = ()

    def run(self) -> list[Finding]:
        suspicions = list(self.origin.suspicions)
        found: list[Finding] = []
        for suspicion, conclusive in list(self._summaries()):
            if conclusive:
                self.data = self.data.select(~in_cells(self.data, suspicion.cells))
                found.append(self._doubt(suspicion, conclusive=True))
            else:
                suspicions.append(suspicion)
        if found:
            self.sample = Sample(self.data, self.target.facets)
        cells = [cell for suspicion in suspicions for cell in suspicion.cells]
        sound = self.data.scores[~in_cells(self.data, cells)] if cells else self.data.values
        self._blank(cells)
        apart = self._apart(sound)
        if self.options.reverse:
            found.append(self._reverse(sound, apart))
            self._blank(cells)
        found += [doubt for one in suspicions if (doubt := self._doubt(one)).other is not self.data]
        if apart:
            self.codes = apart.values
            found.append(self._codes(apart))
            self.sample.scores[np.isin(self.sample.scores, apart.values)] = np.nan
        found += [*self._keying(sound, apart), *self._typos()]
        found += designs.restarted_labels(self.sample, self.objects, self.options.keep)
        return [*found, *designs.other_object(self.sample, self.target, self.options.keep)]

    def _blank(self, cells: Sequence[Cell]) -> None:
        data, sample = self.data, self.sample
        for cell in cells:
            inside = [data.labels[f][sample.levels[f]] == data.names[f].index(cell[f]) for f in cell]
            sample.scores[np.logical_and.reduce(inside)] = np.nan

    def _doubt(self, suspicion: Suspicion, conclusive: bool = False) -> Doubt:
        names = [suspect.name for suspect in suspicion.suspects]
        keys = {"data.ignore": [*self.options.ignore, *names]} if suspicion.ignorable else {}
        other = None
        if not conclusive:
            suspect = in_cells(self.data, suspicion.cells)
            other = None if suspect.all() else self.data.select(~suspect) if suspect.any() else self.data
        return suspicion.kind(
            facet=suspicion.facet, suspects=suspicion.suspects, keys=keys, other=other, conclusive=conclusive
        )

    def _comparable(self, facet: int, rows: FacetSet) -> bool:
        """Return whether a facet's levels are all in the sample, and meet the same cells of `rows`."""
        shared = self.design.main(facet).meets(self.design.closure(rows))
        return bool(rows) and not shared and facet not in self.sample.thinned

    def _summaries(self) -> Iterator[tuple[Suspicion, bool]]:
        """Yield the levels that are computed from a facet's other levels, and whether that is conclusive."""
        for f in self.design.residual - self.origin.screened if self.options.labels != "exact" else ():
            labels = [self.sample.label(f, k) for k in range(min(self.sample.count(f), ALL_INSPECTED))]
            hits = [
                hit for hit in self._computed(f, labels) if not is_among(labels[hit[0]], self.options.keep)
            ]
            for conclusive in (True, False):
                own = [h for h in hits if conclusive == (h.chance < CONCLUSIVE and f in self.origin.labelled)]
                if own:
                    yield self._suspicion(f, own, labels), conclusive

    def _computed(self, f: int, labels: Sequence[str]) -> list[Hit]:
        rest, is_object = self.design.residual - self.design.main(f), f in self.objects
        most = ALL_INSPECTED if is_object else _MOST_LEVELS
        if not 2 < self.sample.count(f) <= most or not self._comparable(f, rest):
            return []
        if (matrix := self.sample.matrix(rest, f)) is None:
            return []
        if is_object:
            return summary_rows(matrix.T, np.arange(len(labels)), labels.__getitem__, ordered=False)
        return derived_columns(matrix[evenly(len(matrix), 200)]) if len(matrix) >= 8 else []

    def _suspicion(self, f: int, hits: Sequence[Hit], labels: Sequence[str]) -> Suspicion:
        suspects = [Suspect(labels[h.position], h.sign, [labels[k] for k in h.basis]) for h in hits]
        others = [self.data.names[g] for g in self.origin.labelled.minus(f)]
        unique = all(
            labels.count(one.name) == 1 and not any(one.name in names for names in others) for one in suspects
        )
        return Suspicion(
            findings.SummaryRows if f in self.objects else findings.NotScores,
            self.design.facets[f],
            suspects,
            [level_cell(self.data, f, hit.position) for hit in hits],
            unique and f in self.origin.labelled,
        )

    def _apart(self, sound: Array) -> Apart | None:
        """Return the values that look like codes for a missing score, unless a key settles that."""
        sample = self.sample
        present = ~np.isnan(sample.scores)
        if self.options.range or not present.any():
            return None
        apart = values_apart(sound, sample.scores[present])
        if apart is None or go_with_ability(
            apart, sample.scores[present], sample.cells(self.objects)[0][present]
        ):
            return None
        kept = {parse(normalise(text)) for text in self.options.keep}
        values = tuple(value for value in apart.values if value not in kept)
        return apart._replace(values=values) if values else None

    def _codes(self, apart: Apart) -> Doubt:
        names = [f"{value:.15g}" for value in apart.values]
        return findings.MissingCodes(
            facet="",
            suspects=[Suspect(name, "gap", [f"{apart.low:g}", f"{apart.high:g}"]) for name in names],
            keys={"data.missing": [*self.options.missing, *names]},
            other=self.data.select(~np.isin(self.data.scores, apart.values)),
        )

    def _scale(self, sound: Array) -> tuple[float, float]:
        low, high = self.options.range or self.origin.span or (np.nanmin(sound), np.nanmax(sound))
        return float(low), float(high)

    def _reverse(self, sound: Array, apart: Apart | None) -> Finding:
        if apart:
            codes = [f"{value:g}" for value in apart.values]
            raise GenovaError(
                f"data.reverse needs the ends of the scale, and {listing(codes)} may be no scores",
                f"Set data.missing: [{', '.join(codes)}], or give the scale under data.range.",
            )
        names, scale = self.options.reverse, self._scale(sound)
        cells = [reversal.cell_named(self.data, name, self.objects, self.origin.headers) for name in names]
        self.data = reversal.turned(self.data, cells, scale)
        self.sample = Sample(self.data, self.target.facets)
        return findings.Reversed(names, *scale)

    def _keying(self, sound: Array, apart: Apart | None) -> Iterator[Doubt]:
        """Yield a doubt for each facet with levels that go against the others in their nest."""
        for f in self.design.primary(self.design.residual) - self.objects:
            if self.sample.count(f) > _MOST_LEVELS or not self._comparable(f, self.target.facets):
                continue
            if (matrix := self.sample.matrix(self.objects, f)) is None:
                continue
            nests = self.data.parents(self.design.main(f), self.design.nests[f])
            against: dict[int, float] = {}
            for levels in (np.flatnonzero(nests == nest) for nest in range(nests.max() + 1)):
                against |= {int(levels[k]): fit for k, fit in reversed_columns(matrix[:, levels]).items()}
            if against and len(np.unique(self.sample.scores)) <= _MOST_VALUES:
                yield from self._reverse_keyed(f, against, self._scale(sound), apart)

    def _reverse_keyed(
        self, f: int, against: Mapping[int, float], scale: tuple[float, float], apart: Apart | None
    ) -> Iterator[Doubt]:
        cells, suspects = [], []
        for level, fit in against.items():
            cell = level_cell(self.data, f, level)
            name = reversal.name_of(self.data, cell, self.objects, self.origin.headers)
            if not is_among(name, self.options.keep):
                cells.append(cell)
                suspects.append(Suspect(name, "against", [f"{fit:.2f}"]))
        if not suspects:
            return
        # A level that `reverse` has turned already is turned back by taking it off the list.
        names, given = [suspect.name for suspect in suspects], self.options.reverse
        changed = [name for name in given if not is_among(name, names)]
        keys: dict[str, object] = {"data.reverse": changed + [n for n in names if not is_among(n, given)]}
        data = self.data
        if apart:  # codes cannot be turned round, so they go too
            keys = {**self._codes(apart).keys, **keys}
            data, scale = data.select(~np.isin(data.scores, apart.values)), (apart.low, apart.high)
        other = reversal.turned(data, cells, scale)
        yield findings.ReverseKeyed(facet=self.design.facets[f], suspects=suspects, keys=keys, other=other)

    def _typos(self) -> Iterator[Finding]:
        for f in self.origin.labelled:
            found = typos.mistyped(self.data, f) if self.options.labels != "exact" else {}
            yield from typos.single_scores(self.data, f, found)
            if meant := {slip: found[slip] for slip in found if not is_among(slip, self.options.keep)}:
                try:
                    other = typos.relabelled(self.data, f, meant)
                except GenovaError:  # two of the slips hold the same cell
                    continue
                yield findings.MistypedLabels(
                    facet=self.design.facets[f],
                    suspects=[Suspect(slip, "fills", [label]) for slip, label in meant.items()],
                    keys={"data.relabel": {**self.options.relabel, **meant}},
                    other=other,
                )
