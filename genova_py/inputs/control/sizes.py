"""A D study's sizes: lists of them, sizes by variable, and unequal nests."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

from genova_py.errors import listing, shorten
from genova_py.inputs.control import values
from genova_py.inputs.control.nodes import Node
from genova_py.model.design import FacetSet, Spec
from genova_py.model.plan import FIXED
from genova_py.model.variables import Name, PlannedSize, Sizes
from genova_py.support import limits

_Axis = tuple[int, Name | None]
"""What a list of sizes is for: a facet, in one variable or in all."""


def scenario_sizes(node: Node, spec: Spec, several: bool) -> tuple[Sizes, ...]:
    """Return the sizes of each of a D study's scenarios. `several` says that the run has variables."""
    lists: dict[_Axis, Sequence[PlannedSize]] = {}
    for f, item in values.keyed(node.items("sizes"), spec.design.facet).items():
        if not isinstance(item.value, dict) or _is_unequal(item):
            lists[f, None] = _sizes(item, spec, f)
        elif not several:
            raise item.error(
                f'"{shorten(next(iter(item.value), ""))}" is not a size',
                "Give a size or a list of them. Unequal nests are written {each: [2, 4, 2]}, and sizes by "
                "variable need the key variables.",
            )
        else:
            lists |= {
                (f, Name(text, own.key or own.place)): _sizes(own, spec, f)
                for text, own in item.value.items()
            }
    found = tuple(_by_facet(dict(zip(lists, sizes, strict=True))) for sizes in _combinations(node, lists))
    for sizes in found:
        _check_nests(node, spec, sizes)
    return found


def _is_unequal(item: Node) -> bool:
    return isinstance(item.value, dict) and [key.lower() for key in item.value] == ["each"]


def _sizes(item: Node, spec: Spec, facet: int) -> Sequence[PlannedSize]:
    if not isinstance(item.value, dict):
        return values.sizes(item)
    design, nests = spec.design, spec.design.nests[facet]
    if not nests or (len(nests) > 1 and not nests <= spec.object):
        raise item.error(
            f"{design.facets[facet]} is nested in {listing(design.names(nests)) or 'nothing'}, so it cannot "
            "have a size for each nest",
            "each is for a facet that is nested in the object, or in one other facet. Give one size.",
        )
    return [tuple(values.sizes(next(iter(item.value.values()))))]


def _combinations(node: Node, lists: Mapping[_Axis, Sequence[PlannedSize]]) -> list[tuple[PlannedSize, ...]]:
    lengths = {len(sizes) for sizes in lists.values()} - {1}
    if node.get("paired") and len(lengths) > 1:
        raise node["sizes"].error(
            f"paired lists have {listing(sorted(lengths))} sizes", "Make them equally long, or give one size."
        )
    if node.get("paired") and lengths:
        return [tuple(sizes[k % len(sizes)] for sizes in lists.values()) for k in range(max(lengths))]
    limits.SCENARIOS.check(math.prod(map(len, lists.values())), node["sizes"].place if lists else None)
    return list(product(*lists.values()))


def _by_facet(sizes: Mapping[_Axis, PlannedSize]) -> Sizes:
    own: dict[int, dict[Name, PlannedSize]] = {}
    for (f, name), size in sizes.items():
        if name is not None:
            own.setdefault(f, {})[name] = size
    return Sizes({f: size for (f, name), size in sizes.items() if name is None}, own)


def _check_nests(node: Node, spec: Spec, sizes: Sizes) -> None:
    """Refuse lists for each nest that disagree with the number of nests, or with one another."""
    design = spec.design
    for text in {name.text for own in sizes.own.values() for name in own} or {""}:
        given = {
            **sizes.common,
            **{f: n for f, own in sizes.own.items() for name, n in own.items() if name.text == text},
        }
        unequal = {f: len(size) for f, size in given.items() if isinstance(size, tuple)}
        for f, count in unequal.items():
            nests = design.nests[f]
            if len(nests) == 1 and given.get(nests.members[0], count) != count:
                raise node["sizes"].error(
                    f"{design.facets[f]} has {count} sizes, which is not the size of {design.name(nests)}",
                    f"Give one for each level of {design.name(nests)}, or leave the size of that out.",
                )
            if any(h != f and design.nests[h] == nests for h in unequal):
                raise node["sizes"].error(
                    f"two facets have unequal sizes within {design.name(nests)}", "Give one of them one size."
                )


def with_whole_nests_fixed(
    root: Node, spec: Spec, sizes: Sequence[Sizes], universes: Mapping[int, float]
) -> Spec:
    """Return the spec with each facet fixed that has a size for every nest in its universe.

    Unequal nests count as fewer equal ones, which would otherwise seem a sample of that universe.
    """
    stated = values.keyed(root.items("facets"), spec.design.facet)
    limited = {
        f: values.universe(n["universe"])
        for f, n in stated.items()
        if isinstance(n.value, dict) and "universe" in n
    }
    planned = [*sizes[0].common.items(), *((f, n) for f, own in sizes[0].own.items() for n in own.values())]
    whole = FacetSet(
        nest
        for f, size in planned
        for nest in spec.design.nests[f] & spec.averaged
        if isinstance(size, tuple) and {**limited, **universes}.get(nest) in (FIXED, len(size))
    )
    return replace(spec, fixed=spec.fixed | whole)
