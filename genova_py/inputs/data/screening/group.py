"""Screens one group's observations, whatever layout they came in, and applies `reverse`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from genova_py.errors import GenovaError, listing
from genova_py.inputs.data.findings import Outlier
from genova_py.inputs.data.scores import normalise, parse
from genova_py.inputs.data.screening import codes, design, findings, reversal, typos
from genova_py.inputs.data.screening.codes import Apart
from genova_py.inputs.data.screening.doubts import Doubt, Suspect, Target, is_among
from genova_py.inputs.data.screening.keying import reversed_levels
from genova_py.inputs.data.screening.levels import computed_levels
from genova_py.inputs.data.screening.origin import Origin, Suspicion
from genova_py.inputs.data.screening.sample import Sample, in_cells, level_cell
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations
from genova_py.model.plan import Data


def screen_group(
    data: Observations, earlier: Sequence[Finding], options: Data, target: Target, origin: Origin
) -> tuple[Observations, list[Finding]]:
    """Return the observations to analyse, and the `earlier` findings with the doubts added.

    A far score is not noted twice: a doubt about it replaces the plain note.
    """
    with np.errstate(all="ignore"):
        screen = _Screen(data, options, target, origin)
        screen.run()
    settled = {*(screen.apart.values if screen.apart else ()), *_numbers(options.keep)}
    notes = [one for one in earlier if not (isinstance(one, Outlier) and one.value in settled)]
    return screen.data, [*notes, *screen.found]


def _numbers(texts: Sequence[str]) -> set[float]:
    return {number for text in texts if (number := parse(normalise(text))) is not None}


class _Screen:
    """Runs the tests in turn. What one test suspects leaves the sample, so as not to mislead the next."""

    def __init__(self, data: Observations, options: Data, target: Target, origin: Origin) -> None:
        self.data, self.options, self.target, self.origin = data, options, target, origin
        self.objects = data.design.closure(target.facets)
        self.sample = Sample(data, target.facets)
        self.apart: Apart | None = None
        self.found: list[Finding] = []
        self.to_reverse = options.variable.reverse if options.variable else {n: n for n in options.reverse}

    def run(self) -> None:
        suspicions = self._leave_out_computed()
        cells = [cell for suspicion in suspicions for cell in suspicion.cells]
        sound = self.data.scores[~in_cells(self.data, cells)] if cells else self.data.values
        self.sample.blank(cells)
        self.apart = self._values_apart(sound)
        if self.to_reverse:
            self._reverse(self._scale(sound))
            self.sample.blank(cells)
        for suspicion in suspicions:
            if (suspect := in_cells(self.data, suspicion.cells)).any():
                other = None if suspect.all() else self.data.select(~suspect)
                self.found.append(suspicion.doubt(self.options, other))
        if self.apart:
            self.found.append(self._missing_codes(self.apart))
            self.sample.scores[np.isin(self.sample.scores, self.apart.values)] = np.nan
        for f, against in reversed_levels(self.sample, self.objects):
            self._reverse_keyed(f, against, self._scale(sound))
        for f in self.origin.labelled:
            self.found += typos.doubts(self.data, f, self.options)
        self.found += design.restarted_labels(self.sample, self.objects, self.options.keep)
        self.found += design.other_object(self.sample, self.target, self.options.keep)

    def _leave_out_computed(self) -> list[Suspicion]:
        """Leave out the levels that are conclusively computed, and return all that are still suspected."""
        suspicions = list(self.origin.suspicions)
        for suspicion, conclusive in computed_levels(self.sample, self.objects, self.options, self.origin):
            if conclusive:
                self.data = self.data.select(~in_cells(self.data, suspicion.cells))
                self.found.append(suspicion.doubt(self.options, conclusive=True))
            else:
                suspicions.append(suspicion)
        if self.found:
            self.sample = Sample(self.data, self.target.facets)
        return suspicions

    def _values_apart(self, sound: Array) -> Apart | None:
        """Return the values that look like codes for a missing score, unless a key settles that."""
        present = ~np.isnan(self.sample.scores)
        if self.options.range or not present.any():
            return None
        scores = self.sample.scores[present]
        apart = codes.values_apart(sound, scores)
        if apart and codes.go_with_ability(apart, scores, self.sample.cells(self.objects)[0][present]):
            apart = None
        if self.origin.value_labels:
            apart = codes.with_labelled(apart, sound, self.origin.value_labels)
        values = (
            tuple(value for value in apart.values if value not in _numbers(self.options.keep))
            if apart
            else ()
        )
        return apart._replace(values=values) if apart and values else None

    def _missing_codes(self, apart: Apart) -> Doubt:
        ends, words = [f"{apart.low:g}", f"{apart.high:g}"], self.origin.value_labels
        suspects = [Suspect(f"{value:.15g}", "gap", [*ends, words.get(value, "")]) for value in apart.values]
        keys = {"data.missing": [*self.options.missing, *(suspect.name for suspect in suspects)]}
        other = self.data.select(~np.isin(self.data.scores, apart.values))
        return findings.MissingCodes(facet="", suspects=suspects, keys=keys, other=other)

    def _scale(self, sound: Array) -> tuple[float, float]:
        low, high = self.options.range or self.origin.span or (np.nanmin(sound), np.nanmax(sound))
        return float(low), float(high)

    def _reverse(self, scale: tuple[float, float]) -> None:
        if self.apart:
            values = [f"{value:g}" for value in self.apart.values]
            raise GenovaError(
                f"data.reverse needs the ends of the scale, and {listing(values)} may be no scores",
                f"Set data.missing: [{', '.join(values)}], or give the scale under data.range.",
            )
        cells = [
            reversal.cell_named(self.data, name, self.objects, self.origin.headers) if name else {}
            for name in self.to_reverse.values()
        ]
        self.data = reversal.turned(self.data, cells, scale)
        self.sample = Sample(self.data, self.target.facets)
        self.found.append(findings.Reversed(tuple(self.to_reverse), *scale))

    def _reverse_keyed(self, f: int, against: Mapping[int, float], scale: tuple[float, float]) -> None:
        """Add the doubt about the levels of a facet that go against the rest, with these correlations."""
        cells, suspects = [], []
        for level, fit in against.items():
            cell = level_cell(self.data, f, level)
            short = name = reversal.name_of(self.data, cell, self.objects, self.origin.headers)
            if self.options.variable and self.options.variable.prefix:
                name = self.options.variable.prefix + reversal.in_full(self.data, cell)
            if not (is_among(name, self.options.keep) or is_among(short, self.options.keep)):
                cells.append(cell)
                suspects.append(Suspect(name, "against", [f"{fit:.2f}"]))
        if not suspects:
            return
        # A level that `reverse` has turned already is turned back by taking it off the list.
        names, given = [suspect.name for suspect in suspects], self.options.reverse
        changed = [name for name in given if not is_among(name, names)]
        keys: dict[str, object] = {"data.reverse": changed + [n for n in names if not is_among(n, given)]}
        data = self.data
        if self.apart:  # codes cannot be turned round, so they go too
            without = self._missing_codes(self.apart)
            keys, data, scale = {**without.keys, **keys}, without.other or data, self.apart[1:]
        other = reversal.turned(data, cells, scale)
        facet = data.design.facets[f]
        self.found.append(findings.ReverseKeyed(facet=facet, suspects=suspects, keys=keys, other=other))
