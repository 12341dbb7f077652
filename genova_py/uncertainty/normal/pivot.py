"""Generalized-pivot intervals: draw MS·df/χ²(df) for each mean square, map to the quantity, take
quantiles."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from genova_py.dstudy.coefficients import ratio, root
from genova_py.gstudy import GStudy
from genova_py.model.design.expectation import Array
from genova_py.uncertainty import distributions
from genova_py.uncertainty.normal.theory import Normal
from genova_py.uncertainty.targets import Targets


class Pivot:
    """Draws of the components from their generalized pivot, with these degrees of freedom."""

    def __init__(self, g: GStudy, normal: Normal, df: Array) -> None:
        self.g, self.normal, self.df = g, normal, df

    @cached_property
    def components(self) -> Array:
        """The draws, (effects, draws). They do not depend on the order in which the facets are written."""
        ms, df = self.normal.ms, self.df
        rank = np.argsort(np.lexsort((np.round(ms / (ms.max() or 1.0), 10), df)))
        ratios = [
            distributions.chi_square_ratios(d)[distributions.shuffle(k)]
            for d, k in zip(df.tolist(), rank.tolist(), strict=True)
        ]
        return np.asarray((self.normal.to_components * ms) @ ratios)

    def _basics(self, targets: Targets) -> Array:
        """Return draws of the targets' linear forms.

        Where the mean squares are only implied, each form's spread is put right by its true variance.
        """
        normal, forms = self.normal, targets.forms[:, :-1]
        basics = self.components if targets.scenario is None else forms @ self.components
        if normal.exact:
            return basics
        true = ((forms @ normal.covariance[:-1, :-1]) * forms).sum(axis=1)
        slopes = forms @ normal.to_components * normal.ms
        factors = np.nan_to_num(root(ratio(true, slopes**2 @ (2 / normal.df))), nan=1.0)
        centre = slopes.sum(axis=1, keepdims=True)
        return np.asarray(centre + factors[:, None] * (basics - centre))

    def interval(self, targets: Targets, level: float, margin: Array | float = 0.0) -> tuple[Array, Array]:
        """Return the targets' lower and upper ends, each widened by `margin`."""
        return _ordered(targets, _widened(targets, self._ends(targets, level), margin))

    def _ends(self, targets: Targets, level: float) -> tuple[Array, Array]:
        basics = targets.possible(self._basics(targets))
        values = targets.values(basics)
        if targets.cuts:
            # The distance from the cut to the universe mean is drawn too, so no bias is left to subtract.
            error = (
                np.sqrt(np.maximum(self.g.mean_weights(self.g.universes) @ self.components, 0.0))
                * targets.forms[4, -1]
            )
            error *= distributions.normal_draws()[distributions.shuffle(len(self.df))]
            distances = np.abs(targets.centre[4] - np.array(targets.cuts))[:, None]
            signal = basics[0] + np.maximum(distances + error, 0.0) ** 2
            values[-len(targets.cuts) :] = ratio(signal, signal + basics[2])
        return distributions.quantiles(values, level)


def _widened(targets: Targets, ends: tuple[Array, Array], margin: Array | float) -> Array:
    """Return ends that hold the estimate, with `margin` added to each side as an independent error would be.

    An end that keeps clear of its bound is moved on a scale where it cannot reach it: a variance's lower end
    as a logarithm, a coefficient's as a logit, and a coefficient's upper end as log(1 - ρ).
    """
    share = targets.coefficient
    centre = np.where(share, np.clip(targets.estimates, 0.0, 1.0), targets.estimates)
    lower, upper = np.minimum(ends[0], centre), np.maximum(ends[1], centre)
    margins = np.broadcast_to(margin, centre.shape)
    found = centre + np.hypot([centre - lower, upper - centre], margins) * [[-1], [1]]
    k = (lower > 0) & (share * centre < 1)
    odds, least = (x[k] / (1 - share[k] * x[k]) for x in (centre, lower))
    step = margins[k] / (centre[k] * (1 - share[k] * centre[k]))
    least = odds * np.exp(-np.hypot(np.log(odds / least), step))
    found[0, k] = least / (1 + share[k] * least)
    k = share & (upper < 1)
    room = 1 - centre[k]
    found[1, k] = 1 - room * np.exp(-np.hypot(np.log(room / (1 - upper[k])), margins[k] / room))
    return np.array([np.minimum(found[0], centre), np.maximum(found[1], centre)])


def _ordered(targets: Targets, ends: Array) -> tuple[Array, Array]:
    """Return the ends with σ²(Δ)'s no lower than σ²(δ)'s, and Φ's no higher than Eρ²'s."""
    if targets.scenario is not None and not targets.keep_negative and targets.centre[2] >= targets.centre[1]:
        relative, absolute, erho2, phi = map(
            targets.names.index, ("relative_error_variance", "absolute_error_variance", "erho2", "phi")
        )
        ends[:, absolute] = np.maximum(ends[:, absolute], ends[:, relative])
        ends[:, phi] = np.minimum(ends[:, phi], ends[:, erho2])
    return ends[0], ends[1]
