"""Verhelst's (2000) moment estimators for two-way and three-way tables with missing cells."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from genova_py.errors import GenovaError
from genova_py.gstudy.anova import cell_totals, squared_counts
from genova_py.gstudy.crosstabs import Crosstabs
from genova_py.gstudy.moments import Equations, Form
from genova_py.model.design import NO_FACETS, Design, Effect, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Cells, Observations

_DENSE = 2**18  # cells in a cross-table; below it, sparse matrices take longer to set up than they save


def check_design(design: Design, effects: Sequence[Effect], drop: str) -> None:
    """Raise unless Verhelst's estimators apply to this design and this value of `drop`."""
    if any(design.nests) or len(design.facets) > 3:
        raise GenovaError(
            f"Verhelst's estimators are for two or three crossed facets, not {design.notation()}",
            "Use estimator: anova or reml, which take any design.",
        )
    if (drop != "residual" and len(effects) < 3) or (drop != "residual" and len(design.facets) == 3):
        raise GenovaError(
            "drop chooses among the four estimators of a two-way table with all its effects", "Remove drop."
        )


def _sum_of_squares(effect: Effect, interaction: bool) -> dict[Form, int]:
    """Return the weight of each form in one of Verhelst's sums of squares (equations 9-12 and 29-32)."""
    if not interaction:
        return {(effect, effect): 1, (NO_FACETS, NO_FACETS): -1}
    a, b = (FacetSet([f]) for f in effect)
    return {(effect, effect): 1, (a, a): -1, (b, b): -1, (NO_FACETS, NO_FACETS): -1, (a, b): 2}


def equations(data: Observations, effects: Sequence[Effect], drop: str) -> Equations:
    """Return Verhelst's equations for these scores.

    The total sum of squares stands for the highest effect. In a two-way table, `drop` names the sum that the
    residual sum of squares replaces.
    """
    top = data.design.residual
    sums = [_sum_of_squares(e, len(e) == 2 and e != top) for e in effects]
    if drop != "residual":
        sums[("rows", "columns", "total").index(drop)] = _sum_of_squares(top, True)
    forms = tuple(Counter(form for one in sums for form in one))
    weights = np.array([[one.get(form, 0) for form in forms] for one in sums], dtype=float)
    tables = Crosstabs(data)
    expected = np.array([[expectation(tables, form, e) for e in effects] for form in forms])
    means = {
        e: (cell_totals(data, e) / data.cells(e).counts)[data.cells(e).of]
        for e in (NO_FACETS, *data.design.effects)
    }
    return Equations(forms, weights, weights @ expected, weights @ [means[a] @ means[b] for a, b in forms])


def _dense(rows: Cells, columns: Cells) -> Array:
    """Return the number of scores in each pair of cells."""
    height, width = len(rows.counts), len(columns.counts)
    return np.bincount(rows.of * width + columns.of, np.ones(len(rows.of)), height * width).reshape(-1, width)


def expectation(tables: Crosstabs, form: Form, effect: Effect) -> float:
    """Return the coefficient of σ²(effect) in a form's expectation: an entry of Table 6."""
    a, b = form
    cells = tables.data.cells
    if a == b:
        return float((squared_counts(tables.data, a, a | effect) / cells(a).counts).sum())
    if max(len(cells(e).counts) for e in (a, b)) * len(cells(a | b | effect).counts) <= _DENSE:
        weights = _dense(cells(a), cells(b)) / cells(a).counts[:, None] / cells(b).counts
        return float(np.vdot(weights @ _dense(cells(b), cells(effect)), _dense(cells(a), cells(effect))))
    scaled = tables.counts(a, b).multiply(1 / cells(a).counts[:, None]).multiply(1 / cells(b).counts)
    ring: list[Any] = [scaled.tocsr(), tables.counts(b, effect).tocsr(), tables.counts(effect, a).tocsr()]
    # The trace of the product of the three; multiply the two whose product takes least work.
    work = [np.diff(ring[k].indptr)[ring[k - 1].indices].sum() for k in range(3)]
    k = int(np.argmin(work))
    return float((ring[k - 1] @ ring[k]).multiply(ring[k - 2].T).sum())
