"""From the components of category numbers to those of the latent scores behind them.

Two scores that share an effect's cell, and nothing more, have a covariance that is a sum of components. On
the latent scale they have a correlation that is the same sum of shares. The thresholds tie the one to the
other. docs/latent.md gives the steps.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from genova_py.model.design import Effect
from genova_py.model.design.expectation import Array, contains, differences

_ANGLES = np.linspace(0.0, math.pi / 2, 1025)  # arcsines of latent correlations
_STEP = 1e-3


def _observed_correlations(thresholds: Array) -> Array:
    """Return the correlation of two category numbers at each latent correlation sin(_ANGLES).

    Their covariance is Σ_jk [Φ₂(t_j, t_k; ρ) - Φ(t_j) Φ(t_k)], whose derivative is a sum of bivariate normal
    densities. At ρ = 1 it is their variance.
    """
    middles = (_ANGLES[1:] + _ANGLES[:-1]) / 2
    sines, spread = np.sin(middles), 2 * np.cos(middles) ** 2
    densities = np.zeros(len(middles))
    others = thresholds[:, None]
    for one in thresholds:
        densities += np.exp((2 * one * others * sines - one**2 - others**2) / spread).sum(axis=0)
    return np.asarray(np.append(0.0, np.cumsum(densities)) / densities.sum())


@dataclass(frozen=True)
class Link:
    """The map between the two scales, for some effects and the thresholds of a standardised latent score."""

    effects: Sequence[Effect]
    thresholds: Array

    @property
    def slope_at_zero(self) -> float:
        """The latent correlation for each unit of a small observed one."""
        return float(_ANGLES[1] / _observed_correlations(self.thresholds)[1])

    def shares(self, components: Array) -> Array:
        """Return each effect's share of the latent variance. Both arrays are (effects, ...)."""
        observed = contains(self.effects).T @ components / components.sum(axis=0)
        curve = _observed_correlations(self.thresholds)
        # Below zero the curve is continued straight: with rare categories it would soon reach ρ = -1.
        below_zero = observed * _ANGLES[1] / curve[1]
        latent = np.where(observed < 0, below_zero, np.sin(np.interp(observed, curve, _ANGLES)))
        latent[-1] = 1.0
        return np.asarray(differences(self.effects) @ latent)

    def components(self, observed: Array) -> Array:
        """Return the latent components, with the residual as 1."""
        shares = self.shares(observed)
        return np.asarray(shares / shares[-1])

    def jacobian(self, observed: Array) -> Array:
        """Return (effects, effects + 1): how the latent components move with the observed ones and the mean.

        A change in the mean category number is put down to all thresholds moving together.
        """
        size = _STEP * observed[-1]
        steps = size * np.eye(len(observed))
        up, down = (self.components(observed[:, None] + step) for step in (steps, -steps))
        easier, harder = (
            Link(self.effects, self.thresholds + step).components(observed) for step in (-_STEP, _STEP)
        )
        mean_step = _STEP * np.exp(-(self.thresholds**2) / 2).sum() / math.sqrt(2 * math.pi)
        return np.column_stack([(up - down) / (2 * size), (easier - harder) / (2 * mean_step)])
