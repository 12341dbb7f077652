"""Which columns hold labels and which hold scores; the long layout."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from genova_py.errors import GenovaError, Note, listing, shorten
from genova_py.inputs.data import headers
from genova_py.inputs.data.columns import Coded, Column
from genova_py.inputs.data.layouts import patterns
from genova_py.inputs.data.scores import is_numeric
from genova_py.inputs.data.table import Table
from genova_py.model.design.algebra import fold
from genova_py.model.plan import Data, Plan


@dataclass(frozen=True)
class Layout:
    """A facet's labels come from a column (`down`), or from the score columns' headers or places (`across`).
    One in neither numbers the rows (`by_row`), or else counts the scores in a cell."""

    name: str
    down: Mapping[int, Column]
    scores: Sequence[Column]
    across: Mapping[int, Coded] = field(default_factory=dict)
    by_row: int | None = None


def facet_column(table: Table, plan: Plan, facet: int, wide: str = "") -> Column:
    name = plan.design.facets[facet]
    remedy = (
        f"Name the facet's column under facets, as in {name}: its header, or call the facet by its header "
        "in the design."
    )
    return table.column(plan.facets[facet].column or name, remedy + wide)


def _if_wide(left: Sequence[Column]) -> str:
    """Advice for a table that has several columns of numbers, and was not taken for a wide one."""
    labels = [shorten(column.name) for column in left if not is_numeric(column)]
    if len(left) - len(labels) < 2:
        return ""
    if labels:
        return (
            f"\nIf the table is wide, the design must account for {listing(labels)}. genova init proposes "
            "one."
        )
    return "\nIf each row holds several scores, set data.layout: wide."


def choose(table: Table, plan: Plan, options: Data) -> Layout:
    from genova_py.inputs.data.layouts import wide

    design = plan.design
    across = set(options.order) | set(patterns.pattern_facets(design, options))
    facets = [f for f in design.order if f not in across]
    down = {
        f: facet_column(table, plan, f)
        for f in facets
        if plan.facets[f].column or table.find(design.facets[f])
    }
    named = [*down.values(), *map(table.column, plan.by)]
    if twice := [column for column in named if named.count(column) > 1]:
        raise GenovaError(
            f'the column "{shorten(twice[0].name)}" is used twice',
            "Give each facet, and by, a column of its own.",
            table.header,
        )
    ignored = _ignored(table, options, named)
    numbers = [c for c in headers.row_numbers(table, named) if c not in ignored]
    table.found += ["a column of row numbers left out"] * bool(numbers)
    left = [column for column in table.columns if column not in [*named, *ignored, *numbers]]
    lacking = [f for f in facets if f not in down]
    asks_wide = bool(across or options.scores)
    if (options.layout == "long" and asks_wide) or (
        options.score and (asks_wide or options.layout == "wide")
    ):
        remedy = "The long layout takes score. The wide layout takes scores, pattern and order."
        raise GenovaError("these keys belong to different layouts", remedy, options.place)
    if asks_wide or options.layout == "wide":
        return wide.layout(table, plan, options, down, left, lacking)
    if (
        not options.layout
        and not options.score
        and lacking
        and wide.is_plain(table, plan, down, left, lacking)
    ):
        return wide.layout(table, plan, options, down, left, lacking)
    for f in lacking:
        # A facet nested in all the others needs no column: the rows in a cell are its levels.
        if design.main(f) != design.residual:
            facet_column(table, plan, f, _if_wide(left))
        table.found.append(f"the rows in a cell are the levels of {design.facets[f]}")
    return Layout("long", down, [_score_column(table, options, named, left)])


def _ignored(table: Table, options: Data, named: Sequence[Column]) -> list[Column]:
    """The columns under `ignore`. Its other entries must be labels."""
    columns = [
        c for c in table.columns if fold(c.name) in {fold(" ".join(name.split())) for name in options.ignore}
    ]
    for name in options.ignore:
        if not any(fold(c.name) == fold(" ".join(name.split())) for c in columns):
            labels = (
                fold(value.strip())
                for column in [*named, *table.columns[:2]]
                for value in column.coded.values
            )
            if fold(name.strip()) not in labels:
                table.notes.append(
                    Note("ignored", f'data.ignore names "{name}", which is no column and no label.')
                )
    return columns


def _score_column(table: Table, options: Data, named: Sequence[Column], left: Sequence[Column]) -> Column:
    column = table.column(options.score) if options.score else table.find("score")
    if column in named and options.score:
        raise GenovaError(
            f'the column "{shorten(options.score)}" cannot hold both labels and scores',
            "Correct data.score.",
            table.header,
        )
    if column is not None and column not in named:
        return column
    left = [column for column in left if not column.blank()] if len(left) > 1 else left
    left = [column for column in left if column.named] or left
    if len(left) == 1:
        return left[0]
    if not left:
        raise GenovaError("no column is left for the scores", "Add one, called score.", table.header)
    likely = [c for c in left if headers.names_scores(c)] or [c for c in left if is_numeric(c)] or left
    raise GenovaError(
        f"the scores could be in any of {listing((shorten(c.name) for c in left), 'or')}",
        f"Name their column, as in data.score: {shorten(likely[0].name)} (or --score).",
        table.header,
    )
