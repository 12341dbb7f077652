"""Scores without labels: the matrix layout, and arrays."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from genova_py.data import sources
from genova_py.data.columns import TextColumn, arrow_floats, encode
from genova_py.data.delimited import LARGE, choose_delimiter, split
from genova_py.data.scores import read_scores, screen, without_codes
from genova_py.data.table import Row, Table
from genova_py.data.wide import sizes_of
from genova_py.design.expectation import Array
from genova_py.errors import GenovaError, Note, Place, at, listing
from genova_py.files import decode, read_bytes, source_name
from genova_py.observations import Observations, count_scores, from_sequence
from genova_py.plan import Data, Plan

_TO_LINES = bytes.maketrans(b" \t\r", b"\n\n\n")


def plain_numbers(raw: bytes) -> Array | None:
    """The numbers of a large text that holds nothing else but white space."""
    import pyarrow as pa
    from pyarrow import csv

    try:
        table = csv.read_csv(
            pa.BufferReader(raw.translate(_TO_LINES)),
            csv.ReadOptions(column_names=["x"], block_size=2**22),
            csv.ParseOptions(quote_char=False),
            csv.ConvertOptions(column_types={"x": pa.float64()}, null_values=[]),
        )
    except pa.ArrowException:
        return None
    return arrow_floats(table.column(0))


def _cells(raw: bytes, source: str, options: Data) -> tuple[list[Row], str, Callable[[int], str]]:
    kind = sources.format_of(raw, source)
    if kind == "workbook":
        from genova_py.data.workbooks import read_sheet

        rows = read_sheet(raw, source, options.sheet)[1]
        used = sorted({k for _, cells in rows for k, cell in enumerate(cells) if cell.strip()})
        return [(line, [cells[k] for k in used]) for line, cells in rows], "\t", lambda line: ""
    if kind != "text":
        raise GenovaError(
            "the matrix layout is for text files and workbooks", "Use data.layout: wide.", Place(source)
        )
    lines = decode(raw, Place(source), options.encoding)[0].split("\n")
    delimiter = choose_delimiter(lines, options)
    if delimiter == "," and options.delimiter is None:
        spaced = [word for line in lines[:50] if len(line.split()) > 1 for word in line.split()]
        if options.decimal == "," or (spaced and all(w.count(",") < 2 and w == w.strip(",") for w in spaced)):
            delimiter = " "  # the commas are decimal marks
    rows = list(split(lines, delimiter, source))
    if all(not cells[-1].strip() for _, cells in rows):
        rows = [(line, cells[:-1]) for line, cells in rows]
    return rows, delimiter, lambda line: lines[line - 1]


def read_matrix(plan: Plan, options: Data) -> tuple[Observations, list[str], list[Note]]:
    raw, source = read_bytes(str(options.source)), source_name(str(options.source))
    quick = len(raw) > LARGE and not (options.header_row or options.decimal or options.delimiter)
    values = plain_numbers(raw) if quick and b"\t" not in raw else None
    found: list[str] = []
    if values is not None:
        width = len(raw[:LARGE].strip().splitlines()[0].split())
        values, shape = without_codes(values, options), (len(values) // width, width)

        def place(index: int) -> Place:
            return Place(
                source,
                int(
                    np.searchsorted(np.cumsum([len(one.split()) for one in raw.splitlines()]), index, "right")
                )
                + 1,
            )

    else:
        rows, delimiter, text_of = _cells(raw, source, options)
        rows = [(line, cells) for line, cells in rows if line > (options.header_row or 0)]
        if not rows:
            raise GenovaError("there are no data in this file", "Give rows of scores.", Place(source))
        lines = np.repeat([line for line, _ in rows], [len(cells) for _, cells in rows]).tolist()
        column = TextColumn(encode(cell for _, cells in rows for cell in cells)).called("the matrix", 1)

        def locate(index: int) -> Place:
            return Place(source, lines[index], text_of(lines[index])) if lines else Place(source)

        def place(index: int) -> Place:
            return table.place(index, column) if lines else Place(source)

        table = Table(source, [], len(lines), locate, Place(source), ";" * (delimiter == ";"), found)
        values = read_scores(
            table, [column], options, "A matrix holds numbers only. To skip a header, set data.header_row."
        )[:, 0]
        widths = {len(cells) for _, cells in rows}
        shape = (len(rows), widths.pop() if len(widths) == 1 else 0)
    notes = screen(values, options, place)
    order = _order(plan, options)
    if len(order) == 2 and shape[1] and all(facet.size is None for facet in plan.facets):
        plan = _sized(plan, order, shape)
    with at(options.place):
        sizes = sizes_of(plan, order, len(values))
        if (wanted := count_scores(plan.design, order, sizes)) != len(values):
            remedy = "Correct the sizes under facets, and write NA for a missing score."
            raise GenovaError(
                f"the sizes call for {wanted:,} scores, and the file has {len(values):,}",
                remedy,
                Place(source),
            )
        last = sizes[order[-1]]
        if isinstance(last, int) and shape[1] in sizes.values() and shape[1] % last and last % shape[1]:
            raise GenovaError(
                f"each line has {shape[1]} scores, but the fastest facet, {plan.design.facets[order[-1]]}, "
                f"has {last} levels",
                "List the facets in data.order slowest first: the one that runs along a line comes last.",
            )
    found.append(f"in the order {', '.join(plan.design.facets[f] for f in order)}, slowest first")
    return (
        from_sequence(plan.design, order, sizes, values),
        found,
        notes + missing_note(int(np.isnan(values).sum())),
    )


def missing_note(count: int) -> list[Note]:
    return [
        Note("missing_scores", f"Scores that are empty or marked missing, and so left out: {count:,}.")
    ] * bool(count)


def _order(plan: Plan, options: Data) -> Sequence[int]:
    design = plan.design
    order = options.order or design.order
    if len(order) < len(design.facets) or plan.by:
        lacking = listing(name for f, name in enumerate(design.facets) if f not in order)
        cause = (
            "by needs a column, and these scores have none" if plan.by else f"data.order leaves out {lacking}"
        )
        raise GenovaError(cause, "List every facet, slowest first, and remove by.", options.place)
    return order


def _sized(plan: Plan, order: Sequence[int], shape: Sequence[int]) -> Plan:
    return replace(
        plan, facets=tuple(replace(one, size=shape[order.index(f)]) for f, one in enumerate(plan.facets))
    )


def read_array(plan: Plan, options: Data, source: Any) -> tuple[Observations, list[str], list[Note]]:
    """One axis for each facet, as the design writes them or as `order` lists them."""
    design = plan.design
    order = _order(plan, replace(options, order=options.order or tuple(range(len(design.facets)))))
    try:
        if np.iscomplexobj(source):
            raise TypeError
        array: Array = np.ma.asarray(source, dtype=float).filled(np.nan)
    except (TypeError, ValueError, OverflowError):
        raise GenovaError(
            "the array is ragged, or holds more than numbers", "Give numbers, with NaN for a missing score."
        ) from None
    if array.ndim != len(order) or not array.size:
        raise GenovaError(
            f"the array has the shape {array.shape}, and the design has {len(order)} facets",
            f"Give one axis for each of {listing(design.facets[f] for f in order)}.",
        )
    values = without_codes(array.ravel(), options)
    notes = screen(
        values, options, lambda k: Place(f"the array, at {list(map(int, np.unravel_index(k, array.shape)))}")
    )
    data = from_sequence(design, order, dict(zip(order, array.shape, strict=True)), values.copy())
    found = [f"axes {', '.join(design.facets[f] for f in order)}"]
    return data, found, notes + missing_note(int(np.isnan(values).sum()))
