"""What a D study reports, declared as functions of four variances."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from genova_py.model.design.expectation import Array
from genova_py.model.plan import Threshold
from genova_py.model.quantity import Kind, Quantity, odds, ratio, root, same, share, value_of

__all__ = ["BASICS", "FORMULAS", "QUANTITIES", "at_cut", "meets", "phi_lambda", "ratio", "root"]

_SLACK = 1e-12  # a value this close to a threshold is on it, whatever rounding did

BASICS = ("tau", "delta", "Delta", "mean_error")
"""The names of σ²(τ), σ²(δ), σ²(Δ) and the error variance of the mean, in the order of a scenario's forms."""

QUANTITIES = (
    Quantity("universe_variance", "σ²(τ), of the objects' universe scores", same, ("tau",), Kind.LINEAR),
    Quantity("relative_error_variance", "σ²(δ), for comparing objects", same, ("delta",), Kind.LINEAR),
    Quantity("absolute_error_variance", "σ²(Δ), for a score by itself", same, ("Delta",), Kind.LINEAR),
    Quantity("observed_variance", "σ²(τ) + σ²(δ)", np.add, ("tau", "delta"), Kind.LINEAR),
    Quantity("mean_error_variance", "Of the mean over all objects", same, ("mean_error",), Kind.LINEAR),
    Quantity(
        "estimation_error_variance",
        "σ²(τ) (1 - Eρ²), of regressed estimates of universe scores",
        lambda tau, delta: tau * share(delta, tau),
        ("tau", "delta"),
        Kind.POSITIVE,
    ),
    Quantity("relative_sem", "σ(δ)", root, ("relative_error_variance",), Kind.FOLLOWS),
    Quantity("absolute_sem", "σ(Δ)", root, ("absolute_error_variance",), Kind.FOLLOWS),
    Quantity("erho2", "Eρ², the generalizability coefficient", share, ("tau", "delta"), Kind.SHARE, ("Eρ²",)),
    Quantity("phi", "Φ, the index of dependability", share, ("tau", "Delta"), Kind.SHARE, ("Φ",)),
    Quantity("relative_signal_noise", "σ²(τ) / σ²(δ)", odds, ("erho2",), Kind.FOLLOWS),
    Quantity("absolute_signal_noise", "σ²(τ) / σ²(Δ)", odds, ("phi",), Kind.FOLLOWS),
)


def _from_variances(name: str, variances: Array) -> Array:
    return np.asarray(value_of(name, QUANTITIES, dict(zip(BASICS, variances, strict=False))))


FORMULAS: dict[str, Callable[[Array], Array]] = {
    quantity.name: partial(_from_variances, quantity.name) for quantity in QUANTITIES
}
"""Each quantity as a function of an array whose first axis holds the four variances."""


def phi_lambda(tau: Array, absolute: Array, distance: Array, error_of_mean: Array) -> Array:
    """Return Φ(λ) for a cut at this distance from an observed mean, which has this error variance."""
    return share(tau + distance**2 - error_of_mean, absolute)


def at_cut(cut: float) -> Quantity:
    """Return the declaration of Φ(λ) for one cut score."""
    return Quantity(
        "phi_lambda",
        "Φ(λ), the dependability of a score's distance from the cut",
        lambda tau, absolute, mean, error: phi_lambda(tau, absolute, mean - cut, error),
        ("tau", "Delta", "mean", "error_of_mean"),
        Kind.SHARE,
        ("Φ_lambda",),
    )


def meets(values: Array | float, threshold: Threshold) -> Array:
    """Return whether each value passes the test. An undefined value passes none."""
    margin = np.subtract(values, threshold.value) * (1 if ">" in threshold.operator else -1)
    slack = _SLACK * abs(threshold.value)
    return np.asarray(margin >= -slack if "=" in threshold.operator else margin > slack)
