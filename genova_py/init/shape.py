"""Whether a table is long or wide, and so which columns hold scores and which might hold labels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from genova_py.errors import GenovaError, listing, shorten
from genova_py.init import measures, scales
from genova_py.init.draft import Draft
from genova_py.init.leading import count_distinct, leading_labels
from genova_py.inputs.data import headers
from genova_py.inputs.data.columns import Column
from genova_py.inputs.data.layouts import patterns, refusals
from genova_py.inputs.data.roles import role
from genova_py.inputs.data.scores import holds_scores, is_numeric, read_scores
from genova_py.inputs.data.screening.doubts import is_among
from genova_py.inputs.data.table import Table
from genova_py.model.plan import Data
from genova_py.report.prose import guesses

ON_ONE_SCALE = (
    "The columns of scores are taken to be on one scale. If they are different measures, or the table has "
    "one score to a row, run genova init again with --score COLUMN."
)


@dataclass(frozen=True)
class Shape:
    """Whether a table is wide, its columns of scores, and the other columns that are still open."""

    wide: bool
    scores: list[Column]
    others: list[Column]


def find_shape(table: Table, columns: Sequence[Column], options: Data, draft: Draft) -> Shape:
    """Return a table's shape, from the columns that the user has not set aside."""
    scores, is_wide = _stated(table, columns, options) or _inferred(table, columns, options, draft)
    if not options.recode and "recode" not in draft.data and (worded := scales.find_scale(scores, options)):
        measures.adopt(worded, draft)
    chosen = set(scores)
    return Shape(is_wide, scores, [c for c in columns if c not in chosen and c not in draft.left_out])


def with_recode(options: Data, draft: Draft) -> Data:
    """Return the options with the numbers that the draft gives to words."""
    missing = (*options.missing, *draft.data.get("missing", ()))
    return replace(options, recode=draft.data.get("recode", options.recode), missing=missing)


def _stated(table: Table, columns: Sequence[Column], options: Data) -> tuple[list[Column], bool] | None:
    if options.score:
        return [table.column(options.score)], False
    if options.scores:
        return [table.column(name) for name in options.scores], True
    if options.pattern:
        return patterns.read_headers(table, options.pattern, columns, listed=False)[0], True
    return None


def _inferred(
    table: Table, columns: Sequence[Column], options: Data, draft: Draft
) -> tuple[list[Column], bool]:
    """Return the columns of scores, and whether the table is wide."""
    numeric = [c for c in columns if is_numeric(c) or (options.recode and holds_scores(c, options))]
    worded = None if options.recode else scales.find_scale(columns, options)
    in_words = worded.columns if worded else []
    named = [column for column in columns if headers.names_scores(column)]
    named = [column for column in named if column in numeric] or named
    family = headers.numbered_family([c for c in columns if c in numeric or c in in_words])
    one_each = bool(family) and (
        columns[0] in family or count_distinct(table, columns[:1]) > 0.9 * table.rows
    )
    leading = leading_labels(table, columns, family)
    rest = [c for c in numeric if c not in leading and not headers.names_identifier(c)]
    if named and options.layout != "wide" and (options.layout or not (one_each or len(family) > 2)):
        column = _one_of(table, [c for c in named if c.name.lower() == "score"] or _strongest(named))
        certain = column.name.lower() == "score" or options.layout or not leading
        return ([column], False) if certain else _with_siblings(table, column, rest, options, draft)
    free = [c for c in rest if not role(c.name) and c not in in_words]
    free = [c for c in free if not headers.names_attribute(c)] or [c for c in free if c.name.lower() == "age"]
    in_words = [column for column in in_words if column not in leading]
    numbered_words = headers.numbered_family(in_words) and not headers.numbered_family(free)
    if worded and free and (len(in_words) > len(free) or numbered_words) and options.layout != "long":
        # Columns of yes and no are more often facts about the rows than scores.
        likelier = bool(numbered_words) or (len(leading) < 2 and len(worded.numbers) > 2)
        if draft.decide(guesses.holds_scores(in_words[0].name, free[0].name), likelier):
            draft.left_out |= dict.fromkeys(free, "holds numbers, and the scores are words")
            return in_words, True
    elif in_words and not free and options.layout != "long":
        return in_words, len(in_words) > 1
    if not (free := free or in_words):
        raise GenovaError(
            "no column looks like scores",
            "Name it with --score. If the scores are words, give their numbers under data.recode: {word: 1}.",
            table.header,
        )
    others = [column for column in columns if column not in (*leading, *numeric)]
    if outcome := measures.outcome_in_words(table, leading, others, worded):
        costs = all(measures.is_cost(table, column, options) for column in free)
        question = guesses.holds_scores(outcome.columns[0].name, free[0].name)
        if (costs or len(free) == 1) and draft.decide(question, likelier=costs):
            draft.left_out |= dict.fromkeys(free, "looks like another measure")
            draft.data["recode"] = outcome.numbers
            return outcome.columns, False
    if leading and not options.layout:  # a criterion may be headed like a facet, as "method" is
        like_facets = [column for column in rest if role(column.name)]
        free = [
            c for c in rest if c in (*free, *measures.siblings(table, free[0], like_facets, options))
        ] or free
    if options.layout == "long" or len(free) == 1:
        return [_one_of(table, free)], False
    return _side_by_side(table, columns, _without_misfits(table, free, options, draft), options, draft)


