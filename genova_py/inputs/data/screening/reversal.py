"""Scores the levels under `reverse` the other way round, and names levels as that key takes them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from genova_py.errors import GenovaError, listing, nearest, shorten
from genova_py.inputs.data.screening.doubts import folded
from genova_py.inputs.data.screening.sample import Cell, in_cells
from genova_py.model.design import FacetSet
from genova_py.model.observations import Observations


def turned(data: Observations, cells: Sequence[Cell], scale: tuple[float, float]) -> Observations:
    """Return the observations with the scores in these cells reflected about the middle of a scale."""
    return data.with_scores(np.where(in_cells(data, cells), scale[0] + scale[1] - data.scores, data.scores))


def cell_named(data: Observations, name: str, target: FacetSet, headers: Mapping[str, Cell]) -> Cell:
    """Return the cell that an entry of `reverse` stands for.

    An entry is the header of a column of scores, a label of one facet outside the object, or labels with
    their facets, as in "scale=A/item=1".
    """
    design, wanted = data.design, folded([name])
    if column := next((cell for header, cell in headers.items() if folded([header]) == wanted), None):
        return column
    facets = design.residual - target
    found = [{f: label} for f in facets if (label := _label(data, f, name)) is not None]
    if len(found) > 1:
        options = [f"{design.facets[f]}={label}" for cell in found for f, label in cell.items()]
        raise GenovaError(
            f'data.reverse names "{shorten(name)}", which is a label of several facets',
            f"Write {listing(map(shorten, options), 'or')}.",
        )
    if cell := found[0] if found else _spelt_out(data, name):
        return cell
    choices = list(headers) or [label for f in facets for label in data.names[f][:200]]
    raise GenovaError(
        f'data.reverse names "{shorten(name)}", which is no column of scores and no level',
        nearest(name, map(shorten, choices)),
    )


def _label(data: Observations, facet: int, name: str) -> str | None:
    if name in data.names[facet]:
        return name
    wanted = folded([name])
    return next((label for label in data.names[facet] if folded([label]) == wanted), None)


def _spelt_out(data: Observations, name: str) -> Cell | None:
    cell = {}
    for part in name.split("/"):
        facet, equals, text = part.partition("=")
        label = _label(data, data.design.facet(facet), text) if equals else None
        if label is None:
            return None
        cell[data.design.facet(facet)] = label
    return cell


def name_of(data: Observations, cell: Cell, target: FacetSet, headers: Mapping[str, Cell]) -> str:
    """Return the shortest entry of `reverse` for a level, which `cell` gives with its nests."""
    if header := next((header for header, own in headers.items() if own == cell), None):
        return header
    facet, label = list(cell.items())[-1]
    elsewhere = any(label in data.names[f] for f in data.design.residual - target.plus(facet))
    if not elsewhere and np.count_nonzero(data.labels[facet] == data.names[facet].index(label)) == 1:
        return label
    return in_full(data, cell)


def in_full(data: Observations, cell: Cell) -> str:
    """Return the entry of `reverse` that gives each label of a cell with its facet."""
    return "/".join(f"{data.design.facets[f]}={own}" for f, own in cell.items())
