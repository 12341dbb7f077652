"""A large text file as blocks of whole lines, in UTF-8 with \\n as the line end."""

from __future__ import annotations

import codecs
from collections.abc import Iterator

from genova_py.inputs.data.sources.file import File
from genova_py.support.files import without_nuls

BLOCK = 2**22  # bytes

_QUOTES_TRIED = 200


def read_blocks(file: File, encoding: str) -> Iterator[bytes]:
    """Yield the text that `decode` would give, in blocks. Only the last may lack its line end.

    Raises UnicodeError if the file is not text in this encoding.
    """
    waiting: list[bytes] = []
    started = False
    for chunk in _as_utf8(file, encoding):
        end = row_end(chunk, len(chunk)) or chunk.rstrip(b"\r").rfind(b"\r") + 1
        if end:
            yield _tidied(b"".join([*waiting, memoryview(chunk)[:end]]), started)
            waiting, started = [], True
        waiting.append(chunk[end:])
    if last := _tidied(b"".join(waiting).rstrip(b"\0"), started).rstrip(b"\x1a"):
        yield last


def row_end(text: bytes, position: int) -> int:
    """Return the end of the last line before a position, or 0. A line end outside quotes is preferred."""
    last = end = text.rfind(b"\n", 0, position) + 1
    if b'"' in text:
        inside = text.count(b'"', 0, end) % 2
        for _ in range(_QUOTES_TRIED):
            if not inside or not end:
                break
            earlier = text.rfind(b"\n", 0, text.rfind(b'"', 0, end)) + 1
            inside ^= text.count(b'"', earlier, end) % 2
            end = earlier
    return end or last


def _as_utf8(file: File, encoding: str) -> Iterator[bytes]:
    with file.open() as stream:
        chunks = iter(lambda: stream.read(BLOCK), b"")
        if codecs.lookup(encoding).name in ("utf-8", "utf-8-sig"):
            yield from chunks
        else:
            yield from (text.encode() for text in codecs.iterdecode(chunks, encoding))


def _tidied(block: bytes, started: bool) -> bytes:
    if not block.isascii() or b"\0" in block:
        text = block.decode()
        if not started or "\0" in text:
            block = without_nuls(text if started else text.lstrip("\ufeff")).encode()
    if b"\r" in block:
        block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return block


def lines_of(block: bytes) -> list[str]:
    """Return a block's lines, without their ends."""
    return block.decode().removesuffix("\n").split("\n")


def line_text(file: File, encoding: str, line: int) -> str:
    """Return the text of one line, by reading the file again."""
    for block in read_blocks(file, encoding):
        count = block.count(b"\n") + (not block.endswith(b"\n"))
        if line <= count:
            return block.split(b"\n", line)[line - 1].decode()
        line -= count
    return ""
