"""NIST's Statistical Reference Datasets for one-way ANOVA, which ship with scipy."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import scipy

import genova_py
from tests.helpers import column

FOLDER = Path(scipy.__file__).parent / "stats" / "tests" / "data" / "nist_anova"
NAMES = ["AtmWtAg", "SiRstv", *(f"SmLs0{k}" for k in range(1, 10))]

pytestmark = pytest.mark.skipif(not FOLDER.exists(), reason="this scipy was installed without its test data")


def read(name):
    """Groups, scores, and the certified mean squares between and within groups."""
    lines = (FOLDER / f"{name}.dat").read_text().splitlines()
    between, within = (line.split() for line in lines[:60] if line.startswith(("Between", "Within")))
    groups, scores = np.loadtxt(lines[60:], unpack=True)
    return groups.astype(int), scores, [float(between[-2]), float(within[-1])]


def exact_mean_squares(groups, scores):
    """In rational arithmetic, from the scores as float64 holds them."""
    totals, squares = [], 0
    for group in np.unique(groups):
        values, counts = (part.tolist() for part in np.unique(scores[groups == group], return_counts=True))
        totals.append((sum(n * Fraction(v) for v, n in zip(values, counts, strict=True)), sum(counts)))
        squares += sum(n * Fraction(v) ** 2 for v, n in zip(values, counts, strict=True))
    between = sum(total**2 / n for total, n in totals)
    mean = sum(total for total, _ in totals) ** 2 / len(scores)
    return [
        float((between - mean) / (len(totals) - 1)),
        float((squares - between) / (len(scores) - len(totals))),
    ]


def analyze(groups, scores, **keys):
    return genova_py.analyze({"g": groups, "score": scores}, "r:g", uncertainty="none", **keys)


def mean_squares(groups, scores):
    return [row["ms"] for row in analyze(groups, scores).table("anova")]


@pytest.mark.parametrize("name", NAMES)
def test_mean_squares_are_as_near_the_certified_ones_as_float64_scores_allow(name):
    groups, scores, certified = read(name)
    exact = exact_mean_squares(groups, scores)
    for found, best, wanted in zip(mean_squares(groups, scores), exact, certified, strict=True):
        assert abs(found - wanted) <= abs(best - wanted) + 1e-12 * wanted
        assert found == pytest.approx(best, rel=1e-12, abs=0)


@pytest.mark.parametrize("name", NAMES)
def test_unbalanced_data_keep_their_digits_too(name):
    groups, scores = (part[1:] for part in read(name)[:2])
    assert mean_squares(groups, scores) == pytest.approx(exact_mean_squares(groups, scores), rel=1e-12, abs=0)


def test_reml_is_right_on_scores_with_thirteen_constant_digits():
    groups, scores, (between, within) = read("SmLs09")
    best = exact_mean_squares(groups, scores)
    found = column(analyze(groups, scores, estimator="reml"), "components", "estimate")
    assert found == pytest.approx({"g": (best[0] - best[1]) / 2001, "r:g": best[1]}, rel=1e-10)
    assert found == pytest.approx({"g": (between - within) / 2001, "r:g": within}, rel=2e-4)
    far, near = (analyze(groups[1:], scores[1:] - offset, estimator="reml") for offset in (0, 1e12))
    assert column(far, "components", "estimate") == pytest.approx(column(near, "components", "estimate"))
