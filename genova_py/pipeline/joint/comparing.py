"""Comparisons of the objects on each variable, and on each composite that the user defined."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from genova_py.answers.comparison.study import Comparison, compare
from genova_py.dstudy.joint.composites import Weighted
from genova_py.gstudy import GStudy, g_study
from genova_py.gstudy.joint.study import JointGStudy
from genova_py.model.plan import DStudy, Estimation, Plan
from genova_py.model.variables import DEFAULT_COMPOSITE, in_variable


def _composite_studies(
    g: JointGStudy, plan: Plan, composites: Sequence[Weighted]
) -> Iterator[tuple[str, GStudy]]:
    """Yield the G study of each composite's scores, on the cells that all its variables have.

    With an unlinked facet a composite has no score in a cell, and the default one may add unlike scales.
    """
    given = plan.d_studies[0].variables
    if (
        g.scores is None
        or g.scores.unlinked
        or given is None
        or list(given.composites) == [DEFAULT_COMPOSITE]
    ):
        return
    for composite in composites:
        used = composite.observed.nonzero()[0]
        if shared := g.scores.shared(used.tolist()):
            scores = composite.observed[used] @ (shared.means + shared.centres[:, None])
            with in_variable(composite.name):
                study = g_study(plan.model, Estimation(), shared.pattern.with_scores(scores))
            yield composite.name, study


def compare_each(
    g: JointGStudy, plan: Plan, studies: Sequence[DStudy], composites: Sequence[Weighted]
) -> dict[str, Comparison]:
    """Return the comparisons by name, the composites first. `studies` has each variable's first D study.

    A requirement is for the score that it names, or else the first composite, or else every variable.
    """
    options = plan.compare
    assert options is not None
    scores = {name: (own, studies[0]) for name, own in _composite_studies(g, plan, composites)}
    by_default = list(scores)[:1] or g.names
    scores |= dict(zip(g.names, zip(g.each, studies, strict=True), strict=True))
    names, tested = list(scores), []
    for test in options.tests:
        named = test.threshold.variable
        tested.append([names[named.index_in(names, "scores that are compared")]] if named else by_default)
    found = {}
    for name, (own, study) in scores.items():
        tests = tuple(test for test, targets in zip(options.tests, tested, strict=True) if name in targets)
        with in_variable(name):
            found[name] = compare(own, study, replace(options, tests=tests), plan.uncertainty.level)
    return found
