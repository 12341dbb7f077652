"""Simulations from a mapping of keys."""

from genova_py import simulate
from genova_py.control.load import from_mapping
from genova_py.parallel import Workers

TWO_WAY = {"design": "p x i", "facets": {"p": 12, "i": 5}, "components": {"p": 3, "i": 1, "pi": 4}}


def plan(keys=TWO_WAY, **more):
    return from_mapping({"uncertainty": "none", **keys, **more}, "test")


def prepare(keys=TWO_WAY, **more):
    return simulate.prepare(plan(keys, **more))


def study(keys=TWO_WAY, **more):
    return simulate.study(plan(keys, **more), Workers())


def row(run, quantity, **keys):
    [found] = [
        one
        for one in run.tables["simulation"]
        if one["quantity"] == quantity and all(one[key] == value for key, value in keys.items())
    ]
    return found
