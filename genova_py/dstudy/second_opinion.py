"""A second opinion from REML, where there are signs that the moment estimates are in trouble.

The signs are cheap to look for, so ordinary data pay for no fit. A fit that would be slow is not made.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from genova_py.dstudy import findings
from genova_py.dstudy.coefficients import ratio
from genova_py.dstudy.scenario import Scenario
from genova_py.errors import GenovaError
from genova_py.gstudy import GStudy, solve
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding

_COMPARED = ("erho2", "phi", "relative_error_variance", "absolute_error_variance")

_COEFFICIENT_MOVE = 0.05  # more than this difference in a coefficient is worth a warning
_VARIANCE_MOVE = 0.2  # and so is one error variance that exceeds the other by more than this share
_ZEROING_SIGN = 0.4  # of such a move, made by keeping the negative estimates
_STRONG_LEAK = 0.25  # of the interactions' variance
_MOST_EFFECTS = 127
_MOST_SCORES = 20_000
_MOST_OPERATIONS = 3e8  # for one evaluation of the likelihood


class Signs(NamedTuple):
    """Signs of trouble: "zeroing" or "leakage". Those that are `strong` are worth a note without a fit."""

    cause: str
    strong: bool


def second_opinion(g: GStudy, found: Sequence[Scenario]) -> list[Finding]:
    """Return a warning if REML gives these scenarios other figures, or a note if it was too slow to ask."""
    if (signs := signs_of_trouble(g, found)) is None:
        return []
    if not _is_quick(g):
        return [findings.NoSecondOpinion(signs.cause)] if signs.strong else []
    changes = disagreement(g, found)
    return [findings.SecondOpinion(signs.cause, changes)] if changes else []


def signs_of_trouble(g: GStudy, found: Sequence[Scenario]) -> Signs | None:
    """Return the signs that the moment estimates may mislead in these scenarios, if there are any."""
    if g.estimator in ("reml", "ml") or g.given.components is not None or not g.estimate.any():
        return None
    zeroing, leaked = _effect_of_zeroing(g, found), _leakage(g)
    if zeroing < _ZEROING_SIGN and not leaked:
        return None
    cause = "leakage" if leaked else "zeroing"
    return Signs(cause, zeroing > 1 or leaked > _STRONG_LEAK)


def disagreement(g: GStudy, found: Sequence[Scenario]) -> list[findings.Change]:
    """Return the figures of the scenario in which REML differs most; none if it differs little in all."""
    if (other := _reml_components(g)) is None:
        return []
    reported, by_reml = _figures(found, g.used), _figures(found, other)
    sizes = _moves(reported, by_reml).max(axis=1)
    k = int(sizes.argmax())
    pairs = zip(_COMPARED, reported[k].tolist(), by_reml[k].tolist(), strict=True)
    return [findings.Change(found[k].study, found[k].number, *pair) for pair in pairs] if sizes[k] > 1 else []


def _reml_components(g: GStudy) -> Array | None:
    """Return REML's components for the same study, or None if the likelihood has no maximum to be found."""
    try:
        other = solve(replace(g, estimation=replace(g.estimation, estimator="reml")))
    except (GenovaError, np.linalg.LinAlgError):
        return None
    return other.used if other.fit is not None and other.fit.converged else None


def _moves(first: Array, second: Array) -> Array:
    """Return how far apart two sets of `_figures` are. More than 1 is worth a warning."""
    apart = np.abs(first - second)
    smaller = np.maximum(np.minimum(first, second)[:, 2:], 1e-9 * np.maximum(first, second)[:, 2:])
    found = np.hstack([apart[:, :2] / _COEFFICIENT_MOVE, ratio(apart[:, 2:], smaller) / _VARIANCE_MOVE])
    return np.nan_to_num(found)


def _figures(found: Sequence[Scenario], components: Array) -> Array:
    """Return the figures (scenarios, `_COMPARED`) that these components give."""
    tau, relative, absolute = np.array([one.variances(components)[:3] for one in found]).T
    return np.column_stack([ratio(tau, tau + relative), ratio(tau, tau + absolute), relative, absolute])


def _effect_of_zeroing(g: GStudy, found: Sequence[Scenario]) -> float:
    if (g.used == g.estimate).all():
        return 0.0
    kept = _figures(found, g.estimate)
    kept[:, :2] = np.clip(kept[:, :2], 0.0, 1.0)
    return float(_moves(_figures(found, g.used), kept).max())


def _leakage(g: GStudy) -> float:
    if g.data is None or g.data.balanced:
        return 0.0
    from genova_py.gstudy.leakage import leakage

    return leakage(g.data, g.effects, g.by_henderson.equations)


def _is_quick(g: GStudy) -> bool:
    """Return whether REML would take no more than a few tenths of a second."""
    if len(g.effects) > _MOST_EFFECTS:
        return False
    if g.data is None or g.data.balanced:
        return True
    if g.data.size > _MOST_SCORES:
        return False
    from genova_py.gstudy.likelihood.blocks import operations

    return operations(g.data, g.effects) <= _MOST_OPERATIONS
