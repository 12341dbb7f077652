"""The exports of survey programs, gradebooks and benchmarks, which are known by their fixed headers."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from genova_py.inputs.data.columns import NumberColumn
from genova_py.inputs.data.table import Table


class Export(NamedTuple):
    """One program's export. The texts are patterns for a whole header or cell.

    `aside` is for the headers of columns without scores, and `keys` are those that could name the rows, best
    first. `rows` is for the first cells of rows that are nobody's, and `marks` stand for no score. With
    `totals`, scores are written as 3 / 5.
    """

    program: str
    recognises: Callable[[Table], object]
    aside: str
    keys: Sequence[str] = ()
    rows: str = ""
    marks: Sequence[str] = ()
    totals: bool = False


def _count(table: Table, pattern: str) -> int:
    """Return how many headers fit a pattern."""
    return sum(bool(re.fullmatch(pattern, column.name)) for column in table.columns)


def _starts_with(table: Table, header: str, cell: str) -> bool:
    """Return whether a column with such a header has such a cell among its first."""
    columns = [
        c for c in table.columns[:4] if not isinstance(c, NumberColumn) and re.fullmatch(header, c.name)
    ]
    return any(re.fullmatch(cell, text) for column in columns[:1] for text in column.head(2))


IMPORT_ID = r"""\{["']ImportId["'].*"""
_QUALTRICS = (
    r"StartDate|EndDate|Status|IPAddress|Progress|Duration \(in seconds\)|Finished|RecordedDate|ResponseId|"
    r"Recipient(LastName|FirstName|Email)|ExternalReference|Location(Latitude|Longitude)|DistributionChannel|"
    r"UserLanguage"
)
_ASSIGNMENT = r".* \(\d+\)"
_MOODLE_QUESTION = r"\w{1,2}\. ?\d+ ?/[\d.,]+"
_MOODLE_KEYS = ("Email address", "ID number", "Username")
_FORMS_KEYS = ("Username", "Email Address", "Email address")
_FORMS_TIME = r"\d{4}/\d\d/\d\d \d+:\d\d:\d\d [AaPp][Mm] \S+|\d\d?/\d\d?/\d{4} \d+:\d\d:\d\d"


def _is_qualtrics(table: Table) -> bool:
    own = _count(table, r"ResponseId|Duration \(in seconds\)") and _count(table, _QUALTRICS) > 2
    return bool(own) or _starts_with(table, r"Q\d.*|" + _QUALTRICS, IMPORT_ID + "|Response ID")


def _is_canvas(table: Table) -> bool:
    own = _count(table, "ID") and _count(table, "Section|SIS (User|Login) ID")
    return bool(own and _count(table, _ASSIGNMENT) and _count(table, "(Current|Final) Score|SIS .* ID"))


def _is_redcap(table: Table) -> bool:
    return bool(
        _count(table, "redcap_.*")
        or (_count(table, "record_id|Record ID") and _count(table, r".*_complete|Complete\?"))
    )


def _is_form(table: Table) -> bool:
    """Return whether a table is a form's responses, and not a long table that starts with a time."""
    first = table.columns[0].name == "Timestamp"
    return first and not _count(table, "(?i:score|rating)") and _starts_with(table, "Timestamp", _FORMS_TIME)


def _is_mt_bench(table: Table) -> bool:
    """Return whether a table holds MT-Bench's judgments, whose judge is a list with its prompt's name."""
    judges = [column for column in table.columns if column.name == "judge"]
    named = _count(table, "question_id|model|score|turn") == 4
    return named and any(re.fullmatch(r"\[.*single-.*\]", column.text(0)) for column in judges)


EXPORTS = (
    Export(
        "Qualtrics",
        _is_qualtrics,
        _QUALTRICS + r"|Q_[A-Za-z_]+|SC\d+|.*_(TEXT|DO(_.*)?|First Click|Last Click|Page Submit|Click Count)",
        ("ResponseId",),
        IMPORT_ID + "|Response ID|Start Date",
    ),
    Export(
        "a Canvas gradebook",
        _is_canvas,
        f"(?!{_ASSIGNMENT}$).*",
        ("Student", "ID"),
        "Points Possible|Student, Test|Test Student",
        ("EX",),
    ),
    Export(
        "a Moodle gradebook",
        lambda table: _count(table, "Last downloaded from this course") and _count(table, r".* \(Real\)"),
        r"(?!.* \(Real\)$).*|[^:]* total \(Real\)",
        _MOODLE_KEYS,
        marks=("-",),
    ),
    Export(
        "a Moodle quiz",
        lambda table: _count(table, _MOODLE_QUESTION) > 1,
        f"(?!{_MOODLE_QUESTION}$).*",
        _MOODLE_KEYS,
        "(Overall|Group) average",
        ("-", "Requires grading"),
    ),
    Export(
        "REDCap",
        _is_redcap,
        r".*_(complete|timestamp)|redcap_(survey_identifier|data_access_group|repeat_instrument)|Complete\?|"
        r"Survey (Timestamp|Identifier)",
    ),
    Export(
        "a quiz in Google Forms",
        lambda table: _count(table, r".* \[Score\]") and _count(table, r".* \[Feedback\]"),
        r"(?!.* \[Score\]$).*",
        _FORMS_KEYS,
        marks=("--",),
        totals=True,
    ),
    Export("Google Forms", _is_form, "|".join(["Timestamp", *_FORMS_KEYS]), _FORMS_KEYS),
    Export("MT-Bench", _is_mt_bench, "user_prompt|judgment|tstamp", marks=("-1",)),
)
