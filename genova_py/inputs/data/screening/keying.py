"""Finds levels that are scored the other way round from the rest."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from genova_py.inputs.data.screening.evidence import correlations, fisher_z, standardised, upper_tail
from genova_py.inputs.data.screening.sample import MOST_COMPARED, Sample
from genova_py.model.design import FacetSet
from genova_py.model.design.expectation import Array

_FEWEST_OBJECTS = 10
_MOST_VALUES = 201  # of a scale that can be reverse-keyed
_FALSE_ALARM = 0.01  # for all the columns together


def reversed_levels(sample: Sample, objects: FacetSet) -> Iterator[tuple[int, dict[int, float]]]:
    """Yield each facet with levels that go against the others in their nest, and those levels' correlations.

    A facet that holds others is passed over, since one scale may well go against another.
    """
    design = sample.data.design
    for f in design.primary(design.residual) - objects:
        if sample.count(f) > MOST_COMPARED or (matrix := sample.matrix(objects, f)) is None:
            continue
        nests = sample.data.parents(design.main(f), design.nests[f])
        against: dict[int, float] = {}
        for levels in (np.flatnonzero(nests == nest) for nest in range(nests.max() + 1)):
            against |= {int(levels[k]): fit for k, fit in reversed_columns(matrix[:, levels]).items()}
        if against and len(np.unique(sample.scores)) <= _MOST_VALUES:
            yield f, against


def reversed_columns(values: Array) -> dict[int, float]:
    """Return the columns that correlate negatively with the rest beyond chance, each with the correlation.

    The rest are first turned the way that the first principal component gives them, so that many reversed
    columns cannot cancel the others. Of the two sides, the smaller counts as reversed.
    """
    counts = (~np.isnan(values)).sum(axis=0)
    scaled = standardised(values)
    usable = np.flatnonzero((counts >= _FEWEST_OBJECTS) & scaled.any(axis=0))
    if len(usable) < 2:
        return {}
    scaled, counts = scaled[:, usable], counts[usable]
    unit = scaled / np.sqrt((scaled**2).sum(axis=0))
    products = unit.T @ unit
    if products.min() > -0.1:
        return {}
    roots, vectors = np.linalg.eigh(products)
    # Unrelated columns have a largest root near this edge, and loadings whose signs mean nothing.
    if roots[-1] < (1 + math.sqrt((len(usable) - 1) / counts.mean())) ** 2:
        return {}
    signs = np.where(vectors[:, -1] < 0, -1.0, 1.0)
    signs *= np.sign(signs.sum()) or signs[0]
    rest = (scaled @ signs)[:, None] - scaled * signs
    fit = correlations(scaled, rest * ~np.isnan(values[:, usable]))
    usual = float(np.median(fit[signs > 0]))
    chances = {
        k: upper_tail(-fisher_z(fit[k], counts[k]))
        for k in np.flatnonzero((signs < 0) & (fit < -0.4 * usual)).tolist()
    }
    if min(chances.values(), default=1.0) > _FALSE_ALARM / len(usable):
        return {}
    return {int(usable[k]): float(fit[k]) for k, chance in chances.items() if chance < 0.05}
