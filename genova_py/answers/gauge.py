"""Gauge repeatability and reproducibility: how much of the spread of measurements is the measuring."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from genova_py.answers.field import Answer, Components, Field, Sizes, has_replicates, of_mean
from genova_py.answers.findings import PeerWouldPool
from genova_py.dstudy import Scenario
from genova_py.gstudy import GStudy, g_study
from genova_py.model.design import Design, Effect
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.plan import Answers, Given
from genova_py.model.quantity import Kind, Quantity, odds, ratio, root
from genova_py.uncertainty import Methods

_SPREAD = 6  # standard deviations in the study variation
_POOLING_LEVEL = 0.05
_SOURCES = {
    "repeatability": ("between repeated measurements", ("equipment",)),
    "reproducibility": ("between operators, with their interactions", ("operators",)),
    "grr": ("of the measurement system: those two together", ("equipment", "operators")),
    "part": ("between parts", ("parts",)),
    "total": ("of single measurements", ("equipment", "operators", "parts")),
}


def _total(*variances: Array) -> Array:
    return np.asarray(sum(variances))


def _source(name: str, meaning: str, basics: tuple[str, ...]) -> Iterator[Quantity]:
    """Yield one row of the table: the standard deviation of the sum of these basics, and its columns."""
    variance, fraction = f"{name}.variance", f"{name}.share"
    yield Quantity(variance, "Its variance", _total, basics, Kind.LINEAR)
    yield Quantity(name, f"Standard deviation {meaning}", root, (variance,), Kind.FOLLOWS)
    yield Quantity(
        fraction,
        "",
        lambda own, *parts: ratio(own, _total(*parts)),
        (variance, *_SOURCES["total"][1]),
        Kind.SHARE,
    )
    yield Quantity(
        f"{name}.percent_contribution",
        "Its percent of the total variance",
        lambda fraction: 100 * fraction,
        (fraction,),
        Kind.FOLLOWS,
    )
    yield Quantity(
        f"{name}.percent_study",
        "Its percent of the total standard deviation; for `grr`, this is %GRR",
        lambda fraction: 100 * root(fraction),
        (fraction,),
        Kind.FOLLOWS,
    )
    yield Quantity(
        f"{name}.percent_tolerance",
        "Six standard deviations as a percent of `tolerance`",
        lambda deviation, tolerance: 100 * _SPREAD * ratio(deviation, tolerance),
        (name, "tolerance"),
        Kind.FOLLOWS,
    )


def _distinct_categories(part_share: Array) -> Array:
    """Return ndc from the parts' share of the total variance, whose odds are (part / grr)²."""
    return np.asarray(np.maximum(np.floor(1.41 * np.real(root(odds(part_share)))), 1.0))


class Gauge(Field):
    """Operators measure parts repeatedly. All that is neither the part nor the repeat is reproducibility."""

    table = "gauge"
    example = "trial:(part x operator)"
    quantities = (
        *(quantity for name, source in _SOURCES.items() for quantity in _source(name, *source)),
        Quantity(
            "ndc",
            "Number of distinct categories: 1.41 `part` / `grr`, rounded down, and at least 1",
            _distinct_categories,
            ("part.share",),
            Kind.FOLLOWS,
        ),
    )

    def __init__(self, design: Design, target: Effect, options: Answers) -> None:
        super().__init__(design, target, options)
        if not has_replicates(design) or target == design.residual:
            raise self.refusal(
                "repeated measurements, nested in all the other facets",
                'Where each operator has parts of their own, it is "trial:part:operator", with object: part.',
            )
        self.parts = [e for e in design.effects if e <= target and not self._is_of_operators(e)]
        self.operators = [e for e in design.effects[:-1] if e not in self.parts]

    def _is_of_operators(self, effect: Effect) -> bool:
        """Return whether an effect within the target is of operators who have parts of their own.

        The other kind of nest is a batch of parts. Where no name tells the two apart, a nest is taken for
        operators unless another facet, crossed with the parts, can be those.
        """
        design, operator = self.design, self.options.operator
        if effect == self.target:
            return False
        if operator is not None:
            return operator in design.primary(effect)
        return not design.residual - design.primary(design.residual) - self.target

    def basics(self, components: Components, sizes: Sizes) -> dict[str, Array]:
        return {
            "equipment": of_mean(components, [self.design.residual], self.target, sizes),
            "operators": of_mean(components, self.operators, self.target, sizes),
            "parts": components.used(*self.parts),
        }

    def constants(self, g: GStudy) -> dict[str, float]:
        return {"tolerance": self.options.tolerance or math.nan}

    def sizes(self, observed: Scenario) -> tuple[float, ...]:
        return (1.0,) * len(observed.sizes)

    def answer(self, g: GStudy, observed: Scenario, methods: Methods) -> Answer:
        answer = super().answer(g, observed, methods)
        return replace(answer, findings=tuple(self._pooling(g, answer.sizes)))

    def _pooling(self, g: GStudy, sizes: Sizes) -> Iterator[Finding]:
        """Test the highest interaction against repeatability, as programs that pool it do."""
        interaction, ms, df = g.design.effects[-2], g.anova.ms, g.anova.df
        is_interaction = len(g.design.primary(interaction)) > 1 and interaction in g.effects
        if not (is_interaction and g.anova.balanced and ms[-1] > 0):
            return
        from scipy.special import fdtrc

        p = float(fdtrc(df[-2], df[-1], ms[-2] / ms[-1]))
        if p > _POOLING_LEVEL:
            model = replace(g.model, omit=(*g.model.omit, interaction))
            pooled = g_study(
                model, g.estimation, g.data or Given(dict(zip(g.design.effects, ms, strict=True)))
            )
            yield PeerWouldPool(
                g.design, interaction, p, float(self.value("grr.percent_study", pooled, sizes))
            )
