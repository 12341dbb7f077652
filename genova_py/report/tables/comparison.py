"""The tables of a comparison."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from genova_py.answers.comparison.verdicts import VERDICTS
from genova_py.model.design.expectation import Array
from genova_py.report.tables.rows import rows
from genova_py.results import Row

if TYPE_CHECKING:
    from genova_py.answers.comparison.ranking import Ranking
    from genova_py.answers.comparison.study import Comparison


def _texts(choices: list[str] | tuple[str, ...], indices: Array) -> Array:
    return np.asarray(np.array(choices, dtype=object)[indices])


def ranking(found: Ranking) -> list[Row]:
    """Return a row for each object, from best to worst."""
    order = found.order
    best, worst = (end[order] for end in found.rank_range) if found.rank_range else (None, None)
    return rows(
        level=_texts(found.labels, order),
        rank=found.rank[order],
        mean=found.mean[order],
        se=found.se[order],
        lower=found.lower[order],
        upper=found.upper[order],
        rank_lower=best,
        rank_upper=worst,
        scores=found.scores[order],
    )


def comparisons(comparison: Comparison) -> list[Row]:
    """Return a row for each pair. The difference is the level's score minus the other's."""
    judged, found, labels = comparison.judged, comparison.judged.found, comparison.ranking.labels
    return rows(
        level=_texts(labels, judged.pairs.level),
        other=_texts(labels, judged.pairs.other),
        difference=found.difference,
        se=found.se,
        df=found.df,
        lower=judged.lower,
        upper=judged.upper,
        p=judged.p,
        p_adjusted=judged.p_adjusted,
        verdict=_texts(VERDICTS, judged.verdict),
        detectable_difference=judged.detectable,
        shared=found.shared.astype(int),
        method=_texts(("paired", "pooled"), found.pooled.astype(int)),
    )


def checks(found: Comparison) -> list[Row]:
    """Return the rows of the requirements on pairs."""
    table = []
    for check in found.checks:
        test = check.threshold
        table += rows(
            study=None,
            scenario=None,
            test=str(test),
            value=check.value,
            threshold=test.value,
            margin=(check.value - test.value) * (1 if ">" in test.operator else -1),
            passed=check.passed,
            cut=None,
            level=found.ranking.labels[check.level],
            other=found.ranking.labels[check.other],
        )
    return table


def requirements(on_pairs: list[Row], others: list[Row]) -> list[Row]:
    """Return the table `requirements`: those on pairs, then the others, all with the same columns."""
    if not on_pairs:
        return others
    return on_pairs + [dict.fromkeys(on_pairs[0]) | row for row in others]
