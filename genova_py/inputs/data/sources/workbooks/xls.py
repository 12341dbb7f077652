"""The sizes of the sheets in an Excel workbook of the old binary kind, .xls."""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator

from genova_py.inputs.data.sources.file import File
from genova_py.inputs.data.sources.workbooks.survey import Extent
from genova_py.support.extras import require

# Kinds of record, as Microsoft's [MS-XLS] numbers them.
_END, _CONTINUE, _SHEET, _STYLE, _TEXTS, _DIMENSIONS = 0x0A, 0x3C, 0x85, 0xE0, 0xFC, 0x200
_SHARED_CELL, _NUMBERS = 0xFD, 0xBD
_CELLS = (_SHARED_CELL, _NUMBERS, 0x06, 0xD6, 0x203, 0x204, 0x205, 0x27E)


class OldExcelSurvey:
    """calamine reads all of its sheets on opening it, so those that would swell are emptied first."""

    def __init__(self, file: File) -> None:
        self.olefile, self.raw = require("olefile", "formats", "a workbook"), file.read()
        with self.olefile.OleFileIO(io.BytesIO(self.raw)) as container:
            self.name = "Workbook" if container.exists("Workbook") else "Book"
            self.stream: bytes = container.openstream(self.name).read()
            if len(self.stream) < container.get_size(self.name):
                raise ValueError("the workbook is cut short")
        shared = [(kind, body) for _, kind, body in self._records(0)]
        self.starts = [int.from_bytes(body[:4], "little") for kind, body in shared if kind == _SHEET]
        self.lengths = list(_text_lengths(shared))
        self.extents = list(map(self._measure, self.starts))

    def _records(self, position: int) -> Iterator[tuple[int, int, bytes]]:
        """Yield the position, kind and body of each record, up to the end of a sheet or the shared part."""
        kind = 0
        while kind != _END:
            kind, size = struct.unpack_from("<HH", self.stream, position)
            yield position, kind, self.stream[position + 4 : position + 4 + size]
            position += 4 + size

    def _measure(self, start: int) -> Extent:
        extent = Extent()
        for _, kind, body in self._records(start):
            if kind in _CELLS:
                row, column = struct.unpack_from("<HH", body)
                index = int.from_bytes(body[6:10], "little") if kind == _SHARED_CELL else len(self.lengths)
                last = int.from_bytes(body[-2:], "little") if kind == _NUMBERS else column
                extent.add(row, last, self.lengths[index] if index < len(self.lengths) else 0)
        return extent

    def extent(self, sheet: int) -> Extent:
        return self.extents[sheet]

    def content(self, sheet: int | None, formats: bool = True) -> bytes:
        stream = bytearray(self.stream)
        for index, start in enumerate(self.starts):
            # calamine reserves memory for the dimensions that a sheet declares, and skips records of kind 0.
            skipped = (
                (_DIMENSIONS, *_CELLS) if index != sheet and self.extents[index].swells else (_DIMENSIONS,)
            )
            for position, kind, _ in self._records(start):
                if kind in skipped:
                    stream[position : position + 2] = bytes(2)
        for position, kind, _ in () if formats else self._records(0):
            if kind == _STYLE:
                stream[position + 6 : position + 8] = bytes(2)
        copy = io.BytesIO(self.raw)
        self.olefile.OleFileIO(copy, write_mode=True).write_stream(self.name, bytes(stream))
        return copy.getvalue()


def _text_lengths(records: list[tuple[int, bytes]]) -> Iterator[int]:
    """Yield the length of each shared text. The list, and any one text, may go on in further records."""
    first = next((k for k, (kind, _) in enumerate(records) if kind == _TEXTS), None)
    if first is None:
        return
    last = next(k for k in range(first + 1, len(records)) if records[k][0] != _CONTINUE)
    bodies = (body for _, body in records[first:last])
    body, position = next(bodies), 8
    while True:
        while position >= len(body):
            position -= len(body)
            if not (body := next(bodies, b"")):
                return
        length, flags = struct.unpack_from("<HB", body, position)
        yield length
        position, trailing = position + 3, 0
        for flag, form, unit in ((8, "<H", 4), (4, "<I", 1)):  # runs of formatting, and phonetic data
            if flags & flag:
                trailing += unit * struct.unpack_from(form, body, position)[0]
                position += struct.calcsize(form)
        # Where a text goes on in the next record, a byte says again whether its characters take two bytes.
        while (room := (len(body) - position) // (1 + flags % 2)) < length:
            length, body, position = length - room, next(bodies, b""), 1
            flags = body[0]
        position += length * (1 + flags % 2) + trailing
