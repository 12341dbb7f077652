"""Fit several variables jointly: choose the likelihood, start it, climb it, and read off the result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from genova_py.errors import GenovaError, listing
from genova_py.gstudy.likelihood.joint.estimable import free_entries
from genova_py.gstudy.likelihood.joint.newton import Climb, Likelihood, Point, maximise
from genova_py.gstudy.likelihood.joint.parameters import Parameters
from genova_py.gstudy.likelihood.joint.strata import Balanced
from genova_py.gstudy.likelihood.newton import scaled_inverse
from genova_py.model.design import Effect
from genova_py.model.design.expectation import Array
from genova_py.model.joint_scores import JointScores

_TOLERANCE = 1e-9  # the fall in -2 log likelihood that one more step promises, for each 30 scores
_SMALL = 100  # scores for each variable; a likelihood from fewer often has several peaks
_FLOORS = (1e-4, 1e-7, 1e-10)  # shares of its starting variances that the residual's matrix stays above


@dataclass(frozen=True)
class JointFit:
    """The estimates of a joint fit, with all facets random. `criterion` is -2 log likelihood."""

    components: Array  # (effects, variables, variables)
    ranks: Array  # (effects,) below the number of variables where a matrix is on the boundary
    estimated: Array  # like `components`: False for a covariance that is held at zero
    means: Array  # (variables,) by generalized least squares
    criterion: float
    iterations: int
    converged: bool
    _likelihood: Likelihood
    _values: Array  # the parameters at which the information is taken
    _scale: Array

    @cached_property
    def covariance(self) -> Array:
        """The inverse of the expected information, with the axes of `components` twice over."""
        parameters = Parameters(self.estimated)
        inverse = np.pad(scaled_inverse(self._likelihood.information(self._values)), (0, 1))
        units = np.broadcast_to(np.outer(self._scale, self._scale), self.components.shape)
        return np.asarray(inverse[parameters.index][..., parameters.index] * np.multiply.outer(units, units))


def fit_joint(scores: JointScores, effects: Sequence[Effect], start: Array, restricted: bool) -> JointFit:
    """Return the REML estimates of all variances and covariances, or the ML ones unless `restricted`.

    `start` holds moment estimates in the shape of the result's `components`. They may be indefinite.
    """
    scale = np.array([one.centred.std() for one in scores.each])
    if not scale.all():
        raise _no_maximum(scores, scale == 0)
    units, sizes = np.outer(scale, scale), np.array([len(one.scores) for one in scores.each])
    parameters = Parameters(free_entries(scores, effects))
    balanced = scores.complete and all(one.balanced for one in scores.each)
    likelihood: Likelihood
    if balanced:
        likelihood = Balanced(scores, effects, scale, parameters, restricted)
    else:
        from genova_py.gstudy.likelihood.joint.unbalanced import Unbalanced

        likelihood = Unbalanced(scores, effects, scale, parameters, restricted)

    starts = [_feasible(start / units, parameters.free)]
    if sizes.min() < _SMALL and not balanced:
        identity = np.eye(len(sizes))
        starts.append(np.array([identity / len(effects)] * len(effects)))
        starts.append(np.array([0 * identity] * (len(effects) - 1) + [identity]))
    tolerance = _TOLERANCE * max(1.0, sizes.sum() / 30)
    (point, iterations, converged), floor = _climb(likelihood, parameters, starts, tolerance)
    pull = _pull(parameters, point, floor)
    if pull.sum() > 0.5:  # where there is no maximum, it is a number of degrees of freedom
        raise _no_maximum(scores, pull > 1e-4 * pull.max())
    components, ranks = _on_boundary(parameters, point, floor)
    # The information changes little near a singular residual, and at the floor it is lost to rounding.
    lifted = point.values + (ranks[-1] < len(sizes)) * 10 * parameters.vector(floor)
    return JointFit(
        components=components * units,
        ranks=ranks,
        estimated=parameters.free,
        means=np.array([one.mean for one in scores.each]) + scale * likelihood.means(point.values),
        criterion=point.criterion + 2 * float((sizes - restricted) @ np.log(scale)),
        iterations=iterations,
        converged=converged,
        _likelihood=likelihood,
        _values=lifted,
        _scale=scale,
    )


def _climb(
    likelihood: Likelihood, parameters: Parameters, starts: Sequence[Array], tolerance: float
) -> tuple[Climb, Array]:
    """Return the highest climb from any of the starts, and the floor that kept its matrices invertible.

    Rounding errors grow as the residual falls, so the floor is lowered only while it holds the fit back.
    """
    unit = np.zeros_like(starts[0])
    unit[-1] = np.diag(np.minimum(np.diag(starts[0][-1]), 1.0))
    floor = _FLOORS[0] * unit
    climbs = [maximise(likelihood, parameters, start, floor, tolerance) for start in starts]
    best = min(climbs, key=lambda climb: round(climb.point.criterion, 6))
    for share in _FLOORS[1:]:
        if _pull(parameters, best.point, floor).sum() < 0.01:
            break
        further = maximise(
            likelihood, parameters, parameters.matrices(best.point.values), share * unit, tolerance
        )
        if not further.converged:
            break
        best, floor = further._replace(iterations=best.iterations + further.iterations), share * unit
    return best, floor


def _pull(parameters: Parameters, point: Point, floor: Array) -> Array:
    """Return each variable's part in the criterion's fall, were the floor lower by a factor of e."""
    return np.diag(floor[-1] * parameters.matrices(point.gradient)[-1])


def _feasible(matrices: Array, free: Array) -> Array:
    """Return semi-definite matrices near these, with zeros where they belong and a residual well inside."""
    values, vectors = np.linalg.eigh(np.nan_to_num(matrices) * free)
    found = (vectors * np.maximum(values, 0.0)[:, None, :]) @ vectors.swapaxes(1, 2) * free
    found -= np.minimum(np.linalg.eigvalsh(found)[:, :1, None], 0.0) * np.eye(free.shape[1])
    variances = np.diag(matrices[-1])
    variances = np.where(variances > 1e-12, variances, 1 / len(matrices))
    if np.linalg.eigvalsh(matrices[-1] / np.sqrt(np.outer(variances, variances)))[0] < 1e-3:
        found[-1] = (found[-1] + np.diag(variances)) / 2
    return np.asarray(found)


def _on_boundary(parameters: Parameters, point: Point, floor: Array) -> tuple[Array, Array]:
    """Return the matrices, without eigenvalues that the iteration cannot tell from zero, and their ranks."""
    matrices = parameters.matrices(point.values)
    ranks = np.full(len(matrices), matrices.shape[1])
    for k, matrix in enumerate(matrices - floor):
        values, vectors = np.linalg.eigh(matrix)
        for j, vector in enumerate(vectors.T):
            part = values[j] * vector[parameters.row] * vector[parameters.column] * (parameters.effect == k)
            if part @ point.curvature @ part < 1e-7 and abs(part @ point.gradient) < 1e-3:
                values[j] = 0.0
        ranks[k] = np.count_nonzero(values)
        if ranks[k] < len(values):
            matrices[k] = (vectors * values) @ vectors.T * parameters.free[k]
    return matrices, ranks


def _no_maximum(scores: JointScores, involved: Array) -> GenovaError:
    names = [name for name, own in zip(scores.names, involved, strict=True) if own]
    if len(names) == 1:
        cause, remedy = f"{names[0]} has no residual variation", "Leave it out"
    else:
        cause = f"a combination of {listing(names)} has no residual variation"
        remedy = (
            "If one is a total or a copy of the others, leave it out and make it a composite. If few cells "
            "have a score on all of them, fit fewer variables"
        )
    return GenovaError(f"{cause}, so the likelihood has no maximum", f"{remedy}, or use estimator: anova.")
