"""What normal theory says of a few linear forms, in the shape that every method takes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from genova_py.dstudy import Scenario
from genova_py.model.design.expectation import Array
from genova_py.uncertainty import Methods
from genova_py.uncertainty.distributions import DRAWS
from genova_py.uncertainty.normal.pivot import Pivot, finite_df


class Sampling(NamedTuple):
    """The covariance of some estimates, and the independent mean squares that stand behind them."""

    covariance: Array  # (estimates, estimates)
    by_moments: Array  # the same for moment estimates, which the jackknife refits
    mean_squares: Array  # (estimates, mean squares): what each adds to each estimate
    df: Array  # (mean squares,)
    exact: bool  # whether those mean squares are all that there is to it


def pivot_of(methods: Methods, robust: bool) -> Pivot:
    """Return a study's pivot: that of the method `robust`, which allows for finite universes, or `normal`."""
    normal = methods.normal
    return Pivot(methods.g, normal, finite_df(methods.g, normal) if robust else normal.df)


def unlinked_draws(pivot: Pivot, forms: Array, variable: int, scenario: Scenario | None = None) -> Array:
    """Return draws of forms in one variable's components, in an order that makes them independent of those
    of the other variables and of the linked design."""
    return pivot.draws(np.pad(forms, [(0, 0), (0, 1)]), scenario)[:, _order(variable)]


@cache
def _order(variable: int) -> Array:
    return np.random.default_rng([variable, DRAWS]).permutation(DRAWS)


def mean_square_terms(parts: Sequence[tuple[Methods, Array]]) -> tuple[Array, Array]:
    """Return what each mean square of some studies adds to some forms in each, and its degrees of freedom."""
    terms = [forms @ methods.normal.to_components * methods.normal.ms for methods, forms in parts]
    return np.hstack(terms), np.concatenate([methods.normal.df for methods, _ in parts])
