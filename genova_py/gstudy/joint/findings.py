"""What a G study of several variables can have to tell the user."""

from __future__ import annotations

from collections.abc import Sequence

from genova_py.model.design import Design, Effect
from genova_py.model.findings import Finding


class ImpossibleMatrices(Finding):
    """No scores could have these effects' matrices: some weighted sum would have a negative variance."""

    design: Design
    effects: Sequence[Effect]


class MovedToNearest(Finding):
    """These effects' matrices were replaced by the nearest possible ones."""

    design: Design
    effects: Sequence[Effect]


class SingularFit(Finding):
    """The likelihood peaks where these effects' matrices are singular."""

    estimator: str
    design: Design
    effects: Sequence[Effect]


class UnseenCovariances(Finding):
    """These pairs of variables share no cell of these effects, so the fit says nothing of that covariance."""

    design: Design
    effects: Sequence[Effect]
    pairs: Sequence[tuple[str, str]]
