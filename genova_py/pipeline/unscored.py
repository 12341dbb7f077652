"""The refusal of a gate that would pass over an object with no scores, such as a model whose run crashed."""

from __future__ import annotations

from collections.abc import Iterable

from genova_py.errors import GenovaError, listing, shorten
from genova_py.inputs.data.findings import EmptyLevels
from genova_py.inputs.data.sources.evals.findings import LostModels
from genova_py.model.findings import Finding
from genova_py.model.plan import Plan


def refuse_unscored(plan: Plan, findings: Iterable[Finding]) -> None:
    """Refuse a test of every object against the baseline, if the reading left an object out."""
    assert plan.compare is not None
    if not (tests := [test for test in plan.compare.tests if test.pair is None]):
        return
    spec = plan.d_studies[0].spec
    lost: list[str] = []
    for one in findings:
        if isinstance(one, LostModels):
            lost += one.models
        elif isinstance(one, EmptyLevels) and one.facet in plan.design.names(spec.varying):
            lost += one.labels
    if lost:
        names = listing(map(shorten, dict.fromkeys(lost)), "or", most=5)
        raise GenovaError(
            f"there are no scores for {names}, so {tests[0].threshold} cannot be tested for all",
            "Supply the scores, or take the logs or rows without any out of the data.",
            tests[0].place,
        )
