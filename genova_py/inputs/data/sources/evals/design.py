"""The keys of a control file that follow from evaluation logs: the design, and what scorers become."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from genova_py.inputs.data.sources.evals.log import losses, mapping
from genova_py.inputs.data.sources.evals.table import LoggedScores
from genova_py.model.design import parse_design
from genova_py.model.design.algebra import fold


class _Labels:
    """Counts of the cells that columns of labels make, within the groups of `by`."""

    def __init__(self, columns: Mapping[str, Sequence[str]], by: Sequence[str]) -> None:
        self.columns = {fold(name): labels for name, labels in columns.items()}
        self.by = [fold(name) for name in by]

    def count(self, *names: str) -> int:
        known = [self.columns[name] for name in map(fold, (*self.by, *names)) if name in self.columns]
        return len(set(zip(*known, strict=True))) or 1

    def varies(self, name: str, *within: str) -> bool:
        return self.count(name, *within) > self.count(*within)

    def varies_in_each_group(self, name: str, *within: str) -> bool:
        groups = list(zip(*(self.columns[key] for key in self.by if key in self.columns), strict=True))
        rows = zip(groups, *(self.columns[key] for key in (*within, name)), strict=False)
        cells = Counter(row[:-1] for row in set(rows))
        return {cell[0] for cell, count in cells.items() if count > 1} == set(groups)


def _listed(value: object) -> list[str]:
    return [str(one) for one in value] if isinstance(value, list | tuple) else [str(value)] if value else []


def _scorer_keys(logs: LoggedScores, given: Mapping[str, Any], facets: Sequence[str]) -> dict[str, Any]:
    """Return the keys that keep several scorers apart, unless the given ones already do.

    They are variables where every model has them all for every task. Otherwise each has runs of its own.
    """
    by = _listed(given.get("by"))
    labels = _Labels(logs.labels, by)
    if not labels.varies("scorer") or "scorer" in facets or "variables" in given:
        return {}
    whole = _Labels(logs.labels, ())
    if whole.count("task", "scorer") < whole.count("task") * whole.count("scorer"):
        return {"by": list(dict.fromkeys([*by, *([] if "task" in facets else ["task"]), "scorer"]))}
    has_all = whole.count("model", "scorer") == whole.count("model") * whole.count("scorer")
    if not has_all or ("compare" in given and not facets and not labels.varies("model")):
        return {"by": [*by, "scorer"]}
    return {"variables": {"column": "scorer"}, **({} if "composites" in given else {"composites": "none"})}


def _design(labels: _Labels, comparing: bool) -> tuple[str, list[str], str]:
    """Return the design without its epochs, its facets, and its object."""
    samples, facets = ("sample:task", ["sample", "task"]) if labels.varies("task") else ("sample", ["sample"])
    if comparing:
        return (
            f"model x ({samples})" if labels.varies("task") else "model x sample",
            ["model", *facets],
            "model",
        )
    return samples, facets, "sample" if labels.varies("epoch", *facets) else "task"


def keys_for(logs: LoggedScores, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys to add to those that are `given`, or to put in their place."""
    design, every = str(given.get("design") or ""), _Labels(logs.labels, _listed(given.get("by")))
    facets = [fold(name) for name in parse_design(design).facets] if design else []
    keys: dict[str, Any] = {}
    if not design and not any([every.varies("model"), every.varies("task"), every.varies("epoch", "sample")]):
        # One model's single scores have no G study, but their mean has an error.
        keys = {} if "compare" in given else {"compare": {"brief": True}}
    scorers = list(dict.fromkeys(logs.labels["scorer"]))
    if given.get("compare") not in (None, False) and losses(logs.logs, scorers) == scorers:
        keys["compare"] = {"better": "lower", **mapping(given["compare"])}
    keys |= _scorer_keys(logs, {**given, **keys}, facets)
    labels = _Labels(logs.labels, _listed(keys.get("by", given.get("by"))))
    if not design:
        design, facets, target = _design(labels, "compare" in {*given, *keys} or labels.varies("model"))
        keys |= {} if "object" in given else {"object": target}
    if "facets" not in given and all(name in labels.columns for name in facets):
        design, more = _complete(design, facets, labels, "compare" in given and "omit" not in given)
        keys |= more
    if "variables" in keys:
        keys["variables"]["linked"] = list(parse_design(design).facets)
    return {"design": design, **keys}


def _complete(design: str, facets: list[str], labels: _Labels, may_omit: bool) -> tuple[str, dict[str, Any]]:
    """Return a design with what it needs to tell all the scores apart, and any keys that go with that.

    Two models' first epochs share nothing, so epochs are nested in all the rest.
    """
    keys: dict[str, Any] = {}
    cell = list(facets)
    if "sample" in facets and "task" not in facets and labels.varies("task", *facets):
        keys["facets"] = {"sample": "item"}  # an id is unique only within its task
        cell.append("task")
    if "epoch" in facets or not labels.varies("epoch", "scorer", *cell):
        return design, keys
    if may_omit and not labels.varies_in_each_group("epoch", "scorer", *cell):
        keys["omit"] = ["*".join(facets)]  # a group with one epoch could not tell it from the residual
    return f"epoch:({design})" if len(facets) > 1 else f"epoch:{design}", keys
