"""The comment by which `genova init` suggests a field's table or a comparison, where the columns fit one."""

from __future__ import annotations

from genova_py.answers.fields import field_for
from genova_py.errors import GenovaError
from genova_py.inputs.control.facet_roles import facet_called
from genova_py.model.design import Design, FacetSet
from genova_py.model.plan import Answers, Plan
from genova_py.report.prose.yaml_text import comment, value


def suggestions(plan: Plan) -> list[str]:
    """Return commented lines that ask for the table or comparison which fits the facets' names, or none."""
    if plan.show or plan.answers.tables or plan.variables is not None:
        return []
    part, operator, day, run, time, item, rater = (
        facet_called(plan.model, role) for role in ("part", "operator", "day", "run", "time", "item", "rater")
    )
    model = facet_called(plan.model, "model")
    if plan.compare is None and model in plan.design.primary(plan.d_studies[0].spec.object).members:
        return ["", *comment("To test which objects are better, remove the # mark:"), "# compare: true"]
    if day is not None and run is not None:
        return _precision(plan, day, run)
    if part is not None and operator is not None:
        return _gauge(plan, part, operator)
    if time is not None and item is not None and _fits("change", plan, time):
        return _lines("For the reliability of change over time", [], "change")
    if rater is not None and rater not in plan.d_studies[0].spec.object and _fits("icc", plan):
        return _lines("For the intraclass correlations", [], "icc")
    return []


def _fits(table: str, plan: Plan, time: int | None = None) -> bool:
    try:
        field_for(table, plan.design, plan.d_studies[0].spec, Answers(time=time))
    except GenovaError:
        return False
    return True


def _with_replicates(plan: Plan, design: Design, named: FacetSet) -> Design | None:
    """Return the design with its replicates nested in all else, though their numbers may look crossed."""
    others = design.primary(design.residual) - named
    replicate = facet_called(plan.model, "replicate")
    if replicate is None or replicate not in others:
        if len(others) != 1:
            return None
        (replicate,) = others
    return design.nested(replicate, design.residual.minus(replicate))


def _gauge(plan: Plan, part: int, operator: int) -> list[str]:
    design, both = plan.design, FacetSet([part, operator])
    if both in plan.model.omit:  # each part has one operator, which the draft writes as crossed
        design = design.nested(part, FacetSet([operator]))
    if (nested := _with_replicates(plan, design, both)) is None:
        return []
    design = nested
    changes = [f"design: {design.notation()}"] if design != plan.design else []
    if design.primary(plan.d_studies[0].spec.object) != FacetSet([part]):
        changes.append(f"object: {value(design.facets[part])}")
    remove = ", remove omit. Then" if plan.model.omit and design != plan.design else ""
    return _lines(f"For gauge R&R{remove}", changes, "gauge")


def _precision(plan: Plan, day: int, run: int) -> list[str]:
    design, material = plan.design, facet_called(plan.model, "material")
    if run not in design.nests[day]:
        design = design.nested(run, FacetSet([day]))
    materials = FacetSet([] if material is None or design.nests[material] else [material])
    if (nested := _with_replicates(plan, design, FacetSet([day, run]) | materials)) is None:
        return []
    design = nested.without(materials)
    changes = [f"design: {design.notation()}"] if design != plan.design else []
    columns = [plan.model.facets[f].column or plan.design.facets[f] for f in materials]
    changes += [f"by: {value([*plan.by, *columns])}"] if columns else []
    keys = "object and omit" if plan.model.omit and design != plan.design else "object"
    return _lines(f"For the precision of a laboratory method, remove {keys}. Then", changes, "precision")


def _lines(opening: str, changes: list[str], table: str) -> list[str]:
    how = "use these lines, in place of any above with the same key" if changes else "remove the # mark"
    return ["", *comment(f"{opening}, {how}:"), *(f"# {line}" for line in [*changes, f"show: [{table}]"])]
