"""Opening the scores for `genova init`, with the keys that say how: files, sheets, pairs and the header."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from genova_py.errors import GenovaError, listing
from genova_py.init.draft import Draft
from genova_py.init.vocabulary import facet_name
from genova_py.inputs.data.columns import Column
from genova_py.inputs.data.roles import role
from genova_py.inputs.data.sources import findings, opening, pairs
from genova_py.inputs.data.sources.file import File
from genova_py.inputs.data.sources.grid import DoubtfulHeader
from genova_py.inputs.data.table import Table
from genova_py.model.plan import Data, Files
from genova_py.report.prose import guesses

_UNNAMED = "\0"  # the column of files or sheets, until its labels suggest a name


def open_scores(files: Sequence[File], options: Data, draft: Draft) -> tuple[Table, Data]:
    """Return the table of scores and the options that are still to apply. The draft gains the keys used."""
    if not files:
        return opening.open_table(options), options
    try:
        table = _open_parts(files, options, draft)
    except DoubtfulHeader as error:
        if error.likely:
            raise
        draft.data["header_row"] = 0 if draft.decide(guesses.has_no_header()) else 1
        table = _open_parts(files, replace(options, header_row=draft.data["header_row"]), draft)
    if options.layout == "pairs" or not (options.layout or options.scores or options.pattern):
        return _paired(table, options, draft)
    return table, options


def _open_parts(files: Sequence[File], options: Data, draft: Draft) -> Table:
    """Return several files, or the sheets that have the same header, as the levels of one more facet."""
    if options.source_columns:
        return opening.read_files(files, options)
    labelled = replace(options, source_columns=(_UNNAMED,))
    if isinstance(options.source, Files):
        return _name_source(opening.read_files(files, labelled), "file", draft)
    table = opening.read_files(files, options)
    if len(options.sheet) > 1 or options.sheet == ("all",):
        return _name_source(opening.read_files(files, labelled), "sheet", draft)
    if not any(isinstance(one, findings.OnePartRead) for one in table.findings):
        return table
    try:
        every = opening.read_files(files, replace(labelled, sheet=("all",)))
    except GenovaError:
        return table
    if every.rows == table.rows or any(isinstance(one, findings.ColumnsDiffer) for one in every.findings):
        return table
    if not draft.decide(guesses.sheets_are_levels()):
        return table
    draft.data["sheet"] = "all"
    return _name_source(every, "sheet", draft)


def _name_source(table: Table, kind: str, draft: Draft) -> Table:
    """Call the column of files or sheets by the word that their names share, as in rater1 and rater2."""
    column = table.column(_UNNAMED)
    labels = list(column.coded.values)
    words = [re.findall(r"[^\W\d_]{3,}", label.lower()) for label in labels]
    shared = [word for word in words[0] if all(word in own for own in words)]
    name = next(filter(role, shared), "source")
    if len(labels) < 2 or (name != "source" and table.find(name)):
        return replace(table, columns=[other for other in table.columns if other is not column])
    name = facet_name(name, [other.name for other in table.columns])
    column.called(name, 1)
    draft.data["source"] = name
    draft.on_data.append(f"Each {kind} is taken for a level of {name}: {listing(labels, most=6)}.")
    return table


def _paired(table: Table, options: Data, draft: Draft) -> tuple[Table, Data]:
    """Return a table with a row for each marking, if its columns come as marker1, mark1, marker2..."""
    families = pairs.find_pairs(table.columns)
    markers = [name for name, family in families.items() if _holds_markers(name, list(family.values()))]
    if len(markers) == 1:
        question = guesses.say_who_marked([column.name for column in families[markers[0]].values()])
        if options.layout != "pairs" and not draft.decide(question):
            return table, options
        if len(families) == 2 and not options.score:
            options = replace(options, score=next(name for name in families if name not in markers))
    elif options.layout != "pairs":
        return table, options
    draft.data["layout"] = "pairs"
    return pairs.unpair(table, options.decimal), replace(options, layout=None)


def _holds_markers(name: str, family: Sequence[Column]) -> bool:
    return pairs.names_markers(family) or (role(name) == "rater" and pairs.never_agree(family))
