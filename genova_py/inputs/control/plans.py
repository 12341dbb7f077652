"""Build a plan from a tree of values. Everything that can be checked without the data is checked here."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from genova_py.errors import GenovaError, at, listing, shorten
from genova_py.inputs.control import schema, studies, values, variables
from genova_py.inputs.control.data_files import data_source
from genova_py.inputs.control.kinds import UnknownKey, number
from genova_py.inputs.control.nodes import Node
from genova_py.inputs.control.pools import pools
from genova_py.inputs.control.unsized import needs_no_sizes
from genova_py.inputs.data.layouts.patterns import pattern_facets
from genova_py.inputs.data.sources.text.delimiters import choose_delimiter
from genova_py.model.design import Design, Effect, parse_design
from genova_py.model.plan import (
    FIELD_TABLES,
    Bootstrap,
    Data,
    Estimation,
    Facet,
    Given,
    Model,
    Plan,
    Simulation,
    Uncertainty,
)
from genova_py.support import limits
from genova_py.support.files import check_encoding

if TYPE_CHECKING:
    from genova_py.model.comparing import Compare


def build(tree: Node, name: str, folder: Path, data: object = None) -> Plan:
    """Return the plan that a control file's tree describes.

    Paths are relative to `folder`. `data`, if given, replaces the data file.
    """
    version = tree.value.get("version") if isinstance(tree.value, dict) else None
    if version and isinstance(version.value, str) and (number(version.value) or 0) > schema.VERSION:
        raise version.error(
            f"this release reads control files of version {schema.VERSION}", "Upgrade genova-py."
        )
    root = _checked(tree)
    with at(root["design"].place):
        design = parse_design(root["design"].value)
    omit = _omitted(root, design)
    several = variables.has_variables(root, design)
    if not several:
        variables.refuse_without_variables(root)
    d_studies = studies.d_studies(root, design)
    model = Model(design, _facets(root, design), omit)
    uncertainty = _uncertainty(root)
    replacement = None if data is None else Data(data)
    plan = Plan(
        name=name,
        model=model,
        d_studies=d_studies,
        title=root.get("title", ""),
        data=_data(root["data"], design, folder, data) if "data" in root else replacement,
        given=Given() if several else _given(root, model),
        by=root.get("by", ()),
        estimation=Estimation(
            **{key: root.get(key) for key in ("estimator", "drop", "negative") if key in root}
        ),
        seed=root.get("seed", 0),
        unconfirmed=root.get("unconfirmed", ()),
        object_assumed=not any(
            key in one for one in (root, *root.each("d_studies")) for key in ("object", "spec")
        ),
        uncertainty=uncertainty,
        bootstrap=_bootstrap(root, design),
        diagnostics=root.get("diagnostics", ()),
        show=root.get("show", ()),
        require=studies.requirements(root, d_studies, bool(uncertainty.methods)),
        compare=_compare(root, "data" in root or data is not None),
        simulation=_simulation(root["simulation"], design, folder) if "simulation" in root else None,
        variables=variables.variables(root, model, d_studies) if several else None,
        place=replace(root.place, line=None, text=""),
    )
    _check_together(root, plan, replaced=data is not None)
    return _with_answers(root, plan)


def _with_answers(root: Node, plan: Plan) -> Plan:
    """Return the plan with the fields' tables and the scale. Most runs need neither."""
    measures = [test.measure for test in plan.require]
    measures += [study.search.measure for study in plan.d_studies if study.search]
    if (
        any(key in root for key in ("time", "tolerance", "scale"))
        or any(table in plan.show for table in FIELD_TABLES)
        or any(measure.table != "d_study" for measure in measures)
    ):
        from genova_py.inputs.control.answers import with_answers

        return with_answers(root, plan)
    return plan


def _checked(tree: Node) -> Node:
    """Return the tree checked against the schema. A key in the wrong section is told where it belongs."""
    try:
        return schema.CONTROL.check(tree, "the control file")
    except UnknownKey as error:
        if homes := schema.CONTROL.homes(error.key, ""):
            places = listing((f"under {home}" if home else "at the top level" for home in homes), "or")
            error.remedy = f'"{error.key}" belongs {places}: check the indentation.\n{error.remedy}'
        elif ":" in error.key:
            error.remedy = "Leave a space after the colon."
        raise


