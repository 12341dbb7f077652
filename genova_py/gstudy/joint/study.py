"""Solving a G study of several variables: a matrix of variance and covariance components for each effect."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from genova_py.gstudy import GStudy, solve
from genova_py.gstudy.findings import NegativeEstimates, NotConverged
from genova_py.gstudy.joint import findings
from genova_py.gstudy.joint.covariances import Products
from genova_py.gstudy.joint.matrices import impossible, nearest_possible, variances, with_variances
from genova_py.gstudy.joint.setup import JointSetup
from genova_py.gstudy.likelihood.newton import Fit
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding

if TYPE_CHECKING:
    from genova_py.gstudy.likelihood.joint.fit import JointFit


@dataclass(frozen=True)
class JointGStudy(JointSetup):
    """A solved G study of several variables.

    `estimate` and `used` are (effects, variables, variables), for the G study's own universes. Their
    diagonals are those of the variables' own studies, in `each`.
    """

    each: Sequence[GStudy]
    fit: JointFit | None
    estimate: Array
    used: Array
    findings: tuple[Finding, ...]


class _OwnFit(Fit):
    """One variable's part of a joint fit. The criterion is that of all the variables."""

    def __init__(self, joint: JointFit, variable: int) -> None:
        vars(self).update(
            joint=joint, variable=variable, iterations=joint.iterations, converged=joint.converged
        )

    joint: JointFit
    variable: int

    @property
    def components(self) -> Array:
        return self.joint.components[:, self.variable, self.variable]

    @property
    def criterion(self) -> float:
        return self.joint.criterion

    @cached_property
    def covariance(self) -> Array:
        v = self.variable
        return self.joint.covariance[:, v, v, :, v, v]


def solve_jointly(setup: JointSetup) -> JointGStudy:
    """Return the variance and covariance components by the estimator that the setup names."""
    estimation, fit = setup.estimation, None
    if estimation.estimator in ("reml", "ml"):
        fit, each = _fit(setup)
        covariances = np.tensordot(setup.to_model, fit.components, 1)
    else:
        each = [solve(one) for one in setup.each]
        covariances = (
            np.tensordot(setup.to_model, _by_moments(setup), 1) if setup.given is None else setup.given
        )
    estimate = with_variances(covariances, np.array([g.estimate for g in each]).T)
    used = with_variances(covariances, np.array([g.used for g in each]).T)
    if estimation.negative == "nearest":
        used = nearest_possible(estimate)
        each = [_with_used(g, own) for g, own in zip(each, variances(used).T, strict=True)]
    known = {field.name: getattr(setup, field.name) for field in fields(JointSetup)}
    known["each"] = each
    found = tuple(_on_matrices(setup, estimate, used) if fit is None else _on_fit(setup, fit))
    return JointGStudy(**known, fit=fit, estimate=estimate, used=used, findings=found)


def _with_used(g: GStudy, used: Array) -> GStudy:
    """Return a variable's study with variances from the nearest matrices, and no word of zeroing them."""
    kept = tuple(one for one in g.findings if not isinstance(one, NegativeEstimates))
    return replace(g, used=used, findings=kept)


def _by_moments(setup: JointSetup) -> Array:
    """Return the all-random covariance components, with zeros on the diagonal and for unsolved pairs."""
    count = len(setup.names)
    found = np.zeros((len(setup.effects), count, count))
    for group in setup.products:
        by_verhelst = setup.estimation.estimator == "verhelst" and not group.shared.pattern.balanced
        own = _by_verhelst(setup, group) if by_verhelst and setup.is_linked.all() else group.components()
        (rows, columns), (first, second) = group.places, np.array(group.pairs).T
        found[:, first, second] = setup.from_linked_model(group.effects) @ own[:, rows, columns]
    return found + found.swapaxes(1, 2)


def _by_verhelst(setup: JointSetup, group: Products) -> Array:
    """Return a group's covariances as a quarter of σ²(X + Y) - σ²(X - Y), by Verhelst's estimator."""
    from genova_py.gstudy import verhelst

    pattern, means = group.shared.pattern, group.shared.means
    found = np.zeros((len(group.effects), len(means), len(means)))
    scales = np.where(means.any(axis=1), means.std(axis=1), 1.0)
    for v, u in zip(*group.places, strict=True):
        for sign in (1, -1):
            data = pattern.with_scores(means[v] / scales[v] + sign * means[u] / scales[u])
            solved = verhelst.equations(data, group.effects, setup.estimation.drop).solve()
            found[:, v, u] += sign * solved * scales[v] * scales[u] / 4
    return found


def _fit(setup: JointSetup) -> tuple[JointFit, list[GStudy]]:
    """Return the joint fit, started from the moment estimates, and each variable's part of it."""
    from genova_py.gstudy.likelihood.joint.fit import fit_joint

    assert setup.scores is not None
    by_moments = [
        solve(replace(one, estimation=replace(one.estimation, estimator="anova"))) for one in setup.each
    ]
    start = with_variances(_by_moments(setup), np.array([g.to_random @ g.estimate for g in by_moments]).T)
    fit = fit_joint(setup.scores, setup.effects, start, restricted=setup.estimation.estimator == "reml")
    each = []
    for v, (one, g) in enumerate(zip(setup.each, by_moments, strict=True)):
        own = _OwnFit(fit, v)
        estimate = g.to_model @ own.components
        each.append(
            replace(
                g, estimation=one.estimation, fit=own, estimate=estimate, used=estimate, findings=one.findings
            )
        )
    return fit, each


def _on_matrices(setup: JointSetup, estimate: Array, used: Array) -> Iterator[Finding]:
    if setup.estimation.negative == "nearest":
        if moved := [setup.effects[k] for k in np.flatnonzero(impossible(estimate))]:
            yield findings.MovedToNearest(setup.design, moved)
    elif bad := [setup.effects[k] for k in np.flatnonzero(impossible(used) & setup.is_linked)]:
        yield findings.ImpossibleMatrices(setup.design, bad)


def _on_fit(setup: JointSetup, fit: JointFit) -> Iterator[Finding]:
    estimator = setup.estimation.estimator
    if not fit.converged:
        yield NotConverged(estimator, fit.iterations)
    if flat := [setup.effects[k] for k in np.flatnonzero(fit.ranks < len(setup.names))]:
        yield findings.SingularFit(estimator, setup.design, flat)
    unseen = [
        (setup.effects[k], (setup.names[v], setup.names[u]))
        for k, v, u in np.argwhere(~fit.estimated)
        if v < u and setup.is_linked[k]
    ]
    if unseen:
        effects, pairs = (list(dict.fromkeys(column)) for column in zip(*unseen, strict=True))
        yield findings.UnseenCovariances(setup.design, effects, pairs)
