"""Composites, covariances and correlations as targets, over the parameters of all the variables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from genova_py.dstudy.joint.composites import Weighted
from genova_py.gstudy.joint.matrices import with_variances
from genova_py.gstudy.joint.setup import JointSetup
from genova_py.gstudy.joint.study import JointGStudy
from genova_py.model.design.expectation import Array
from genova_py.model.quantity import Kind, Quantity, ratio, root, same
from genova_py.uncertainty.targets import Basic, Targets, targets_of

_ONLY_IF_MATCHED = ("observed_variance", "estimation_error_variance", "erho2", "phi", "phi_lambda")


class Parameters:
    """The numbering of the parameters: the upper triangle of each effect's matrix, and then the means."""

    def __init__(self, g: JointSetup) -> None:
        count = len(g.names)
        self.first, self.second = np.triu_indices(count)
        numbers = np.arange(len(g.effects) * len(self.first)).reshape(len(g.effects), -1)
        self.places = np.empty((len(g.effects), count, count), dtype=np.intp)
        self.places[:, self.first, self.second] = self.places[:, self.second, self.first] = numbers
        self.means = numbers.size + np.arange(count)
        self.count = numbers.size + count
        self._entries = 2 - np.eye(count)  # how often a parameter stands in its matrix

    def fold(self, forms: Array, of_means: Array) -> Array:
        """Return linear forms in the parameters, from forms in the matrices and in the means."""
        folded = (forms * self._entries)[..., self.first, self.second]
        return np.hstack([folded.reshape(len(forms), -1), of_means])

    def unfold(self, forms: Array) -> Array:
        """Return the part of some forms that is in the matrices, as (forms, effects, V, V)."""
        return np.asarray(forms[:, self.places] / self._entries)


class Linear(NamedTuple):
    """Linear forms, (forms, `places`), in some of the parameters."""

    places: Array
    forms: Array


def between(g: JointSetup, own: Array) -> Array:
    """Return (effects, V, V) from each variable's weights (effects, V) for its own components.

    A linked effect's covariance takes the geometric mean of its weights in the two variances.
    """
    means = np.sqrt(np.abs(own[:, :, None] * own[:, None, :])) * np.sign(own.sum(axis=1))[:, None, None]
    return with_variances(means * g.is_linked[:, None, None], own)


def composite_targets(g: JointGStudy, composite: Weighted, each: Sequence[Targets]) -> Targets:
    """Return a composite's quantities, which are those that each variable has in the same scenario."""
    first, weights, means = each[0], composite.observed, composite.joint.means(g)
    own = np.stack([targets.forms for targets in each], axis=-1)
    forms = np.array([between(g, form[:-1]) for form in own]) * np.outer(weights, weights)
    forms[:4] = composite.forms
    of_means = own[:, -1] * weights
    centre = (forms * g.used).sum(axis=(1, 2, 3))
    centre[:4], centre[first.basics.index("mean")] = composite.variances(g.used, means), weights @ means
    as_one = replace(g.each[0], estimate=g.estimate @ weights @ weights, used=g.used @ weights @ weights)
    scenario, quantities = composite.scenario, first.quantities
    return replace(
        first,
        quantities=tuple(map(_if_mismatched, quantities)) if composite.mismatched else quantities,
        forms=Parameters(g).fold(forms, of_means),
        centre=centre,
        constants={**first.constants, "g": as_one, "sizes": scenario.sizes},
        scenario=scenario,
    )


def _if_mismatched(quantity: Quantity) -> Quantity:
    """Return a quantity as it is when errors are mean squared errors, which the universe score moves."""
    if quantity.name in _ONLY_IF_MATCHED:
        return replace(quantity, formula=lambda first, *_: first * np.nan)
    if quantity.name.endswith("signal_noise"):
        error = "delta" if quantity.name.startswith("relative") else "Delta"
        return replace(quantity, formula=ratio, of=("tau", error), kind=Kind.POSITIVE)
    return quantity


def _correlation(covariance: Array, own: Array, other: Array) -> Array:
    return ratio(covariance, root(own) * root(other))


def pair_targets(g: JointGStudy, pair: tuple[int, int]) -> Targets:
    """Return each linked effect's covariance for one pair of variables, and then each one's correlation.

    The parameters are the basics themselves: the covariances, one variable's variances, and the other's.
    """
    (v, u), linked = pair, np.flatnonzero(g.is_linked)
    names = [g.design.name(g.effects[k]) for k in linked]
    keys = [[f"{part}({name})" for name in names] for part in ("product", "own", "other")]
    values = g.estimate[linked][:, [v, v, u], [u, v, u]].T.ravel()
    basics = {
        key: Basic(form, value, signed=key in keys[0])
        for key, form, value in zip(np.ravel(keys).tolist(), np.eye(len(values)), values, strict=True)
    }
    covariances = [
        Quantity(f"covariance({name})", "A covariance component", same, (key,), Kind.REAL)
        for name, key in zip(names, keys[0], strict=True)
    ]
    correlations = [
        Quantity(f"correlation({name})", "An effect's correlation", _correlation, of, Kind.CORRELATION)
        for name, of in zip(names, zip(*keys, strict=True), strict=True)
    ]
    sampled = [not g.effects[k] <= g.each[0].fixed for k in linked]
    return replace(targets_of([*covariances, *correlations], basics), sampled=np.array(sampled * 2))
