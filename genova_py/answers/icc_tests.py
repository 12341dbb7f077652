"""The F tests and the customary F intervals of the intraclass correlations of complete ratings."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc, fdtri

from genova_py.gstudy import GStudy, g_study
from genova_py.model.design import Effect
from genova_py.model.plan import Estimation, Facet, Given, Model
from genova_py.uncertainty import Interval, Targets
from genova_py.uncertainty.normal.theory import normal_theory


class FTest(NamedTuple):
    """The test that an ICC is zero. `interval_df` takes the place of `error_df` in the ICC's interval."""

    f: float
    df: int
    error_df: int
    p: float
    interval_df: float


def plain_anova(g: GStudy) -> GStudy:
    """Return the G study on which the classical ICCs are defined: all random, by ANOVA, negatives kept."""
    model = Model(g.design, tuple(Facet(size=round(size)) for size in g.sizes))
    mean_squares = dict(zip(g.design.effects, g.anova.ms.tolist(), strict=True))
    return g_study(model, Estimation(negative="keep"), Given(mean_squares=mean_squares))


def f_tests(g: GStudy, target: Effect, models: str) -> list[FTest]:
    """Return the test for each of Shrout and Fleiss's models. The first pools raters with the residual."""
    anova, objects = g.anova, g.effects.index(target)
    tests = []
    for model in models:
        error = [k for k in range(len(g.effects)) if k != objects] if model == "1" else [-1]
        df, error_df = round(anova.df[objects]), round(anova.df[error].sum())
        error_ms = anova.ss[error].sum() / error_df
        if error_ms > 0:
            f = float(anova.ms[objects] / error_ms)
        else:
            f = math.inf if anova.ms[objects] > 0 else math.nan
        interval_df = _agreement_df(g, objects) if model == "2" else error_df
        tests.append(FTest(f, df, error_df, float(fdtrc(df, error_df, f)), interval_df))
    return tests


def _agreement_df(g: GStudy, objects: int) -> float:
    """Return Satterthwaite's df for the mix of rater and residual mean squares that ICC(2,1) calls for."""
    raters = 1 - objects
    n, k, df = g.anova.df[objects] + 1, g.anova.df[raters] + 1, g.anova.df[[raters, -1]]
    icc = g.estimate[objects] / g.estimate.sum() if g.estimate.sum() > 0 else 0.0
    terms = np.array([k * icc, n * (1 + (k - 1) * icc) - k * icc]) * g.anova.ms[[raters, -1]]
    return float(terms.sum() ** 2 / (terms**2 / df).sum()) if terms.any() else float(df[1])


def f_interval(g: GStudy, target: Effect, targets: Targets, tests: list[FTest], level: float) -> Interval:
    """Return each ICC's limits: its values when the objects' mean square is divided by a quantile of F."""
    objects = g.effects.index(target)
    ms, ratings = g.anova.ms[objects], g.anova.scores / (g.anova.df[objects] + 1)
    df = np.array([[test.df, test.interval_df] for test in tests]).T
    tail = (1 + level) / 2
    ends = []
    for factors in (1 / fdtri(df[0], df[1], tail), fdtri(df[1], df[0], tail)):
        moved = targets.centre[:, None] + np.outer(targets.forms[:, objects], ms * (factors - 1) / ratings)
        ends.append(np.diag(targets.values(moved)))
    errors = targets.errors(normal_theory(g, seed=0).covariance)
    return targets.interval("F", level, errors, *ends)
