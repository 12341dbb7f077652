"""A named quantity, declared once.

Its declaration gives it a row or column, an interval from every method, a line in the manual, and its use in
`require` and `optimize`. `answers/catalogue.py` lists the declarations.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np

from genova_py.model.design.algebra import fold
from genova_py.model.design.expectation import Array


class Kind(Enum):
    """What values a quantity can take, which decides how its interval is formed."""

    LINEAR = auto()  # a variance that is a linear form in the components
    POSITIVE = auto()  # any other figure that is not below zero
    SHARE = auto()  # from 0 to 1
    CORRELATION = auto()  # from -1 to 1
    REAL = auto()
    FOLLOWS = auto()  # rises with its first argument, an earlier quantity, whose interval gives its own


@dataclass(frozen=True)
class Quantity:
    """A figure that is a function of a few linear forms in the components, the *basics*.

    `of` names the arguments of `formula`: basics, constants, or quantities that are declared earlier. The
    formula must take arrays, real or complex, since gradients are found by complex steps. `meaning` is the
    line in the manual; a quantity without one is a step on the way to others, and is not shown.

    A D-study quantity whose first argument is none of a scenario's basics brings it as `own_form`, a function
    of the G study and the scenario that returns its weights on the components.
    """

    name: str
    meaning: str
    formula: Callable[..., Array]
    of: tuple[str, ...]
    kind: Kind
    aliases: tuple[str, ...] = ()
    own_form: Callable[..., Array] | None = None


def evaluate(quantities: Sequence[Quantity], given: Mapping[str, Any]) -> list[Array]:
    """Return the value of each quantity, from the basics and constants that are `given`."""
    known, values = dict(given), []
    for quantity in quantities:
        values.append(quantity.formula(*(known[name] for name in quantity.of)))
        known[quantity.name] = values[-1]
    return values


def value_of(name: str, quantities: Sequence[Quantity], given: Mapping[str, Any]) -> Any:
    """Return the value of one quantity, computing only the others that it needs."""
    if name in given:
        return given[name]
    quantity = next(one for one in quantities if one.name == name)
    return quantity.formula(*(value_of(argument, quantities, given) for argument in quantity.of))


def same(value: Array) -> Array:
    """Return the value itself: the formula of a quantity that is one of the basics."""
    return value


def ratio(above: Array, below: Array) -> Array:
    """Return the quotient, which is undefined unless the denominator is positive."""
    positive = np.real(below) > 0
    return np.where(positive, above / np.where(positive, below, 1.0), np.nan)


def root(variance: Array) -> Array:
    """Return the square root, which is undefined below zero."""
    possible = np.real(variance) >= 0
    return np.where(possible, np.sqrt(np.where(possible, variance, 0.0)), np.nan)


def share(signal: Array, noise: Array) -> Array:
    """Return the signal's share of signal and noise together: the form of every reliability."""
    return ratio(signal, signal + noise)


def odds(reliability: Array) -> Array:
    """Return the ratio of signal to noise that a reliability stands for."""
    return ratio(reliability, 1 - reliability)


def find(word: str, quantities: Sequence[Quantity]) -> tuple[Quantity, str] | None:
    """Return the quantity that a user's word names, and the proper spelling of that name or alias.

    Case, brackets, commas and spaces do not matter, so `icc2k` is `ICC(2,k)`.
    """
    for quantity in quantities:
        for spelling in (quantity.name, *quantity.aliases):
            if quantity.meaning and _bare(spelling) == _bare(word):
                return quantity, spelling
    return None


def _bare(name: str) -> str:
    return "".join(letter for letter in fold(name) if letter not in "(), ")
