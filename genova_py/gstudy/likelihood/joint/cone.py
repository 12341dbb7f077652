"""The lowest point of a quadratic among positive semi-definite matrices: one step of the joint fit.

It is found by a primal-dual interior-point method. X are the matrices and Z their Lagrange multipliers. Each
pass takes a Newton step towards X Z = μ I, for a μ that falls almost to zero. The last passes keep μ as it
is: without them the end could lie about √μ to either side along the boundary, as rounding decides.
"""

from __future__ import annotations

import numpy as np

from genova_py.gstudy.likelihood.joint.parameters import Parameters
from genova_py.model.design.expectation import Array

_MOST_PASSES = 80
_SETTLING = 3  # passes after the gap is reached
_FLATTEST = 1e-12  # the least curvature in any direction, as a share of the curvature's diagonal


def bounded_step(parameters: Parameters, room: Array, gradient: Array, curvature: Array, gap: float) -> Array:
    """Return the step d with the least g'd + d'Hd/2 that leaves the matrices of `room` + d semi-definite.

    The quadratic ends within `gap` of its least value.
    """
    diagonal = np.maximum(np.diag(curvature), 1e-6)
    curvature = _definite(curvature, diagonal)
    step = -np.linalg.solve(curvature, gradient)
    if np.linalg.eigvalsh(parameters.matrices(room + step)).min() >= 0:
        return np.asarray(step)

    # Start inside, about one standard error from the boundary.
    margin = np.where(parameters.row == parameters.column, np.minimum(diagonal**-0.5, 1.0), 0.0)
    point = room + margin
    primal = parameters.matrices(point)
    dual = np.linalg.inv(primal) * max(1.0, np.abs(gradient * margin).max())
    order = primal.shape[0] * primal.shape[1]
    length, unmet = 0.5, 1.0  # `unmet` is the share of the first pass's error in Z that is left
    settled = 0
    for _ in range(_MOST_PASSES):
        product = np.vdot(primal, dual)
        settled += bool(product < gap and unmet < gap)
        if settled > _SETTLING:
            break
        target = max(product * max(0.02, (1 - length) ** 2), gap / 2) / order
        try:
            inverse = np.linalg.inv(primal)
            slope = gradient + curvature @ (point - room) - target * parameters.traces(inverse)
            move = -np.linalg.solve(curvature + parameters.double_traces_by_effect(inverse, dual), slope)
            primal_move = parameters.matrices(move)
            coupling = inverse @ primal_move @ dual
            dual_move = target * inverse - dual - (coupling + coupling.swapaxes(1, 2)) / 2
            length = _longest(np.concatenate([primal, dual]), np.concatenate([primal_move, dual_move]))
        except np.linalg.LinAlgError:  # the boundary is as near as rounding allows
            break
        point = point + length * move
        primal, dual = parameters.matrices(point), dual + length * dual_move
        unmet *= 1 - length
    return np.asarray(point - room)


def _definite(curvature: Array, diagonal: Array) -> Array:
    """Return the curvature with a lowest point in every direction, where it is flat or spoilt by rounding."""
    units = np.sqrt(np.outer(diagonal, diagonal))
    values, vectors = np.linalg.eigh(curvature / units)
    return np.asarray((vectors * np.maximum(np.abs(values), _FLATTEST)) @ vectors.T * units)


def _longest(matrices: Array, moves: Array) -> float:
    """Return the share of a move, at most 1, that stops just short of making any matrix singular."""
    whitening = np.linalg.inv(np.linalg.cholesky(matrices))
    lowest = np.linalg.eigvalsh(whitening @ moves @ whitening.swapaxes(1, 2)).min()
    return float(min(1.0, 0.95 / -lowest)) if lowest < 0 else 1.0
