"""Errors and intervals on the latent scale: a generalized pivot there, widened by the jackknife.

The pivot allows for few levels of a facet. It misses some of the noise that comes of cutting scores into
categories, which the jackknife of the category numbers sees, through the link's Jacobian.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from genova_py.answers.latent.study import Latent
from genova_py.gstudy.moments import pooling
from genova_py.model.design.expectation import Array, contains
from genova_py.model.plan import Uncertainty
from genova_py.model.quantity import ratio
from genova_py.uncertainty import Interval, Methods, Targets, distributions

_NO_SAMPLING = 1e9  # degrees of freedom
_ROUNDING = 1e-12


class LatentMethods(Methods):
    """The robust method for targets in the latent components. What it inherits is of the category numbers.

    It works on `_squares`: the mean squares that the latent components imply, for every effect but the
    residual, which is 1 by definition. In them the residual's place is taken by `_noise`, the larger variance
    that a category has as a measure of the latent score.
    """

    def __init__(self, latent: Latent, options: Uncertainty, seed: int) -> None:
        super().__init__(latent.numbers, options, seed)
        g, data, link = latent.g, latent.numbers.data, latent.link
        assert data is not None
        observed, components = g.to_random @ latent.numbers.estimate, g.to_random @ g.estimate
        per_cell = np.array([g.anova.scores / data.count(effect) for effect in g.effects])
        self._to_squares = (contains(g.effects) * per_cell)[:-1, :-1]
        self._noise = max(observed[-1] / observed.sum() * link.slope_at_zero * components.sum(), 1.0)
        self._squares = self._to_squares @ components[:-1] + self._noise
        least = (self._to_squares @ np.maximum(components[:-1], 0.0) + self._noise) / 100
        self._scales = np.maximum(self._squares, least)
        jacobian = link.jacobian(observed)[:-1]
        self._slopes = self._to_squares @ np.column_stack([jacobian[:, :-1] @ g.to_random, jacobian[:, -1]])
        # An effect of fixed facets alone is not sampled.
        df = np.maximum(pooling(g.anova, g.effects) @ g.anova.df, 1.0)
        self._df = np.where([effect <= g.fixed for effect in g.effects], _NO_SAMPLING, df)

    @cached_property
    def _pivot_covariance(self) -> Array:
        """The covariance of the squares' relative errors that the pivot stands for."""
        return np.asarray(np.diag(2 / self._df[:-1]) + 2 / self._df[-1])

    @cached_property
    def _terms(self) -> list[tuple[Array, float]]:
        """The parts of the same covariance by the jackknife, or else by normal theory, each with its df."""
        slopes, jackknife = self._slopes / self._scales[:, None], self.robust.jackknife()
        if jackknife is None or not jackknife.covariances:
            return [(slopes[:, :-1] @ self.normal.covariance[:-1, :-1] @ slopes[:, :-1].T, _NO_SAMPLING)]
        parts = zip(jackknife.covariances, jackknife.terms, strict=True)
        return [(slopes @ part @ slopes.T, term.deleted.product(jackknife.df)) for part, term in parts]

    @cached_property
    def _excess(self) -> Array:
        """A square root of the covariance that the pivot misses, in the squares' own units."""
        spread = np.sqrt(np.diag(self._pivot_covariance))
        excess = sum(part for part, _ in self._terms) - self._pivot_covariance
        values, vectors = np.linalg.eigh(excess / np.outer(spread, spread))
        root = (vectors * np.sqrt(np.maximum(values, 0.0))) @ vectors.T
        return np.asarray((self._scales * spread)[:, None] * root)

    def _to_parameters(self, squares: Array, residual: float) -> Array:
        """Return (components and the mean, ...) from (squares less their noise, ...)."""
        random = np.vstack([np.linalg.solve(self._to_squares, squares), np.full(squares.shape[1], residual)])
        return np.vstack([self.g.to_model @ random, np.zeros(squares.shape[1])])

    @cached_property
    def covariance(self) -> Array:
        """The covariance of the latent components: the pivot's, and the excess."""
        pivot = self._scales[:, None] * np.linalg.cholesky(self._pivot_covariance)
        root = self._to_parameters(np.hstack([pivot, self._excess]), residual=0.0)
        return np.asarray(root @ root.T)

    def _widening(self) -> Array:
        """Return, for each square, t over z: the jackknife's variance is itself an estimate."""
        tail = (1 + self.options.level) / 2
        weights = np.maximum([np.diag(part) for part, _ in self._terms], 0.0)
        t = np.array([distributions.student(tail, df) for _, df in self._terms]) @ weights
        return np.asarray(np.nan_to_num(ratio(t, weights.sum(axis=0)) / distributions.normal(tail), nan=1.0))

    @cached_property
    def _draws(self) -> Array:
        """The pivot's draws of the components and the mean, as an array (parameters, draws)."""
        count = len(self._df)
        # Streams go to effects by df and size, so that the order of the facets changes no interval.
        order = np.argsort(np.lexsort((np.append(self._squares, 0.0).round(8), self._df))).tolist()
        ratios = np.array(
            [
                distributions.chi_square_ratios(df)[distributions.shuffle(k)]
                for df, k in zip(self._df.tolist(), order, strict=True)
            ]
        )
        normals = [distributions.normal_draws()[distributions.shuffle(count + k)] for k in order[:-1]]
        errors = self._widening()[:, None] * self._excess @ normals
        # The excess acts on the logarithm of a square, unless it is too large to be its own.
        reach = np.maximum(self._scales, 2 * errors.std(axis=1))[:, None]
        squares = self._squares[:, None] + self._scales[:, None] * (ratios[:-1] / ratios[-1] - 1)
        return self._to_parameters(squares + reach * np.expm1(errors / reach) - self._noise, residual=1.0)

    def _least(self, targets: Targets) -> Array:
        """Return the least that each basic can be: a sum of variances is no less than its known residual."""
        weights = targets.forms[:, :-1] @ self.g.to_model
        bounded = (weights > -_ROUNDING).all(axis=1) & (weights[:, -1] > _ROUNDING)
        return np.where(bounded & (self.g.negative != "keep"), weights[:, -1], -np.inf)

    def interval(self, targets: Targets, method: str) -> Interval:
        level = self.level(targets)
        basics = np.maximum(targets.forms @ self._draws, self._least(targets)[:, None])
        values = targets.values(targets.possible(basics))
        lower, upper = distributions.quantiles(values, level)
        found = np.array(
            [
                targets.errors(self.covariance),
                np.fmin(lower, targets.estimates),
                np.fmax(upper, targets.estimates),
            ]
        )
        if targets.are_components:
            found[:, -1] = np.nan
        return targets.interval(method, level, *found)