def _check_together(root: Node, plan: Plan, replaced: bool) -> None:
    """Refuse keys that are each right, but clash or need another. `replaced` tells that --data is given."""
    sources = [key for key in ("data", "mean_squares", "components") if key in root]
    if len(sources) > 1:
        raise root[sources[1]].error(f"{sources[0]} and {sources[1]} are both given", "Keep one of them.")
    if replaced and sources and sources != ["data"]:
        raise root[sources[0]].error(
            f"this analysis runs from {sources[0]}, so there is no data file to replace", "Leave out --data."
        )
    if not sources and not plan.data and not (plan.simulation and plan.simulation.population):
        raise GenovaError("there is nothing to analyse", "Add data, mean_squares or components.", plan.place)
    if plan.data and "mean" in root:
        raise root["mean"].error("the mean comes from the data", "Remove it, or set mean in a D study.")
    if plan.estimation.drop != "residual" and plan.estimation.estimator != "verhelst":
        raise root["drop"].error(
            "drop is for Verhelst's estimators", "Set estimator: verhelst, or remove drop."
        )
    if plan.data:
        return
    for key in ("by", "diagnostics"):
        if root.get(key):
            raise root[key].error(f"{key} needs scores", f"Give them under data, or remove {key}.")
    by_variable = (plan.variables and plan.variables.sizes) or {}
    for f, (name, facet) in enumerate(zip(plan.design.facets, plan.model.facets, strict=True)):
        if facet.size is None and f not in by_variable and not needs_no_sizes(root, plan):
            place = facet.place or root["design"].place
            raise GenovaError(
                f"without scores, {name} needs a size",
                f"Give the G study's under facets, as in {name}: 10.",
                place,
            )
    for study in plan.d_studies:
        if study.cut_scores and "mean" not in root and study.mean is None and not plan.simulation:
            raise GenovaError("cut scores need the grand mean", "Add the key mean.", study.place)


def _facets(root: Node, design: Design) -> tuple[Facet, ...]:
    found = [Facet() for _ in design.facets]
    for f, node in values.keyed(root.items("facets"), design.facet).items():
        if isinstance(node.value, dict):
            universe = values.universe(node["universe"]) if "universe" in node else math.inf
            found[f] = Facet(node.get("column"), None, universe, node.get("label", ""), node.place)
            sizes = node.get("size", ())
        elif len(node.value) == 1 and number(node.value[0].value) is None:
            found[f], sizes = Facet(node.value[0].value, place=node.place), ()
        else:
            found[f] = Facet(place=node.place)
            sizes = tuple(
                0 if item.value == "0" else int(values.size(item, whole=True)) for item in node.value
            )
        if sizes:
            limits.SIZE.check(max(sizes), node.place)
            if not max(sizes) or (len(sizes) > 1 and not design.nests[f]):
                raise node.error(
                    f"{design.facets[f]} needs one size, of 1 or more",
                    "A list is for a nested facet: one size for each nest.",
                )
            found[f] = replace(found[f], size=sizes if len(sizes) > 1 else sizes[0])
    return tuple(found)


def _omitted(root: Node, design: Design) -> tuple[Effect, ...]:
    found = []
    for node in root.each("omit"):
        if re.search("[,;]", node.value):
            raise node.error(
                "this could be one effect or several", "Put a list in brackets, as in omit: [pt, pr]."
            )
        with at(node.place):
            found.append(design.effect(node.value))
        if found[-1] == design.residual:
            raise node.error(
                "the residual cannot be omitted", "Omit lower effects: the residual takes in what they leave."
            )
    return tuple(dict.fromkeys(found))


def _given(root: Node, model: Model) -> Given:
    """Return what stands in for the scores of one variable."""
    mean_squares = _by_effect(root, "mean_squares", model.design, ())
    return Given(mean_squares, _by_effect(root, "components", model.design, model.omit), root.get("mean"))


def _by_effect(root: Node, key: str, design: Design, omit: tuple[Effect, ...]) -> dict[Effect, float] | None:
    """Return the mean squares or components under a key, by effect, or None if the key is absent."""
    if key not in root:
        return None
    found = values.keyed(root.items(key), design.effect)
    if lacking := [design.name(e) for e in design.effects if e not in found and e not in omit]:
        remedy = "Give one for each effect" + (
            ", or list the effect under omit." if key == "components" else "."
        )
        raise root[key].error(f"{key} has no value for {listing(lacking)}", remedy)
    for effect in omit:
        if effect in found and found[effect].value:
            raise found[effect].error(
                f"{design.name(effect)} has a component, and is omitted too", "Keep one of the two."
            )
    return {effect: node.value for effect, node in found.items()}


