"""Which columns are facets, and which facets a wide table's headers hold."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import combinations

from genova_py.errors import listing, shorten
from genova_py.init.draft import Draft, Grid, Labels
from genova_py.init.vocabulary import spelt_out
from genova_py.inputs.data import headers
from genova_py.inputs.data.columns import Column
from genova_py.inputs.data.labels import sort_labels
from genova_py.inputs.data.layouts import patterns
from genova_py.inputs.data.roles import are_dates, role
from genova_py.inputs.data.table import Table
from genova_py.model.design.algebra import fold

_TOKEN = re.compile(r"[0-9]+|[^\W0-9_]+|[\W_]+")


def choose_columns(grid: Grid, candidates: Sequence[Labels], draft: Draft) -> list[Labels]:
    """Return the columns that are facets: those that tell rows apart, and others that look like facets.

    The rest are entered in `draft.left_out`.
    """
    reasons: dict[Labels, str] = {}
    for one in candidates:
        twins = (
            other
            for other in candidates[: candidates.index(one)]
            if other not in reasons and grid.count([one]) == grid.count([other]) == grid.count([one, other])
        )
        if grid.determine([], one):
            reasons[one] = "has one value"
        elif twin := next(twins, None):
            kept, lost = (one, twin) if _rank(one) > _rank(twin) else (twin, one)
            reasons[lost] = f"is one-to-one with {shorten(kept.title)}"
    key = [one for one in candidates if one not in reasons]
    spare = []
    for one in sorted(
        key, key=lambda one: (grid.count([one]) < grid.size, _rank(one), -candidates.index(one))
    ):
        if grid.determine([other for other in key if other is not one], one):
            key.remove(one)
            spare.append(one)
    for one in spare:
        if reason := _why_not(grid, one, key, candidates):
            reasons[one] = reason
    draft.left_out |= {one.column: reasons[one] for one in candidates if one in reasons and one.column}
    return [one for one in candidates if one not in reasons]


def _rank(labels: Labels) -> int:
    """How much a column looks like a facet."""
    if "" in labels.names or (labels.column and headers.names_attribute(labels.column)):
        return 0
    return 2 if role(labels.title) else 1


def _why_not(grid: Grid, one: Labels, key: Sequence[Labels], order: Sequence[Labels]) -> str:
    """Return why a column that follows from the others is no facet, or nothing if it is one."""
    if grid.count([one]) == grid.size:
        return "differs in every row"
    held = next((other for other in key if grid.determine([other], one)), None)
    if held and are_dates(one.names) and not role(one.title):
        return f"gives a date for each {shorten(held.title)}"
    if _rank(one) == 2 or (_rank(one) and held and order.index(one) < order.index(held)):
        return ""
    if not _rank(one):
        return "looks like a fact about the row"
    if held is None:
        return f"tells no rows apart that {listing(shorten(other.title) for other in key)} do not"
    inner = shorten(held.title)
    return (
        f"is taken for an attribute of {inner}. If its levels are a sample of groups, nest {inner} in it; to "
        "analyse each on its own, list it under by"
    )


def header_facets(table: Table, columns: Sequence[Column], pattern: str | None) -> tuple[list[Labels], str]:
    """Return the facets across a wide table, and the pattern of their headers if there are several.

    Each facet has a level for each column. Each field of the pattern is {}.
    """
    if pattern:
        levels = patterns.read_headers(table, pattern, columns, listed=True)[1]
        titles = [title.strip() for title in patterns.FIELD.findall(pattern)]
        found = [Labels(title, *coded) for title, coded in zip(titles, levels, strict=True)]
        return found, patterns.FIELD.sub("{}", pattern)
    names = [column.name for column in columns]
    if are_dates(names):
        return [Labels("occasion", *sort_labels(names))], ""
    found, pattern = _fields(names)
    grid = Grid(len(columns))
    alike = any(grid.count([a]) == grid.count([b]) == grid.count([a, b]) for a, b in combinations(found, 2))
    if len(found) > 1 and not alike and grid.count(found) == len(columns):
        return found, pattern
    title = found[0].title if len(found) == 1 and columns[0].named and role(found[0].title) else "item"
    return [Labels(title, *sort_labels(names))], ""


def _fields(names: Sequence[str]) -> tuple[list[Labels], str]:
    """The words and numbers that vary over headers of one build, as the 1 and the 2 of T1_R2 do."""
    tokens = [_TOKEN.findall(name) for name in names]
    builds = {tuple("9" if t.isdigit() else "a" if t.isalnum() else t for t in some) for some in tokens}
    if len(builds) > 1 or any("{" in name or "}" in name for name in names):
        return [], ""
    found: list[Labels] = []
    pattern, word = "", ""
    for texts in zip(*tokens, strict=True):
        coded = sort_labels([fold(text).lstrip("0") or "0" for text in texts])
        if len(coded.values) == 1:
            pattern += texts[0]
            word = texts[0] if texts[0].isalpha() else word
        else:
            title = (
                spelt_out(word) if word and texts[0].isdigit() else "item" if texts[0].isdigit() else "set"
            )
            found.append(Labels(title, *coded))
            pattern, word = pattern + "{}", ""
    return found, pattern
