"""Read a control file's D studies and requirements into their parts of the plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from genova_py.errors import at, nearest, shorten
from genova_py.inputs.control import values, variables
from genova_py.inputs.control.nodes import Node
from genova_py.inputs.control.pools import pools
from genova_py.inputs.control.sizes import scenario_sizes, with_whole_nests_fixed
from genova_py.model.design import (
    Design,
    Effect,
    FacetSet,
    Spec,
    parse_design,
    parse_spec,
    spec_for,
)
from genova_py.model.design.spec import nested_design
from genova_py.model.plan import FIXED, DStudy, Measure, Search, Threshold
from genova_py.model.variables import Sizes, effective_sizes
from genova_py.support import limits

_DEFAULT_REACH = {1: 1000, 2: 100, 3: 100, 4: 50}  # the largest size searched, by the number of facets


def default_object(design: Design) -> Effect:
    """Return the object of measurement where none is named: the first facet that is nested in nothing."""
    return FacetSet([design.outermost])


def d_studies(root: Node, design: Design) -> tuple[DStudy, ...]:
    """Return the D studies under `d_studies`, or the default one if there are none."""
    target = values.facets(design, root.each("object")) or default_object(design)
    place = root["object"].place if "object" in root else root["design"].place
    studies: dict[str, DStudy] = {}
    scenarios = rows = 0
    for number, node in enumerate(root.each("d_studies") or [Node({}, place)], 1):
        study = _study(root, node, str(number), design, target)
        if studies.setdefault(study.name, study) is not study:
            raise node.error(f'two D studies are called "{shorten(study.name)}"', "Give each its own name.")
        scenarios += len(study.sizes)
        rows += len(study.sizes) * (len(design.effects) + len(study.cut_scores))
        limits.SCENARIOS.check(scenarios, node.place)
        limits.SCENARIO_EFFECTS.check(rows, node.place)
    return tuple(studies.values())


def _study(root: Node, node: Node, number: str, design: Design, target: Effect) -> DStudy:
    if "design" in node:
        with at(node["design"].place):
            design = nested_design(design, parse_design(node["design"].value))
    universes = {
        f: values.universe(item) for f, item in values.keyed(node.items("universe"), design.facet).items()
    }
    spec = _spec(node, design, target)
    for f in spec.fixed:
        if universes.get(f, FIXED) != FIXED:
            raise node["universe"].error(
                f"{design.facets[f]} is fixed, so its universe is its size", "Remove its universe."
            )
    several = variables.has_variables(root, design)
    sizes = scenario_sizes(node, spec, several)
    spec = with_whole_nests_fixed(root, spec, sizes, universes)
    universes = {f: size for f, size in universes.items() if size == FIXED or f not in spec.fixed}
    return DStudy(
        name=node.get("name", number),
        spec=spec,
        stated="spec" in node,
        exact_sizes=sizes[0].lists_nests,
        sizes=tuple(effective_sizes(spec, one.common) for one in sizes),
        universes=universes,
        metric=node.get("metric", "mean"),
        cut_scores=node.get("cut_scores", ()),
        mean=node.get("mean"),
        search=_search(node["optimize"], spec, sizes) if "optimize" in node else None,
        title=node.get("title", ""),
        place=node.place,
        pools=pools(node, design, spec.object),
        mean_error=node.get("mean_error", "g_study"),
        variables=variables.study_variables(root, node, design, sizes) if several else None,
    )


def _spec(node: Node, design: Design, target: Effect) -> Spec:
    if "spec" not in node:
        facets, fixed = (values.facets(design, node.each(key)) for key in ("object", "fixed"))
        with at(next((node[key].place for key in ("fixed", "object") if key in node), node.place)):
            return spec_for(design, facets or target, fixed)
    for key in ("object", "fixed"):
        if key in node:
            raise node[key].error(f"spec already says what {key} would", f"Keep spec or {key}, not both.")
    with at(node["spec"].place):
        return parse_spec(design, node["spec"].value)


def _goal(node: Node) -> tuple[Measure, bool, Threshold | None]:
    """Return what `optimize` aims at: the measure, whether higher is better, and any target."""
    if ("target" in node) == ("budget" in node):
        raise node.error(
            "optimize needs either a target or a budget", "Write target: phi >= 0.8, or budget: 500."
        )
    goals = [key for key in ("target", "maximize", "minimize") if key in node]
    if len(goals) > 1:
        raise node[goals[1]].error(f"{goals[0]} already says what to aim at", f"Remove {goals[1]}.")
    if not goals:
        return Measure("phi"), True, None
    goal = node[goals[0]]
    target = values.threshold(goal) if "target" in node else None
    measure = target.measure if target else values.measure(goal, goal.value)
    maximize = ">" in target.operator if target else "maximize" in node
    if measure.quantity == "phi_lambda" or measure.end not in ("", "lower" if maximize else "upper"):
        raise goal.error(
            f"optimize cannot aim at {'a high' if maximize else 'a low'} {measure}",
            "Aim at a column of d_study, at a high lower end (phi.lower >= 0.8) or at a low upper end.",
        )
    return measure, maximize, target


def _search(node: Node, spec: Spec, sizes: Sequence[Sizes]) -> Search:
    design = spec.design
    measure, maximize, target = _goal(node)
    if len(sizes) > 1:
        raise node.error(
            "optimize chooses the sizes, so there can be no lists of them",
            "Give one size for each facet that is not searched.",
        )
    ranges, held = {}, {*effective_sizes(spec, sizes[0].common), *sizes[0].own}
    for f, item in values.keyed(node.items("limits"), design.facet).items():
        if f in held or f not in spec.averaged:
            cause = (
                "has a size already"
                if f in held
                else "is part of the object, and its size changes no coefficient"
            )
            raise item.error(f"{design.facets[f]} {cause}", f"Remove {design.facets[f]} from limits.")
        ranges[f] = values.span(item) or (int(values.size(item, whole=True)),) * 2
    costs = {
        facets: item.value for facets, item in values.keyed(node.items("cost"), design.facet_set).items()
    }
    if not ranges:
        free = [f for f in spec.random if f not in held]
        if not free:
            raise node.error(
                "optimize has no facet to vary", "Name the facets and their ranges under limits."
            )
        ranges = dict.fromkeys(
            free, (1, _DEFAULT_REACH.get(len(free), int(1e6 ** (1 / max(len(free) - 1, 1)))))
        )
    prices, aim = costs or {spec.averaged: 1.0}, variables.variable_of(node)
    return Search(measure, maximize, target, node.get("budget"), prices, ranges, aim)


def requirements(root: Node, studies: Sequence[DStudy], intervals: bool) -> tuple[Threshold, ...]:
    """Return the tests under `require`. Without `intervals`, a test or search that needs one is refused."""
    found = []
    for node in root.each("require"):
        if values.is_on_pairs(node):
            continue
        test, name = (node["test"], node.get("study")) if isinstance(node.value, dict) else (node, None)
        tested = [study for study in studies if name in (None, study.name)]
        if not tested:
            raise node["study"].error(
                f'no D study is called "{shorten(str(name))}"',
                nearest(str(name), [s.name for s in studies], "D studies"),
            )
        found.append(replace(values.threshold(test, name), variable=variables.variable_of(node)))
        if found[-1].measure.table == "cut_scores" and not any(study.cut_scores for study in tested):
            raise test.error(
                f"{found[-1].measure.quantity} needs a cut score", "Add cut_scores to the D study."
            )
    measures = [one.measure for one in found] + [study.search.measure for study in studies if study.search]
    if not intervals and (needy := [measure for measure in measures if measure.end]):
        raise root["uncertainty"].error(
            f"{needy[0]} needs an interval", "Remove this line, or test the estimate."
        )
    return tuple(found)
