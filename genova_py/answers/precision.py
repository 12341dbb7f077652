"""The precision of a laboratory method, in the manner of CLSI EP05: standard deviations, CVs and their df."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from genova_py.answers.field import Answer, Components, Field, Sizes, has_replicates, of_mean
from genova_py.dstudy import Scenario
from genova_py.gstudy import GStudy
from genova_py.model.design import Design, Effect
from genova_py.model.design.expectation import Array
from genova_py.model.plan import Answers
from genova_py.model.quantity import Kind, Quantity, ratio, root, same
from genova_py.uncertainty import Methods, Targets


def _level(name: str, meaning: str) -> Iterator[Quantity]:
    """Yield one row of the table: a level's standard deviation, with its variance and its CV."""
    variance = f"{name}.variance"
    yield Quantity(variance, "Its variance", same, (f"{name} sum",), Kind.LINEAR)
    yield Quantity(name, f"Standard deviation {meaning}", root, (variance,), Kind.FOLLOWS)
    yield Quantity(
        f"{name}.cv",
        "Its coefficient of variation, in percent of the mean",
        lambda deviation, mean: 100 * ratio(deviation, mean),
        (name, "mean"),
        Kind.FOLLOWS,
    )


class Precision(Field):
    """One material is measured in replicate under changing conditions. There is no object of measurement."""

    table = "precision"
    example = "replicate:run:day"

    def __init__(self, design: Design, target: Effect, options: Answers) -> None:
        super().__init__(design, target, options)
        if not has_replicates(design):
            raise self.refusal(
                "replicates, nested in all the other facets", "For several materials, add by: sample."
            )
        levels = {"repeatability": ("between replicates", [design.residual])}
        for effect in reversed(design.effects[:-1]):
            names = design.names(design.primary(effect))
            levels["between_" + "_".join(names)] = (f"that {' by '.join(names)} adds", [effect])
        for facet in reversed(design.order):
            varying = [effect for effect in design.effects if not effect <= design.main(facet)]
            if len(varying) > 1:
                name = design.facets[facet]
                levels[f"within_{name}"] = (f"of results from one {name}", varying)
        levels["total"] = ("of results under all the conditions", list(design.effects))
        self.levels = {name: effects for name, (_, effects) in levels.items()}
        self.quantities = tuple(one for name, (meaning, _) in levels.items() for one in _level(name, meaning))

    def basics(self, components: Components, sizes: Sizes) -> dict[str, Array]:
        return {
            f"{name} sum": of_mean(components, effects, self.target, sizes)
            for name, effects in self.levels.items()
        }

    def constants(self, g: GStudy) -> dict[str, float]:
        return {"mean": math.nan if g.mean is None else g.mean}

    def sizes(self, observed: Scenario) -> tuple[float, ...]:
        return (1.0,) * len(observed.sizes)

    def answer(self, g: GStudy, observed: Scenario, methods: Methods) -> Answer:
        """Return the table, with χ² intervals on Satterthwaite's df for every level that holds repeatability.

        That approximation is poor for a single higher component, which keeps the run's own interval.
        """
        from scipy.special import chdtri

        answer = super().answer(g, observed, methods)
        targets, interval = answer.targets, answer.interval
        df = _degrees_of_freedom(g, targets, methods)
        rows = {name: targets.names.index(f"{name}.variance") for name in self.levels}
        customary = [name for name, effects in self.levels.items() if self.design.residual in effects]
        columns: dict[str, dict[str, object]] = {"df": {name: df[k] for name, k in rows.items()}}
        if interval is not None:
            columns["method"] = {n: "satterthwaite" if n in customary else interval.method for n in rows}
            ends, tails = np.array([interval.lower, interval.upper]), np.array([-1, 1]) * interval.level
            for k in (rows[name] for name in customary):
                ends[:, k] = df[k] * targets.estimates[k] / chdtri(df[k], (1 + tails) / 2)
            interval = targets.interval(interval.method, interval.level, interval.se, *ends)
        return replace(answer, interval=interval, columns=columns)


def _degrees_of_freedom(g: GStudy, targets: Targets, methods: Methods) -> Array:
    """Return Satterthwaite's df for each variance, at the mean squares that the components in use imply."""
    if g.exact_mean_squares:
        ms = g.equations.matrix @ g.to_random @ g.used / g.anova.df
        slopes = targets.gradient[:, :-1] @ g.to_model @ g.equations.inverse() * g.anova.df
        variances = (slopes * ms) ** 2 @ (2 / g.anova.df)
    else:
        variances = targets.variances(methods.normal.covariance)
    return np.where(targets.estimates > 0, ratio(2 * targets.estimates**2, variances), np.nan)
