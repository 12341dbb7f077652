"""Whether the objects' scores suit the normal model on which the decisions at a cut score rest."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from genova_py.answers.findings import CutOnScore, NotNormal
from genova_py.answers.gaussian import upper_tail
from genova_py.dstudy import Scenario
from genova_py.dstudy.sizes import default_sizes, object_in_data
from genova_py.gstudy import GStudy
from genova_py.model.design import Effect
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations

_MATERIAL_GAP = 0.04  # between the observed share of objects above a score and the normal model's
_CHANCE_GAP = 1.1  # over √objects: normal scores exceed it in under 1% of samples
_MANY_AT_CUT = 0.03


def on_normality(g: GStudy, found: Sequence[Scenario]) -> Iterator[Finding]:
    """Yield what makes the decision figures of one study's scenarios unsafe."""
    if g.data is None:
        return
    study, spec = found[0].study, found[0].spec
    means = _object_means(g.data, object_in_data(g, spec))
    if not (spread := means.std(ddof=1) if len(means) > 1 else 0.0):
        return
    standard, counts = np.unique(np.round((means - means.mean()) / spread, 9), return_counts=True)
    scores = g.data.mean + means.mean() + spread * standard
    # Shares are compared halfway between the scores that occur, so that coarseness is no fault.
    observed = 1 - np.cumsum(counts)[:-1] / len(means)
    normal = upper_tail((standard[1:] + standard[:-1]) / 2)
    k = int(np.abs(observed - normal).argmax())
    if abs(observed[k] - normal[k]) > max(_MATERIAL_GAP, _CHANCE_GAP / math.sqrt(len(means))):
        yield NotNormal(float(scores[k]), float(observed[k]), float(normal[k]))
    as_observed = default_sizes(g, spec)
    for one in [one for one in found if one.sizes == as_observed][:1]:
        for cut in study.cut_scores:
            j = int(np.abs(scores * one.scale - cut).argmin())
            on_cut = abs(scores[j] * one.scale - cut) < 1e-7 * spread * one.scale
            if on_cut and j and counts[j] > max(1, _MANY_AT_CUT * len(means)):
                step = min(scores[j] - scores[j - 1], np.median(np.diff(scores))) * one.scale
                yield CutOnScore(cut, counts[j] / len(means), float(cut - step))


def _object_means(data: Observations, objects: Effect) -> Array:
    """Return each object's mean score, less the grand mean."""
    if data.balanced:
        return np.ravel(data.table().mean(axis=tuple(data.design.residual - objects)))
    cells = data.cells(objects)
    return np.asarray(np.bincount(cells.of, data.centred) / cells.counts)
