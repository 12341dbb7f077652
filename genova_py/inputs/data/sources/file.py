"""A file of scores as the readers get it: opened, and with any compression undone."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from genova_py.errors import GenovaError, Place
from genova_py.support.compression import compression_of, expand
from genova_py.support.files import STDIN, read_bytes, source_name

_HEAD = 2**16  # bytes


@dataclass(frozen=True)
class File:
    """A file that a reader may open as often as it likes.

    `name` is what messages call it, and `head` is its first bytes. `content` is its path, or its bytes if it
    came from a pipe or an archive or was compressed.
    """

    name: str
    head: bytes
    size: int
    content: Path | bytes

    @property
    def place(self) -> Place:
        return Place(self.name)

    @property
    def suffix(self) -> str:
        """The end of the name before any for compression, in lower case, as in "csv"."""
        return Path(re.sub(r"\.(gz|bz2|xz|zst)$", "", self.name.lower())).suffix[1:]

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        with (
            io.BytesIO(self.content) if isinstance(self.content, bytes) else self.content.open("rb") as stream
        ):
            yield stream

    def read(self) -> bytes:
        return self.content if isinstance(self.content, bytes) else self.content.read_bytes()

    def tail(self, size: int) -> bytes:
        """Return the last bytes."""
        with self.open() as stream:
            stream.seek(max(0, self.size - size))
            return stream.read()

    def damaged(self, kind: str) -> GenovaError:
        """Return the error for a file of this kind that cannot be read to its end."""
        return GenovaError(f"the {kind} file is damaged or cut short", "Write or copy it again.", self.place)


def in_memory(name: str, raw: bytes) -> File:
    """Return bytes as a file, decompressed if they are compressed."""
    raw = expand(raw, Place(name))
    return File(name, raw[:_HEAD], len(raw), raw)


def open_file(path: str | Path) -> File:
    """Return the file at a path, or standard input. A large plain file stays on the disk."""
    with suppress(OSError, ValueError):  # read_bytes says what is wrong
        if str(path) != STDIN and Path(path).is_file() and (size := Path(path).stat().st_size) > _HEAD:
            with Path(path).open("rb") as stream:
                head = stream.read(_HEAD)
            if not compression_of(head):
                return File(source_name(path), head, size, Path(path))
    raw = read_bytes(path)
    return File(source_name(path), raw[:_HEAD], len(raw), raw)
