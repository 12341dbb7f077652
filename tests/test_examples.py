"""Every example runs, and says what its comments say."""

import numpy as np
import pytest

import genova_py
from sample_data import make
from tests.helpers import ROOT, genova

EXAMPLES = sorted(
    path.name for path in (ROOT / "control_files").glob("*.yaml") if not path.name.startswith("planning")
)


def study(name, number):
    return genova_py.run(ROOT / "control_files" / name).table("d_study")[number]


@pytest.mark.parametrize("name", EXAMPLES)
def test_it_gives_a_whole_report(name):
    done = genova("run", ROOT / "control_files" / name)
    assert done.status == 0
    lines = done.out.splitlines()
    assert {"Design and data", "Analysis of variance", "Variance components", "Summary"} <= set(lines)
    assert max(map(len, lines)) <= 100


def test_shrout_and_fleiss():
    """ICC(3,1), ICC(2,1), ICC(3,k) and ICC(2,k), as the R package psych gives them."""
    found = [study("shrout-fleiss.yaml", k)[name] for k in (0, 1) for name in ("erho2", "phi")]
    assert found == pytest.approx([0.71484071, 0.28976378, 0.90931554, 0.62005055], abs=1e-8)


def test_fixed_subtests_give_stratified_alpha():
    table = np.loadtxt(ROOT / "sample_data/subtests.csv", delimiter=",", skiprows=1, usecols=range(1, 21))
    subtests = table.reshape(-1, 4, 5)
    variances = subtests.sum(axis=2).var(axis=0)
    alphas = 5 / 4 * (1 - subtests.var(axis=0).sum(axis=1) / variances)
    stratified = 1 - (variances * (1 - alphas)).sum() / table.sum(axis=1).var()
    assert study("p-x-i-in-s.yaml", 1)["erho2"] == pytest.approx(stratified)


def test_published_components():
    assert study("published-components.yaml", 2)["phi"] == pytest.approx(0.0068 / (0.0068 + 0.2248 / 100))


def test_the_sample_data_have_the_shapes_that_their_script_writes(tmp_path, monkeypatch):
    monkeypatch.setattr(make, "HERE", tmp_path)
    make.main()
    for path in tmp_path.iterdir():
        made, kept = (p.read_text().splitlines() for p in (path, ROOT / "sample_data" / path.name))
        assert (made[0], len(made)) == (kept[0], len(kept))
