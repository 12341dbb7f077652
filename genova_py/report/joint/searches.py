"""The table and the findings of searches over several variables."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from genova_py.dstudy.coefficients import FORMULAS
from genova_py.model.findings import Finding
from genova_py.pipeline.joint.findings import OutOfReach
from genova_py.pipeline.joint.record import JointAnalysis
from genova_py.report.tables.rows import count, rows, size_columns
from genova_py.results import Row


def optimum(found: JointAnalysis) -> list[Row]:
    """Return a row for each design on each search's cost frontier.

    An unlinked facet's size counts the levels of all the variables. The last columns give each one's.
    """
    table, design = [], found.g.design
    for name, searched in found.searches.items():
        best, [chosen] = searched.optimum, found.of_study(searched.study)
        space, frontier = best.space, best.frontier
        linked, split = np.split(frontier.sizes, [len(space.linked)])
        split = split.reshape(len(space.variables), len(space.unlinked), len(frontier.costs))
        sizes = dict(zip(space.linked, linked, strict=True))
        for k, f in enumerate(space.unlinked):
            outermost = design.nests[f] <= chosen.joint.linked
            sizes[f] = split[:, k].sum(axis=0) if outermost else split[:, k].mean(axis=0)
        each = {
            f"n_{design.facets[f]}:{found.g.names[v]}": own
            for k, f in enumerate(space.unlinked if len(space.variables) > 1 else ())
            for v, own in zip(space.variables, split[:, k], strict=True)
        }
        table += rows(
            study=name,
            **size_columns(design, chosen.scores[best.variable].scenario)
            | {f"n_{design.facets[f]}": list(map(count, own.tolist())) for f, own in sizes.items()},
            cost=list(map(count, frontier.costs.tolist())),
            **{quantity: FORMULAS[quantity](frontier.variances) for quantity in ("erho2", "phi")},
            chosen=[best.met and k == best.best for k in range(len(frontier.costs))],
            value=best.values,
            variable=best.variable,
            **each,
        )
    return table


def misses(found: JointAnalysis) -> Iterator[Finding]:
    """Yield each search that found nothing to meet its target or budget."""
    return (OutOfReach(found, one) for one in found.searches.values() if not one.optimum.met)
