"""The G study's tables."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from genova_py.dstudy.coefficients import ratio, root
from genova_py.gstudy import GStudy, Setup
from genova_py.model.design import NO_FACETS, Effect
from genova_py.model.design.expectation import Array
from genova_py.model.design.symbols import signed_sum
from genova_py.pipeline.record import Analysis
from genova_py.report.tables.rows import count, rows
from genova_py.results import Row

if TYPE_CHECKING:
    from genova_py.gstudy.likelihood.newton import Fit

_MOST_PAIRED = 255  # effects; of more, the covariance table holds the variances only


def facets(g: Setup) -> list[Row]:
    """Return a row for each facet, with its levels, nests and universe."""
    design, found = g.design, []
    for f, name in enumerate(design.facets):
        within = g.data.levels_within(f) if g.data else np.array([g.sizes[f]])
        sizes = [size for h, size in enumerate(g.sizes) if h in design.main(f)]
        found += rows(
            facet=name,
            levels=count(g.sizes[f]),
            nested_in=design.name(design.nests[f]) or None,
            universe=count(g.universes[f]),
            fixed=f in g.fixed,
            fewest=int(within.min()),
            most=int(within.max()),
            total_levels=g.data.count(design.main(f)) if g.data else count(math.prod(sizes)),
            label=g.model.facets[f].label or g.model.facets[f].column or None,
        )
    unknown = dict.fromkeys(["levels", "fewest", "most", "total_levels"])
    return found if g.sized else [row | unknown for row in found]


def anova(g: GStudy) -> list[Row]:
    """Return a row for each effect, with its df, T term, sum of squares and mean square."""
    if not g.sized:
        return []
    offset = np.nan if g.mean is None else g.anova.scores * g.mean**2
    return rows(
        effect=list(map(g.design.name, g.design.effects)),
        df=list(map(count, g.anova.df)),
        t_term=g.anova.t_terms + offset,
        ss=g.anova.ss,
        ms=g.anova.ms,
    )


def components(found: Analysis) -> list[Row]:
    """Return a row for each variance component, with the first method's error and interval."""
    g, estimates = found.g, found.components
    return rows(
        effect=estimates.targets.names,
        estimate=g.estimate,
        used=g.used,
        percent=100 * ratio(g.used, g.used.sum()),
        **{end: estimates.part(end) for end in ("se", "lower", "upper")},
    )


def fit(g: Setup, fitted: Fit | None) -> list[Row]:
    """Return the one row that describes the scores and the fit."""
    return rows(
        estimator=g.estimation.estimator,
        scores=g.anova.scores if g.sized else None,
        missing=g.data.empty_cells if g.data else 0,
        balanced=g.anova.balanced,
        mean=g.mean,
        criterion=fitted.criterion if fitted else None,
        iterations=fitted.iterations if fitted else None,
        converged=fitted.converged if fitted else None,
    )


def pairs(names: list[str], matrix: Array, **keys: object) -> list[Row]:
    """Return a covariance matrix as rows, one for each ordered pair."""
    first, second = np.nonzero(np.ones_like(matrix) if len(names) <= _MOST_PAIRED else np.eye(len(names)))
    errors = root(np.diag(matrix))
    matrix = np.where(np.abs(matrix) < 1e-13 * np.outer(errors, errors), 0.0, matrix)
    return rows(
        **keys,
        effect=[names[k] for k in first],
        other=[names[k] for k in second],
        covariance=matrix[first, second],
        correlation=ratio(matrix[first, second], errors[first] * errors[second]),
    )


def _coefficients(g: GStudy, effects: tuple[Effect, ...], matrix: Array) -> list[Row]:
    first, second = np.nonzero(np.abs(matrix) > 1e-11 * np.abs(matrix).max(axis=0))
    return rows(
        effect=[g.design.name(effects[k]) or "mean" for k in first],
        component=[g.design.name(g.effects[k]) for k in second],
        coefficient=matrix[first, second],
    )


def _expected_mean_squares(g: GStudy) -> tuple[Array, Array]:
    """Return coefficients of the G study's own components, and degrees of freedom, with omitted effects
    pooled.
    """
    matrix = g.by_henderson.equations.matrix
    df = matrix[:, -1]
    return matrix @ g.to_random / np.where(np.abs(df) > 1e-9, df, np.nan)[:, None], df


def ems(g: GStudy) -> list[Row]:
    """Return a row for each term of each expected mean square."""
    return _coefficients(g, g.effects, np.nan_to_num(_expected_mean_squares(g)[0]))


def expected_t(g: GStudy) -> list[Row]:
    """Return a row for each term of each expected T term.

    Each expectation also holds the number of scores times μ².
    """
    return _coefficients(g, (NO_FACETS, *g.effects), g.anova.expected @ g.to_random)


def f_ratios(g: GStudy) -> list[Row]:
    """Return a row for each effect's F test, or no rows where the sums of squares are not independent.

    The ratio is the effect's mean square over the combination of the others that has its expectation when its
    component is 0. Where that takes several, it is a quasi-F with Satterthwaite's degrees of freedom. If the
    combination is not positive, its negative terms move to the numerator, as in GENOVA.
    """
    from scipy.special import fdtrc

    if not g.independent_sums:
        return []
    expected, df = _expected_mean_squares(g)
    ms, names = g.by_henderson.equations.sums / df, list(map(g.design.name, g.effects))
    inverse = np.linalg.inv(expected)

    def combined(weights: Array) -> tuple[float, str]:
        used = np.flatnonzero(weights)
        terms = weights[used] * ms[used]
        joint = df[used[0]] if len(used) == 1 else ratio(terms.sum() ** 2, (terms**2 / df[used]).sum())
        written = (
            (1 if w > 0 else -1, f"{abs(w):.4g} MS({names[j]})".removeprefix("1 "))
            for w, j in zip(weights[used], used, strict=True)
        )
        return float(joint), signed_sum(written)

    found = []
    for k, name in enumerate(names[:-1]):
        weights = np.eye(len(names))[k] - inverse[k] / inverse[k, k]
        weights[np.abs(weights) < 1e-10] = 0.0
        above, below = np.eye(len(names))[k], weights
        if weights @ ms <= 1e-12 * (np.abs(weights) @ ms):
            above, below = above - np.minimum(weights, 0), np.maximum(weights, 0)
        f = float(ratio(above @ ms, below @ ms))
        (own_df, own_term), (error_df, error_term) = combined(above), combined(below)
        found += rows(
            effect=name,
            f=f,
            df=count(own_df),
            error_df=count(error_df),
            p=float(fdtrc(own_df, error_df, f)),
            quasi=int(np.count_nonzero(weights)) > 1,
            error_term=error_term + f", under {own_term}" * (int(np.count_nonzero(above)) > 1),
        )
    return found
