"""Read the key `pool`, of a D study or of a simulation."""

from __future__ import annotations

from genova_py.errors import shorten
from genova_py.inputs.control import values
from genova_py.inputs.control.kinds import number
from genova_py.inputs.control.nodes import Node
from genova_py.model.design import NO_FACETS, Design, FacetSet
from genova_py.model.plan import Pool


def pools(node: Node, design: Design, objects: FacetSet = NO_FACETS) -> dict[int, Pool]:
    """Return the pools under a node's key `pool`. The facets in `objects` can have none."""
    found = {}
    for f, item in values.keyed(node.items("pool"), design.facet).items():
        if f in objects:
            raise item.error(
                f"{design.facets[f]} is part of the object of measurement, so it has no pool",
                "Give pools only to facets that scores are averaged over.",
            )
        found[f] = _pool(item, design, f)
    return found


def _pool(node: Node, design: Design, facet: int) -> Pool:
    if not isinstance(node.value, dict):
        return Pool(_size(node))
    size, name = _size(node["size"]), design.facets[facet]
    if "per" not in node:
        return Pool(size)
    if size is None:
        raise node["per"].error(f"{name} is crossed, so it is not drawn for anything", "Remove per.")
    per = design.closure(values.facets(design, node.each("per")))
    if facet in per or per <= design.nests[facet]:
        raise node["per"].error(
            f"per must name facets that {name} is crossed with",
            f"Name those for which {name} is drawn anew, or remove per to draw it for each response.",
        )
    return Pool(size, per)


def _size(node: Node) -> int | None:
    if node.value.strip().casefold() == "crossed":
        return None
    if number(node.value) is None:
        raise node.error(
            f'"{shorten(node.value)}" is not a pool', "Give the number of levels in the pool, or crossed."
        )
    return int(values.size(node, whole=True))
