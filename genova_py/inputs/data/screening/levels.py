"""Finds the levels of a facet that are computed from its other levels, in any layout."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from genova_py.inputs.data.screening import findings
from genova_py.inputs.data.screening.derived import derived_columns
from genova_py.inputs.data.screening.doubts import Suspect, is_among
from genova_py.inputs.data.screening.evidence import CONCLUSIVE, Hit, evenly
from genova_py.inputs.data.screening.origin import Origin, Suspicion
from genova_py.inputs.data.screening.rows import ALL_INSPECTED, summary_rows
from genova_py.inputs.data.screening.sample import MOST_COMPARED, Sample, level_cell
from genova_py.model.design import FacetSet
from genova_py.model.plan import Data

_FEWEST_CELLS = 8  # in which levels are compared
_MOST_CELLS = 200


def computed_levels(
    sample: Sample, objects: FacetSet, options: Data, origin: Origin
) -> Iterator[tuple[Suspicion, bool]]:
    """Yield the suspects of each facet that the reader has not screened, and whether they are conclusive.

    Nothing is conclusive about a facet without labels, since its user has counted its levels.
    """
    for f in sample.data.design.residual - origin.screened if options.labels != "exact" else ():
        hits = [
            hit
            for hit in _hits(sample, f, f in objects)
            if not is_among(sample.label(f, hit.position), options.keep)
        ]
        sure = [hit for hit in hits if hit.chance < CONCLUSIVE and f in origin.labelled]
        if sure:
            yield _suspicion(sample, f, sure, f in objects, origin.labelled), True
        if unsure := [hit for hit in hits if hit not in sure]:
            yield _suspicion(sample, f, unsure, f in objects, origin.labelled), False


def _hits(sample: Sample, f: int, is_object: bool) -> list[Hit]:
    """The object's levels are judged as a wide table's rows are, and another facet's as its columns are."""
    design, count = sample.data.design, sample.count(f)
    if not 2 < count <= (ALL_INSPECTED if is_object else MOST_COMPARED):
        return []
    if (matrix := sample.matrix(design.residual - design.main(f), f)) is None:
        return []
    if is_object:
        return summary_rows(matrix.T, np.arange(count), lambda k: sample.label(f, k), ordered=False)
    return derived_columns(matrix[evenly(len(matrix), _MOST_CELLS)]) if len(matrix) >= _FEWEST_CELLS else []


def _suspicion(sample: Sample, f: int, hits: Sequence[Hit], is_object: bool, labelled: FacetSet) -> Suspicion:
    data, labels = sample.data, [sample.label(f, k) for k in range(sample.count(f))]
    suspects = [Suspect(labels[hit.position], hit.sign, [labels[k] for k in hit.basis]) for hit in hits]
    # `ignore` leaves out every score with a label, so no sound level may share one.
    unique = all(
        labels.count(one.name) == 1 and not any(one.name in data.names[g] for g in labelled.minus(f))
        for one in suspects
    )
    return Suspicion(
        findings.SummaryRows if is_object else findings.NotScores,
        data.design.facets[f],
        suspects,
        [level_cell(data, f, hit.position) for hit in hits],
        unique and f in labelled,
    )
