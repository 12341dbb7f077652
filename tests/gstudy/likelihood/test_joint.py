"""Joint REML and ML against a dense likelihood, and against lme4's and glmmTMB's results."""

import csv
import json

import numpy as np
import pytest

from genova_py.errors import GenovaError
from genova_py.gstudy.likelihood.joint import layout
from genova_py.gstudy.likelihood.joint.fit import fit_joint
from genova_py.model.codes import numbered
from genova_py.model.design import parse_design
from genova_py.model.joint_scores import JointScores
from genova_py.model.observations import observe
from tests.helpers import folders, shared
from tests.oracles import joint_dense as dense
from tests.oracles.designs import P_I, P_I_O, P_IH, PC_I, R_PI, Table, key, model, random_model


def fitted(data, restricted=True, effects=None):
    """The fit from a start that knows nothing, and its matrices by effect."""
    design, table = parse_design(data.table.model.notation), data.table
    names = [numbered(table.levels[f].max() + 1) for f in design.facets]
    each = [
        observe(design, table.y[own], [table.levels[f][own] for f in design.facets], names)
        for own in (data.variable == v for v in range(data.count))
    ]
    scores = JointScores(tuple("ABCDEFGHIJ"[: data.count]), tuple(each), design.facet_set(data.linked))
    kept = [e for e in design.effects if effects is None or key(design.name(e)) in effects]
    fit = fit_joint(scores, kept, np.zeros((len(kept), data.count, data.count)), restricted)
    return fit, {key(design.name(e)): matrix for e, matrix in zip(kept, fit.components, strict=True)}


def assert_at_a_peak(data, fit, components, restricted):
    """At a peak among semi-definite matrices, each slope is semi-definite and orthogonal to its matrix."""
    assert fit.converged
    assert fit.criterion == pytest.approx(dense.criterion(data, components, restricted), abs=1e-6)
    assert fit.means == pytest.approx(dense.means(data, components), abs=1e-6)
    for effect, slope in dense.slopes(data, components, restricted).items():
        assert np.linalg.eigvalsh(components[effect])[0] > -1e-12
        assert np.linalg.eigvalsh(slope)[0] > -2e-3
        assert np.abs(slope @ components[effect]).max() < 5e-3
        if not data.is_linked(effect):
            assert np.array_equal(components[effect], np.diag(np.diag(components[effect])))


CASES = [
    (P_I, "pi", [{"p": 14, "i": 4}] * 3),
    (P_I, "p", [{"p": 12, "i": 3}, {"p": 12, "i": 5}]),
    (model("i:p", i="p"), "pi", [{"p": 12, "i": 4}] * 2),
    (model("i:p", i="p"), "p", [{"p": 12, "i": 4}, {"p": 12, "i": 3}]),
    (P_I_O, "pio", [{"p": 7, "i": 4, "o": 3}] * 2),
    (P_I_O, "po", [{"p": 7, "i": 4, "o": 2}, {"p": 7, "i": 3, "o": 2}]),
    (P_IH, "ph", [{"p": 7, "i": 2, "h": 3}, {"p": 7, "i": 3, "h": 3}]),
    (PC_I, "pci", [{"p": 4, "c": 5, "i": 3}] * 2),
    (PC_I, "ci", [{"p": 4, "c": 5, "i": 3}, {"p": 3, "c": 5, "i": 3}]),
    (R_PI, "pi", [{"p": 6, "i": 3, "r": 3}] * 2),
]


@pytest.mark.parametrize("restricted", [True, False])
@pytest.mark.parametrize("missing", [0.0, 0.15])
@pytest.mark.parametrize(("design", "linked", "sizes"), CASES)
def test_the_fit_and_its_covariance_are_those_of_the_dense_likelihood(
    design, linked, sizes, missing, restricted
):
    data = dense.draw_joint(np.random.default_rng(0), design, sizes, linked, missing)
    fit, components = fitted(data, restricted)
    assert_at_a_peak(data, fit, components, restricted)
    free = np.nonzero(np.tril(fit.estimated))
    entries = [(list(components)[k], v, u) for k, v, u in zip(*free, strict=True)]
    expected = np.linalg.inv(dense.information(data, components, entries, restricted))
    errors = np.sqrt(np.diag(expected))
    assert np.abs((fit.covariance[free][:, *free] - expected) / np.outer(errors, errors)).max() < 1e-5
    assert not fit.covariance[~fit.estimated].any()


