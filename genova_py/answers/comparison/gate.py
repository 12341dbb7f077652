"""Requirements on pairs of objects, and the finding of objects by the names that users give."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from genova_py.answers.comparison.sums import Pairs
from genova_py.answers.comparison.verdicts import Judged
from genova_py.dstudy.coefficients import meets
from genova_py.errors import GenovaError, Place, nearest, shorten
from genova_py.model.comparing import PairTest
from genova_py.model.plan import Threshold


@dataclass(frozen=True)
class Check:
    """One requirement on one pair, given as indices of the objects. `value` is NaN where it is undefined.
    `se` and `shared` are the pair's."""

    threshold: Threshold
    level: int
    other: int
    value: float
    se: float
    shared: int

    @property
    def passed(self) -> bool:
        return bool(meets(self.value, self.threshold))


@dataclass(frozen=True)
class Names:
    """The objects' labels, and the name of their facet."""

    labels: Sequence[str]
    facet: str

    def find(self, name: str, place: Place | None) -> int:
        """Return the object with this label. What precedes a slash may be left out, if only one fits."""
        if name in self.labels:
            return self.labels.index(name)
        fitting = [k for k, label in enumerate(self.labels) if label.endswith(f"/{name}")]
        if len(fitting) != 1:
            choices = [self.labels[k] for k in fitting] or self.labels
            cause = f'no {self.facet} is called "{shorten(name, 100)}"'
            raise GenovaError(cause, nearest(name, choices, "names"), place)
        return fitting[0]

    def pair(self, test: PairTest) -> tuple[int, int]:
        """Return the two objects that a requirement names."""
        assert test.pair is not None
        level, other = (self.find(name, test.place) for name in test.pair)
        if level == other:
            raise GenovaError(f"{self.labels[level]} is compared with itself", "Name two.", test.place)
        return level, other

    def pairs(self, tests: Sequence[PairTest]) -> Pairs:
        """Return the pairs that requirements name, each once."""
        named = dict.fromkeys(self.pair(test) for test in tests if test.pair)
        return Pairs(*np.array(list(named), dtype=np.intp).reshape(-1, 2).T)


def checks(tests: Sequence[PairTest], names: Names, families: Sequence[Judged]) -> list[Check]:
    """Return each requirement's result. One that names no pair applies to all pairs of the first family."""
    found = []
    for test in tests:
        if test.pair is None:
            rows = [(families[0], row, 1) for row in range(len(families[0].p))]
        else:
            rows = [next(_rows_of(*names.pair(test), families))]
        for family, row, sign in rows:
            level, other = (int(side[row]) for side in family.pairs[::sign])
            value, pair = _value(family, row, sign, test.threshold), family.found
            found.append(Check(test.threshold, level, other, value, pair.se[row], int(pair.shared[row])))
    return found


def _rows_of(level: int, other: int, families: Sequence[Judged]) -> Iterator[tuple[Judged, int, int]]:
    """Yield the rows that hold a pair, each with its family and with -1 if it has the two the other way."""
    for family in families:
        for sign in (1, -1):
            first, second = family.pairs[::sign]
            for row in np.flatnonzero((first == level) & (second == other)).tolist():
                yield family, row, sign


def _value(family: Judged, row: int, sign: int, threshold: Threshold) -> float:
    lower, upper = (sign * end[row] for end in (family.lower, family.upper)[::sign])
    values = {
        "difference": sign * family.found.difference[row],
        "difference.lower": lower,
        "difference.upper": upper,
        "difference.se": family.found.se[row],
        "p": family.p[row],
        "p_adjusted": family.p_adjusted[row],
        "detectable_difference": family.detectable[row],
    }
    return float(values[str(threshold.measure)])
