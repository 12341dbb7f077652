"""The words for the findings of a simulation."""

from __future__ import annotations

from genova_py.errors import listing
from genova_py.report.prose.notes import note
from genova_py.simulation import findings


@note(findings.NegativeGiven, "negative")
def _negative_given(found: findings.NegativeGiven) -> str:
    return "Some of the components given are negative. The scores are simulated with 0 in their place."


@note(findings.MatricesAdjusted, "negative")
def _matrices_adjusted(found: findings.MatricesAdjusted) -> str:
    return (
        "No scores could have the matrices given. They are simulated as the rule under negative leaves them."
    )


@note(findings.PlannedSizes, "planned_sizes")
def _planned_sizes(found: findings.PlannedSizes) -> str:
    return "D-study quantities are for the planned sizes, with no cell missing."


@note(findings.TruthOfCutScores, "observed_truth")
def _truth_of_cut_scores(found: findings.TruthOfCutScores) -> str:
    return "The true values are those of the cut scores, not of the latent ones."


@note(findings.ComponentsOfCutScores, "observed_truth")
def _components_of_cut_scores(found: findings.ComponentsOfCutScores) -> str:
    values = listing(f"{effect} {value:.4g}" for effect, value in found.components.items())
    return f"Once cut, the scores have the true components {values}."


@note(findings.Simulated, "simulated")
def _simulated(found: findings.Simulated) -> str:
    return f"These scores are simulated, with the seed {found.seed}."


@note(findings.UnusedKeys, "not_simulated")
def _unused_keys(found: findings.UnusedKeys) -> str:
    return f"A simulation makes no use of {listing(found.keys)}."


@note(findings.FailedTrials, "failed_trials")
def _failed_trials(found: findings.FailedTrials) -> str:
    return (
        f"{found.failed:,} of {found.trials:,} trials could not be analysed and are left out, so the results "
        f"describe only data sets that can be. In the first, {found.cause}."
    )