@pytest.mark.parametrize("seed", range(6))
def test_any_design_with_any_links_and_singular_matrices(seed):
    random = np.random.default_rng(seed)
    design = random_model(random, 3)
    linked = design.closure(design.outermost[0] + "".join(f for f in design.facets if random.random() < 0.6))
    data = dense.draw_joint(random, design, [dict.fromkeys(design.facets, 4)] * 2, linked, 0.1, rank=1)
    assert_at_a_peak(data, *fitted(data), restricted=True)


def test_no_general_optimiser_finds_a_higher_peak():
    data = dense.draw_joint(np.random.default_rng(1), P_I, [{"p": 12, "i": 3}] * 3, "pi", 0.1, rank=1)
    fit, components = fitted(data)
    assert fit.criterion == pytest.approx(dense.lowest_criterion(data, list(components), True), abs=1e-5)
    assert [np.linalg.matrix_rank(matrix) for matrix in fit.components] == fit.ranks.tolist()
    assert fit.ranks[1] < 3  # three items cannot give their matrix a rank of 3


@pytest.mark.parametrize("missing", [0.0, 0.1])
@pytest.mark.parametrize("effects", [("p", "i", "ip", "iop"), ("p", "iop"), ("iop",)])
def test_omitted_effects(effects, missing):
    data = dense.draw_joint(np.random.default_rng(2), P_I_O, [{"p": 6, "i": 3, "o": 3}] * 2, "pio", missing)
    assert_at_a_peak(data, *fitted(data, effects=effects), restricted=True)


def test_sparse_raters_give_one_fit_however_the_blocks_are_stacked(monkeypatch):
    random = np.random.default_rng(3)
    data = dense.draw_joint(random, P_I, [{"p": 50, "i": 25}] * 2, "pi", 0.1)
    data = data.take((random.random((50, 25)) < 0.14)[data.table.levels["p"], data.table.levels["i"]])
    fit, components = fitted(data)
    assert_at_a_peak(data, fit, components, restricted=True)
    monkeypatch.setattr(layout, "_GATHERING", 0)
    monkeypatch.setattr(layout, "_STACK_ENTRIES", 500)
    assert fitted(data)[0].components == pytest.approx(fit.components, abs=1e-6)


def test_rounding_in_the_scores_is_not_magnified_on_the_boundary():
    differences = []
    for seed in range(1000, 1030):
        data = dense.draw_joint(np.random.default_rng(seed), P_I, [{"p": 12, "i": 4}] * 2, "pi", 0.1)
        fit = fitted(data)[0]
        if fit.ranks.min() < 2:
            moved = fitted(data.scored(data.table.y + 1e4))[0]
            differences.append(np.abs(moved.components - fit.components).max())
    assert len(differences) >= 10
    # A rare data set moves by more, so the largest differences are left out.
    assert np.quantile(differences, 0.8) < 1e-8


def test_units_and_origins_change_only_the_scale():
    data = dense.draw_joint(np.random.default_rng(4), P_I, [{"p": 12, "i": 4}] * 2, "pi", 0.1)
    units = np.array([1e-5, 1e6])
    moved = fitted(data.scored((data.table.y + 1e4) * units[data.variable]))[0]
    assert moved.components / np.outer(units, units) == pytest.approx(fitted(data)[0].components, abs=1e-6)


def test_a_covariance_that_no_cell_shows_is_held_at_zero():
    data = dense.draw_joint(np.random.default_rng(5), P_I, [{"p": 14, "i": 6}] * 2, "pi")
    data = data.take((data.table.levels["p"] + data.table.levels["i"]) % 2 == data.variable)
    fit, components = fitted(data)
    assert fit.estimated[:, 0, 1].tolist() == [True, True, False]
    assert components["ip"][0, 1] == 0 != components["p"][0, 1]
    assert fit.criterion == pytest.approx(dense.criterion(data, components, True), abs=1e-6)


