"""Large columns of text, coded a batch of rows at a time so that their cells are never all held as text.

Nothing here calls a function of pyarrow's that imports pandas, which would take longer than the reading.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, overload

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from genova_py.errors import GenovaError
from genova_py.inputs.data.columns import Coded, Column, Numbers, look_up, narrowest
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding

_FEW = 4096  # distinct texts that are worth making into Python strings at once


class Piece(NamedTuple):
    """A batch of a column's rows: an Arrow array of large strings, and each row's index into it."""

    codes: Array
    texts: Any


def view(array: Any, dtype: Any) -> Array:
    """Return an Arrow array of numbers without nulls as a numpy array that shares its memory."""
    return np.frombuffer(array.buffers()[1] or b"", dtype, array.offset + len(array))[array.offset :]


def _strings(lengths: Array, content: Any) -> Any:
    offsets = np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(content)]
    return pa.Array.from_buffers(pa.large_string(), len(lengths), buffers)


def arrow_texts(texts: Sequence[str]) -> Any:
    """Return Python strings as an Arrow array of large strings."""
    encoded = [text.encode(errors="replace") for text in texts]
    return _strings(np.array(list(map(len, encoded)), dtype=np.int64), b"".join(encoded))


def narrow_codes(encoded: Any) -> Array:
    """Return the indices of a result of `dictionary_encode`, in as few bytes as hold them."""
    return view(encoded.indices, np.int32).astype(narrowest(0, len(encoded.dictionary)))


def code_cells(cells: Any) -> Piece:
    """Code an Arrow array of strings that has no nulls and no NUL characters.

    Cells of up to 8 bytes, as scores and most labels are, are packed into integers, which hash faster.
    """
    offsets = np.frombuffer(cells.buffers()[1], np.int32, cells.offset + len(cells) + 1)[cells.offset :]
    lengths = np.diff(offsets)
    longest = int(lengths.max(initial=0))
    if not 0 < longest <= 8:
        encoded = pc.dictionary_encode(cells)
        return Piece(narrow_codes(encoded), encoded.dictionary.cast(pa.large_string()))
    size = next(size for size in (1, 2, 4, 8) if size >= longest)
    packed = np.dtype(f"<u{size}")
    content = np.frombuffer(cells.buffers()[2], np.uint8, int(offsets[-1]))
    if lengths.min() == size:
        keys = content[offsets[0] :].copy().view(packed)
    else:
        padded = np.concatenate([content, np.zeros(size, np.uint8)])
        at_each_byte = np.ndarray(len(content) + 1, packed, padded.data, strides=(1,))
        masks = np.array([256**length - 1 for length in range(size + 1)], packed)
        keys = at_each_byte[offsets[:-1]] & masks.take(lengths)
    integers = pa.Array.from_buffers(
        pa.type_for_alias(f"uint{8 * size}"), len(keys), [None, pa.py_buffer(keys)]
    )
    encoded = pc.dictionary_encode(integers)
    letters = view(encoded.dictionary, packed).view(np.uint8).reshape(-1, size)
    return Piece(narrow_codes(encoded), _strings(np.count_nonzero(letters, axis=1), letters[letters != 0]))


class _ManyTexts(Sequence[str]):
    """Texts that stay in an Arrow array until they are looked at."""

    def __init__(self, array: Any) -> None:
        self.array = array

    def __len__(self) -> int:
        return len(self.array)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> Any:
        return self.array[index].to_pylist() if isinstance(index, slice) else self.array[index].as_py()

    def __iter__(self) -> Iterator[str]:
        for start in range(0, len(self), _FEW):
            yield from self[start : start + _FEW]


class PiecedColumn(Column):
    """A column of text whose pieces are read, and merged into one, when it is first asked for."""

    def __init__(self, read: Callable[[], Iterable[Piece]], rows: int) -> None:
        self._read: Callable[[], Iterable[Piece]] | None = read
        self._pieces: list[Piece] = []
        self.rows = rows

    def pieces(self) -> list[Piece]:
        if self._read is not None:
            try:
                self._pieces = list(self._read())
            except GenovaError as error:
                self.fault = error
                self._pieces = [Piece(np.zeros(self.rows, np.int8), arrow_texts(["(unreadable)"]))]
            self._read = None
        return self._pieces

    def check(self) -> Sequence[Finding]:
        self.pieces()
        return super().check()

    def code(self) -> Coded:
        pieces = self.pieces()
        merged = pc.dictionary_encode(pa.concat_arrays([piece.texts for piece in pieces]))
        new_codes, texts = narrow_codes(merged), merged.dictionary
        codes = np.empty(self.rows, new_codes.dtype)
        row = text = 0
        for piece in pieces:
            look_up(
                new_codes[text : text + len(piece.texts)], piece.codes, codes[row : row + len(piece.codes)]
            )
            row, text = row + len(piece.codes), text + len(piece.texts)
        self._pieces = [Piece(codes, texts)]
        del pieces, merged
        pa.default_memory_pool().release_unused()
        return Coded(codes, texts.to_pylist() if len(texts) <= _FEW else _ManyTexts(texts))

    def floats(self, decimal: str | None) -> Array | None:
        if decimal is None:
            return None
        numbers, row = np.empty(self.rows), 0
        for codes, texts in self.pieces():
            if (values := _numbers(texts, decimal)) is None:
                return None
            look_up(values, codes, numbers[row : row + len(codes)])
            row += len(codes)
        return numbers

    def narrow_numbers(self, decimal: str | None) -> Numbers | None:
        if decimal is None or 4 * sum(len(piece.texts) for piece in self.pieces()) > self.rows:
            return super().narrow_numbers(decimal)
        codes = self.coded.codes
        values = _numbers(self.pieces()[0].texts, decimal)  # coding has merged the pieces into one
        return None if values is None else Numbers(values, codes)

    def whole_numbers(self) -> Array | None:
        if not isinstance(texts := self.coded.values, _ManyTexts):
            return super().whole_numbers()
        plain = pc.all(pc.match_substring_regex(texts.array, r"\A(0|[1-9][0-9]{0,17})\z")).as_py()
        return view(texts.array.cast(pa.int64()), np.int64) if plain else None

    def blank(self) -> bool:
        return not any(text.strip() for piece in self.pieces() for text in _ManyTexts(piece.texts))


def _numbers(texts: Any, decimal: str) -> Array | None:
    """Return texts as numbers, with NaN for the empty and NA, or None if any is something else."""
    if decimal == ",":
        texts = pc.replace_substring(pc.replace_substring(texts, ".", "x"), ",", ".")
    missing = 0
    try:
        numbers = texts.cast(pa.float64())
    except pa.ArrowInvalid:
        missing = pc.sum(pc.match_substring_regex(texts, r"\A(|NA)\z")).as_py()
        try:
            numbers = pc.replace_substring_regex(texts, r"\A(|NA)\z", "nan").cast(pa.float64())
        except pa.ArrowInvalid:
            return None
    values = view(numbers, np.float64)
    return values if np.count_nonzero(~np.isfinite(values)) == missing else None
