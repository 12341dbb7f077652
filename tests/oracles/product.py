"""The package's results, in the oracles' terms."""

import pytest

import genova_py
from genova_py.gstudy import g_study
from genova_py.inputs.load import from_mapping
from genova_py.model.codes import numbered
from genova_py.model.design import FacetSet, parse_design
from genova_py.model.observations import observe
from tests.oracles.designs import key

VARIANCES = ("universe_variance", "relative_error_variance", "absolute_error_variance", "mean_error_variance")


def analyze(table, **keys):
    """No uncertainty unless `methods` are given."""
    keys = keys if "methods" in keys else {"uncertainty": "none", **keys}
    return genova_py.analyze(table.columns, table.model.notation, **keys)


def from_components(design, sizes, components, **keys):
    control = {"design": design.notation, "facets": sizes, "components": components, "uncertainty": "none"}
    return genova_py.run(control | keys)


def universes(**sizes):
    """The value of `facets` that gives these universe sizes."""
    return {f: {"universe": size} for f, size in sizes.items()}


def by_effect(results, name="estimate", table="components"):
    return {key(row["effect"]): row[name] for row in results.table(table)}


def covariances(results):
    return {(key(row["effect"]), key(row["other"])): row["covariance"] for row in results.table("covariance")}


def variances(results, scenario=0):
    return [results.table("d_study")[scenario][name] for name in VARIANCES]


def uncertainty(results, method):
    """One method's rows, by quantity."""
    return {row["quantity"]: row for row in results.table("uncertainty") if row["method"] == method}


def ends(row):
    return row["lower"], row["upper"]


def note(results, code):
    (message,) = {note.message for run in results.runs for note in run.notes if note.code == code}
    return message


def observations(table):
    design = parse_design(table.model.notation)
    codes = [table.levels[f] for f in design.facets]
    return observe(design, table.y, codes, [numbered(code.max() + 1) for code in codes])


def study(table, **keys):
    """The G study, for tests of single stages."""
    control = {"design": table.model.notation, "data": {"file": table.columns}, **keys}
    plan = from_mapping(control, "test")
    return g_study(plan.model, plan.estimation, observations(table))


def effects_of(g):
    return [key(g.design.name(effect)) for effect in g.effects]


def facet_set(design, letters):
    return FacetSet(map(design.facets.index, letters))


def assert_parts_add_up(results):
    parts = ("in_universe", "in_relative", "in_absolute")
    sums = [sum(row[part] for row in results.table("d_components")) for part in parts]
    assert sums == pytest.approx(variances(results)[:3], rel=1e-10, abs=1e-13)
