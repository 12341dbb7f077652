"""The words for the findings on several variables, from every stage."""

from __future__ import annotations

from genova_py.dstudy.joint import findings as d_study
from genova_py.errors import listing
from genova_py.gstudy.joint import findings as g_study
from genova_py.inputs.data.joint import findings as reading
from genova_py.pipeline.joint.findings import OutOfReach
from genova_py.report.prose.joint_summary import of_search
from genova_py.report.prose.notes import note, warning
from genova_py.uncertainty.joint import findings as uncertainty

_POSSIBLE = "negative: nearest and estimator: reml both give possible matrices."


@note(reading.GuessedLinks, "guessed_links")
def _guessed_links(found: reading.GuessedLinks) -> str:
    guesses = []
    if found.same:
        guesses.append(
            f"The variables have the same labels of {listing(found.same)}, which were taken for the same "
            "levels (linked)."
        )
    if found.partly:
        guesses.append(
            f"The variables have only some labels of {listing(found.partly)} in common, so each was taken to "
            "have its own levels (not linked)."
        )
    return f"{' '.join(guesses)} That is a guess: say which facets are linked, under variables.linked."


@warning(reading.PartlyLinked, "partly_linked")
def _partly_linked(found: reading.PartlyLinked) -> str:
    return (
        f'{found.facet} is called linked, but "{found.variable}" and "{found.other}" share only '
        f"{found.shared:,} of their {found.levels:,} levels. The others were taken for missing scores. If "
        f"each variable has its own levels, remove {found.facet} from variables.linked."
    )


@note(g_study.ImpossibleMatrices, "indefinite")
def _impossible_matrices(found: g_study.ImpossibleMatrices) -> str:
    return (
        f"The estimated matrix of {listing(map(found.design.name, found.effects))} is not one that true "
        f"effects could have, as is common with few levels or like variables. It is used as it is; "
        f"{_POSSIBLE}"
    )


@note(g_study.MovedToNearest, "nearest")
def _moved_to_nearest(found: g_study.MovedToNearest) -> str:
    return (
        f"The estimated matrix of {listing(map(found.design.name, found.effects))} was impossible, and the "
        "nearest possible one is used. That raises its variances (compare estimate with used)."
    )


@note(g_study.SingularFit, "boundary")
def _singular_fit(found: g_study.SingularFit) -> str:
    return (
        f"{found.estimator.upper()} puts the matrix of {listing(map(found.design.name, found.effects))} on "
        "the boundary: some weighted sum of the variables has no variance there. That does not show that the "
        "true matrix is so."
    )


@warning(g_study.UnseenCovariances, "unseen_covariances")
def _unseen_covariances(found: g_study.UnseenCovariances) -> str:
    pairs = listing((f"{variable} with {other}" for variable, other in found.pairs), most=4)
    return (
        f"These data do NOT determine the covariance of {listing(map(found.design.name, found.effects))} for "
        f"{pairs}, which share no such cell. A composite's errors hold only if that stays so: use the "
        "observed pattern, or unlink the facets in the D study."
    )


@warning(d_study.CorrelationsBeyondOne, "correlation_beyond_one")
def _correlations_beyond_one(found: d_study.CorrelationsBeyondOne) -> str:
    pairs = listing((f"{one.variable} with {one.other} ({one.value:.3f})" for one in found.pairs), most=4)
    return (
        f"Universe scores are estimated to correlate beyond 1: {pairs}. The data cannot tell these variables "
        f"apart, and their difference scores and subscore figures are not to be trusted. {_POSSIBLE}"
    )


@warning(d_study.NegativeCompositeVariance, "negative_composite")
def _negative_composite(found: d_study.NegativeCompositeVariance) -> str:
    return (
        f"In {found.study}, the {listing(found.variances)} variance of {found.composite} is estimated below "
        f"zero, so its coefficients are NOT usable. {_POSSIBLE}"
    )


@note(d_study.FittedWeights, "fitted_weights")
def _fitted_weights(found: d_study.FittedWeights) -> str:
    return (
        f"The weights of {found.composite} were chosen to suit these scores, and its intervals take them as "
        "given. Expect a somewhat lower Eρ² on new scores. Other weights also measure something else."
    )


@note(d_study.MismatchedWeights, "observed_weights")
def _mismatched_weights(found: d_study.MismatchedWeights) -> str:
    return (
        f"In {found.study}, the observed score of {found.composite} has other weights than its universe "
        "score. Its error variances are therefore mean squared errors, and it has no Eρ² or Φ."
    )


@note(d_study.LopsidedComposite, "unlike_scales")
def _lopsided_composite(found: d_study.LopsidedComposite) -> str:
    return (
        f"The variables are on unlike scales: with {found.weight:.0%} of the weight, {found.variable} makes "
        f"{found.share:.0%} of the composite's universe-score variance. Give weights under composites."
    )


@note(d_study.HeldWeights, "held_weights")
def _held_weights(found: d_study.HeldWeights) -> str:
    return (
        f"In {found.study}, {found.composite} keeps the {found.rule} weights that it had before the search, "
        "so that every design measures the same thing."
    )


@note(d_study.SearchedInPart, "searched_in_part")
def _searched_in_part(found: d_study.SearchedInPart) -> str:
    return (
        f"{found.study} has too many designs to compute each in full, so it tried only the most promising. "
        "Another may do slightly better; with narrower limits, all are tried."
    )


@note(uncertainty.NoJointJackknife, "no_jackknife")
def _no_joint_jackknife(found: uncertainty.NoJointJackknife) -> str:
    return (
        "Some variables share too few cells for a jackknife of composites and covariances. Their robust "
        "intervals are those of normal theory, and assume normal scores."
    )


@note(uncertainty.ThinnedJackknife, "jackknife_groups")
def _thinned_jackknife(found: uncertainty.ThinnedJackknife) -> str:
    return (
        "For speed, the jackknife of composites and covariances deletes a sample of the largest facet's "
        "levels, or groups of them. That moves its errors by a few percent."
    )


@note(OutOfReach, "unreachable")
def _out_of_reach(found: OutOfReach) -> str:
    return of_search(found.analysis, found.searched)
