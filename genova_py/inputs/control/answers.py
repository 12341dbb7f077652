"""The keys that ask for a field's table or the latent scale, checked against the design."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from genova_py.answers import catalogue
from genova_py.answers.field import Field
from genova_py.answers.fields import FIELDS, example, field_for
from genova_py.errors import GenovaError, at, listing, nearest, shorten
from genova_py.inputs.control.facet_roles import facet_called
from genova_py.inputs.control.field_objects import check_object
from genova_py.inputs.control.nodes import Node
from genova_py.model.design import FacetSet, Spec
from genova_py.model.plan import SOME_FIELD, Answers, DStudy, Measure, Plan, Search, Threshold
from genova_py.model.quantity import Kind, find


def with_answers(root: Node, plan: Plan) -> Plan:
    """Return the plan with the tables that `show` and `require` call for, and each test tied to its table."""
    time = facet_called(plan.model, "time")
    if "time" in root:
        with at(root["time"].place):
            time = plan.design.facet(root["time"].value)
    options = Answers(
        time=time,
        operator=facet_called(plan.model, "operator"),
        tolerance=root.get("tolerance"),
        latent=root.get("scale") == "latent",
    )
    plan = replace(plan, answers=options)
    shown = {node.value: node for node in root.each("show") if node.value in FIELDS}
    for table, node in shown.items():
        with at(node.place):
            _field(table, plan, plan.d_studies[0].spec)
    require = tuple(_tied_test(test, plan, list(shown)) for test in plan.require)
    studies = tuple(_tied_search(study, plan, list(shown)) for study in plan.d_studies)
    measures = [test.measure for test in require] + [one.search.measure for one in studies if one.search]
    tables = tuple(table for table in FIELDS if table in shown or any(m.table == table for m in measures))
    if plan.variables is not None and (tables or options.latent):
        asked = f"the table {tables[0]}" if tables else "the latent scale"
        raise GenovaError(
            f"{asked} is for one score at a time, and this run has several variables",
            "Name the column that tells them apart under by, or run each on its own.",
            plan.place,
        )
    for key, table in (("time", "change"), ("tolerance", "gauge")):
        if key in root and table not in tables:
            raise root[key].error(f"{key} is for the table {table}", f"Add show: [{table}], or remove {key}.")
    about_objects = {"object", "d_studies", "compare"} & set(root.value) or len(tables) > 1
    has_object = (
        "precision" not in tables or bool(about_objects) or any(m.table != "precision" for m in measures)
    )
    plan = replace(
        plan,
        answers=replace(options, tables=tables, has_object=has_object),
        require=require,
        d_studies=studies,
        object_assumed=plan.object_assumed and has_object,
    )
    if options.latent:
        _check_latent(root, plan)
    return plan


def _field(table: str, plan: Plan, spec: Spec) -> Field:
    """Return a table's field, or raise where the facets' names show that its figures would be wrong."""
    check_object(table, plan, spec)
    field = field_for(table, plan.design, spec, plan.answers)
    material = facet_called(plan.model, "material")
    if table == "precision" and material is not None and not plan.design.nests[material]:
        name = plan.design.facets[material]
        raise GenovaError(
            f"precision is stated for each material, and with {name} in the design the total would take in "
            "the differences between them",
            f"Leave {name} out of the design, and name its column under by. If it is no material, rename it.",
        )
    return field


def _tied(measure: Measure, plan: Plan, spec: Spec, shown: Sequence[str]) -> tuple[Measure, Field]:
    """Return a measure with its table and its proper spelling. A table that is shown goes first."""
    word = measure.quantity
    prefix, _, rest = word.partition(".")
    candidates: Sequence[str] = [table for table in FIELDS if find(word, example(table).quantities)]
    if prefix in FIELDS:
        candidates, word = [prefix], rest
    elif word.startswith(("between_", "within_")):
        candidates = ["precision"]
    candidates = [table for table in candidates if table in shown] or candidates
    if len(candidates) > 1:
        raise GenovaError(
            f"{listing(candidates)} both have a quantity {word}", f"Say which, as in {candidates[0]}.{word}."
        )
    if not candidates:
        every = [*catalogue.D_STUDY, *catalogue.at_cuts()]
        every += [one for table in shown for one in _field(table, plan, spec).quantities]
        names = [one.name for one in every if one.meaning]
        raise GenovaError(f'there is no quantity "{shorten(word)}"', nearest(word, names, "quantities"))
    field = _field(candidates[0], plan, spec)
    if (found := find(word, field.quantities)) is None:
        names = [one.name for one in field.quantities if one.meaning]
        raise GenovaError(
            f'for this design, the table {field.table} has no quantity "{shorten(word)}"',
            nearest(word, names, "quantities"),
        )
    if found[1].endswith(".percent_tolerance") and plan.answers.tolerance is None:
        raise GenovaError(f"{found[1]} needs a tolerance", "Add its width, as in tolerance: 0.5.")
    return replace(measure, quantity=found[1], table=field.table), field


def _check_value(test: Threshold, field: Field) -> None:
    """Refuse a reliability that is written as a percent."""
    found = find(test.measure.quantity, field.quantities)
    if found and found[0].kind in (Kind.SHARE, Kind.REAL) and test.value > 1:
        raise GenovaError(f"{found[1]} is never above 1", f"Write a share, as in {found[1]} >= 0.8.")


def _tied_test(test: Threshold, plan: Plan, shown: Sequence[str]) -> Threshold:
    """Return a test of `require`, with its measure tied to the table that has it."""
    if test.measure.table != SOME_FIELD:
        return test
    with at(test.measure.place):
        measure, field = _tied(test.measure, plan, plan.d_studies[0].spec, shown)
        _check_value(test, field)
        if test.study is not None:
            raise GenovaError(
                f"{measure.quantity} describes the scores as collected, and belongs to no D study",
                "Remove study from this test.",
            )
    return replace(test, measure=measure)


def _check_cuts(study: DStudy, measure: Measure) -> None:
    if not study.cut_scores:
        raise GenovaError(f"{measure.quantity} needs a cut score", "Add cut_scores to the D study.")
    if study.metric == "total":
        raise GenovaError(
            f"a cut on the total score means another standard at every size, so {measure.quantity} cannot "
            "be aimed at",
            "Remove metric: total, and give the cut as a mean score.",
        )


def _without_idle_facets(search: Search, moving: FacetSet) -> Search:
    """Return the search without the facets that it would cut to one level because its aim ignores them.

    Rc is the same for any number of days, but a diary of one day shows no change.
    """
    limits = {
        f: (low, high) for f, (low, high) in search.limits.items() if f in moving or not low == 1 < high
    }
    return replace(search, limits=limits or search.limits)


def _tied_search(study: DStudy, plan: Plan, shown: Sequence[str]) -> DStudy:
    """Return a study with the aim of its search tied to a table, or raise if sizes cannot serve that aim."""
    search = study.search
    if search is not None and search.measure.table == "cut_scores":
        with at(search.measure.place):
            _check_cuts(study, search.measure)
    if search is None or search.measure.table != SOME_FIELD:
        return study
    with at(search.measure.place):
        measure, field = _tied(search.measure, plan, study.spec, shown)
        if search.target:
            _check_value(search.target, field)
        name = next(one.name for one in field.quantities if find(measure.quantity, [one]))
        if not field.searchable(name):
            others = [one.name for one in field.quantities if one.meaning and field.searchable(one.name)]
            raise GenovaError(
                f"optimize cannot aim at {measure.quantity}, which no choice of sizes improves",
                f"Aim at {listing([one for one in others if '.' not in one], 'or')}.",
            )
        if name in field.in_d_study:
            measure = replace(measure, quantity=field.in_d_study[name], table="d_study")
        elif study.metric == "total" or study.spec.design != plan.design or study.spec.fixed:
            raise GenovaError(
                f"{measure.quantity} has its own model, so a study that aims at it can change sizes only",
                "Remove metric, design and fixed from this D study, or aim at a column of d_study.",
            )
        else:
            search = _without_idle_facets(search, field.moved_by(name))
    target = search.target and replace(search.target, measure=measure)
    return replace(study, search=replace(search, measure=measure, target=target))


def _check_latent(root: Node, plan: Plan) -> None:
    """Refuse what is defined on the observed scale only."""
    if plan.data is None:
        raise root["scale"].error("the latent scale needs scores", "Give them under data, or remove scale.")
    asked = [
        *(key for key in ("bootstrap", "compare") if root.get(key)),
        *(name for name in plan.diagnostics if name != "means"),
        *(table for table in plan.answers.tables if table in ("gauge", "precision")),
        *(f"the method {name}" for name in plan.uncertainty.methods if name != "robust"),
        *("cut_scores" for study in plan.d_studies if study.cut_scores),
    ]
    if asked:
        raise root["scale"].error(
            f"{asked[0]} is for the observed scale only", "Ask for it in a run without scale: latent."
        )