def test_covariances_that_the_pattern_confounds_are_refused():
    """The two variables share just one person, who has one item."""
    data = dense.draw_joint(np.random.default_rng(6), P_I, [{"p": 13, "i": 4}] * 2, "pi")
    person, item = data.table.levels["p"], data.table.levels["i"]
    with pytest.raises(GenovaError, match=r"A and B share too few cells .* for p and pi apart"):
        fitted(data.take(np.where(person == 0, item == 0, person % 2 == data.variable)))


@pytest.mark.parametrize("missing", [0.0, 0.1])
def test_a_total_among_the_variables_is_refused_by_name(missing):
    random = np.random.default_rng(7)
    data = dense.draw_joint(random, P_I, [{"p": 15, "i": 4}] * 4, "pi")
    y = data.table.y.reshape(4, -1).copy()
    y[3] = y[0] + y[2]
    with pytest.raises(GenovaError, match="a combination of A, C and D has no residual variation"):
        fitted(data.scored(y.ravel()).take(random.random(y.size) >= missing))


def test_a_constant_variable_is_refused_by_name():
    data = dense.draw_joint(np.random.default_rng(8), P_I, [{"p": 8, "i": 3}] * 2, "pi")
    with pytest.raises(GenovaError, match="B has no residual variation"):
        fitted(data.scored(np.where(data.variable, 2.0, data.table.y)))


@pytest.mark.parametrize("name", folders("multivariate/reference"))
def test_the_fits_of_lme4_and_glmmtmb(name):
    folder = shared("multivariate", "reference", name)
    expected = json.loads((folder / "expected.json").read_text())
    rows = [row for row in csv.DictReader((folder / "data.csv").read_text().splitlines()) if row["score"]]
    levels = {
        f: np.unique([row[column] for row in rows], return_inverse=True)[1]
        for f, column in expected["facets"].items()
    }
    table = Table(model(" x ".join(levels)), levels, np.array([float(row["score"]) for row in rows]))
    variable = np.array([expected["variables"].index(row["variable"]) for row in rows])
    fit, components = fitted(dense.JointTable(table, variable, "".join(expected["linked"])))
    theirs = {key(effect): np.array(matrix) for effect, matrix in expected["reml"]["components"].items()}
    assert fit.converged
    assert fit.criterion == pytest.approx(expected["reml"]["criterion"], abs=1e-3)
    assert fit.means == pytest.approx(expected["reml"]["means"], abs=1e-4)
    for effect, matrix in theirs.items():
        assert components[effect] == pytest.approx(matrix, abs=2e-3 * np.diag(sum(theirs.values())).min())


@pytest.mark.parametrize("missing", [0.0, 0.1])
def test_a_residual_far_below_the_other_components_is_found(missing):
    """As in a gauge study. The effects are then as good as fixed, so least squares gives the residual."""
    random = np.random.default_rng(9)
    data = dense.draw_joint(random, P_I, [{"p": 10, "i": 5}] * 2, "pi", missing)
    person, item = data.table.levels["p"], data.table.levels["i"]
    noise = random.normal(size=len(person))
    y = 1000 * (
        random.normal(size=(10, 2))[person, data.variable] + random.normal(size=(5, 2))[item, data.variable]
    )
    fit, components = fitted(data.scored(y + noise))
    own = data.variable == 0
    x = np.hstack([np.eye(10)[person[own]], np.eye(5)[item[own]]])
    left = noise[own] - x @ np.linalg.lstsq(x, noise[own])[0]
    assert fit.converged
    assert components["ip"][0, 0] == pytest.approx(left @ left / (own.sum() - 14), rel=0.02)


def test_a_residual_can_end_on_the_boundary():
    """The variables share one cell for each person, where they agree so well that its matrix is singular."""
    random = np.random.default_rng(10)
    data = dense.draw_joint(random, model("i:p", i="p"), [{"p": 30, "i": 3}] * 2, "pi")
    person, item = data.table.levels["p"], data.table.levels["i"]
    y = random.normal(size=(30, 2))[person, data.variable] + random.normal(size=(30, 3))[person, item]
    y += 3 * (item == 0) * random.normal(size=30)[person]
    data = data.scored(y).take((item == 0) | (item == 1 + data.variable) & (person < 8))
    fit, components = fitted(data)
    assert fit.converged
    assert fit.criterion == pytest.approx(dense.lowest_criterion(data, list(components), True), abs=0.01)
    assert fit.ranks.tolist() == [2, 1]
    assert np.isfinite(fit.covariance).all()
