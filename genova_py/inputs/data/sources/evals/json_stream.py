"""A large JSON document read a value at a time, so that only one of them is ever in memory."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any, TextIO

_BLOCK = 2**20  # characters
_LONGEST_TOKEN = 16  # an error this near the end of the text so far may only mean that more is to come
_DECODER = json.JSONDecoder(strict=False)
_NOT_SPACE = re.compile(r"\S")


class JsonStream:
    """A cursor in a stream of JSON. Text that is not JSON raises ValueError."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._text, self._position = stream, "", 0

    def _read_more(self) -> bool:
        """Drop what has been used, and at least double what is left. Return whether there was more."""
        rest = self._text[self._position :]
        block = self._stream.read(max(_BLOCK, 3 * len(rest)))
        self._text, self._position = rest + block, 0
        return bool(block)

    def peek(self) -> str:
        """Return the next character that is not white space, or "" at the end."""
        while not (found := _NOT_SPACE.search(self._text, self._position)):
            self._position = len(self._text)
            if not self._read_more():
                return ""
        self._position = found.start()
        return found[0]

    def _take(self, allowed: str) -> str:
        mark = self.peek()
        if not mark or mark not in allowed:
            raise ValueError(f"expected one of {allowed}")
        self._position += 1
        return mark

    def value(self) -> Any:
        """Return the value at the cursor, and move past it."""
        self.peek()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._position)
            except json.JSONDecodeError as error:
                unfinished = (
                    error.msg.startswith("Unterminated") or error.pos > len(self._text) - _LONGEST_TOKEN
                )
                if not (unfinished and self._read_more()):
                    raise
            else:
                length = end - self._position
                if end <= len(self._text) - _LONGEST_TOKEN or not self._read_more():
                    self._position += length
                    return value

    def _members(self, opening: str, closing: str) -> Iterator[None]:
        self._take(opening)
        if self.peek() == closing:
            self._take(closing)
            return
        yield
        while self._take("," + closing) == ",":
            yield

    def fields(self) -> Iterator[str]:
        """Yield the keys of the object at the cursor. The caller reads the value of each before the next."""
        for _ in self._members("{", "}"):
            key = str(self.value())
            self._take(":")
            yield key

    def elements(self) -> Iterator[Any]:
        """Yield the elements of the list at the cursor."""
        for _ in self._members("[", "]"):
            yield self.value()

    def skip(self) -> None:
        """Move past the value at the cursor, without holding all of it if it is a list."""
        if self.peek() != "[":
            self.value()
            return
        for _ in self.elements():
            pass
