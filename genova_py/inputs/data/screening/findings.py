"""The kinds of doubt, and the changes that settle them."""

from __future__ import annotations

from collections.abc import Sequence

from genova_py.inputs.data.screening import doubts
from genova_py.model.findings import Finding


class SummaryRows(doubts.Doubt):
    """These rows, or levels of the object, are statistics of the others."""


class NotScores(doubts.Doubt):
    """These columns, or levels of a facet, are computed from the others or are unlike them."""


class MissingCodes(doubts.Doubt):
    """These values lie apart from the scores. Each is `about` their ends, and the file's word for it."""


class ReverseKeyed(doubts.Doubt):
    """These levels go against the rest. Each is `about` its correlation with them."""


class MistypedLabels(doubts.Doubt):
    """Each of these labels fills the holes of the similar one that it is `about`."""


class RestartedLabels(doubts.Doubt):
    """The facet's labels seem to start again in each level of the facet that it is `about`."""


class OtherObject(doubts.Doubt):
    """No object is stated, and the first facet is less like one than the facet that it is `about`."""

    @property
    def serious(self) -> bool:
        """Few levels alone earn no warning if the scores could not tell the other facet's levels apart."""
        hopeless = self.figures is not None and not self.figures.other[0] > 0.4
        return super().serious and not (hopeless and self.suspects[0].sign == "few")


class Unconfirmed(Finding):
    """The control file still lists this guess under `unconfirmed`."""

    guess: str


class Reversed(Finding):
    """These levels were turned round on the scale from `low` to `high`, as `reverse` asks."""

    names: Sequence[str]
    low: float
    high: float
