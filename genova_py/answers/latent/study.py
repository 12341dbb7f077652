"""The G study on the latent scale, from the one on the observed scale."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from genova_py.answers import findings
from genova_py.answers.latent.link import Link
from genova_py.errors import GenovaError
from genova_py.gstudy import GStudy, g_study
from genova_py.gstudy.findings import AtBoundary, NegativeEstimates
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations
from genova_py.uncertainty import distributions

_MOST_CATEGORIES = 30
_LEAST_RESIDUAL = 0.002  # share of the latent variance; below it, the other components have no bound
_STEEP = 0.05
_RARE = 0.1
_THIN = 5  # scores in a category


@dataclass(frozen=True)
class Latent:
    """One G study three ways: of the `observed` scores, of their category `numbers`, and latent (`g`).

    `thresholds` are on the scale of `g`, where the residual variance is 1.
    """

    observed: GStudy
    numbers: GStudy
    g: GStudy
    link: Link
    categories: Array
    counts: Array
    thresholds: Array


def categories_of(data: Observations) -> tuple[Array, Array]:
    """Return the distinct scores and their counts, or raise where they cannot be ordered categories."""
    categories, counts = np.unique(data.scores, return_counts=True)
    if len(categories) < 2:
        raise GenovaError("every score is the same, so there is no latent scale", "Remove scale: latent.")
    if len(categories) > _MOST_CATEGORIES:
        raise GenovaError(
            f"the latent scale is for binary or ordinal scores, of at most {_MOST_CATEGORIES} categories, "
            f"and these have {len(categories):,} distinct values",
            "Scores so fine need no latent scale: remove scale: latent.",
        )
    return categories, counts


def on_latent_scale(observed: GStudy) -> Latent:
    """Return the latent components, by the moment method."""
    data = observed.data
    assert data is not None
    categories, counts = categories_of(data)
    numbers = observed
    if (np.diff(categories) != 1).any():
        ranks = replace(data, scores=np.searchsorted(categories, data.scores).astype(float))
        numbers = g_study(observed.model, observed.estimation, ranks)
    below = np.cumsum(counts)[:-1] / counts.sum()
    link = Link(observed.effects, np.array([distributions.normal(share) for share in below]))
    solved = numbers.to_random @ numbers.estimate
    shares = link.shares(solved) if solved.sum() > 0 else np.zeros(len(solved))
    if shares[-1] < _LEAST_RESIDUAL or solved[-1] <= 0:
        raise GenovaError(
            "the latent components have no finite estimate: the effects leave almost no residual variance",
            "That happens when nearly all of an object's scores agree, or in a small table. Remove scale: "
            "latent, and report the observed scale.",
        )
    estimate = observed.to_model @ (shares / shares[-1])
    used = observed.use(estimate)
    kept = [one for one in observed.findings if not isinstance(one, NegativeEstimates | AtBoundary)]
    found = (*_on_estimates(observed, estimate, used), *kept, *_on_failure(categories, counts, shares[-1]))
    g = replace(observed, estimate=estimate, used=used, findings=found)
    return Latent(observed, numbers, g, link, categories, counts, link.thresholds / np.sqrt(shares[-1]))


def _on_estimates(g: GStudy, estimate: Array, used: Array) -> Iterator[Finding]:
    if (changed := np.flatnonzero((estimate < 0) | (used == 0) & (estimate != 0))).size:
        yield NegativeEstimates(g.design, {g.effects[k]: float(estimate[k]) for k in changed}, g.negative)


def _on_failure(categories: Array, counts: Array, residual_share: float) -> Iterator[Finding]:
    """Yield the conditions under which the method did badly in simulation (docs/latent.md)."""
    others = int(counts.sum() - counts.max())
    if others < _RARE * counts.sum():
        yield findings.LatentRare(others / counts.sum(), others)
    elif (counts < _THIN).any():
        yield findings.LatentThinCategories(categories[counts < _THIN].tolist())
    if residual_share < _STEEP:
        yield findings.LatentSteep(residual_share)
