"""The D studies' tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from genova_py.answers.catalogue import D_STUDY, D_STUDY_ADDITIONS
from genova_py.dstudy import Scenario
from genova_py.dstudy.coefficients import FORMULAS, QUANTITIES, meets, root
from genova_py.dstudy.components import VARIANCES, Parts, parts
from genova_py.model.design.expectation import Array
from genova_py.model.plan import Threshold
from genova_py.model.quantity import Quantity
from genova_py.pipeline.record import Analysis, Estimates
from genova_py.report.tables.gstudy import pairs
from genova_py.report.tables.rows import count, rows, scenario_keys, size_columns
from genova_py.results import Row


def _columns(one: Estimates, quantities: Sequence[Quantity]) -> Row:
    """Return the estimate of each of these quantities that is shown, by its name."""
    return {quantity.name: one.value(quantity.name) for quantity in quantities if quantity.meaning}


def _on_observed_scale(found: Analysis, scenario: Scenario) -> Row:
    """Return the observed scores' coefficients for a run on the latent scale, and nothing for another."""
    if found.latent is None:
        return {}
    variances = scenario.variances(found.latent.observed.used)
    return {f"observed_scale_{name}": float(FORMULAS[name](variances)) for name in ("erho2", "phi")}


def d_study(found: Analysis) -> list[Row]:
    """Return a row for each scenario, with its variances and coefficients."""
    return [
        row
        for one in found.scenarios
        for row in rows(
            **scenario_keys(one.scenario),
            spec=str(one.scenario.spec),
            **size_columns(found.g.design, one.scenario),
            **_columns(one, QUANTITIES),
            design=one.scenario.spec.design.notation(one.scenario.spec.averaged),
            metric=one.scenario.study.metric,
            **_columns(one, D_STUDY_ADDITIONS),
            **_on_observed_scale(found, one.scenario),
        )
    ]


def _names(scenario: Scenario, split: Parts) -> list[str]:
    return [scenario.spec.design.name(effect, scenario.spec.averaged) for effect in split.effects]


def d_components(found: Analysis) -> list[Row]:
    """Return a row for each component of each scenario."""
    g, covariance = found.g, found.covariance

    def errors(forms: Array) -> Array | None:
        return None if covariance is None else root(((forms @ covariance) * forms).sum(axis=1))

    table = []
    for scenario in (one.scenario for one in found.scenarios):
        split = parts(g, scenario)
        estimate = split.forms @ g.used
        table += rows(
            **scenario_keys(scenario),
            effect=_names(scenario, split),
            divisor=list(map(count, split.divisors)),
            estimate=estimate,
            enters=[",".join(np.array(VARIANCES)[shares > 0]) for shares in split.shares.T],
            se=errors(split.forms),
            **dict(zip(("in_universe", "in_relative", "in_absolute"), split.shares * estimate, strict=True)),
            single=split.single @ g.used,
            mean_score=split.mean_score @ g.used,
            mean_score_se=errors(split.mean_score),
        )
    return table


def d_covariance(found: Analysis) -> list[Row]:
    """Return a row for each pair of each scenario's mean-score components."""
    table = []
    for scenario in (one.scenario for one in found.scenarios if found.covariance is not None):
        split = parts(found.g, scenario)
        matrix = split.mean_score @ found.covariance @ split.mean_score.T
        table += pairs(_names(scenario, split), matrix, **scenario_keys(scenario))
    return table


def cut_scores(found: Analysis) -> list[Row]:
    """Return a row for each cut of each scenario, with its Φ(λ) and its pass-fail figures."""
    table = [
        row
        for one in found.scenarios
        for row in rows(
            **scenario_keys(one.scenario),
            cut=one.targets.cuts,
            **{end or "phi_lambda": one.part(end)[len(D_STUDY) :] for end in ("", "se", "lower", "upper")},
        )
    ]
    for row, one in zip(table, found.decisions, strict=True):
        row |= rows(**_columns(one, one.targets.quantities))[0]
    return table


def optimum(found: Analysis) -> list[Row]:
    """Return a row for each design on each search's cost frontier."""
    table = []
    for name, best in found.optima.items():
        for k, scenario in enumerate(best.frontier):
            variances = scenario.variances(found.g.used)
            table += rows(
                study=name,
                **size_columns(found.g.design, scenario),
                cost=count(best.costs[k]),
                **{quantity: float(FORMULAS[quantity](variances)) for quantity in ("erho2", "phi")},
                chosen=k == best.chosen,
                value=best.values[k],
            )
    return table


def requirements(found: Analysis, tests: Sequence[Threshold]) -> list[Row]:
    """Return a row for each test in each scenario that it applies to.

    `margin` is how far the value lies on the good side of the threshold.
    """
    table = []
    for test in tests:
        for scenario, values, cut in _tested(found, test):
            table += rows(
                **scenario_keys(scenario),
                test=str(test),
                value=values,
                threshold=test.value,
                margin=(values - test.value) * (1 if ">" in test.operator else -1),
                passed=meets(values, test),
                cut=cut,
            )
    return table


def _tested(found: Analysis, test: Threshold) -> Iterator[tuple[Scenario | None, Array, object]]:
    """Yield the values that a test applies to, with their scenario and their cut scores, if they have any."""
    quantity, end = test.measure.quantity, test.measure.end
    for answer in found.answers:
        if answer.field.table == test.measure.table:
            yield None, np.array([answer.value(quantity, end)]), None
    for one in (*found.scenarios, *found.decisions):
        if test.study in (None, one.scenario.study.name) and quantity in one.targets.names:
            cut = one.targets.cuts if quantity == "phi_lambda" else one.targets.constants.get("cut")
            yield one.scenario, one.part(end)[np.array(one.targets.names) == quantity], cut