def _data(node: Node, design: Design, folder: Path, replacement: object = None) -> Data:
    node = node if isinstance(node.value, dict) else Node({"file": node}, node.place)
    source = data_source(node, folder, replacement)
    order = []
    for item in node.each("order"):
        with at(item.place):
            order.append(design.facet(item.value))
        if order.count(order[-1]) > 1:
            raise item.error(f"{item.value} is in order twice", "List each facet once.")
    bounds = node.get("range", ())
    if bounds and (len(bounds) != 2 or bounds[0] > bounds[1]):
        raise node["range"].error(
            "range is not a lowest and a highest score", "Write it as in range: [1, 5]."
        )
    given = {key: node.get(key) for key in node.value if key not in ("file", "source", "order")}
    options = Data(source=source, source_columns=node.get("source", ()), order=tuple(order), **given)
    _check_reading(node, design, options)
    return replace(
        options, place=node["file"].place if "file" in node and replacement is None else node.place
    )


def _check_reading(node: Node, design: Design, options: Data) -> None:
    """Refuse faults in the keys of data, each at its own line."""
    for item in node.each("missing"):
        if re.fullmatch(r"[-+]?[0-9]+(?:(?:[,; ]+|\.\.)[-+]?[0-9]+)+", item.value.strip()):
            raise item.error(
                f'"{shorten(item.value)}" could be one code or several',
                "List each in brackets, as in missing: [98, 99], and write decimals with a point.",
            )
    checks: dict[str, Callable[[], object]] = {
        "pattern": lambda: pattern_facets(design, variables.without_variable(design, options)),
        "delimiter": lambda: choose_delimiter([""], options),
        "encoding": lambda: check_encoding(options.encoding or ""),
    }
    for key, check in checks.items():
        if key in node:
            with at(node[key].place):
                check()


def _uncertainty(root: Node) -> Uncertainty:
    given = root.get("uncertainty", {})
    if given == "none":
        return Uncertainty(methods=())
    options = Uncertainty(**given)
    return replace(options, methods=tuple(dict.fromkeys(options.methods)))


def _bootstrap(root: Node, design: Design) -> Bootstrap | None:
    if root.get("bootstrap", False) is False:
        return None
    node = root["bootstrap"]
    if node.value is True:
        return Bootstrap(place=node.place)
    plans: list[Effect | str] = []
    for item in node.each("plans"):
        word = item.value.strip().lower().removeprefix("boot-")
        plan = (
            word
            if word in ("auto", "all", "residual")
            else values.facets(design, [replace(item, value=item.value.strip().removeprefix("boot-"))])
        )
        if not plan:
            raise item.error("this plan names no facet", 'Write auto, all, residual, or facets as in "p,i".')
        plans.append(plan)
    replications = node.get("replications", Bootstrap.replications)
    limits.REPLICATIONS.check(replications, node["replications"].place if "replications" in node else None)
    return Bootstrap(tuple(plans) or Bootstrap.plans, replications, node.place)


def _compare(root: Node, has_scores: bool) -> Compare | None:
    if "compare" not in root and not any(map(values.is_on_pairs, root.each("require"))):
        return None
    from genova_py.inputs.control.comparing import compare

    return compare(root, has_scores)


def _simulation(node: Node, design: Design, folder: Path) -> Simulation:
    given = {key: node.get(key) for key in node.value if key not in ("population", "pool")}
    population = _data(node["population"], design, folder) if "population" in node else None
    options = Simulation(population=population, pools=pools(node, design), place=node.place, **given)
    limits.TRIALS.check(options.trials or 0, node["trials"].place if "trials" in node else None)
    cuts = options.thresholds
    for key, kinds in (("thresholds", ("binary", "ordinal")), ("skewness", ("skewed",))):
        if key in node and options.scores not in kinds:
            raise node[key].error(
                f"{key} is for {listing(kinds, 'or')} scores", f"Set scores: {kinds[-1]}, or remove {key}."
            )
    if len(cuts) > (1 if options.scores == "binary" else 100) or list(cuts) != sorted(set(cuts)):
        raise node["thresholds"].error(
            "these thresholds cannot be used",
            "Give one for binary scores, or up to 100 in rising order for ordinal ones.",
        )
    if population and "scores" in node:
        raise node["scores"].error("the scores come from the population", "Remove scores or population.")
    return options
