"""The words for the findings of a comparison."""

from __future__ import annotations

from genova_py.answers.comparison import findings
from genova_py.report.prose.notes import note, warning


def _pairs(found: findings.NoSpread | findings.NoError) -> str:
    more = f" (and {found.count - 1:,} more pairs)" if found.count > 1 else ""
    return f"{found.level} and {found.other}{more}"


@note(findings.PooledPairs, "pooled_pairs")
def _pooled_pairs(found: findings.PooledPairs) -> str:
    which = "The pair has" if found.pairs == 1 else f"{found.count:,} of the {found.pairs:,} pairs have"
    return (
        f"{which} too little in common for a paired comparison. There the two means are compared, with an "
        "error from the components of all the data, and the row's method is pooled."
    )


@note(findings.UnequalCells, "unequal_cells")
def _unequal_cells(found: findings.UnequalCells) -> str:
    return (
        "Not all were scored on the same cells. A mean and its rank use all of an object's own cells, and a "
        "paired difference only those that both have. Where the two disagree, trust the difference."
    )


@note(findings.NoSpread, "no_spread")
def _no_spread(found: findings.NoSpread) -> str:
    return (
        f"{_pairs(found)} differ by the same amount, or not at all, wherever both were scored, so the "
        "standard error is 0. That is no certainty: a rare difference may not have turned up."
    )


@note(findings.NoError, "no_pair_error")
def _no_error(found: findings.NoError) -> str:
    return (
        f"The difference between {_pairs(found)} has no standard error, since its few scores show no spread. "
        "It is left undecided."
    )


@warning(findings.TooFewToAgree, "too_few_to_agree")
def _too_few_to_agree(found: findings.TooFewToAgree) -> str:
    return (
        f"{found.level} and {found.other} are within the margin only because the {found.shared:,} cells that "
        f"they share show no spread. So few cannot rule out a further difference of {found.hidden:.2g}. "
        "Score more, or widen the margin."
    )


@warning(findings.UnguardedSide, "unguarded_side")
def _unguarded_side(found: findings.UnguardedSide) -> str:
    guard, other = ("lower >= -", "lower") if found.better == "higher" else ("upper <= ", "higher")
    return (
        f"The requirement {found.test} passes whatever is far worse than the baseline, since {found.better} "
        f"scores are taken as better. Test difference.{guard}MARGIN, or say --better {other}."
    )
