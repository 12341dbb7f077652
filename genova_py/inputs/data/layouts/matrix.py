"""Scores without labels: the matrix layout, and arrays."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from genova_py.errors import GenovaError, Place, at, listing
from genova_py.inputs.data import findings
from genova_py.inputs.data.columns import TextColumn, encode
from genova_py.inputs.data.layouts.wide import sizes_of
from genova_py.inputs.data.scores import read_scores, screen, without_codes
from genova_py.inputs.data.sources.file import in_memory
from genova_py.inputs.data.sources.formats import format_of
from genova_py.inputs.data.sources.grid import Row, filled
from genova_py.inputs.data.sources.text import LARGE
from genova_py.inputs.data.sources.text.delimiters import choose_delimiter
from genova_py.inputs.data.sources.text.splitting import split
from genova_py.inputs.data.table import Table
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations, Size
from genova_py.model.plan import Data, Model
from genova_py.model.sequences import count_scores, from_sequence
from genova_py.support.files import decode, read_bytes, source_name

_TO_LINES = bytes.maketrans(b" \t\r", b"\n\n\n")


def plain_numbers(raw: bytes) -> Array | None:
    """The numbers of a large text that holds nothing else but white space."""
    import pyarrow as pa
    from pyarrow import csv

    from genova_py.inputs.data.sources.arrow import arrow_floats

    try:
        table = csv.read_csv(
            pa.BufferReader(raw.translate(_TO_LINES)),
            csv.ReadOptions(column_names=["x"], block_size=2**22),
            csv.ParseOptions(quote_char=False),
            csv.ConvertOptions(column_types={"x": pa.float64()}, null_values=[]),
        )
    except pa.ArrowException:
        return None
    return arrow_floats(table.column(0).chunks, table.num_rows)


def _cells(raw: bytes, source: str, options: Data) -> tuple[list[Row], str, Callable[[int], str]]:
    """The rows of scores, the delimiter, and the text of a line."""
    file = in_memory(source, raw)
    kind, skipped = format_of(file), options.header_row or 0
    if kind == "workbooks":
        from genova_py.inputs.data.sources.workbooks import read_rows

        rows = read_rows(file, options)
        return _trimmed([row for row in rows if row[0] > skipped]), "\t", lambda line: ""
    if kind != "text":
        raise GenovaError(
            "the matrix layout is for text files and workbooks", "Use data.layout: wide.", Place(source)
        )
    lines = decode(raw, Place(source), options.encoding)[0].split("\n")
    lines[:skipped] = [""] * len(lines[:skipped])
    delimiter = choose_delimiter(lines, options)
    if delimiter == "," and options.delimiter is None:
        spaced = [word for line in lines[:50] if len(line.split()) > 1 for word in line.split()]
        if options.decimal == "," or (spaced and all(w.count(",") < 2 and w == w.strip(",") for w in spaced)):
            delimiter = " "  # the commas are decimal marks
    return _trimmed(list(split(lines, delimiter, source))), delimiter, lambda line: lines[line - 1]


def _trimmed(rows: Sequence[Row]) -> list[Row]:
    """Without the empty columns at either side."""
    used = {k for _, cells in rows for k in filled(cells)}
    start, stop = min(used, default=0), max(used, default=-1) + 1
    return [(line, cells[start:stop]) for line, cells in rows if filled(cells)]


class _Numbers(NamedTuple):
    """A file's numbers in order. `width` is the count on each line, or 0 where lines differ."""

    values: Array
    width: int
    place: Callable[[int], Place]
    found: list[str]


def _quickly(raw: bytes, source: str, options: Data) -> _Numbers | None:
    """Return the numbers of a large, plain file, or None if it needs the careful reader."""
    if (
        len(raw) <= LARGE
        or options.header_row
        or options.decimal
        or options.delimiter
        or options.encoding
        or b"\t" in raw
    ):
        return None
    if (values := plain_numbers(raw)) is None or not len(values):
        return None
    text = np.frombuffer(raw.replace(b"\r\n", b"\n") + b"\n", np.uint8)
    ends = np.flatnonzero((text[:-1] > 32) & (text[1:] <= 32))
    through = np.searchsorted(
        ends, np.flatnonzero((text == 10) | (text == 13))
    )  # numbers up to each line's end
    widths = set(np.unique(np.diff(through, prepend=0)).tolist()) - {0}
    return _Numbers(
        without_codes(values, options),
        widths.pop() if len(widths) == 1 else 0,
        lambda index: Place(source, int(np.searchsorted(through, index, "right")) + 1),
        [],
    )


