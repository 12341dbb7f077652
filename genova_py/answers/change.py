"""The reliability of change and its relatives, for diaries and repeated measures.

The names and formulas are those of `multilevel.reliability` in the R package psych. Items are fixed.
"""

from __future__ import annotations

from dataclasses import replace

from genova_py.answers.field import Answer, Components, Field, Sizes
from genova_py.dstudy import Scenario
from genova_py.errors import GenovaError, listing
from genova_py.gstudy import GStudy
from genova_py.model.design import Design, Effect, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.plan import Answers
from genova_py.model.quantity import Kind, Quantity, share
from genova_py.uncertainty import Methods


def _reliability(name: str, meaning: str, signal: str, noise: str) -> Quantity:
    return Quantity(name, meaning, share, (signal, noise), Kind.SHARE)


_SHARED_TIMES = (
    _reliability("RkF", "Between persons: the mean of all k times, as fixed", "person", "fixed"),
)
_SHARED_ITEMS = (
    _reliability("R1R", "Between persons: one random time", "person", "one_time"),
    _reliability("RkR", "Between persons: the mean of k random times", "person", "k_times"),
    _reliability("Rc", "Within persons: change from time to time", "change", "change_error"),
)
_NESTED = (
    Quantity(
        "RkRn",
        "Between persons: k times, nested in persons",
        lambda person, change, error: share(person, change + error),
        ("nested_person", "nested_change_over_k", "nested_error_over_k"),
        Kind.SHARE,
    ),
    _reliability("Rcn", "Within persons: change, with times nested", "nested_change", "nested_error"),
)


class Change(Field):
    """Persons answer the same m items at k times. The times, or times and items, may be nested."""

    table = "change"
    example = "person x day x item"

    def __init__(self, design: Design, target: Effect, options: Answers) -> None:
        super().__init__(design, target, options)
        if len(design.facets) != 3 or len(target) != 1:
            raise self.refusal("three facets: persons, times and items", 'So is "(day:person) x item".')
        others = design.residual - target
        if options.time is not None and options.time in target:
            raise GenovaError(
                f"{design.facets[options.time]} cannot be both time and the object of measurement",
                f"Name the persons' facet under object: {listing(design.names(others), 'or')}.",
            )
        if options.time is None:
            first, second = design.names(others)
            raise GenovaError(
                f"the table change must know which of {listing([first, second])} is time",
                f"Add the key time, as in time: {first}, or on the command line --set time={first}.",
            )
        self.time = options.time
        (self.item,) = others.minus(self.time)
        own_times, own_items = design.nests[self.time], design.nests[self.item]
        if not own_times <= target or (own_items and own_items != target.plus(self.time)):
            raise self.refusal("the same items at every time", 'So is "(day:person) x item".')
        if own_items:
            self.quantities = _NESTED
        else:
            self.held = FacetSet([self.item])
            self.quantities = (*(() if own_times else _SHARED_TIMES), *_SHARED_ITEMS, *_NESTED)

    def basics(self, components: Components, sizes: Sizes) -> dict[str, Array]:
        """Return the signals and noises. `p | t` is the effect of persons by times, and so on."""
        p, t, i = self.target, FacetSet([self.time]), FacetSet([self.item])
        k, m = sizes[self.time], sizes[self.item]
        used, solved = components.used, components.solved
        one_time = used(t, p | t) + used(p | t | i) / m
        # What the analysis of i:t:p finds in these scores, by the expectations of its pooled mean squares.
        nested_change = solved(t, p | t) - solved(i, p | i) / m
        nested_error = solved(i, p | i, t | i, p | t | i) / m
        return {
            "person": used(p) + used(p | i) / m,
            "fixed": used(p | t | i) / (k * m),
            "one_time": one_time,
            "k_times": one_time / k,
            "change": used(p | t),
            "change_error": used(p | t | i) / m,
            "nested_person": solved(p) + solved(p | i) / m - solved(t) / k - solved(t | i) / (k * m),
            "nested_change": nested_change,
            "nested_error": nested_error,
            "nested_change_over_k": nested_change / k,
            "nested_error_over_k": nested_error / k,
        }

    def answer(self, g: GStudy, observed: Scenario, methods: Methods) -> Answer:
        uses = {quantity.name: quantity.meaning for quantity in self.quantities}
        return replace(super().answer(g, observed, methods), columns={"use": uses})
