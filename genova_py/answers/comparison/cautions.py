"""What the reader of a comparison should know of its pairs, and of what its gate would let through."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from genova_py.answers.comparison import findings
from genova_py.answers.comparison.cells import CellMeans
from genova_py.answers.comparison.gate import Check
from genova_py.answers.comparison.verdicts import EQUIVALENT, Judged
from genova_py.model.comparing import Compare
from genova_py.model.findings import Finding


def on_pairs(table: CellMeans, judged: Judged, labels: Sequence[str]) -> Iterator[Finding]:
    """Yield the findings on how these pairs were compared."""
    found, count = judged.found, len(judged.p)
    if table.roles.shared and (pooled := int(found.pooled.sum())):
        yield findings.PooledPairs(pooled, count)
    if not found.pooled.all() and table.counts.min() < len(table.values):
        yield findings.UnequalCells()
    for kind, rows in ((findings.NoSpread, found.se == 0), (findings.NoError, np.isnan(found.se))):
        if rows.any():
            first = int(rows.argmax())
            yield kind(labels[judged.pairs.level[first]], labels[judged.pairs.other[first]], int(rows.sum()))


def on_sides(options: Compare) -> Iterator[Finding]:
    """Yield a finding if the tests against the baseline look like a gate, but stop no worse object.

    A test for higher scores does that when lower ones are better, and so does a demand for a small p.
    """
    guard = ">" if options.better == "higher" else "<"
    guards = {"difference": guard, "p": ">", "p_adjusted": ">"}
    tests = [t.threshold for t in options.tests if t.pair is None and t.threshold.measure.end != "se"]
    tests = [test for test in tests if test.measure.quantity in guards]
    if tests and not any(guards[test.measure.quantity] in test.operator for test in tests):
        yield findings.UnguardedSide(str(tests[0]), options.better)


def on_agreement(
    table: CellMeans,
    judged: Judged,
    checks: Sequence[Check],
    margin: float | None,
    level: float,
    labels: Sequence[str],
) -> Iterator[Finding]:
    """Yield a finding on the first pair that passes or is equivalent only because its few cells agree.

    An interval of no width passes any margin. But n cells that agree leave room for a share of about 3/n
    that do not, and each of those could differ by the scores' whole range.
    """
    found, claims = judged.found, []
    for check in checks:
        if check.passed and check.se == 0 and check.threshold.measure.end in ("lower", "upper"):
            claims.append((check.level, check.other, check.shared, abs(check.value - check.threshold.value)))
    if margin is not None:
        for row in np.flatnonzero((judged.verdict == EQUIVALENT) & (found.se == 0)).tolist():
            first, second = (side[row] for side in judged.pairs)
            claims.append((first, second, found.shared[row], margin - abs(found.difference[row])))
    span = float(np.ptp(table.data.centred)) if claims else 0.0
    for first, second, shared, room in claims:
        if (hidden := span * (1 - (1 - level) ** (1 / shared))) > room:
            yield findings.TooFewToAgree(labels[first], labels[second], int(shared), hidden)
            return
