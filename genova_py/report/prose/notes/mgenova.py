"""The words for the findings on mGENOVA decks."""

from __future__ import annotations

from genova_py.errors import listing, shorten
from genova_py.inputs.decks.mgenova import findings
from genova_py.report.prose.notes import note


@note(findings.ReadAsMgenova, "deck")
def _read_as_mgenova(found: findings.ReadAsMgenova) -> str:
    rule = "are kept (NEGATIVE)" if found.negative == "keep" else "become 0"
    return (
        f"Read as an mGENOVA deck: in D studies, negative variances {rule}, and covariances stay as they are."
    )


@note(findings.RenamedVariable, "deck_renamed")
def _renamed_variable(found: findings.RenamedVariable) -> str:
    return (
        f'Line {found.line}: the name "{shorten(found.given)}" is taken, so that variable is "{found.name}".'
    )


@note(findings.InvalidRecords, "deck_valid")
def _invalid_records(found: findings.InvalidRecords) -> str:
    words = (
        f"VALID leaves out the records with a value outside {found.low:g} to {found.high:g}: "
        f"{listing(found.records) or 'none'}."
    )
    differs = " mGENOVA ignores VALID in this design and keeps them, so its listing differs."
    return words + differs if found.ignored and found.records else words


@note(findings.ShortNests, "deck_short_nests")
def _short_nests(found: findings.ShortNests) -> str:
    words = (
        f"As in mGENOVA, variances and means leave out the levels of {found.nests} with fewer than "
        f"{found.for_variances} of {found.items} (MIN_V), and covariances those with fewer than "
        f"{found.for_covariances} (MIN_C). The default D study still counts every level."
    )
    differs = (
        " With MIN_V above 2, mGENOVA misreads the nests after one that it leaves out, so it may differ."
    )
    return words + differs if found.for_variances > 2 else words


@note(findings.EstimatedApart, "deck_estimates")
def _estimated_apart(found: findings.EstimatedApart) -> str:
    c_terms = found.options[0] != "MIN_V"
    return (
        f"The components are estimated as mGENOVA does under {listing(found.options)}, and the run goes on "
        "from them, without intervals or results for single objects. For those, "
        + (
            f"remove {listing(found.options)}. C terms also change when a constant is added to every score, "
            "which the usual estimates do not."
            if c_terms
            else "make MIN_C the same as MIN_V."
        )
    )


@note(findings.MatricesOutOfOrder, "deck_differs")
def _matrices_out_of_order(found: findings.MatricesOutOfOrder) -> str:
    return (
        f"Line {found.line}: each VCMAT card is taken for the effect that it names. mGENOVA takes them by "
        "position, main effects first, so its listing differs."
    )


@note(findings.MeansMisspelt, "deck_differs")
def _means_misspelt(found: findings.MeansMisspelt) -> str:
    return f"Line {found.line}: these means are used. mGENOVA reads them only if the card is spelt MEAN."


@note(findings.NestingChanged, "deck_differs")
def _nesting_changed(found: findings.NestingChanged) -> str:
    return (
        f"D study {found.study} nests what the G study crosses, so the components that it confounds are "
        "added up. mGENOVA loses all but one of them, and its listing understates the error."
    )


@note(findings.OptionWithoutEffect, "deck_unread")
def _option_without_effect(found: findings.OptionWithoutEffect) -> str:
    needs = {"DCUT": "the variables' means, on a MEAN card", "CSEM": "the scores of several variables"}
    return f"D study {found.study} gives nothing for {found.option}, which needs {needs[found.option]}."


@note(findings.NegativeApart, "deck_negative")
def _negative_apart(found: findings.NegativeApart) -> str:
    return (
        f"The D studies with NEGATIVE ({listing(found.studies)}) are in a run of their own, whose name ends "
        "in -negative."
    )


@note(findings.DefaultStudyAdded, "deck_default")
def _default_study_added(found: findings.DefaultStudyAdded) -> str:
    sizes = "one level of each facet" if found.single else "the G study's sizes"
    return f"D study {found.study} is added, with {sizes}."
