"""The generalized pivot: draw MS·df/χ²(df) for each mean square, map to the quantity, take quantiles."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from genova_py.dstudy import Scenario
from genova_py.gstudy import GStudy
from genova_py.model.design.expectation import Array, product
from genova_py.model.quantity import Kind, ratio, root
from genova_py.uncertainty import distributions
from genova_py.uncertainty.normal.theory import Normal
from genova_py.uncertainty.targets import Targets

_LEAST_DF_IN_GAPS = 4.0
_RELATIVE, _ABSOLUTE = 1, 2  # the rows of σ²(δ) and σ²(Δ) in a scenario's forms


class Pivot:
    """Draws of what the components may be, given the mean squares, each with the degrees of freedom `df`."""

    def __init__(self, g: GStudy, normal: Normal, df: Array) -> None:
        self.g, self.normal, self.df = g, normal, df

    def ends(self, targets: Targets, level: float) -> Array:
        """Return the central interval of each quantity's draws, as (lower and upper, quantities)."""
        basics = targets.possible(self.draws(targets.forms, targets.scenario))
        if targets.needs_mean:
            k = targets.basics.index("mean")
            basics[k] = targets.centre[k] + targets.forms[k, -1] * self.mean_errors
        values = targets.values(basics)
        if targets.cuts:
            # The distance from the cut to the universe mean is drawn too, so no bias is left to subtract.
            distances = np.abs(targets.centre[4] - np.array(targets.cuts))[:, None]
            signal = basics[0] + np.maximum(distances + targets.forms[4, -1] * self.mean_errors, 0.0) ** 2
            values[-len(targets.cuts) :] = ratio(signal, signal + basics[_ABSOLUTE])
        # A quantity that follows another takes its ends from that one's, so its draws need no sorting.
        ends, drawn = np.array([targets.estimates] * 2), ~targets.of_kind(Kind.FOLLOWS)
        ends[:, drawn] = distributions.quantiles(values[drawn], level)
        return ends

    @cached_property
    def mean_errors(self) -> Array:
        """Draws of the distance from the observed mean to the universe's."""
        variance = self.draws(np.append(self.g.mean_weights(self.g.universes), 0.0)[None])[0]
        return np.asarray(np.sqrt(np.maximum(variance, 0.0)) * self._normal_draws(len(self.df)))

    def draws(self, forms: Array, scenario: Scenario | None = None) -> Array:
        """Return draws of linear forms in the parameters, as (forms, draws). The mean is left out.

        With a `scenario`, the first forms must be its variances. Where the mean squares are only implied,
        each form's spread is put right by its true variance: shrunk if their χ² distributions overstate it,
        and made up with additive noise if they fall short.
        """
        normal, forms = self.normal, forms[:, :-1]
        slopes = forms @ normal.to_components * normal.ms
        drawn = slopes @ self._ratios
        for row, effect, df in self._steadier(scenario):
            if slopes[row, effect].any():
                drawn[row] += slopes[row, effect, None] * (self._ratio(effect, df) - self._ratios[effect])
        if normal.exact:
            return np.asarray(drawn)
        true = ((forms @ normal.covariance[:-1, :-1]) * forms).sum(axis=1)
        own = slopes**2 @ (2 / normal.df)
        shrink = np.fmin(root(ratio(true, own)), 1.0)[:, None]
        leak = forms @ self._leak
        lacking = np.where(true > own * (1 + 1e-6), true - own, 0.0)  # a root would magnify rounding error
        leak *= np.nan_to_num(root(ratio(lacking, (leak**2).sum(axis=1))))[:, None]
        centre = slopes.sum(axis=1, keepdims=True)
        return np.asarray(centre + shrink * (drawn - centre) + leak @ self._noise)

    def _steadier(self, scenario: Scenario | None) -> list[tuple[slice, int, float]]:
        """Return the forms and effects to draw with more degrees of freedom, and how many.

        Gaps in the data let effects into errors that they would not otherwise enter. With a small weight and
        the long tail of χ²(1), they would still set the interval's end. An effect of fixed facets is not
        sampled at all: only the noise in its mean square varies. Of a random effect that all objects nearly
        share, what counts in σ²(δ) is how the levels at hand differ, and the more so the fewer the gaps.
        """
        fixed = self.g.fixed if scenario is None else self.g.fixed | scenario.spec.fixed
        found = []
        for k, effect in enumerate(self.g.effects):
            if effect <= fixed:
                noise = max(1 - signal_shares(self.g, self.normal)[k] ** 2, 1e-6)
                found.append((slice(None), k, max(self.df[k] / noise, _LEAST_DF_IN_GAPS)))
            elif scenario is not None and scenario.weights[_RELATIVE, k] > 0:
                unshared = scenario.weights[_RELATIVE, k] / scenario.weights[_ABSOLUTE, k]
                least = max(_LEAST_DF_IN_GAPS * (1 - unshared), 1 / (_LEAST_DF_IN_GAPS * unshared))
                found.append((slice(_RELATIVE, _RELATIVE + 1), k, min(least, 1e6)))
        return [(rows, k, float(df)) for rows, k, df in found if df > self.df[k]]

    @cached_property
    def _dimensions(self) -> list[int]:
        """Each mean square's dimension in the draws, in an order that the facets' order cannot change."""
        ms = self.normal.ms
        order = np.lexsort((np.round(ms / (ms.max() or 1.0), 10), self.df))
        return [int(k) for k in np.argsort(order)]

    def _ratio(self, effect: int, df: float) -> Array:
        return distributions.chi_square_ratios(df)[distributions.shuffle(self._dimensions[effect])]

    def _normal_draws(self, dimension: int) -> Array:
        return distributions.normal_draws()[distributions.shuffle(dimension)]

    @cached_property
    def _ratios(self) -> Array:
        """Draws of df/χ²(df), as (mean squares, draws)."""
        return np.array([self._ratio(k, df) for k, df in enumerate(self.df.tolist())])

    @cached_property
    def _noise(self) -> Array:
        """Standard normal draws, as (mean squares, draws)."""
        return np.array([self._normal_draws(len(self.df) + 1 + k) for k in self._dimensions])

    @cached_property
    def _leak(self) -> Array:
        """A root of the part of the components' covariance that independent χ² mean squares leave out."""
        normal = self.normal
        to_ms = np.linalg.inv(normal.to_components)
        covariance = to_ms @ normal.covariance[:-1, :-1] @ to_ms.T
        own = 2 * normal.ms**2 / normal.df
        errors = np.sqrt(np.maximum(np.diag(covariance), own))
        unit = np.where(errors > 0, errors, 1.0)
        values, vectors = np.linalg.eigh((covariance - np.diag(own)) / np.outer(unit, unit))
        roots = np.sqrt(np.where(values > 1e-8, values, 0.0))
        return np.asarray((normal.to_components * errors) @ (vectors * roots) @ vectors.T)


def signal_shares(g: GStudy, normal: Normal) -> Array:
    """Return the share of each mean square that is its own component."""
    own = np.maximum(g.estimate, 0.0) / np.diag(normal.to_components)
    return np.asarray(np.minimum(np.nan_to_num(ratio(own, normal.ms)), 1.0))


def finite_df(g: GStudy, normal: Normal) -> Array:
    """Return the mean squares' degrees of freedom, raised as the sample takes in more of a finite universe.

    Only half of the correction is credited, since the universe may have heavier tails than a normal one.
    """
    sampled = np.array([not effect <= g.fixed for effect in g.effects])
    share = product(g.effects, np.array(g.sizes) / g.universes) * sampled
    return np.asarray(normal.df / (1 - share * signal_shares(g, normal) ** 2 / 2))