def _with_siblings(
    table: Table, column: Column, rest: Sequence[Column], options: Data, draft: Draft
) -> tuple[list[Column], bool]:
    """Return a column that is named like scores, or all that are like it: "result" may be one criterion."""
    siblings = measures.siblings(table, column, rest, options)
    every = [other for other in rest if other is column or other in siblings]
    if siblings and draft.decide(guesses.side_by_side([c.name for c in every], column.name), len(every) > 2):
        return every, True
    draft.left_out |= dict.fromkeys(siblings, "looks like another measure")
    return [column], False


def _without_misfits(table: Table, free: list[Column], options: Data, draft: Draft) -> list[Column]:
    """Return the columns that the reader would not refuse as scores. The rest are left out in the draft."""
    kept = [column for column in free if is_among(column.name, options.keep)]
    while len(free) > 2:
        odd = refusals.odd_columns(table, free)
        odd = odd or refusals.misfits(free, read_scores(table, free, options))
        if not (odd := {column: why for column, why in odd.items() if column not in kept}):
            break
        # A header such as Total or Age settles the matter. Being merely unlike the rest does not.
        unsure = [c for c in odd if not (headers.names_summary(c.name) or headers.names_attribute(c))]
        computed = measures.computed(table, free, options) if unsure else []
        unsure = [c for c in unsure if not headers.numbers_rows(c) and c not in computed]
        names = [column.name for column in unsure]
        if unsure and not draft.decide(guesses.no_scores(names, [odd[column] for column in unsure])):
            draft.extend("keep", names)
            kept += unsure
        draft.left_out |= {column: why for column, why in odd.items() if column not in kept}
        free = [column for column in free if column not in draft.left_out]
    if len(free) == 2 and not kept and refusals.misfits(free, read_scores(table, free, options)):
        _one_of(table, free)
    if not free:
        raise GenovaError(
            "no column looks like scores", "List those that are under data.scores.", table.header
        )
    return free


def _side_by_side(
    table: Table, columns: Sequence[Column], free: list[Column], options: Data, draft: Draft
) -> tuple[list[Column], bool]:
    """Return several columns as the scores of a wide table, unless they turn out to be different measures."""
    if len(free) > 1 and not headers.numbered_family(free):
        single = next((c for c in reversed(free) if not measures.is_cost(table, c, options)), free[-1])
        question = guesses.side_by_side([column.name for column in free], single.name)
        if measures.on_other_scales(table, free, options) and not draft.decide(question):
            draft.left_out |= {c: "looks like another measure" for c in free if c is not single}
            return [single], False
        draft.on_data.append(ON_ONE_SCALE)
    # A column of a numbered family is a score whatever it holds, so that the reader names the words in it.
    stems = set(map(_stem, free))
    kin = set(free) | {column for column in headers.numbered_family(columns) if _stem(column) in stems}
    return [c for c in columns if c in kin and c not in draft.left_out], len(free) > 1


def _stem(column: Column) -> str:
    return headers.stem(column.name).lower()


def _strongest(named: Sequence[Column]) -> Sequence[Column]:
    return [column for column in named if column.name.lower() != "grade"] or named


def _one_of(table: Table, columns: Sequence[Column]) -> Column:
    if len(columns) > 1:
        raise GenovaError(
            f"the scores could be in any of {listing((shorten(c.name) for c in columns), 'or')}",
            f"Name their column, as in --score {shorten(columns[-1].name)}.",
            table.header,
        )
    return columns[0]
