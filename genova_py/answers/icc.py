"""Intraclass correlations, under Shrout and Fleiss's names and McGraw and Wong's.

Complete ratings get the classical forms, from the mean squares. Incomplete ones get ten Hove's, which keep
every score: they are Eρ² and Φ for the pattern that was observed.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from genova_py.answers.field import Answer, Components, Field, Sizes, first_interval
from genova_py.dstudy import Scenario, scenario
from genova_py.gstudy import GStudy
from genova_py.model.design import Design, Effect
from genova_py.model.design.expectation import Array
from genova_py.model.plan import Answers
from genova_py.model.quantity import Kind, Quantity, share
from genova_py.uncertainty import Interval, Methods, Targets, scenario_targets
from genova_py.uncertainty.targets import Basic, scenario_basics, targets_of

_MODELS = {
    "1": ("each object has raters of its own", ["ICC({})"]),
    "2": ("the score itself matters (agreement)", ["ICC(A,{})"]),
    "3": ("only the order matters (consistency)", ["ICC(C,{})", "ICC(Q,{})"]),
    "A": ("the score itself matters (agreement)", ["ICC(A,{})", "ICC(2,{})"]),
    "Q": ("only the order matters, with raters as allocated", ["ICC(Q,{})"]),
}
"""Each model's use and its other names, McGraw and Wong's or ten Hove's first."""


def forms(models: str, kind: Kind) -> Iterator[Quantity]:
    """Yield the ICC of each model for one rating, and then for the mean of k."""
    for size, unit in (("1", "One rating"), ("k", "Mean of k ratings")):
        for model in models:
            use, names = _MODELS[model]
            aliases = [name.format(size) for name in names]
            if size == "1" and model in "23A":  # as the R package psych calls them
                aliases.append("ICC3" if model == "3" else "ICC2")
            of = (f"signal {model}{size}", f"noise {model}{size}")
            yield Quantity(f"ICC({model},{size})", f"{unit}; {use}", share, of, kind, tuple(aliases))


class Icc(Field):
    """An object and one other facet, crossed with it or nested in it."""

    table = "icc"
    example = "person x rater"

    def __init__(self, design: Design, target: Effect, options: Answers) -> None:
        super().__init__(design, target, options)
        if len(design.facets) != 2 or len(target) != 1:
            raise self.refusal(
                "an object and one other facet",
                'So is "rater:person". With more facets, Eρ² and Φ take the place of the ICCs; for the ICCs '
                "at each level of a third facet, name its column under by.",
            )
        (self.rater,) = design.residual - target
        self.crossed = not design.nests[self.rater]
        self.models = "123" if self.crossed else "1"
        self.quantities = tuple(forms(self.models, Kind.REAL))
        self.in_d_study = {"ICC(2,k)": "phi", "ICC(3,k)": "erho2"} if self.crossed else {"ICC(1,k)": "phi"}

    def basics(self, components: Components, sizes: Sizes) -> dict[str, Array]:
        """Return the signal and the noise of each of Shrout and Fleiss's models, for 1 rating and for k."""
        k, solved = sizes[self.rater], components.solved
        objects, residual = solved(self.target), solved(self.design.residual)
        raters = solved(self.design.residual - self.target)
        models = {
            # Analysed as if nested, raters who are in fact shared take a part out of the objects' variance.
            "1": (objects - raters / k, raters + residual),
            "2": (objects, raters + residual),
            "3": (objects, residual),
        }
        basics: dict[str, Array] = {}
        for model, (signal, noise) in models.items():
            for size, count in (("1", 1), ("k", k)):
                basics |= {f"signal {model}{size}": signal, f"noise {model}{size}": noise / count}
        return basics

    def searchable(self, quantity: str) -> bool:
        return quantity in self.in_d_study

    def answer(self, g: GStudy, observed: Scenario, methods: Methods) -> Answer:
        """Return the classical forms with F tests if the ratings allow those, or else Eρ² and Φ."""
        from genova_py.answers import icc_tests

        if g.anova.balanced and not self.options.latent:
            plain = icc_tests.plain_anova(g)
            targets = self.targets(plain, plain.sizes)
            tests = icc_tests.f_tests(plain, self.target, self.models * 2)  # for 1 rating, then for k
            level = methods.options.level
            interval = icc_tests.f_interval(plain, self.target, targets, tests, level)
            interval_asked = interval if methods.options.methods else None
        else:
            (targets, interval_asked), tests = self._from_d_studies(g, observed, methods), []
        columns: dict[str, dict[str, object]] = {
            "name": {one.name: one.aliases[0] for one in targets.quantities},
            "use": {one.name: one.meaning for one in targets.quantities},
        }
        for key in ("f", "df", "error_df", "p"):
            columns[key] = {n: getattr(test, key) for n, test in zip(targets.names, tests, strict=False)}
        return Answer(self, targets, interval_asked, observed.sizes, columns)

    def _from_d_studies(
        self, g: GStudy, observed: Scenario, methods: Methods
    ) -> tuple[Targets, Interval | None]:
        """Return the ICCs that are Eρ² and Φ, of one rating and of the scores as observed."""
        crossed_models = "23" if g.anova.balanced else "AQ"
        models, ends = crossed_models if self.crossed else "1", []
        basics: dict[str, Basic] = {}
        for size, one in (("1", scenario(g, observed.study, {self.rater: 1})), ("k", observed)):
            variances, interval = scenario_basics(g, one), first_interval(scenario_targets(g, one), methods)
            for model in models:
                error, coefficient = ("delta", "erho2") if model in "3Q" else ("Delta", "phi")
                basics |= {
                    f"signal {model}{size}": variances["tau"],
                    f"noise {model}{size}": variances[error],
                }
                if interval is not None:
                    k = interval.targets.names.index(coefficient)
                    ends.append([interval.se[k], interval.lower[k], interval.upper[k]])
        targets = targets_of(tuple(forms(models, Kind.SHARE)), basics)
        return targets, interval and targets.interval(interval.method, interval.level, *np.array(ends).T)
