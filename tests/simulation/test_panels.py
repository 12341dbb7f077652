"""Simulated designs in which each response gets a few levels from a pool."""

import numpy as np
import pytest

from genova_py import GenovaError
from genova_py.inputs.load import from_mapping
from genova_py.pipeline.experiment import prepare
from tests.helpers import genova

COMPONENTS = {"p": 1, "t": 0.2, "r": 0.6, "pt": 0.3, "pr": 0.2, "tr": 0.1, "ptr": 0.5}


def experiment(pool, **keys):
    control = {"design": "p x t x r", "facets": {"p": 30, "t": 3, "r": 2}, "components": COMPONENTS}
    return prepare(
        from_mapping({**control, "simulation": {"pool": {"r": pool}, "trials": 2}, **keys}, "test")
    )


@pytest.mark.parametrize(("pool", "same_for_all_tasks"), [(8, False), ({"size": 8, "per": "p"}, True)])
def test_each_response_gets_its_count_from_the_whole_pool(pool, same_for_all_tasks):
    present = experiment(pool).draw(0)[1]
    assert (present.sum(axis=2) == 2).all()
    assert present.any(axis=(0, 1)).tolist() == [True] * 8
    assert (present == present[:, :1]).all() == same_for_all_tasks


def test_the_true_errors_are_those_of_the_scores_that_are_drawn():
    """With σ²(p) = 0, all that differs between persons is relative error."""
    planned = experiment(8, components={**COMPONENTS, "p": 0})
    means = np.array(
        [(table * present).sum(axis=(1, 2)) / 6 for table, present, _ in map(planned.draw, range(1500))]
    )
    truth = planned.scenarios[0].variances(planned.truth.used)[1:]
    found = [means.var(axis=1, ddof=1), (means**2).mean(axis=1), means.mean(axis=1) ** 2]
    for value, trials in zip(truth, found, strict=True):
        assert value == pytest.approx(trials.mean(), abs=3.5 * trials.std() / 1500**0.5)


def test_d_studies_keep_the_pool_unless_they_say_otherwise():
    studies = [{"sizes": {"t": 1}}, {"sizes": {"t": 1}, "pool": {"r": "crossed"}}]
    planned = experiment(8, d_studies=studies)
    pooled, crossed = (one.variances(planned.truth.used)[1] for one in planned.scenarios)
    assert (crossed, pooled - crossed) == pytest.approx((0.3 + 0.7 / 2, 0.7 * (1 / 2 - 1 / 8)))


def test_a_simulated_data_set_is_read_back_as_pooled(tmp_path):
    (tmp_path / "plan.yaml").write_text(
        "design: p x r\nfacets: {p: 50, r: 2}\ncomponents: {p: 1, r: 1, pr: 1}\nsimulation: {pool: {r: 7}}\n"
    )
    (tmp_path / "scores.csv").write_text(genova("simulate", tmp_path / "plan.yaml").out)
    report = " ".join(genova("analyze", tmp_path / "scores.csv", "--design", "p x r").out.split())
    assert "each p gets n(r) of 7 levels" in report
    assert "a pool of 7 for each response" in " ".join(
        genova("simulate", tmp_path / "plan.yaml", "--trials", 3).out.split()
    )


@pytest.mark.parametrize(
    ("pool", "keys", "message"),
    [
        (1, {}, "no larger than its pool"),
        (8, {"object": "r"}, "object"),
        (8, {"bootstrap": True}, "simulation.pool"),
    ],
)
def test_what_cannot_go_with_a_pool(pool, keys, message):
    with pytest.raises(GenovaError, match=message):
        experiment(pool, **keys)
