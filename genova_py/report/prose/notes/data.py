"""The words for the findings on reading data."""

from __future__ import annotations

from genova_py.errors import listing, shorten
from genova_py.inputs.data import findings
from genova_py.report.prose.notes import note


@note(findings.FilledLabels, "filled_labels")
def _filled_labels(found: findings.FilledLabels) -> str:
    return f"Empty cells of {found.column} took the label above them."


@note(findings.UnlabelledRows, "unlabelled")
def _unlabelled_rows(found: findings.UnlabelledRows) -> str:
    return f"Left out for want of a label under {found.column}: {found.count:,} of the rows."


@note(findings.IgnoredRows, "ignored")
def _ignored_rows(found: findings.IgnoredRows) -> str:
    labels = listing(f'"{label}"' for label in found.labels)
    return f"Left out as data.ignore asks: the rows whose {found.column} is {labels}."


@note(findings.NothingToIgnore, "ignored")
def _nothing_to_ignore(found: findings.NothingToIgnore) -> str:
    return f'data.ignore names "{found.name}", which is no column and no label.'


@note(findings.RowsSelected, "where")
def _rows_selected(found: findings.RowsSelected) -> str:
    return f"Read as data.where asks: {found.count:,} of the {found.total:,} rows."


@note(findings.Recoded, "recoded")
def _recoded(found: findings.Recoded) -> str:
    pairs = listing((f'"{shorten(text)}" as {number:g}' for text, number in found.numbers.items()), most=8)
    return f"Read as data.recode asks: {pairs}." if pairs else "No score is among those of data.recode."


@note(findings.DressedScores, "recoded")
def _dressed_scores(found: findings.DressedScores) -> str:
    return (
        f'Scores such as "{shorten(found.text)}" were read as numbers, this one as {shorten(found.number)}.'
    )


@note(findings.ColumnsOfWords, "not_scores")
def _columns_of_words(found: findings.ColumnsOfWords) -> str:
    names = listing(f'"{shorten(name)}"' for name in found.names)
    return f"Left out for holding no numbers: {names}. If such words are scores, set data.recode."


@note(findings.MergedLabels, "merged_labels")
def _merged_labels(found: findings.MergedLabels) -> str:
    pairs = listing((f'"{label}" as "{twin}"' for label, twin in found.merged.items()), most=5)
    return f"Under {found.column}, labels were merged: {pairs}."


@note(findings.StrayLabels, "stray_labels")
def _stray_labels(found: findings.StrayLabels) -> str:
    labels = listing((f'"{shorten(label)}"' for label in found.labels), most=5)
    return (
        f"These levels of {found.facet} have one score where most have {found.usual:.0f}, so their labels "
        f"may be mistyped: {labels}."
    )


@note(findings.EmptyLevels, "empty_levels")
def _empty_levels(found: findings.EmptyLevels) -> str:
    labels = listing(map(shorten, found.labels), most=8)
    return f"Levels of {found.facet} with no score at all are left out: {labels}."


@note(findings.MissingScores, "missing_scores")
def _missing_scores(found: findings.MissingScores) -> str:
    return f"Scores that are empty or marked missing, and so left out: {found.count:,}."


@note(findings.Outlier, "outlier")
def _outlier(found: findings.Outlier) -> str:
    return (
        f"The score {found.value:g} ({found.place.heading()}) lies apart from the others, which run from "
        f"{found.low:g} to {found.high:g}. It was analysed as a score; if it stands for none, set "
        f"data.missing: [{found.value:g}]."
    )


@note(findings.UnrefusedCode, "outlier")
def _unrefused_code(found: findings.UnrefusedCode) -> str:
    return (
        f"The score {found.value:g} lies far from the others, which run from {found.low:g} to "
        f"{found.high:g}. It was analysed as a score."
    )


@note(findings.MatrixOrder, "matrix_order")
def _matrix_order(found: findings.MatrixOrder) -> str:
    return (
        f"Each line has {found.width} scores, but the fastest facet, {found.facet}, has {found.levels} "
        "levels, so it was taken to run on over several lines. List the facets in data.order slowest first: "
        "the one that runs along a line comes last."
    )
