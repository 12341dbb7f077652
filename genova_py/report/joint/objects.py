"""The tables about single objects in a run with several variables."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from genova_py.dstudy.coefficients import root
from genova_py.dstudy.joint.own_errors import object_profiles, smoothed
from genova_py.dstudy.joint.regressed import by_own_errors, by_scenario
from genova_py.dstudy.joint.scenario import join
from genova_py.model.design.expectation import Array
from genova_py.model.variables import Sizes, StudyVariables
from genova_py.pipeline.joint.record import JointAnalysis
from genova_py.report.tables.diagnostics import as_observed
from genova_py.report.tables.rows import rows, scenario_keys
from genova_py.results import Row


def _sem(variances: Array) -> Array:
    """Return standard errors of measurement. A negative variance gives 0."""
    return root(np.maximum(variances, 0.0))


def d_objects(found: JointAnalysis) -> list[Row]:
    """Return a row for each object, on each variable and composite, in the D studies that ask for them."""
    g, table = found.g, []
    for one in found.scenarios:
        if g.scores is None or not (one.joint.study.variables and one.joint.study.variables.per_object):
            continue
        profiles = object_profiles(g, g.scores, one.joint)
        regressed = by_scenario(g, one.joint, profiles.means)
        _, relative, absolute, _ = one.joint.matrices(g.used)
        weighted = {name: (unit, unit) for name, unit in zip(g.names, np.eye(len(g.names)), strict=True)}
        weighted |= {own.name: (own.weights, own.observed) for own in one.composites}
        for name, (weights, observed) in weighted.items():
            means, errors = profiles.weighted(observed)
            common = observed @ (absolute - relative) @ observed  # σ²(Δ) - σ²(δ), alike for all objects
            fitted = smoothed(means, errors)
            table += rows(
                **scenario_keys(one.joint.each[0]),
                variable=name,
                level=profiles.levels,
                mean=means,
                universe_score=regressed @ weights,
                absolute_error_variance=errors,
                relative_error_variance=errors - common,
                absolute_sem=_sem(errors),
                relative_sem=_sem(errors - common),
                fitted_absolute_sem=_sem(fitted),
                fitted_relative_sem=_sem(fitted - common),
            )
    return table


def conditional_sem(found: JointAnalysis) -> list[Row]:
    """Return a row for each object on each of the first scenario's composites, for the scores that it has."""
    g = found.g
    if g.scores is None:
        return []
    as_collected = StudyVariables((Sizes({}, {}),), ())
    each = [
        replace(one, study=replace(one.study, variables=as_collected)) for one in map(as_observed, found.each)
    ]
    joint = join(g, each, as_collected.sizes[0])
    target, profiles, table = each[0].spec.object, object_profiles(g, g.scores, joint), []
    regressed = by_own_errors(g, g.scores, joint, profiles.means)
    for composite in found.scenarios[0].composites:
        means, errors = profiles.weighted(composite.observed)
        table += rows(
            object=g.design.name(target),
            level=profiles.levels,
            scores=profiles.counts[:, composite.observed != 0].sum(axis=1),
            mean=means,
            absolute_sem=_sem(errors),
            universe_score=regressed @ composite.weights,
            variable=composite.name,
        )
    return table
