"""A table that is kept as it was read gives what the same scores give as a list."""

import numpy as np
import pytest

from genova_py.gstudy import g_study
from genova_py.model.design import FacetSet, parse_design
from genova_py.model.grids import Grid, GridWithGaps
from genova_py.model.plan import Estimation, Facet, Model
from genova_py.model.sequences import from_array, from_positions, from_sequence
from genova_py.uncertainty.jackknife import downdating
from genova_py.uncertainty.normal import quadratic, two_way

TWO_WAY = parse_design("p x i")


def study(data):
    return g_study(Model(data.design, (Facet(),) * len(data.shape)), Estimation(), data)


def with_gaps(shape, missing=0.3, seed=0):
    """The same scores as a grid and as a list."""
    random = np.random.default_rng(seed)
    table = np.round(50 + sum(random.normal(0, 3, size) for size in (shape, (shape[0], 1), shape[1])))
    table[random.random(shape) < missing] = np.nan
    listed = from_positions(TWO_WAY, [index.ravel() for index in np.indices(shape)], table.ravel())
    assert listed.shape == shape
    return GridWithGaps(TWO_WAY, np.asfortranarray(table, np.float32), listed.labels, listed.names), listed


@pytest.mark.parametrize("notation", ["p x i x h", "p x (i:h)", "(p:i) x h"])
def test_a_balanced_grid(notation):
    table = np.random.default_rng(1).integers(0, 9, (3000, 6, 5)).astype(np.int8)
    listed = from_array(parse_design(notation), table)
    grid = Grid(listed.design, table, listed.labels, listed.names)
    assert study(grid).estimate == pytest.approx(study(listed).estimate, abs=1e-12)
    assert (grid.mean, grid.extremes, grid.binary) == (pytest.approx(listed.mean), (0, 8), False)
    assert "scores" not in vars(grid)
    for effect in grid.design.effects:
        assert np.array_equal(grid.cells(effect).of, listed.cells(effect).of)
        assert np.array_equal(grid.cells(effect).counts, listed.cells(effect).counts)
    assert np.array_equal(grid.scores, listed.scores)


@pytest.mark.parametrize("shape", [(40, 12), (12, 40)])
def test_a_grid_with_gaps(shape):
    grid, listed = with_gaps(shape)
    g = study(grid)
    assert g.estimate == pytest.approx(study(listed).estimate, rel=1e-11)
    assert (grid.size, grid.empty_cells) == (listed.size, listed.empty_cells)
    for deleted in ([0], [1], [0, 1]):
        groups = {f: np.arange(shape[f]) % 7 for f in deleted}
        fast, plain = (downdating.estimates(one, g.effects, g.equations, groups) for one in (grid, listed))
        assert fast == pytest.approx(plain, rel=1e-9, abs=1e-10)
    assert "scores" not in vars(grid)
    for f in (0, 1):
        assert np.array_equal(
            grid.levels_within(f, FacetSet([1 - f])), listed.levels_within(f, FacetSet([1 - f]))
        )
        assert np.array_equal(grid.level_codes(f), listed.level_codes(f))
    assert np.array_equal(grid.scores, listed.scores)


@pytest.mark.parametrize("cells", [24, 150, 2**15])
def test_groups_of_any_sizes_may_be_split_or_taken_several_at_a_time(cells, monkeypatch):
    monkeypatch.setattr("genova_py.uncertainty.jackknife.two_way._PIECE", cells)
    grid, listed = with_gaps((40, 12))
    g, groups = study(listed), {0: np.repeat(np.arange(10), [3, 3, 3, 3, 3, 7, 7, 1, 1, 9])[::-1]}
    fast, plain = (downdating.estimates(one, g.effects, g.equations, groups) for one in (grid, listed))
    assert fast == pytest.approx(plain, rel=1e-9, abs=1e-10)


def covariances(data, seed=0):
    g = study(data)
    return quadratic.covariance_of_estimates(data, g.effects, g.equations, np.array([2.0, 3.0, 1.5]), seed)


@pytest.mark.parametrize("shape", [(40, 12), (12, 40)])
def test_the_closed_form_is_the_covariance_that_exact_probes_give(shape, monkeypatch):
    grid, listed = with_gaps(shape)
    expected, _ = covariances(listed)
    monkeypatch.setattr(quadratic, "_EXACT_WORK", 0)
    for data in (grid, listed):
        found, sketched = covariances(data)
        assert not sketched and found.keys() == expected.keys()
        for shared, part in expected.items():
            assert found[shared] == pytest.approx(part, rel=1e-8, abs=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_probes_stand_in_for_cross_products_to_within_one_percent(seed, monkeypatch):
    grid, listed = with_gaps((300, 200), 0.9, seed)
    exact = np.diag(sum(covariances(listed)[0].values()))
    monkeypatch.setattr(two_way, "_DENSE_WORK", 0)
    monkeypatch.setattr(two_way, "_SPARSE_WORK", 0)
    for data in (grid, listed):
        found, sketched = covariances(data, seed)
        assert sketched and np.sqrt(np.diag(sum(found.values())) / exact) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1)])
def test_a_long_sequence_stays_a_grid(order, monkeypatch):
    design, sizes = parse_design("p x (i:h)"), {0: 3000, 1: 6, 2: 5}
    values = np.random.default_rng(3).normal(size=90_000)
    listed = from_sequence(design, order, sizes, values)
    monkeypatch.setattr("genova_py.model.gridding.LARGE", 100)
    grid = from_sequence(design, order, sizes, values)
    assert study(grid).estimate == pytest.approx(study(listed).estimate, abs=1e-12)
    assert isinstance(grid, Grid) and "scores" not in vars(grid)
    assert np.array_equal(grid.scores, listed.scores)
    assert grid.cell_labels(design.main(1), design.main(1)) == listed.cell_labels(
        design.main(1), design.main(1)
    )
