"""The objects' scores side by side, taken from a balanced table, are plain means of its cells."""

import numpy as np
import pytest

from genova_py.answers.comparison.cells import cell_means
from genova_py.answers.comparison.roles import Roles
from genova_py.model.design import FacetSet, parse_design
from genova_py.model.grids import Grid
from genova_py.model.sequences import from_array


@pytest.mark.parametrize("notation", ["m x q x j", "(q:j) x m", "(r:m) x q", "r:(q x m)", "r:m"])
def test_a_balanced_table_gives_the_means_of_its_cells_without_being_listed(notation):
    design = parse_design(notation)
    shape = (4, 5, 3)[: len(design.facets)]
    table = 1e12 + np.random.default_rng(0).integers(0, 9, shape)
    listed = from_array(design, table)
    grid = Grid(design, table, listed.labels, listed.names)
    target = FacetSet([design.facets.index("m")])
    roles = Roles(design, target, target, FacetSet(), shape, (np.inf,) * len(shape))

    found = cell_means(grid, roles)
    assert "scores" not in vars(grid)
    places = listed.cells(roles.shared).of, listed.cells(target).of
    totals, counts = np.zeros((2, *found.values.shape))
    np.add.at(totals, places, listed.centred)
    np.add.at(counts, places, 1)
    assert found.values == pytest.approx(totals / np.maximum(counts, 1), abs=1e-12)
    assert found.present.all()
