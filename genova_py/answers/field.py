"""What every field's table has in common. A field declares its quantities, and the basics that they take."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from genova_py.dstudy import Scenario, scenario
from genova_py.errors import GenovaError, listing
from genova_py.gstudy import GStudy
from genova_py.model.design import NO_FACETS, Design, Effect, FacetSet, spec_for
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.plan import Answers, DStudy
from genova_py.model.quantity import Quantity, find, value_of
from genova_py.uncertainty import Interval, Methods, Targets
from genova_py.uncertainty.targets import Basic, scenario_basics, targets_of

_MANY_LEVELS = 1000.0

Sizes = Sequence[Any]
"""A size for each facet: a number, or in a search an array."""


class Components:
    """The all-random components by effect, as numbers or as linear forms. One that the model lacks is 0.

    `used` follow the rule for negative estimates, and `solved` do not.
    """

    def __init__(self, effects: Sequence[Effect], used: Array, solved: Array) -> None:
        self.effects = effects
        self._used, self._solved = (dict(zip(effects, values, strict=True)) for values in (used, solved))
        self._zero = np.zeros_like(used[0])

    def used(self, *effects: Effect) -> Array:
        """Return the sum of these components."""
        return np.asarray(sum((self._used.get(effect, 0.0) for effect in effects), self._zero))

    def solved(self, *effects: Effect) -> Array:
        """Return the sum of these components as they were solved, negative ones too."""
        return np.asarray(sum((self._solved.get(effect, 0.0) for effect in effects), self._zero))


@dataclass(frozen=True)
class Answer:
    """A field's table. A quantity called ROW.COLUMN stands in that column of the row of the quantity ROW.

    `interval` is None when the run asks for no uncertainty. `columns` hold further values, by column and row.
    `sizes` are those that the figures hold for.
    """

    field: Field
    targets: Targets
    interval: Interval | None
    sizes: tuple[float, ...]
    columns: Mapping[str, Mapping[str, object]]
    findings: tuple[Finding, ...] = ()

    def value(self, quantity: str, end: str = "") -> float:
        """Return a quantity's estimate, or with `end` its "se", "lower" or "upper"."""
        found = find(quantity, self.targets.quantities)
        if found is None:
            names = listing(one.name for one in self.targets.quantities)
            raise GenovaError(
                f"with these scores, the table {self.field.table} has no {quantity}", f"It has {names}."
            )
        k = self.targets.quantities.index(found[0])
        if not end:
            return float(self.targets.estimates[k])
        return float(getattr(self.interval, end)[k]) if self.interval else np.nan


class Field(ABC):
    """A field's table for one design. Making one raises GenovaError if the design cannot give the table.

    `target` is the effect of the object of measurement, with the facets that it is nested in.
    """

    table: ClassVar[str]
    example: ClassVar[str]  # a design that can give the table
    quantities: tuple[Quantity, ...]
    held: FacetSet = NO_FACETS  # the facets that the formulas take as fixed
    in_d_study: Mapping[str, str] = {}  # the quantities that are columns of d_study under another name

    def __init__(self, design: Design, target: Effect, options: Answers) -> None:
        self.design, self.target, self.options = design, target, options

    def refusal(self, need: str, advice: str = "") -> GenovaError:
        """Return the error for a design that cannot give the table."""
        return GenovaError(
            f"the table {self.table} needs {need}, and the design is {self.design.notation()}",
            f'A design that can give it is "{self.example}". {advice}'.rstrip(),
        )

    @abstractmethod
    def basics(self, components: Components, sizes: Sizes) -> dict[str, Array]:
        """Return the variances that the quantities take. Each must be linear in the components."""

    def constants(self, g: GStudy) -> dict[str, float]:
        """Return the other arguments that the quantities take."""
        return {}

    def sizes(self, observed: Scenario) -> tuple[float, ...]:
        """Return the sizes that the table holds for, given the scenario of the scores as observed."""
        return observed.sizes

    def moved_by(self, quantity: str) -> FacetSet:
        """Return the facets whose sizes move a quantity, as found by trying them on made-up components."""
        effects, facets = self.design.effects, self.design.residual
        made_up = np.linspace(2.0, 1.0, len(effects))
        components = Components(effects, made_up, made_up)

        def value(single: int | None) -> Array:
            sizes = [1.0 if f == single else _MANY_LEVELS for f in facets]
            given = {"mean": 1.0, "tolerance": 1.0, **self.basics(components, sizes)}
            return np.asarray(value_of(quantity, self.quantities, given))

        return FacetSet(f for f in facets if value(f) != value(None))

    def searchable(self, quantity: str) -> bool:
        """Return whether `optimize` can aim at a quantity."""
        return bool(self.moved_by(quantity))

    def _variances(self, g: GStudy, sizes: Sizes) -> dict[str, Array]:
        """Return the estimates of the basics, none below zero unless negative estimates are kept."""
        components = Components(g.effects, g.to_random @ g.used, g.to_random @ g.estimate)
        least = -np.inf if g.negative == "keep" else 0.0
        return {name: np.maximum(value, least) for name, value in self.basics(components, sizes).items()}

    def value(self, quantity: str, g: GStudy, sizes: Sizes) -> Array:
        """Return one quantity's estimate at any sizes."""
        given = {**self.constants(g), **self._variances(g, sizes)}
        return np.asarray(value_of(quantity, self.quantities, given))

    def targets(self, g: GStudy, sizes: Sizes) -> Targets:
        """Return the targets for the quantities at some sizes."""
        unit = np.column_stack([g.to_random, np.zeros(len(g.effects))])
        forms = self.basics(Components(g.effects, unit, unit), sizes)
        basics = {name: Basic(forms[name], float(value)) for name, value in self._variances(g, sizes).items()}
        fixing = None
        if self.held:
            # The methods learn what is fixed from a scenario, whose own basics must then come first.
            fixing = scenario(g, DStudy("", spec_for(self.design, self.target, self.held)), {})
            basics = scenario_basics(g, fixing) | basics
        keep = g.negative == "keep"
        return targets_of(self.quantities, basics, self.constants(g), keep_negative=keep, scenario=fixing)

    def answer(self, g: GStudy, observed: Scenario, methods: Methods) -> Answer:
        """Return the table, with the intervals of the run's first method."""
        sizes = self.sizes(observed)
        targets = self.targets(g, sizes)
        return Answer(self, targets, first_interval(targets, methods), sizes, {})


def first_interval(targets: Targets, methods: Methods) -> Interval | None:
    """Return the intervals of the run's first method, if it has one."""
    names = methods.options.methods
    return methods.interval(targets, names[0]) if names else None


def has_replicates(design: Design) -> bool:
    """Return whether one facet is nested in all the others, as repeated measurements are."""
    return len(design.facets) > 1 and len(design.primary(design.residual)) == 1


def of_mean(components: Components, effects: Sequence[Effect], target: Effect, sizes: Sizes) -> Array:
    """Return what these effects add to the variance of a mean over the facets outside the `target`."""
    terms = (components.used(effect) / (effect - target).product(sizes) for effect in effects)
    return np.asarray(sum(terms, components.used()))
