"""Infers a table's design, and the keys that read it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from genova_py.errors import GenovaError, listing, shorten
from genova_py.init import nesting
from genova_py.init.draft import Draft, Grid, Labels, NeedsEditing
from genova_py.init.facets import choose_columns, header_facets
from genova_py.init.leading import is_measure
from genova_py.init.objects import assigned_rater, choose_object
from genova_py.init.shape import Shape, find_shape, with_recode
from genova_py.init.variables import describe_variables, find_variables
from genova_py.init.vocabulary import facet_name
from genova_py.inputs.data import headers
from genova_py.inputs.data.columns import Column
from genova_py.inputs.data.labels import is_summary, read_labels
from genova_py.inputs.data.roles import role
from genova_py.inputs.data.scores import check_magnitude, read_scores
from genova_py.inputs.data.table import Table
from genova_py.model.codes import numbered
from genova_py.model.design import Design, FacetSet
from genova_py.model.design.algebra import fold
from genova_py.model.design.expectation import Array
from genova_py.model.plan import Data
from genova_py.report.prose import guesses
from genova_py.support import limits


@dataclass(frozen=True)
class Inferred:
    """The design and the object of a table.

    `columns` has the facets that are not called by their headers. `alternatives` are designs that the labels
    allow too, each with what it would mean. `omit` names effects that the data cannot show.
    """

    design: Design
    object: str
    columns: dict[str, str]
    alternatives: list[tuple[Design, str]]
    omit: list[str]


def infer(table: Table, options: Data, by: Sequence[str], draft: Draft, needs_object: bool) -> Inferred:
    """Return a table's design and object, and enter the keys that read it in the draft."""
    groups = [table.column(name) for name in by]
    shape = find_shape(table, _open_columns(table, options, groups, draft), options, draft)
    options = _without_summary_rows(shape, with_recode(options, draft), draft)
    advice = "Give numbers for words under data.recode: {word: 1}. Or name another column with --score."
    scores = read_scores(table, shape.scores, options, advice)
    check_magnitude(
        scores.ravel(), lambda k: table.place(k // scores.shape[1], shape.scores[k % scores.shape[1]])
    )
    present = ~np.isnan(scores)
    rows, down, context = _row_facets(table, shape, groups, options, present, draft)
    across, pattern = header_facets(table, shape.scores, options.pattern) if shape.wide else ([], "")
    if down[0].column is None and any(one.role == "object" for one in across):
        down = [replace(down[0], title="item")]  # the columns are the systems or persons
    if down[0].column is None:
        draft.on_design.append(f"No column names the rows, so each row is taken for one {down[0].title}.")
    variables = find_variables(down, across, draft)
    fields, across = across, [one for one in across if one is not variables]
    if variables:  # each has the same design, which the first shows
        present = present & (variables.codes == variables.codes[0])
    # From here on there is one code for each score, as if the table were long.
    row, column = np.nonzero(present[rows])
    facets = [replace(one, codes=one.codes[row]) for one in down]
    facets += [replace(one, codes=one.codes[column]) for one in across]
    grid = Grid(len(row), [replace(one, codes=one.codes[row]) for one in context])
    repeats = grid.size - grid.count(facets)
    limits.FACETS.check(len(facets) + bool(repeats), table.header)
    names = _names(table, facets)
    design = nesting.find_design(grid, facets, names, scores[rows[row], column].astype(float), draft)
    if repeats and not (shape.wide and 10 * repeats < grid.size):  # the reader names a row entered twice
        design = _with_replicates(table, design, grid.cells(facets), rows[row], draft)
    if len(design.facets) < 2:
        raise GenovaError(
            f"there is one score for each {names[0]}, so error cannot be told from true differences",
            "Give two or more scores for each: in further columns, or in further rows.",
            table.header,
        )
    draft.data |= {"layout": "wide"} if shape.wide else {"layout": "long", "score": shape.scores[0].name}
    in_headers = dict(zip(names[len(down) :], across, strict=True))
    if pattern:
        called = {one: name for name, one in in_headers.items()}
        draft.data["pattern"] = pattern.replace("{}", "{{{}}}").format(
            *(called.get(one, "variable") for one in fields)
        )
    if variables:
        describe_variables(shape, variables, in_headers, design, draft)
    elif shape.wide:
        _describe_wide(shape, list(in_headers), draft)
    counts = [grid.count(facets[g] for g in design.main(f)) for f in range(len(facets))]
    target = choose_object(design, facets, counts, draft if needs_object else Draft())
    omit = []
    if needs_object and (rater := assigned_rater(design, facets, target, draft)) is not None:
        design = Design(design.facets, tuple(nests.minus(rater) for nests in design.nests))
        both = FacetSet([target, rater])
        omit = [design.name(effect) for effect in design.effects[:-1] if both <= effect]
        draft.on_design.append(f"It is written as crossed even so, for {names[rater]} to count as error.")
    # The rows of a wide table that no column names are read as the design's first facet.
    lead = names[0 if down[0].column is None else target]
    first = Design((lead, *(n for n in design.facets if n != lead)), design.nests)
    return Inferred(
        design.in_order_of(first),
        names[target],
        {n: one.title for n, one in zip(names, facets, strict=True) if one.column and n != one.title},
        [
            (
                design.nested(f, FacetSet([g])).in_order_of(first),
                f"each {names[g]} has its own levels of {names[f]}",
            )
            for f, g in nesting.alternatives(design, facets)
            if f != target or not shape.wide or g < len(down)
        ],
        omit,
    )


def _open_columns(table: Table, options: Data, groups: Sequence[Column], draft: Draft) -> list[Column]:
    ignored = {fold(" ".join(name.split())) for name in options.ignore}
    aside = {*groups, *map(table.column, options.where), *headers.row_numbers(table, groups)}
    columns = [c for c in table.columns if c not in aside and fold(c.name) not in ignored]
    draft.left_out |= {column: "is empty" for column in columns if column.blank()}
    return [column for column in columns if column not in draft.left_out]


def _without_summary_rows(shape: Shape, options: Data, draft: Draft) -> Data:
    """A wide sheet's Total and Mean rows."""
    labelled = shape.others[:2] if shape.wide else []
    texts = (text.strip() for column in labelled for text in column.coded.values)
    found = [
        text
        for text in dict.fromkeys(texts)
        if is_summary(text) and text not in (*options.ignore, *options.keep)
    ]
    if not found or options.labels == "exact":
        return options
    draft.extend("ignore", found)
    draft.on_data.append(f"Rows left out, since they look like summaries of the others: {listing(found)}.")
    return replace(options, ignore=(*options.ignore, *found))


def _row_facets(
    table: Table, shape: Shape, groups: Sequence[Column], options: Data, present: Array, draft: Draft
) -> tuple[Array, list[Labels], list[Labels]]:
    """The rows with scores; and for those rows, the facets that run down the table and the groups of `by`."""
    for column in shape.others:
        if is_measure(column) or (headers.names_scores(column) and len(shape.others) > 1):
            draft.left_out[column] = "looks like another measure"
    columns = [column for column in shape.others if column not in draft.left_out]
    # Doubtful labels are taken as written here. The reader refuses them if their column is used.
    lenient = replace(options, labels=options.labels or "exact")
    unscored, kept = np.zeros(table.rows, dtype=bool), np.asarray(present.any(axis=1))
    coded = {c: read_labels(replace(table, findings=[]), c, lenient, unscored) for c in [*columns, *groups]}
    ignored = {fold(text.strip()) for text in options.ignore}
    for column in coded:
        codes, texts = column.coded
        kept &= ~np.array([fold(text.strip()) in ignored for text in texts])[codes] if ignored else True
        if options.unlabelled == "drop" and role(column.name):
            kept &= coded[column].codes >= 0
    if not (rows := np.flatnonzero(kept)).size:
        raise GenovaError("there are no scores", "Check the file and data.missing.", table.header)

    def labels(column: Column) -> Labels:
        codes, names = coded[column].codes[rows], coded[column].values
        names = [*names, ""] if codes.min() < 0 else names
        return Labels(column.name, np.where(codes < 0, len(names) - 1, codes), names, column)

    context = list(map(labels, groups))
    grid = Grid(len(rows), context)
    down = choose_columns(grid, list(map(labels, columns)), draft)
    identified = any(role(one.title) == "object" for one in down) or 10 * grid.count(down) > 9 * len(rows)
    if shape.wide and not (down and identified):
        draft.left_out |= {one.column: "does not tell the rows apart" for one in down if one.column}
        down = [Labels("person", np.arange(len(rows)), numbered(len(rows)))]
    if not down:
        raise GenovaError(
            "no column holds labels, and only one holds scores",
            "Add a column for each facet, such as person and item, or give each person a row of scores.",
            table.header,
        )
    return rows, down, context


def _names(table: Table, facets: Sequence[Labels]) -> list[str]:
    """A facet without a column must not be called by some column's header."""
    names: list[str] = []
    for one in facets:
        taken = [*names, *(column.name for column in table.columns if column is not one.column)]
        unnamed = one.column is not None and not one.column.named and not names
        names.append(
            facet_name("person" if unnamed else one.title, names if one.column and not unnamed else taken)
        )
    return names


def _with_replicates(table: Table, design: Design, cells: Array, rows: Array, draft: Draft) -> Design:
    name = facet_name("rep", [*design.facets, *(column.name for column in table.columns)])
    counts = np.bincount(cells)
    repeated = int((counts > 1).sum())
    remark = (
        f"{repeated:,} of the {len(counts):,} cells hold more than one score. These are taken as "
        f"replicates, {name}."
    )
    if 10 * repeated < len(counts):
        first, second = (
            table.locate(int(row)) for row in rows[cells == cells[np.argmax(counts[cells] > 1)]][:2]
        )
        where = (
            f"lines {first.line} and {second.line}" if first.line else f"{first.source} and {second.source}"
        )
        if not draft.decide(guesses.replicates(repeated, where)):
            raise NeedsEditing(
                f"rows are entered twice, such as {where}", "Delete one of each.", table.header
            )
    draft.on_design.append(remark)
    return Design((*design.facets, name), (*design.nests, design.residual))


def _describe_wide(shape: Shape, names: Sequence[str], draft: Draft) -> None:
    first, last = (shorten(shape.scores[k].name) for k in (0, -1))
    draft.on_design.append(
        f"The {len(shape.scores):,} columns from {first} to {last} are the levels of {listing(names)}. "
        f"{'These names are guesses' if len(names) > 1 else 'That name is a guess'}, which you may change."
    )
    if draft.left_out:
        draft.extend("ignore", (column.name for column in draft.left_out))
