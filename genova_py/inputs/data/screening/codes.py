"""Finds values that stand for a missing score: those that a gap parts from the bulk of the scores."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from genova_py.inputs.data.screening.evidence import STRONG
from genova_py.model.design.expectation import Array

_MOST_CODES = 6
_LARGEST_SHARE = 0.4
_TAIL = 6  # the degrees of freedom of the heavy tail that real scores are allowed
_CUSTOMARY = re.compile(r"-\d|[89]|-?(\d)\1+(\.[09]+)?|-?9+\d")
_NO_ANSWER = re.compile(r"refus|not applicable|don.?t know|missing|no answer")


class Apart(NamedTuple):
    """Values that lie apart, and the range of the other scores."""

    values: tuple[float, ...]
    low: float
    high: float


def values_apart(scores: Array, sample: Array) -> Apart | None:
    """Return the values beyond a gap at either end of the scores.

    `sample` gives the shape of the bulk. All the scores are searched only for values outside its range.
    """
    if len(sample) < len(scores):
        low, high = sample.min(), sample.max()
        if np.nanmin(scores) < low or np.nanmax(scores) > high:
            sample = np.concatenate([sample, scores[(scores < low) | (scores > high)]])
    values, counts = np.unique(sample.astype(float), return_counts=True)
    if counts.sum() < 12:
        return None
    above = _beyond_gap(values, counts, 1)
    values_left, counts_left = values[: len(values) - above], counts[: len(values) - above]
    below = _beyond_gap(-values_left[::-1], counts_left[::-1], -1)
    if not above and not below:
        return None
    codes = [*values[:below].tolist(), *values[len(values_left) :].tolist()]
    return Apart(tuple(codes), float(values_left[below]), float(values_left[-1]))


def _beyond_gap(values: Array, counts: Array, sign: int) -> int:
    """Return how many of the highest values lie beyond a gap. `sign` is -1 where the scores were negated.

    The gap nearest to the bulk is tried first, so that codes which lie close together cannot hide each other.
    """
    for size in range(min(_MOST_CODES, len(values) - 2), 0, -1):
        is_minority = counts[-size:].sum() <= _LARGEST_SHARE * counts.sum()
        if is_minority and _chance(values, counts, size, sign) < STRONG:
            return size
    return 0


def _chance(values: Array, counts: Array, size: int, sign: int) -> float:
    """Return the chance that real scores would leave such a gap below their `size` highest values."""
    bulk, nearest = values[:-size], values[-size]
    step = float(np.diff(bulk[-20:]).min())
    empty = nearest - bulk[-1] - step
    customary = all(_CUSTOMARY.fullmatch(f"{sign * value:g}") for value in values[-size:])
    # Negative codes stand beside a scale that starts at 0 with no gap at all.
    negative = customary and sign < 0 and nearest > 0 >= bulk[-1] and bulk[0] <= -3
    # Scores pile up at the end of their scale too, but not far from the rest.
    least = (bulk[-1] - bulk[0]) / (3.01 if customary else 2)
    if not negative and (empty < step / 2 or nearest - bulk[-1] < least):
        return 1.0
    top = np.repeat(bulk[-_TAIL - 1 :], np.minimum(counts[:-size][-_TAIL - 1 :], _TAIL + 1))[-_TAIL - 1 :]
    scale = max(float((top[1:] - top[0]).mean()), step / 2)
    chance: float = (1 + empty / (_TAIL * scale)) ** -_TAIL
    # Scores thin out towards the end of a scale. Codes pile up on a few values.
    repeats = int(counts[-size:].sum()) - size
    places = size + max(empty / step, 0.0)
    chance *= (size / places) ** min(repeats, 20)
    if customary:
        return 0.05 * chance
    if nearest == 0 and nearest - bulk[-1] < bulk[-1] - bulk[0]:  # 0 is most often a real score
        return 1.0
    is_lattice = counts[:-size].sum() > 3 * len(bulk)
    return chance if is_lattice else 100 * chance


def with_labelled(apart: Apart | None, scores: Array, labels: Mapping[float, str]) -> Apart | None:
    """Add the values that the file has words for, if any gap parts them from the scale, or the words say so.

    Files from SPSS and Stata often label 7 as "Refused" on a scale of 1 to 5 without declaring it missing.
    """
    values = np.unique(scores[~np.isnan(scores)]).astype(float)
    known = set(apart.values if apart else ())
    points = np.array(sorted({*values.tolist(), *labels} - known))
    if len(points) < 3 or len(points) > 150:
        return apart
    steps = np.diff(points)
    # The scale is the run of even steps that holds the median score.
    runs = np.concatenate([[0], np.cumsum(steps > 1.5 * np.median(steps))])
    scale = points[runs == runs[np.abs(points - np.nanmedian(scores)).argmin()]]
    outside = {value for value in labels if not scale[0] <= value <= scale[-1]}
    if len(outside) == 1 and len(labels) == 2 and scale[0] in labels:
        outside = set()  # only the scale's two ends have words, and a point near one is unused
    outside |= {value for value, word in labels.items() if _NO_ANSWER.search(word.casefold())}
    codes = sorted(known | (outside & set(values.tolist())))
    rest = values[~np.isin(values, codes)]
    return Apart(tuple(codes), float(rest[0]), float(rest[-1])) if codes and len(rest) > 1 else apart


def go_with_ability(apart: Apart, scores: Array, objects: Array) -> bool:
    """Return whether high values that lie apart fall to the objects with high scores, as real scores would.

    Values that lie far beyond the scale are codes even so. Zeros are real if their objects have nothing else.
    """
    if apart.values == (0,):
        return not np.isin(objects[scores != 0], objects[scores == 0]).any()
    if min(apart.values) < apart.high or min(apart.values) - apart.high > 5 * (apart.high - apart.low):
        return False
    coded = np.isin(scores, apart.values)
    counts = np.bincount(objects[~coded], minlength=objects.max() + 1)
    means = np.bincount(objects[~coded], scores[~coded], len(counts)) / np.where(counts, counts, np.nan)
    theirs = (means[np.unique(objects[coded])] - np.nanmean(means)) / (np.nanstd(means) or np.inf)
    return bool(np.nansum(theirs) > 2.5 * np.sqrt(max(len(theirs), 1)))