def _carefully(raw: bytes, source: str, options: Data) -> _Numbers:
    """Return the numbers of any text or workbook, each with its line."""
    rows, delimiter, text_of = _cells(raw, source, options)
    if not rows:
        raise GenovaError("there are no data in this file", "Give rows of scores.", Place(source))
    lines = np.repeat([line for line, _ in rows], [len(cells) for _, cells in rows])
    column = TextColumn(encode(cell for _, cells in rows for cell in cells)).called("the matrix", 1)

    def locate(index: int) -> Place:
        return Place(source, int(lines[index]), text_of(int(lines[index])))

    table = Table(source, [], len(lines), locate, Place(source), ";" if delimiter == ";" else "")
    advice = "A matrix holds numbers only. To skip a title or a header, set data.header_row to its last line."
    values = read_scores(table, [column], options, advice)[:, 0].astype(float, copy=False)
    widths = {len(cells) for _, cells in rows}
    length = f" of {min(widths):,} cells" if len(widths) == 1 else ""
    table.found.append(f"{len(rows):,} lines{length}")
    return _Numbers(
        values, widths.pop() if len(widths) == 1 else 0, lambda k: table.place(k, column), table.found
    )


def read_matrix(
    model: Model, options: Data, by: Sequence[str]
) -> tuple[Observations, list[str], list[Finding]]:
    """Return a file of bare numbers as observations, with what was detected and the findings."""
    raw, source = read_bytes(str(options.source)), source_name(str(options.source))
    values, width, place, found = numbers = _quickly(raw, source, options) or _carefully(raw, source, options)
    order = _order(model, options, by)
    if any(facet.size is None for facet in model.facets):
        _refuse_numbering(numbers)
    notes = screen(values, options, place)
    if len(order) == 2 and width and all(facet.size is None for facet in model.facets):
        model = _sized(model, order, (len(values) // width, width))
    with at(options.place):
        sizes = sizes_of(model, order, len(values))
        if (wanted := count_scores(model.design, order, sizes)) != len(values):
            raise GenovaError(
                f"the sizes call for {wanted:,} scores, and the file has {len(values):,}",
                "Correct the sizes under facets, and write NA for a missing score.",
                Place(source),
            )
        notes += _check_lines(model, order[-1], sizes, width)
    found.append(f"in the order {', '.join(model.design.facets[f] for f in order)}, slowest first")
    data = from_sequence(model.design, order, sizes, values)
    return data, found, notes + _missing(values)


def _refuse_numbering(numbers: _Numbers) -> None:
    """Refuse a first row or column that counts 1, 2, 3..., since labels would pass for scores."""
    values, width = numbers.values, numbers.width
    for what, run in (("column", values[:: width or len(values)]), ("line", values[:width])):
        if width > 1 and len(run) > 5 and run[0] in (0, 1) and (run == run[0] + np.arange(len(run))).all():
            remedy = "data.header_row: 1" if what == "line" else "data.layout: wide and data.header_row: 0"
            raise GenovaError(
                f"the first {what} counts 1, 2, 3..., so it may hold labels",
                f"If it does, set {remedy}. If it holds scores, give every facet's size under facets.",
                numbers.place(0),
            )


def _check_lines(model: Model, fastest: int, sizes: Mapping[int, Size], width: int) -> list[Finding]:
    """Lines as long as another facet suggest that the order is the wrong way round."""
    last = sizes[fastest]
    if not isinstance(last, int) or width < 2 or width not in sizes.values() or not width % last:
        return []
    cause = (
        f"line has {width} scores, but the fastest facet, {model.design.facets[fastest]}, has {last} levels"
    )
    remedy = "List the facets in data.order slowest first: the one that runs along a line comes last."
    if last % width:
        raise GenovaError(f"each {cause}", remedy)
    return [findings.MatrixOrder(width, model.design.facets[fastest], last)]


def _missing(values: Array) -> list[Finding]:
    count = int(np.isnan(values).sum())
    return [findings.MissingScores(count)] if count else []


def _order(model: Model, options: Data, by: Sequence[str]) -> Sequence[int]:
    design = model.design
    order = options.order or design.order
    if len(order) < len(design.facets) or by:
        lacking = listing(name for f, name in enumerate(design.facets) if f not in order)
        cause = "by needs a column, and these scores have none" if by else f"data.order leaves out {lacking}"
        raise GenovaError(cause, "List every facet, slowest first, and remove by.", options.place)
    return order


def _sized(model: Model, order: Sequence[int], shape: Sequence[int]) -> Model:
    facets = tuple(replace(one, size=shape[order.index(f)]) for f, one in enumerate(model.facets))
    return replace(model, facets=facets)


def read_array(
    model: Model, options: Data, by: Sequence[str], source: Any
) -> tuple[Observations, list[str], list[Finding]]:
    """Return an array as observations, with what was detected and the findings.

    It has one axis for each facet, as the design writes them or as `order` lists them.
    """
    design = model.design
    order = _order(model, replace(options, order=options.order or tuple(range(len(design.facets)))), by)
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
    return data, found, notes + _missing(values)
