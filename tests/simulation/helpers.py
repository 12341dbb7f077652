"""Simulations from a mapping of keys."""

from genova_py.inputs.load import from_mapping
from genova_py.pipeline import experiment
from genova_py.report.simulated import simulation_run
from genova_py.support.workers import Workers

TWO_WAY = {"design": "p x i", "facets": {"p": 12, "i": 5}, "components": {"p": 3, "i": 1, "pi": 4}}


def plan(keys=TWO_WAY, **more):
    return from_mapping({"uncertainty": "none", **keys, **more}, "test")


def prepare(keys=TWO_WAY, **more):
    return experiment.prepare(plan(keys, **more))


def study(keys=TWO_WAY, **more):
    planned = plan(keys, **more)
    return simulation_run(planned, experiment.run_trials(planned, Workers()))


def row(run, quantity, **keys):
    [found] = [
        one
        for one in run.tables["simulation"]
        if one["quantity"] == quantity and all(one[key] == value for key, value in keys.items())
    ]
    return found
