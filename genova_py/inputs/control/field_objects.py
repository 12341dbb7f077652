"""Refuses a field's table that would take a facet for the object only because it was written first."""

from __future__ import annotations

from genova_py.answers.field import has_replicates
from genova_py.errors import GenovaError, listing
from genova_py.inputs.control.facet_roles import facet_called
from genova_py.model.design import Design, FacetSet, Spec
from genova_py.model.plan import Plan


def check_object(table: str, plan: Plan, spec: Spec) -> None:
    """Raise if no key names the object, and the facets' names or nesting point to another than the first."""
    assumed, likely = spec.design.primary(spec.object), _likely_objects(table, plan)
    if not plan.object_assumed or not likely or assumed <= likely:
        return
    names = plan.design.names(likely)
    raise GenovaError(
        f"the table {table} would take {listing(plan.design.names(assumed))}, the design's first facet, for "
        "what is measured",
        f"Say which facet that is. Add {listing([f'object: {name}' for name in names], 'or')}; on the "
        f"command line, --object {names[0]}.",
    )


def _likely_objects(table: str, plan: Plan) -> FacetSet:
    """Return the facets that may well be what a table's study measures. None of them, if nothing tells."""
    design, options = plan.design, plan.answers
    if table == "icc" and len(design.facets) == 2:
        return design.residual - _only(facet_called(plan.model, "rater"))
    if table == "change" and len(design.facets) == 3:
        others = design.residual - _only(options.time) - _only(facet_called(plan.model, "item"))
        has_own_times = FacetSet() if options.time is None else design.nests[options.time]
        return others & has_own_times or others
    if table == "gauge" and has_replicates(design):
        others = design.residual - design.primary(design.residual) - _only(options.operator)
        return others & _only(facet_called(plan.model, "part")) or _innermost(design, others)
    return FacetSet()


def _only(facet: int | None) -> FacetSet:
    return FacetSet([] if facet is None else [facet])


def _innermost(design: Design, facets: FacetSet) -> FacetSet:
    """Return those of the facets in which none of the others is nested."""
    return FacetSet(f for f in facets if not any(f in design.nests[other] for other in facets))
