"""The sizes of the sheets in an .xlsx or .xlsb workbook, both of which are ZIP archives."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator
from functools import cache
from xml.etree import ElementTree

from genova_py.inputs.data.sources.workbooks.survey import Extent
from genova_py.inputs.data.sources.zips import Archive

_SHARED_PARTS = re.compile(r"(xl/(_rels/)?(workbook|sharedstrings|styles)\.\w+|_rels/)(\.rels)?")
_TAG = re.compile(rb"<(?:\w+:)?(row|c)(\s[^>]*|/)?>")
_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,7})(\d{1,10})""")
_SHARED = re.compile(rb"""\st\s*=\s*["']s["']""")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|is)\b[^>/]*>(?!</)\s*([^<]*)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_ROW, _LAST_CELL, _SHARED_CELL, _SHARED_TEXT, _SHEET = 0, 11, 7, 19, 156  # kinds of binary record


class ExcelSurvey:
    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self.names = {name.lower().replace("\\", "/"): name for name in archive.names}
        self.shared = {
            key: archive.read(name) for key, name in self.names.items() if _SHARED_PARTS.fullmatch(key)
        }
        self.binary = "xl/workbook.bin" in self.shared
        self.parts = self._sheet_parts()
        if self.binary:
            texts = _records(self.shared.get("xl/sharedstrings.bin", b""))
            self.lengths = [len(body) // 2 for kind, body in texts if kind == _SHARED_TEXT]
        else:
            texts_xml = self.shared.get("xl/sharedstrings.xml", b"")
            self.lengths = list(map(len, re.split(rb"<(?:\w+:)?si[\s/>]", texts_xml)[1:]))

    def _sheet_parts(self) -> list[str]:
        """Return the name in the archive of each sheet's part."""
        book = "workbook.bin" if self.binary else "workbook.xml"
        links = ElementTree.fromstring(self.shared[f"xl/_rels/{book}.rels"])
        targets = {link.get("Id"): link.get("Target", "").lower().lstrip("/") for link in links}
        if self.binary:
            entries = [body for kind, body in _records(self.shared[f"xl/{book}"]) if kind == _SHEET]
            sizes = [struct.unpack_from("<i", body, 8)[0] for body in entries]
            ids = [
                body[12 : 12 + 2 * n].decode("utf-16-le")
                for body, n in zip(entries, sizes, strict=True)
                if n > 0
            ]
        else:
            sheets = ElementTree.fromstring(self.shared[f"xl/{book}"]).iterfind(".//{*}sheet")
            ids = [next((v for key, v in sheet.items() if key.endswith("}id")), "") for sheet in sheets]
        return ["xl/" + targets.get(one, "").removeprefix("xl/") for one in ids]

    def extent(self, sheet: int) -> Extent:
        content = self.archive.read(self.names[self.parts[sheet]])
        return self._binary_extent(content) if self.binary else self._xml_extent(content)

    def content(self, sheet: int | None, formats: bool = True) -> bytes:
        if formats:  # calamine reads a sheet only when it is asked for
            return self.archive.file.read()
        keys = [key for key in self.shared if "styles" not in key] + (
            [] if sheet is None else [self.parts[sheet]]
        )
        return self.archive.rewritten({self.names[key]: self.archive.read(self.names[key]) for key in keys})

    def _length(self, index: int) -> int:
        return self.lengths[index] if index < len(self.lengths) else 0

    def _xml_extent(self, content: bytes) -> Extent:
        extent, row, column = Extent(), -1, -1
        formulas: dict[tuple[int, int], bytes | None] = {}
        tags = _TAG.finditer(content)
        following = next(tags, None)
        while tag := following:
            following = next(tags, None)
            attributes = tag[2] or b""
            reference = _REFERENCE.search(attributes)
            if tag[1] == b"row":
                row, column = int(reference[2]) - 1 if reference else row + 1, -1
                continue
            own_row, column = (
                (int(reference[2]) - 1, _column(reference[1])) if reference else (row, column + 1)
            )
            if attributes.endswith(b"/"):
                continue
            end = following.start() if following else len(content)
            if value := _VALUE.search(content, tag.end(), end):
                is_shared = value[1].isdigit() and len(value[1]) < 11 and _SHARED.search(attributes)
                extent.add(own_row, column, self._length(int(value[1])) if is_shared else 0)
            if _FORMULA.search(content, tag.end(), end) and (value or b'"str"' not in attributes):
                formulas[own_row, column] = value[1] if value else None
        # XlsxWriter stores 0 for every formula, and asks the spreadsheet program to compute them on opening.
        placeholders = b'fullCalcOnLoad="1"' in self.shared["xl/workbook.xml"] and set(formulas.values()) == {
            b"0"
        }
        extent.uncomputed = [cell for cell, result in formulas.items() if result is None or placeholders]
        return extent

    def _binary_extent(self, content: bytes) -> Extent:
        extent, row = Extent(), 0
        for kind, body in _records(content):
            if kind == _ROW:
                row = int.from_bytes(body[:4], "little")
            elif 1 < kind <= _LAST_CELL:  # 1 is a blank cell
                length = self._length(int.from_bytes(body[8:12], "little")) if kind == _SHARED_CELL else 0
                extent.add(row, int.from_bytes(body[:4], "little"), length)
        return extent


@cache
def _column(letters: bytes) -> int:
    """Return the number of a column such as AB, from 0."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number - 1


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield the kind and the body of each record in a part of an .xlsb file."""
    position = 0

    def number(most_bytes: int) -> int:
        # Seven bits to a byte, lowest first. The eighth says that another byte follows.
        nonlocal position
        value = 0
        for shift in range(0, 7 * most_bytes, 7):
            value |= (content[position] & 127) << shift
            position += 1
            if content[position - 1] < 128:
                break
        return value

    while position < len(content):
        kind, size = number(2), number(4)
        if position + size > len(content):
            raise ValueError("a record runs past the end of its part")
        yield kind, content[position : position + size]
        position += size
