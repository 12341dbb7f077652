"""What a run on the latent scale rests on, and how its figures compare with those of the observed scores."""

from __future__ import annotations

from typing import TYPE_CHECKING

from genova_py.dstudy import Scenario
from genova_py.dstudy.coefficients import FORMULAS
from genova_py.report.prose.wording import coefficient

if TYPE_CHECKING:
    from genova_py.answers.latent.study import Latent

THRESHOLDS = (
    "A latent score below a threshold gives the category below it, or a lower one. Latent scores have mean 0."
)


def description(latent: Latent) -> str:
    """Return the line that names the scale."""
    return (
        f"Scale: latent (probit), behind {len(latent.categories)} ordered categories, with a residual "
        "variance of 1. The analysis of variance is of the scores as observed."
    )


def beside_observed(latent: Latent, scenario: Scenario) -> str:
    """Return the sentences that give a scenario's coefficients on the observed scale."""
    variances = scenario.variances(latent.observed.used)
    erho2, phi = (coefficient(float(FORMULAS[name](variances))) for name in ("erho2", "phi"))
    return (
        " Those coefficients are of latent scores, and overstate the dependability of the scores that are "
        f"actually given: for those, Eρ² is {erho2} and Φ is {phi}."
    )
