"""The sizes of the sheets in an OpenDocument workbook."""

from __future__ import annotations

import re

from genova_py.inputs.data.sources.workbooks.survey import Extent
from genova_py.inputs.data.sources.zips import Archive
from genova_py.support import limits

_SHEET = re.compile(rb"<table:table(?:\s[^>]*)?>")
_TAG = re.compile(rb"<table:(table-row|(?:covered-)?table-cell)(?![\w-])([^>]*)>")
_REPEATED = re.compile(rb"""-repeated\s*=\s*["'](\d{1,18})""")
_SPACES = re.compile(rb"""text:c\s*=\s*["'](\d{1,18})""")


class OpenDocumentSurvey:
    """calamine reads all of its sheets on opening it, so those that would swell are emptied first."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self.text = archive.read("content.xml")
        starts = [tag.end() for tag in _SHEET.finditer(self.text) if not tag[0].endswith(b"/>")]
        ends = [self.text.find(b"</table:table>", start) for start in starts]
        self.spans = [
            (start, len(self.text) if end < 0 else end) for start, end in zip(starts, ends, strict=True)
        ]
        self.extents = [_measure(self.text[start:end]) for start, end in self.spans]
        if -1 in ends:
            self.extents[-1].check(archive.file.place)
            raise ValueError("a sheet has no end")

    def extent(self, sheet: int) -> Extent:
        return self.extents[sheet]

    def content(self, sheet: int | None, formats: bool = True) -> bytes:
        kept, position = [], 0
        for index, (start, end) in enumerate(self.spans):
            if index != sheet and self.extents[index].swells:
                kept.append(self.text[position:start])
                position = end
        members = {name: self.archive.read(name) for name in ("mimetype", "META-INF/manifest.xml")}
        return self.archive.rewritten({**members, "content.xml": b"".join([*kept, self.text[position:]])})


def _measure(sheet: bytes) -> Extent:
    """Return a sheet's size. One tag may stand for many rows, cells or spaces."""
    extent = Extent()
    rows = height = columns = 0
    tags = list(_TAG.finditer(sheet))
    for tag, end in zip(tags, [*(tag.start() for tag in tags[1:]), len(sheet)], strict=False):
        count = int(repeated[1]) if (repeated := _REPEATED.search(tag[2])) else 1
        if tag[1] == b"table-row":
            rows, height, columns = rows + count, count, 0
            continue
        columns += count
        if b"value" in tag[2] or b"table:formula" in tag[2]:
            extent.add(rows - 1, columns - 1)
            if b"office:value-type" not in tag[2] and b"table:formula" in tag[2]:
                extent.uncomputed.append((rows - 1, columns - 1))
        length = end - tag.end() + sum(map(int, _SPACES.findall(sheet, tag.end(), end)))
        if b"string" in tag[2]:
            extent.long_text += max(length + len(tag[2]) - 2 * limits.SHORT_TEXT, 0) * count * height
    return extent
