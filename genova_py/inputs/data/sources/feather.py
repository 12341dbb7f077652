"""Feather files, and Arrow's file and stream formats, of which Feather is one."""

from __future__ import annotations

import struct
import warnings
from typing import Any

import pyarrow as pa

from genova_py.inputs.data.sources.arrow import of_arrow
from genova_py.inputs.data.sources.file import File
from genova_py.inputs.data.table import Table
from genova_py.model.plan import Data
from genova_py.support import limits

_END_OF_STREAM = b"\xff\xff\xff\xff\0\0\0\0"


def read(file: File, options: Data) -> Table:
    """Return the table in a Feather file."""
    try:
        arrow = _load(file)
        limits.check_table_cells(arrow.num_rows * arrow.num_columns, file.size, file.place)
        arrow.validate(full=True)
    except MemoryError:
        raise
    except (pa.ArrowException, OSError, UnicodeError, struct.error):
        raise file.damaged("Feather") from None
    table = of_arrow(file.name, arrow, options.encoding)
    table.found.append("Feather format")
    return table


def _load(file: File) -> Any:
    content = pa.py_buffer(file.read())
    if file.head.startswith(b"FEA1"):  # the first version, which has no compression
        from pyarrow import feather

        with warnings.catch_warnings(action="ignore"):
            return feather.read_table(pa.BufferReader(content))
    is_stream = not file.head.startswith(b"ARROW1")
    if file.tail(8 if is_stream else 6) != (_END_OF_STREAM if is_stream else b"ARROW1"):
        raise file.damaged("Feather")
    expanded = sum(map(_expanded_size, _messages(content, is_stream)))
    limits.EXPANDED_BYTES.check(expanded - file.size, file.place)
    return (pa.ipc.open_stream if is_stream else pa.ipc.open_file)(content).read_all()


def _messages(content: Any, is_stream: bool) -> list[Any]:
    """Return the batches and dictionaries as they are stored. A file's footer lists where they are."""
    if is_stream:
        return list(pa.ipc.MessageReader.open_stream(content))[1:]
    (length,) = struct.unpack_from("<i", content, content.size - 10)
    footer = _Flatbuffer(memoryview(content)[content.size - 10 - length :])
    blocks = [*footer.structs(2, "<qqq"), *footer.structs(3, "<qqq")]
    if not all(0 <= start < content.size for start, *_ in blocks):
        raise OSError
    return [pa.ipc.read_message(content.slice(start)) for start, *_ in blocks]


def _expanded_size(message: Any) -> int:
    """Return the bytes that a batch says it expands to, which pyarrow would allocate without asking."""
    batch = _Flatbuffer(message.metadata).table(2)
    if message.type == "dictionary":
        batch = batch.table(1)
    if not batch.field(3):  # not compressed
        return 0
    buffers = [start for start, length in batch.structs(2, "<qq") if length]
    return sum(max(0, struct.unpack_from("<q", message.body, start)[0]) for start in buffers)


class _Flatbuffer:
    """A table in Arrow's metadata. Fields are numbered as in the format's Message.fbs and File.fbs."""

    def __init__(self, content: Any, pointer: int = 0) -> None:
        self.content = content
        self.start = pointer + self._number("<I", pointer)

    def _number(self, form: str, position: int) -> int:
        return int(struct.unpack_from(form, self.content, position)[0])

    def field(self, index: int) -> int:
        """Return the position of a field, or 0 if it is absent."""
        listing = self.start - self._number("<i", self.start)
        offset = (
            self._number("<H", listing + 4 + 2 * index) if 4 + 2 * index < self._number("<H", listing) else 0
        )
        return self.start + offset if offset else 0

    def table(self, index: int) -> _Flatbuffer:
        return _Flatbuffer(self.content, self.field(index))

    def structs(self, index: int, form: str) -> list[tuple[int, ...]]:
        if not (pointer := self.field(index)):
            return []
        start, size = pointer + self._number("<I", pointer), struct.calcsize(form)
        count = self._number("<I", start)
        return [struct.unpack_from(form, self.content, start + 4 + k * size) for k in range(count)]
