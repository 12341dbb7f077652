"""Which scores the jackknife multiplies, on which cells, to get each variance and covariance."""

from __future__ import annotations

import numpy as np

from genova_py.gstudy.joint.covariances import Products
from genova_py.gstudy.joint.study import JointGStudy
from genova_py.model.design import FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.joint_scores import JointScores
from genova_py.uncertainty.joint.deletions import Block
from genova_py.uncertainty.joint.targets import Parameters

_NONE = -1


def of_variable(g: JointGStudy, numbers: Parameters, variable: int) -> Block:
    """Return the block of one variable's own variances and mean."""
    own = g.each[variable].by_henderson
    assert own.data is not None
    first = np.zeros(1, dtype=np.intp)
    places, mean = numbers.places[None, :, variable, variable], numbers.means[[variable]]
    return Block(
        own.data,
        own.effects,
        own.equations,
        [own.data.centred],
        (first, first),
        own.to_model[None],
        places,
        mean,
    )


def of_pairs(g: JointGStudy, numbers: Parameters, group: Products, whole: bool) -> Block:
    """Return the block of the covariances of pairs that share their cells.

    With `whole`, those cells hold all the scores there are, and the block has the variances and means too.
    """
    variables = np.array(group.variables)
    first, second = np.triu_indices(len(variables)) if whole else group.places
    to_model = (g.to_model @ g.from_linked_model(group.effects))[g.is_linked]
    return Block(
        group.shared.pattern,
        group.effects,
        group.equations,
        list(group.shared.means),
        (first, second),
        np.broadcast_to(to_model, (len(first), *to_model.shape)),
        numbers.places[g.is_linked][:, variables[first], variables[second]].T,
        numbers.means[variables] if whole else np.full(len(variables), _NONE),
    )


def with_the_others(g: JointGStudy, scores: JointScores, numbers: Parameters, variable: int) -> Block:
    """Return the block of all that a variable's own levels of the unlinked facets can move.

    Those are its variances, and its covariances with the other variables' means in the same linked cells.
    Where another variable has no score, its mean over all cells stands in.
    """
    block, cells, count = of_variable(g, numbers, variable), scores.cells(scores.linked), len(g.names)
    cell_of_score = cells.numbers[variable][block.pattern.cells(scores.linked).of]
    columns, to_parameters = [], np.repeat(g.to_model[None], count, axis=0)
    for other in range(count):
        means = np.zeros(cells.total)
        means[cells.numbers[other]] = scores.cell_means(other)
        columns.append(block.scores[0] if other == variable else means[cell_of_score])
    to_parameters[variable] = block.to_parameters[0]
    is_own = np.arange(count) == variable
    return block._replace(
        scores=columns,
        pairs=(np.full(count, variable), np.arange(count)),
        to_parameters=to_parameters,
        places=np.where(g.is_linked | is_own[:, None], numbers.places[:, variable].T, _NONE),
        means=np.where(is_own, numbers.means, _NONE),
    )


def joint_levels(scores: JointScores, facet: int, source: int | Products) -> Array:
    """Return the joint number of each level of a linked facet in one variable, or in some pairs' cells."""
    main = scores.design.main(facet)
    if isinstance(source, int):
        return scores.cells(main).numbers[source]
    first, pattern = source.variables[0], source.shared.pattern
    of_cell = np.empty(scores.cells(scores.linked).total, dtype=np.intp)
    of_cell[scores.cells(scores.linked).numbers[first]] = scores.cells(main).numbers[first][
        scores.each[first].parents(scores.linked, main)
    ]
    return np.asarray(of_cell[source.shared.cells[pattern.cells(scores.in_linked_design(main)).sample]])


def nests_of_levels(scores: JointScores, facet: int, variable: int | None) -> Array:
    """Return the nest of each level of a facet: of one variable's levels, or of the joint ones."""
    main, nests = scores.design.main(facet), FacetSet(scores.design.nests[facet])
    if variable is not None:
        return scores.each[variable].parents(main, nests)
    found = np.empty(scores.cells(main).total, dtype=np.intp)
    for one, levels, outer in zip(
        scores.each, scores.cells(main).numbers, scores.cells(nests).numbers, strict=True
    ):
        found[levels] = outer[one.parents(main, nests)]
    return found
