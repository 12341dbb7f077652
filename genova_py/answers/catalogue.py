"""Where the named quantities are declared. What only some runs need is imported when one first needs it.

The fields' tables are in `fields.py`.
"""

from __future__ import annotations

import math
from statistics import NormalDist

from genova_py.answers.comparison.planning import detectable_difference
from genova_py.dstudy import coefficients
from genova_py.model.quantity import Kind, Quantity

_CHANGE_IN_SEMS = NormalDist().inv_cdf(0.975) * math.sqrt(2)

D_STUDY_ADDITIONS = (
    Quantity(
        "smallest_detectable_change",
        "1.96 √2 σ(Δ): error alone moves an object's score further than this in 5% of retests",
        lambda sem: _CHANGE_IN_SEMS * sem,
        ("absolute_sem",),
        Kind.FOLLOWS,
    ),
    Quantity(
        "detectable_difference",
        "The true difference between two objects that a 5% test would find 80% of the time",
        detectable_difference,
        ("relative_sem", "g", "spec", "sizes"),
        Kind.FOLLOWS,
    ),
)
"""The last columns of `d_study`. Besides a scenario's basics, each may take `g`, `spec` and `sizes`."""

D_STUDY = (*coefficients.QUANTITIES, *D_STUDY_ADDITIONS)
"""All that a D study gives for each scenario."""


def at_cuts() -> tuple[Quantity, ...]:
    """Return what a D study gives at each cut score: Φ(λ), and then the pass-fail figures."""
    from genova_py.answers import decisions

    return (coefficients.at_cut(math.nan), *decisions.QUANTITIES)
