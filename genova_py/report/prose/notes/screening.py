"""The words for the doubts about a reading."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from genova_py.errors import listing, shorten
from genova_py.inputs.data.screening import findings
from genova_py.inputs.data.screening.doubts import Doubt, Figures, Suspect
from genova_py.report.prose.notes import note, note_or_warning, warning
from genova_py.report.prose.yaml_text import value

_MOST_NAMED = 12
_OF_ROWS = {
    "mean": "is the mean of the others",
    "sum": "is the sum of the others",
    "median": "is the median of the others",
    "least": "is the least of the others",
    "greatest": "is the greatest of the others",
    "count": "counts the others",
    "deviation": "is the standard deviation of the others",
    "variance": "is the variance of the others",
    "lower quartile": "is the lower quartile of the others",
    "upper quartile": "is the upper quartile of the others",
    "percentage": "is the mean of the others as a percentage",
    "subtotal": "is the mean or the sum of the rows just above it",
    "ceiling": "has values that no other exceeds, as the points possible would",
    "unlike": "has values and a label unlike the others'",
}
_UNRELATED = ", and does not go with the scores"
_OF_COLUMNS = {
    "sum": "is the sum of {}",
    "mean": "is the mean of {}",
    "median": "is the median of {}",
    "percentage": "is a multiple of the sum of {}, as a percentage is",
    "grade": "follows from the sum of {}, as a grade does",
    "weighted sum": "is a weighted sum of {}",
    "constant": "is the same in every row",
    "identifier": "has a different whole number in every row",
    "range": f"has another range{_UNRELATED}",
    "runs": f"stands in order down the rows{_UNRELATED}",
    "flag": f"has only two values{_UNRELATED}",
    "lattice": f"holds fractions{_UNRELATED}",
    "named": f"is named like a facet{_UNRELATED}",
}


def _quoted(text: str) -> str:
    return f'"{shorten(text)}"'


def reason(suspect: Suspect, of_row: bool) -> str:
    """Return why a row or a column seems to hold no scores, as in "is the sum of Q1 to Q5"."""
    if of_row:
        return _OF_ROWS[suspect.sign]
    basis = [shorten(name) for name in suspect.about]
    parts = listing(basis) if len(basis) <= 3 else f"{len(basis):,} others, from {basis[0]} to {basis[-1]}"
    return _OF_COLUMNS[suspect.sign].format(parts)


def lines(keys: Mapping[str, object]) -> str:
    """Return keys as they are written in a control file, in a sentence."""
    return listing(
        f"{key}: {item if key in ('design', 'object') else value(item)}" for key, item in keys.items()
    )


def both_readings(figures: Figures | None, otherwise: str) -> str:
    """Return a sentence with Eρ² and Φ under both readings. `otherwise` introduces the second."""
    if figures is None:
        return ""
    taken, other = (
        ["undefined" if math.isnan(one) else f"{one:.3f}" for one in pair]
        for pair in (figures.taken, figures.other)
    )
    second = "they cannot be estimated" if set(other) == {"undefined"} else f"{other[0]} and {other[1]}"
    how = " and by ANOVA" if figures.by_anova else ""
    return f" As read{how}, Eρ² is {taken[0]} and Φ {taken[1]}; {otherwise}, {second}."


def _it(suspects: Sequence[Suspect]) -> str:
    return "it" if len(suspects) == 1 else "them"


def _keep(found: Doubt) -> str:
    return lines({"data.keep": [shorten(suspect.name, 200) for suspect in found.suspects]})


def _settled(found: Doubt, otherwise: str, to_change: str) -> str:
    """Return the figures, and the lines that settle a doubt either way."""
    change = f"set {lines(found.keys)}" if found.keys else "edit the data"
    return (
        f"{both_readings(found.figures, otherwise)} {to_change}, {change}. If the reading is right, set "
        f"{_keep(found)}."
    )


def _no_scores(found: Doubt, of_rows: bool) -> str:
    reasons = [f"{_quoted(one.name)} {reason(one, of_rows)}" for one in found.suspects[:_MOST_NAMED]]
    if len(found.suspects) > _MOST_NAMED:
        reasons.append(f"and {len(found.suspects) - _MOST_NAMED:,} more")
    them, named = _it(found.suspects), "; ".join(reasons)
    if found.conclusive:
        return (
            f"Left out, as no level of {found.facet}: {named}. To analyse {them} anyway, set {_keep(found)}."
        )
    return f"Perhaps no level of {found.facet}: {named}." + _settled(
        found, f"without {them}", f"To leave {them} out"
    )


@note_or_warning(findings.SummaryRows, "summary_rows")
def _summary_rows(found: findings.SummaryRows) -> str:
    return _no_scores(found, of_rows=True)


@note_or_warning(findings.NotScores, "not_scores")
def _not_scores(found: findings.NotScores) -> str:
    return _no_scores(found, of_rows=False)


@note_or_warning(findings.MissingCodes, "outlier")
def _missing_codes(found: findings.MissingCodes) -> str:
    (low, high, _), them = found.suspects[0].about, _it(found.suspects)
    codes = (f"{one.name} ({_quoted(one.about[2])})" if one.about[2] else one.name for one in found.suspects)
    return (
        f"{listing(codes)} may stand for a missing score, since the other scores run from {low} to {high}."
    ) + _settled(found, f"without {them}", f"To leave {them} out")


@note_or_warning(findings.ReverseKeyed, "reverse_keyed")
def _reverse_keyed(found: findings.ReverseKeyed) -> str:
    names, them = listing(_quoted(one.name) for one in found.suspects), _it(found.suspects)
    return (
        f"{names} may be scored the other way round: the correlation with the other levels of {found.facet} "
        f"is {listing(one.about[0] for one in found.suspects)}."
    ) + _settled(found, f"with {them} reversed", f"To reverse {them}")


@note_or_warning(findings.MistypedLabels, "stray_labels")
def _mistyped_labels(found: findings.MistypedLabels) -> str:
    pairs = listing(f"{_quoted(one.name)} for {_quoted(one.about[0])}" for one in found.suspects)
    return (
        f"A label of {found.facet} may be mistyped, as its scores fill the holes of a similar one: {pairs}."
    ) + _settled(found, "as one level", "To join them")


@note_or_warning(findings.RestartedLabels, "restarted_labels")
def _restarted_labels(found: findings.RestartedLabels) -> str:
    facet, (nest, label) = found.facet, found.suspects[0].about
    return (
        f"{facet} {_quoted(label)} may not be the same {facet} in every {nest}: {facet} has no clear main "
        f"effect, but a large interaction with {nest}, as if each {nest} had its own."
    ) + _settled(found, f"with {facet} nested in {nest}", "To nest it")


@note_or_warning(findings.OtherObject, "assumed_object")
def _other_object(found: findings.OtherObject) -> str:
    other, own_levels, other_levels = found.suspects[0].about
    return (
        f"The object of measurement is {found.facet} ({own_levels} levels) only because the design names it "
        f"first, and {other} ({other_levels} levels) looks more like one."
        f"{both_readings(found.figures, f'for {other}')} Set {lines(found.keys)}, or "
        f"{lines({'object': found.facet})} if the reading is right."
    )


@warning(findings.Unconfirmed, "unconfirmed")
def _unconfirmed(found: findings.Unconfirmed) -> str:
    return (
        f"A guess is not yet confirmed: {found.guess.rstrip('.')}. If that is right, delete its line under "
        "unconfirmed in the control file. If not, follow the comment above that line."
    )


@note(findings.Reversed, "reversed")
def _reversed(found: findings.Reversed) -> str:
    return (
        f"Scored the other way round, on the scale from {found.low:g} to {found.high:g}: "
        f"{listing(map(shorten, found.names))}."
    )
