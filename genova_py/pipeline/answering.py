"""The stages that only some runs have: the latent scale, decisions at cut scores, and the fields' tables."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from genova_py.dstudy import Scenario, scenario
from genova_py.gstudy import GStudy
from genova_py.model.design import NO_FACETS, spec_for
from genova_py.model.findings import Finding
from genova_py.model.plan import Answers, DStudy, Threshold
from genova_py.pipeline.record import Estimates
from genova_py.uncertainty import Methods, Targets

if TYPE_CHECKING:
    from genova_py.answers.field import Answer
    from genova_py.answers.latent.study import Latent

_MOST_DECISIONS = 300  # scenarios times cut scores; the intervals of each take as long as a scenario's own


def on_scale(methods: Methods, options: Answers) -> tuple[GStudy, Methods, Latent | None]:
    """Return the G study of `methods` on the scale that is asked for, and the methods for that scale."""
    if not options.latent:
        return methods.g, methods, None
    from genova_py.answers.latent.intervals import LatentMethods
    from genova_py.answers.latent.study import on_latent_scale

    latent = on_latent_scale(methods.g)
    return latent.g, LatentMethods(latent, methods.options, methods.seed), latent


def decisions(targets: Targets) -> list[Targets]:
    """Return the targets for the pass-fail figures at each cut score of a scenario's targets."""
    if not targets.cuts:
        return []
    from genova_py.answers.decisions import decision_targets

    return [decision_targets(targets, cut) for cut in targets.cuts]


def with_decisions(
    targets: Targets, with_intervals: Callable[[Targets], Estimates], bare: bool = False
) -> Estimates:
    """Return a scenario's estimates with its pass-fail figures, which if `bare` have no intervals."""
    at_cuts = [Estimates(own, [], []) if bare else with_intervals(own) for own in decisions(targets)]
    return replace(with_intervals(targets), decisions=at_cuts)


def too_many_decisions(scenarios: Sequence[Scenario], tests: Sequence[Threshold]) -> list[Finding]:
    """Return a finding if the pass-fail figures are too many for intervals, and no test needs those."""
    count = sum(len(one.study.cut_scores) for one in scenarios)
    if count <= _MOST_DECISIONS or any(
        test.measure.table == "cut_scores" and test.measure.end for test in tests
    ):
        return []
    from genova_py.answers.findings import TooManyDecisions

    return [TooManyDecisions(count)]


def on_decisions(g: GStudy, scenarios: Sequence[Scenario]) -> Iterator[Finding]:
    """Yield what puts the pass-fail figures of one study's scenarios in doubt."""
    if scenarios[0].study.cut_scores:
        from genova_py.answers.normality import on_normality

        yield from on_normality(g, scenarios)


def field_answers(g: GStudy, study: DStudy, methods: Methods, options: Answers) -> list[Answer]:
    """Return each table that the options ask for: for the study's object, and the scores as collected."""
    if not options.tables:
        return []
    from genova_py.answers.fields import field_for

    spec = spec_for(g.design, study.spec.design.primary(study.spec.object), NO_FACETS)
    plain = replace(study, spec=spec, stated=False, sizes=({},), universes={}, metric="mean", search=None)
    collected = scenario(g, plain, {})
    fields = (field_for(table, g.design, spec, options) for table in options.tables)
    return [field.answer(g, collected, methods) for field in fields]
