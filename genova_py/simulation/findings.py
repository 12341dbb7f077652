"""What a simulation can have to tell the user."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from genova_py.model.findings import Finding


class NegativeGiven(Finding):
    """Some of the components to simulate are negative."""


class MatricesAdjusted(Finding):
    """The matrices to simulate were changed by the rule for negative estimates."""


class PlannedSizes(Finding):
    """Trials lose cells, but their D studies are at the planned sizes."""


class TruthOfCutScores(Finding):
    """The true values are those of the scores after they were cut into categories."""


class ComponentsOfCutScores(Finding):
    """The true components of one data set's scores, after they were cut into categories."""

    components: Mapping[str, float]


class Simulated(Finding):
    """One data set was simulated."""

    seed: int


class UnusedKeys(Finding):
    """The control file has keys that a simulation does not read."""

    keys: Sequence[str]


class FailedTrials(Finding):
    """Some trials could not be analysed. `cause` is that of the first one's error."""

    failed: int
    trials: int
    cause: str
