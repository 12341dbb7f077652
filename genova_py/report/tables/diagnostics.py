"""Tables about single levels: their means, their own errors, and their influence."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from genova_py.dstudy import Scenario, scenario
from genova_py.dstudy.coefficients import FORMULAS
from genova_py.dstudy.objects import object_scores
from genova_py.gstudy.anova import cell_totals
from genova_py.model.design import Effect, FacetSet, spec_for
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Observations
from genova_py.pipeline.record import Analysis
from genova_py.report.tables.rows import rows
from genova_py.results import Row
from genova_py.uncertainty.jackknife.influence import without_each_level


def _level_keys(data: Observations, facet: int) -> Row:
    design, main = data.design, data.design.main(facet)
    return {
        "facet": design.facets[facet],
        "level": data.cell_labels(main, FacetSet([facet])),
        "nest": data.cell_labels(main, design.nests[facet]) if design.nests[facet] else None,
    }


def _means(data: Observations, effect: Effect) -> Row:
    if data.balanced:  # the cells are implied by the order, so no score needs an index
        order = data.design.order
        others = tuple(axis for axis, f in enumerate(order) if f not in effect)
        deviations = data.centred.reshape([data.shape[f] for f in order]).mean(axis=others).ravel()
        counts = np.full(len(deviations), len(data.scores) // len(deviations))
    else:
        counts = data.cells(effect).counts
        deviations = cell_totals(data, effect) / counts
    return {"scores": counts.astype(int), "mean": deviations + data.mean, "deviation": deviations}


def _facets(data: Observations) -> list[int]:
    """Return the facets, less one that only counts the scores in a cell."""
    design = data.design
    return [f for f in design.residual if design.main(f) != design.residual]


def means(found: Analysis, data: Observations) -> list[Row]:
    """Return a row for each level of each facet, with its mean."""
    main = data.design.main
    return [row for f in _facets(data) for row in rows(**_level_keys(data, f), **_means(data, main(f)))]


def cell_means(found: Analysis, data: Observations) -> list[Row]:
    """Return a row for each cell of each effect without the object of measurement, with its mean."""
    design = data.design
    objects = design.primary(found.studies[0].spec.object)
    return [
        row
        for effect in design.effects
        if not effect & objects
        for row in rows(
            effect=design.name(effect), cell=data.cell_labels(effect, effect), **_means(data, effect)
        )
    ]


def as_observed(found: Analysis) -> Scenario:
    """Return the scenario with the first D study's object and fixed facets, and the G study's design, sizes
    and universes.
    """
    study, design = found.studies[0], found.g.design
    spec = spec_for(design, study.spec.design.primary(study.spec.object), study.spec.fixed)
    plain = replace(
        study, spec=spec, stated=False, sizes=({},), universes={}, pools={}, metric="mean", search=None
    )
    return scenario(found.g, plain, {})


def conditional_sem(found: Analysis, data: Observations) -> list[Row]:
    """Return a row for each object, with its own error and its regressed universe score."""
    observed = as_observed(found)
    target, scores = observed.spec.object, object_scores(found.g, data, observed)
    return rows(
        object=data.design.name(target),
        level=data.cell_labels(target, target),
        scores=scores.counts.astype(int),
        mean=scores.means,
        absolute_sem=scores.absolute_sems,
        universe_score=scores.universe_scores,
    )


def _coefficients(observed: Scenario, components: Array) -> dict[str, Array]:
    return {name: FORMULAS[name](observed.variances(components)) for name in ("erho2", "phi")}


def baseline(found: Analysis) -> dict[str, Array]:
    """Return the coefficients from which `influence` counts its changes."""
    return _coefficients(as_observed(found), found.g.by_henderson.used)


def influence(found: Analysis, data: Observations) -> list[Row]:
    """Return a row for each level, with the coefficients when that level is left out.

    The sizes stay the G study's, so a change is that level's doing and not that of a shorter test.
    """
    observed, whole, table = as_observed(found), baseline(found), []
    for f in _facets(data):
        without = _coefficients(observed, without_each_level(found.g.by_henderson, data, f))
        changes = {f"{name}_change": without[name] - whole[name] for name in whole}
        table += rows(**_level_keys(data, f), **without, **changes)
    return table
