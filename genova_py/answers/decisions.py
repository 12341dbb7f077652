"""Pass-fail decisions at a cut score: how often two forms agree, and how often a decision is wrong.

Universe scores and absolute errors are taken as normal and independent, so two forms correlate as Φ. Each
probability is then a wedge of the bivariate normal distribution.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from genova_py.answers.gaussian import upper_tail, wedge
from genova_py.model.design.expectation import Array
from genova_py.model.quantity import Kind, Quantity, ratio, root, share
from genova_py.uncertainty.targets import Targets

_LEAST_PHI = 1e-20  # stands for 0, where every universe score lies on one side of the cut


def _standard_cut(cut: float, mean: Array, tau: Array, error: Array) -> Array:
    return ratio(cut - mean, root(tau + error))


def _reliability(tau: Array, error: Array) -> Array:
    phi = share(tau, error)
    return np.where(np.real(phi) < _LEAST_PHI, _LEAST_PHI, phi)


def _consistency(z: Array, phi: Array) -> Array:
    return np.asarray(1 - 4 * wedge(z, root(ratio(1 - phi, 1 + phi))))


def _kappa(consistency: Array, pass_rate: Array) -> Array:
    return 1 - ratio(1 - consistency, 2 * pass_rate * (1 - pass_rate))


def _accuracy(z: Array, phi: Array) -> Array:
    return np.asarray(1 - 2 * wedge(z, root(ratio(1 - phi, phi))))


def _false_pass(accuracy: Array, pass_rate: Array, z: Array, phi: Array) -> Array:
    """False passes exceed false fails by as much as the pass rate exceeds that of the universe scores."""
    return _at_least_zero((1 - accuracy + pass_rate - upper_tail(ratio(z, root(phi)))) / 2)


def _false_fail(accuracy: Array, false_pass: Array) -> Array:
    return _at_least_zero(1 - accuracy - false_pass)


def _at_least_zero(chance: Array) -> Array:
    return np.where(np.real(chance) < 0, 0.0, chance)


QUANTITIES = (
    Quantity("z", "", _standard_cut, ("cut", "mean", "tau", "Delta"), Kind.REAL),
    Quantity("reliability", "", _reliability, ("tau", "Delta"), Kind.SHARE),
    Quantity("pass_rate", "The share of objects that score above the cut", upper_tail, ("z",), Kind.SHARE),
    Quantity(
        "consistency",
        "The share that get the same decision on two forms",
        _consistency,
        ("z", "reliability"),
        Kind.SHARE,
    ),
    Quantity("kappa", "That agreement, beyond chance", _kappa, ("consistency", "pass_rate"), Kind.SHARE),
    Quantity(
        "accuracy",
        "The share that get the decision which their universe score calls for",
        _accuracy,
        ("z", "reliability"),
        Kind.SHARE,
    ),
    Quantity(
        "false_pass",
        "The share of all objects that pass with a universe score below the cut",
        _false_pass,
        ("accuracy", "pass_rate", "z", "reliability"),
        Kind.SHARE,
    ),
    Quantity(
        "false_fail",
        "The share of all objects that fail with a universe score above the cut",
        _false_fail,
        ("accuracy", "false_pass"),
        Kind.SHARE,
    ),
)


def decision_targets(scenario: Targets, cut: float) -> Targets:
    """Return the targets for the decisions at one cut score, on the basics of a scenario's own targets."""
    shown = np.array([bool(quantity.meaning) for quantity in QUANTITIES])
    # Where Φ is undefined there is no model of two forms, whatever the variances are.
    centre = np.where(np.isnan(scenario.estimates[scenario.names.index("phi")]), np.nan, scenario.centre)
    return replace(
        scenario, quantities=QUANTITIES, centre=centre, sampled=shown, constants={"cut": cut}, cuts=()
    )
