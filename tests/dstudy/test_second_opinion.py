"""When REML is asked, and when its answer is a warning. `make second-opinion` measures the rates."""

import numpy as np
import pytest

from tests.helpers import codes
from tests.oracles.designs import P_I, P_I_O, draw, model
from tests.oracles.panels import sparse
from tests.oracles.product import analyze, note

P_R = model("p x r")
OPINIONS = {"second_opinion", "no_second_opinion"}


def allocated(persons, raters, seed=0):
    """Each person gets the three raters whose rank is nearest to the person's own, with some noise."""
    random = np.random.default_rng(seed)
    table = draw(random, P_R, {"p": persons, "r": raters})
    grid = table.y.reshape(persons, raters)
    ability, severity = (
        grid.mean(axis=1).argsort().argsort() / persons,
        (-grid.mean(axis=0)).argsort().argsort() / raters,
    )
    distance = np.abs((1 - ability)[:, None] - severity) + random.normal(0, 0.25, grid.shape)
    return table.take((distance.argsort(axis=1).argsort(axis=1) < 3).ravel())


@pytest.fixture
def no_fit(monkeypatch):
    monkeypatch.setattr("genova_py.gstudy.likelihood.fitting.fit_likelihood", None)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("estimator", ["anova", "verhelst"])
def test_raters_allocated_by_ability_get_the_warning(seed, estimator):
    assert "severe raters get weak" in note(
        analyze(allocated(200, 12, seed), estimator=estimator), "second_opinion"
    )


def test_few_ordinary_data_sets_get_it():
    tables = [
        table
        for seed in range(20)
        for table in (
            sparse(seed, P_R, {"p": 100, "r": 15}, r=(2, "p")),
            draw(np.random.default_rng(seed), P_I, {"p": 30, "i": 5}, 0.1),
            draw(np.random.default_rng(seed), P_I_O, {"p": 30, "i": 5, "o": 3}),
        )
    ]
    assert sum("second_opinion" in codes(analyze(table)) for table in tables) <= 0.05 * len(tables)


@pytest.mark.usefixtures("no_fit")
@pytest.mark.parametrize("persons", [100, 8_000, 40_000])
def test_without_signs_of_trouble_nothing_is_fitted_or_said(persons):
    assert not OPINIONS & codes(analyze(draw(np.random.default_rng(0), P_I, {"p": persons, "i": 4}, 0.05)))


@pytest.mark.usefixtures("no_fit")
@pytest.mark.parametrize("persons", [8_000, 40_000])
def test_large_data_with_signs_of_trouble_get_a_note_and_no_fit(persons):
    assert "estimator: reml" in note(analyze(allocated(persons, 12)), "no_second_opinion")


def test_scores_that_reml_cannot_fit_still_get_their_report():
    table = allocated(60, 8)
    exact = table.scored(table.levels["p"] % 7 * 10.0 + table.levels["r"])
    assert not OPINIONS & codes(analyze(exact))
