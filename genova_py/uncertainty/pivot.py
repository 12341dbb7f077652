"""Generalized-pivot intervals: draw MS·df/χ²(df) for each mean square, map to the quantity, take
quantiles."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from genova_py.design.expectation import Array
from genova_py.dstudy.coefficients import ratio
from genova_py.gstudy import GStudy
from genova_py.uncertainty import distributions
from genova_py.uncertainty.normal import Normal, mean_weights
from genova_py.uncertainty.targets import Targets


class Pivot:
    def __init__(self, g: GStudy, normal: Normal, df: Array) -> None:
        self.g, self.normal, self.df = g, normal, df

    @cached_property
    def components(self) -> Array:
        """(effects, draws). Dimensions go to mean squares in an order that the facets' order cannot
        change."""
        ms, df = self.normal.ms, self.df
        rank = np.argsort(np.lexsort((np.round(ms / (ms.max() or 1.0), 10), df)))
        ratios = [
            distributions.chi_square_ratios(d)[distributions.shuffle(k)]
            for d, k in zip(df.tolist(), rank.tolist(), strict=True)
        ]
        return np.asarray((self.normal.to_components * ms) @ ratios)

    def ends(self, targets: Targets, level: float) -> tuple[Array, Array]:
        if targets.scenario is None:
            return distributions.quantiles(self.components, level)
        basics = targets.possible(targets.forms[:, :-1] @ self.components)
        values = targets.values(basics)
        if targets.cuts:
            # The distance from the cut to the universe mean is drawn too, so no bias is left to subtract.
            error = np.sqrt(np.maximum(mean_weights(self.g) @ self.components, 0.0)) * targets.forms[4, -1]
            error *= distributions.normal_draws()[distributions.shuffle(len(self.df))]
            distances = np.abs(targets.centre[4] - np.array(targets.cuts))[:, None]
            signal = basics[0] + np.maximum(distances + error, 0.0) ** 2
            values[-len(targets.cuts) :] = ratio(signal, signal + basics[2])
        return distributions.quantiles(values, level)
