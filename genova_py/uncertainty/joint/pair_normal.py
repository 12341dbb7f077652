"""Normal theory for the covariances and correlations of one pair of variables.

Scaled alike, the sum and the difference of two variables have independent mean squares, and their mean
product is a quarter of the difference of those. So the usual pivot draws it, with any number of levels.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from genova_py.gstudy.joint.covariances import Pair
from genova_py.model.design.expectation import Array, contains
from genova_py.model.quantity import ratio, root
from genova_py.uncertainty import Methods, distributions
from genova_py.uncertainty.joint.cell_means import CellMeans, cells_of
from genova_py.uncertainty.joint.sampling import Sampling, pivot_of, unlinked_draws
from genova_py.uncertainty.normal.pivot import finite_df

_MANY_DF = 200  # of so many degrees of freedom, one makes no difference


class PairNormal:
    """The sampling of a pair's covariances, then of one variable's linked variances, then of the other's.

    `means` are the studies of the two variables' means in the linked design, and `each` their own studies.
    """

    def __init__(
        self, cells: CellMeans, pair: Pair, means: Sequence[Methods], each: Sequence[Methods]
    ) -> None:
        g, (v, u) = cells.g, pair
        self.cells, self.pair, self.means, self.each = cells, pair, means, each
        own = np.array([[cells_of(one.g, effect) for effect in cells.effects] for one in means])
        pattern = next((group.shared.pattern for group in g.products if pair in group.pairs), None)
        shared = np.array([pattern.count(effect) for effect in cells.effects]) if pattern else own.min(axis=0)
        self.overlap = shared / np.sqrt(own.prod(axis=0))
        to_products = contains(cells.effects) / shared
        # The mean products and the two mean squares that the estimates imply on the shared cells.
        self.products = cells.components[:, [v, v, u], [u, v, u]].T @ to_products.T
        self.to_random = np.linalg.inv(to_products)
        to_model = g.to_model[g.is_linked] @ cells.to_whole
        self.to_components = to_model @ self.to_random
        self.own_forms = [
            (one.g.to_model[g.is_linked] * ~g.is_linked - to_model @ cells.averaged[variable])
            @ one.g.to_random
            for one, variable in zip(each, pair, strict=True)
        ]

    def _df(self, robust: bool) -> Array:
        each = [finite_df(one.g, one.normal) if robust else one.normal.df for one in self.means]
        return np.asarray(np.maximum(np.sqrt(each[0] * each[1]) * self.overlap, 1.0).round(3))

    @cached_property
    def _standard(self) -> tuple[Array, Array, Array]:
        """The two variables' mean squares, and their correlation in each."""
        own, other = np.maximum(self.products[1:], 0.0)
        return own, other, np.clip(np.nan_to_num(ratio(self.products[0], np.sqrt(own * other))), -1.0, 1.0)

    @cached_property
    def _of_products(self) -> Array:
        """The covariance of the estimates if the mean products are independent Wishart matrices."""
        own, other, correlation = self._standard
        both = correlation * np.sqrt(own * other)
        blocks = np.array(
            [
                [own * other + both**2, 2 * own * both, 2 * other * both],
                [2 * own * both, 2 * own**2, 2 * both**2],
                [2 * other * both, 2 * both**2, 2 * other**2],
            ]
        )
        found = np.einsum("em,abm,fm->aebf", self.to_components, blocks / self._df(False), self.to_components)
        return np.asarray(found.reshape(3 * len(self.to_components), -1))

    @cached_property
    def _leak(self) -> Array:
        """The factor by which noise from other components raises each estimate's error in unbalanced data."""
        factors = []
        for one in self.means:
            rows = self.cells.to_whole[self.cells.g.is_linked]
            terms = rows @ one.normal.to_components * one.normal.ms
            true = rows @ np.diag(one.normal.covariance)[:-1]
            factors.append(np.nan_to_num(root(ratio(true, terms**2 @ (2 / one.normal.df))), nan=1.0))
        return np.tile(np.sqrt(factors[0] * factors[1]), 3)

    @cached_property
    def _by_moments(self) -> Array:
        found, count = self._of_products * np.outer(self._leak, self._leak), len(self.to_components)
        for k, (one, forms) in enumerate(zip(self.each, self.own_forms, strict=True), 1):
            block = slice(k * count, (k + 1) * count)
            found[block, block] += forms @ one.normal.covariance[:-1, :-1] @ forms.T
        return np.asarray(found)

    @cached_property
    def _covariance(self) -> Array:
        g, (v, u) = self.cells.g, self.pair
        if g.fit is None:
            return self._by_moments
        rows, columns = [v, v, u], [u, v, u]
        own = g.fit.covariance[:, rows, columns][..., rows, columns]
        found = np.einsum("ge,eafb,hf->agbh", g.to_model[g.is_linked], own, g.to_model[g.is_linked])
        return np.asarray(found.reshape(self._by_moments.shape))

    @cached_property
    def sampling(self) -> Sampling:
        """Its mean squares are those of the sum and the difference, which make up the covariances."""
        own, other, correlation = self._standard
        halves = [np.sqrt(own * other) * (correlation + sign) / 2 for sign in (1, -1)]
        terms = np.hstack([self.to_components * half for half in halves])
        terms = np.pad(terms, [(0, 2 * len(terms) + 1), (0, 0)])
        exact = all(one.normal.exact for one in self.means) and self.cells.g.fit is None
        covariance, by_moments = (np.pad(one, (0, 1)) for one in (self._covariance, self._by_moments))
        return Sampling(covariance, by_moments, terms, np.tile(self._df(False), 2), exact)

    def draws(self, robust: bool) -> Array:
        """Return the pivot's draws of the estimates' errors, as (estimates, draws)."""
        own, other, correlation = self._standard
        moved = np.empty((3, len(own), distributions.DRAWS))
        for k, df in enumerate(self._df(robust).tolist()):
            # With one degree of freedom the correlation is always ±1, and says nothing.
            r = correlation[k] if df >= 2 else 0.0
            of_sum, of_gap = (_half(sign * r, df, 3 * k + j) for j, sign in enumerate((1, -1)))
            # Sum and difference covary by chance, which moves one variance up and the other down.
            noise = distributions.normal_draws()[distributions.shuffle(3 * k + 2)]
            apart = 2 * np.sqrt(of_sum * of_gap) * np.tanh(noise / np.sqrt(df))
            moved[0, k] = np.sqrt(own[k] * other[k]) * (of_sum - of_gap - r)
            moved[1, k] = own[k] * (of_sum + of_gap + apart - 1)
            moved[2, k] = other[k] * (of_sum + of_gap - apart - 1)
        errors = self.to_components @ moved * self._leak.reshape(3, -1, 1)
        for k, (one, forms, variable) in enumerate(zip(self.each, self.own_forms, self.pair, strict=True), 1):
            if forms.any():
                errors[k] += (
                    unlinked_draws(pivot_of(one, robust), forms, variable) - forms @ one.g.estimate[:, None]
                )
        spread = np.nan_to_num(root(ratio(np.diag(self._covariance), np.diag(self._by_moments))), nan=1.0)
        return np.asarray(errors.reshape(len(spread), -1) * spread[:, None])


def _half(correlation: float, df: float, dimension: int) -> Array:
    """Return draws of a quarter of the mean square of the sum of two variables that are scaled to 1.

    The scaling takes a degree of freedom from the sum and the difference, most of it from the smaller.
    Without that, the interval of a covariance of three levels would cover as seldom as 80% of the time.
    """
    left = max(round(4 * (df - (1 - correlation) / 2)) / 4, 1.0) if df < _MANY_DF else df
    ratios = distributions.chi_square_ratios(left)[distributions.shuffle(dimension)]
    return np.asarray((1 + correlation) / 2 * df / left * ratios)
