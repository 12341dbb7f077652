"""The tables of errors and intervals."""

from __future__ import annotations

import numpy as np

from genova_py.dstudy.coefficients import FORMULAS
from genova_py.pipeline.record import Analysis
from genova_py.report.tables.rows import rows, scenario_keys
from genova_py.results import Row
from genova_py.uncertainty import Interval, Targets

_BINS = 30
_FIRST = {*FORMULAS, "phi_lambda"}


def quantity_keys(targets: Targets) -> Row:
    """Return the columns that say which quantity of which scenario a row belongs to."""
    return {**scenario_keys(targets.scenario), "quantity": targets.names}


def cuts(targets: Targets) -> list[float | None]:
    """Return, for each quantity, the cut score that it belongs to, if any."""
    return [*[targets.constants.get("cut")] * (len(targets.names) - len(targets.cuts)), *targets.cuts]


def _rows_of(interval: Interval) -> list[Row]:
    """Return one method's row for each quantity that is shown."""
    targets = interval.targets
    table = rows(
        **quantity_keys(targets),
        method=interval.method,
        estimate=targets.estimates,
        se=interval.se,
        level=interval.level,
        lower=interval.lower,
        upper=interval.upper,
        cut=cuts(targets),
    )
    return [row for row, quantity in zip(table, targets.quantities, strict=True) if quantity.meaning]


def uncertainty(found: Analysis) -> list[Row]:
    """Return a row for each quantity and method. Those of `answers/` come after all the others."""
    table = [
        row
        for one in (found.components, *found.scenarios, *found.decisions)
        for interval in (*one.by_method, *one.by_bootstrap)
        for row in _rows_of(interval)
    ]
    return sorted(table, key=lambda row: row["study"] is not None and row["quantity"] not in _FIRST)


def bootstrap(found: Analysis) -> list[Row]:
    """Return a row for each plan and component, with raw and corrected results."""
    resamples, table = found.resamples, []
    if resamples is None:
        return []
    intervals = {interval.method: interval for interval in found.components.by_bootstrap}
    for plan, raw in resamples.raw.items():
        interval = intervals.get(f"boot-{plan}")
        table += rows(
            plan=plan,
            effect=found.components.targets.names,
            raw_mean=raw.mean(axis=1),
            raw_se=raw.std(axis=1, ddof=1),
            mean=resamples.corrected[plan][:-1].mean(axis=1) if interval else None,
            **{end: getattr(interval, end, None) for end in ("se", "lower", "upper")},
            chosen=[resamples.chosen.get(effect) == plan for effect in found.g.effects],
        )
    return table


def histograms(found: Analysis) -> dict[tuple[str, str], tuple[list[float], list[int]]]:
    """Return edges and counts of each component's replicates, under its chosen plan or else the first."""
    resamples, made = found.resamples, {}
    if resamples is None:
        return {}
    for k, effect in enumerate(found.g.effects):
        plan = resamples.chosen.get(effect, next(iter(resamples.raw)))
        draws = resamples.corrected.get(plan, resamples.raw[plan])[k]
        if np.ptp(draws) > 1e-9 * np.abs(draws).max():
            counts, edges = np.histogram(draws, _BINS)
            made[plan, found.g.design.name(effect)] = edges.tolist(), counts.tolist()
    return made
