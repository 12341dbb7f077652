"""Reads texts as scores. What could be read in two ways is refused, with the key that settles it."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import chain

import numpy as np

from genova_py.errors import GenovaError, Place, shorten
from genova_py.inputs.data import findings
from genova_py.inputs.data.columns import Column, NumberColumn, Numbers
from genova_py.inputs.data.dressed import is_dressed, undress
from genova_py.inputs.data.score_table import stack
from genova_py.inputs.data.table import Table
from genova_py.model.design.algebra import fold
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.plan import Data

MISSING = {"", "na", "n/a", "nan", ".", "null", "none", "#n/a", "<na>", "#null!", "\\n", "n.a."}

_TRUTH = {"true": 1.0, "false": 0.0}
_PLAIN = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)(e[+-]?[0-9]+)?")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}({re.escape(mark)}[0-9]{{3}})+") for mark in ".,"}
_CODES = (9999, 999, 998, 888, 777, 99, 98, 88, 77, -7, -8, -9, -77, -88, -98, -99, -999, -9999)
_KEYBOARD = {0x2212: "-", 0x2013: "-", 0x200B: None, 0xFEFF: None} | {
    c + 0xFEE0: chr(c) for c in range(33, 127)
}
_LARGEST = 1e60  # the fourth power of a score must be a number, and its reciprocal too


def normalise(text: str) -> str:
    """Return a cell's text trimmed, in lower case, and with the keyboard's digits and minus sign."""
    return (text if text.isascii() else text.translate(_KEYBOARD)).strip().lower()


def parse(text: str, decimal: str = ".") -> float | None:
    """A normalised text's value: NaN if it is missing, None if it is a word."""
    if text in MISSING or text in _TRUTH:
        return _TRUTH.get(text, math.nan)
    other = "," if decimal == "." else "."
    whole, mark, fraction = text.partition(decimal)
    if other in whole and _GROUPED[other].fullmatch(whole):
        whole = whole.replace(other, "")
    if other in whole + fraction:
        return None
    text = f"{whole}.{fraction}" if mark else whole
    return float(text) if _PLAIN.fullmatch(text) else None


def is_numeric(column: Column) -> bool:
    """Whether most of a column's cells that are not missing are numbers."""
    values = [text for text in map(normalise, column.coded.values[:500]) if text not in MISSING]
    return 2 * sum(map(is_number, values)) > len(values) - 1


def is_number(text: str) -> bool:
    """Return whether a normalised text is a number with either decimal mark, a percentage or a fraction."""
    return parse(text) is not None or parse(text, ",") is not None or is_dressed(text)


def holds_scores(column: Column, options: Data) -> bool:
    """Return whether a column is empty, or a tenth of its filled cells are numbers or are under `recode`."""
    absent, recoded = MISSING | set(map(normalise, options.missing)), set(map(normalise, options.recode))
    if (first := normalise(column.text(0))) not in absent and is_number(first):
        return True
    codes, values = column.coded
    texts = (normalise(values[code]) for code in codes[:: 1 + len(codes) // 2000].tolist())
    filled = [text for text in texts if text not in absent]
    return 10 * sum(text in recoded or is_number(text) for text in filled) >= len(filled)


def _decimal_mark(texts: Sequence[str], delimiter: str, place: Callable[[str], Place]) -> str:
    marked = {
        mark: [t for t in texts if mark in t and t not in MISSING and re.fullmatch(r"[-+0-9.,e]+", t)]
        for mark in ".,"
    }
    sure = {mark: next((t for t in marked[mark] if _is_decimal(t, mark)), None) for mark in ".,"}
    remedy = 'Set data.decimal: "," if the comma is the decimal mark, or data.decimal: "." if the point is.'
    if sure["."] and sure[","]:
        cause = (
            f'the scores have both decimal points ("{shorten(sure["."])}") and commas '
            f'("{shorten(sure[","])}")'
        )
        raise GenovaError(cause, "Write them all one way.", place(sure[","]))
    decimal = "," if sure[","] else "."
    # "1,234" is a thousand or a fraction unless a number such as 1,234.5 shows how the file groups digits.
    doubtful = [
        t
        for t in marked["," if decimal == "." else "."]
        if decimal not in t and parse(t, decimal) is not None
    ]
    if doubtful and any(decimal in t for t in marked["," if decimal == "." else "."]):
        doubtful = []
    if (
        not sure["."]
        and not sure[","]
        and delimiter == ";"
        and any(t.isdecimal() and len(t) == 3 for t in texts)
    ):
        doubtful += marked["."]
    if doubtful:
        raise GenovaError(
            f'"{shorten(doubtful[0])}" could hold a decimal mark or a thousands separator',
            remedy,
            place(doubtful[0]),
        )
    return decimal


def _is_decimal(text: str, mark: str) -> bool:
    return parse(text, mark) is not None and not _GROUPED[mark].fullmatch(text)


def read_scores(table: Table, columns: Sequence[Column], options: Data, advice: str = "") -> Array:
    """Return the columns' scores as (rows, columns), with NaN for a missing one.

    A large table may be float32. `advice` is the remedy to give if a column holds words.
    """
    quick = options.decimal or (None if table.delimiter == ";" else ".")
    plain = [] if options.recode else columns
    found = {column: numbers for column in plain if (numbers := column.narrow_numbers(quick)) is not None}
    if len(found) < len(columns):
        # The decimal mark is one for the whole file, so every column of text has its say.
        found = {column: numbers for column, numbers in found.items() if isinstance(column, NumberColumn)}
        found |= _from_texts(table, [column for column in columns if column not in found], options, advice)
    elif options.decimal == ",":
        table.found.append("decimal commas")
    return stack([found[column] for column in columns], _missing_codes(options))


def _from_texts(table: Table, columns: Sequence[Column], options: Data, advice: str) -> dict[Column, Numbers]:
    texts = {column: list(map(normalise, column.coded.values)) for column in columns}
    codes = set(map(normalise, options.missing))

    def place(text: str) -> Place:
        column = next(column for column in texts if text in texts[column])
        return table.place(int(np.argmax(column.coded.codes == texts[column].index(text))), column)

    distinct = [text for text in dict.fromkeys(chain(*texts.values())) if text not in codes]
    recoded = _recoded(distinct, options.recode)
    distinct = [text for text in distinct if text not in recoded]
    numbers = [text for text in distinct if text not in MISSING] if any(map(is_dressed, distinct)) else []
    bare, noted = undress(list(filter(is_number, numbers)), options.fractions, place)
    table.findings += [findings.Recoded(recoded), *noted] if options.recode else noted
    dress = {number: text for text, (number, _) in bare.items()}
    decimal = options.decimal or _decimal_mark(
        [*distinct, *dress], table.delimiter, lambda text: place(dress.get(text, text))
    )
    values = {text: parse(text, decimal) for text in distinct} | recoded | dict.fromkeys(codes, math.nan)
    for text, (number, divisor) in bare.items():
        values[text] = None if (value := parse(number, decimal)) is None else value / divisor
    found = {}
    for column, some in texts.items():
        if words := [k for k, text in enumerate(some) if values[text] is None]:
            raise _not_a_number(table, column, int(np.argmax(np.isin(column.coded.codes, words))), advice)
        found[column] = Numbers(np.array([values[text] for text in some], dtype=float), column.coded.codes)
    if decimal == ",":
        table.found.append("decimal commas")
    if _TRUTH.keys() & set(distinct):
        table.found.append("TRUE and FALSE read as 1 and 0")
    return found


def _recoded(texts: Sequence[str], recode: Mapping[str, float]) -> dict[str, float]:
    """Return the number that `recode` gives each of the texts that it lists. 1 and 1.0 are the same."""

    def key(text: str) -> object:
        number = None if text in MISSING else parse(text)
        return " ".join(text.split()) if number is None else number

    numbers = {key(normalise(text)): number for text, number in recode.items()}
    found = {text: numbers[key(text)] for text in texts if key(text) in numbers} if recode else {}
    return dict(sorted(found.items(), key=lambda pair: pair[1]))


def _not_a_number(table: Table, column: Column, row: int, advice: str) -> GenovaError:
    word = shorten(column.text(row).strip())
    remedy = f'Correct it, or if it means that there is no score, set data.missing: ["{word}"].'
    if fold(word) == fold(column.name):
        remedy = "The header is repeated here. Delete this line."
    elif any(parse(normalise(word), mark) is not None for mark in ".,"):
        remedy = "Its decimal mark is not that of the other scores. Correct it, or data.decimal."
    elif "/" in word and is_dressed(normalise(word)):
        remedy = "Write all the scores one way, or set data.fractions: points (7/10 is 7) or shares (0.7)."
    elif re.search(r"\d", word) and re.fullmatch(r"[-+\d.,\s%$€£'’()]+", word):
        remedy = "Write plain numbers such as -1234.5, with no units, per cent signs, brackets or spaces."
    elif not is_numeric(column) or (row == 0 and not table.columns):
        remedy = advice or remedy
    elif row == 0 and sum(is_numeric(c) and parse(normalise(c.text(0))) is None for c in table.columns) > 1:
        remedy = "If this line is a second header, join the two into one, as in T1_R1."
    return GenovaError(f'"{word}" under {column.name} is not a number', remedy, table.place(row, column))


def without_codes(scores: Array, options: Data) -> Array:
    """Return the scores with NaN for each number under `missing`."""
    numbers = _missing_codes(options)
    return np.where(np.isin(scores, numbers), np.nan, scores) if numbers else scores


def _missing_codes(options: Data) -> list[float]:
    numbers = [value for code in options.missing if (value := parse(normalise(code))) is not None]
    # A file in single precision holds -99.9 as -99.900002.
    return numbers + [float(np.float32(value)) for value in numbers if abs(value) < 1e7]


def check_magnitude(scores: Array, place: Callable[[int], Place]) -> tuple[float, float]:
    """Return the lowest and the highest score, or refuse scores that cannot be computed with."""
    low, high = float(np.fmin.reduce(scores, initial=np.nan)), float(np.fmax.reduce(scores, initial=np.nan))
    if math.isnan(low):
        raise GenovaError(
            "there are no scores: every cell is empty or missing",
            "Check the file and data.missing.",
            Place(place(0).source),
        )
    extreme = max(low, high, key=abs)
    if abs(extreme) > _LARGEST or 0 < high - low < 1 / _LARGEST:
        raise GenovaError(
            f"the score {extreme:g} is too {'large' if abs(extreme) > 1 else 'small'} to compute with",
            "Correct it, or rescale the scores so that they differ by between 1e-60 and 1e60.",
            place(int(np.argmax(scores == extreme))),
        )
    return low, high


def screen(scores: Array, options: Data, place: Callable[[int], Place], strict: bool = True) -> list[Finding]:
    """Refuse scores that cannot be meant. `scores` is flat, and `place` locates one by its index.

    Without `strict`, what looks like a code for a missing score earns only a note.
    """
    low, high = check_magnitude(scores, place)

    def first(value: float) -> Place:
        return place(int(np.argmax(scores == value)))

    if options.range:
        for value in (v for v in (low, high) if not options.range[0] <= v <= options.range[1]):
            remedy = f"Correct it, or if it means that there is no score, set data.missing: [{value:g}]."
            raise GenovaError(f"the score {value:g} is outside data.range", remedy, first(value))
        return []
    kept = {parse(normalise(text)) for text in options.keep}
    suspects = [value for value in (low, high) if value in _CODES and value not in kept]
    rest = scores[~np.isin(scores, _CODES)] if suspects else scores[:0]
    least, most = float(np.fmin.reduce(rest, initial=np.nan)), float(np.fmax.reduce(rest, initial=np.nan))
    for value in suspects:
        if least < most and (value < 0 <= least or max(value - most, least - value) > most - least):
            cause = f"the score {value:g} lies far from the others, which run from {least:g} to {most:g}"
            if not strict:
                return [findings.UnrefusedCode(value, least, most)]
            remedy = (
                f"If it means that there is no score, set data.missing: [{value:g}]. If it is a score, set "
                f"data.range: [{low:g}, {high:g}]."
            )
            raise GenovaError(cause, remedy, first(value))
    return _outliers(scores, low, high, first)


def _outliers(scores: Array, low: float, high: float, first: Callable[[float], Place]) -> list[Finding]:
    if len(scores) < 20:
        return []
    sample = scores[:: max(1, len(scores) // 50_000)]
    notes: list[Finding] = []
    for value in (low, high):
        for rest in (sample, scores):  # a sample nearly always shows that nothing is amiss
            rest = rest[(rest != value) & ((rest != 8) | (value != 9))]  # 8 and 9 are often a pair of codes
            least, most = np.fmin.reduce(rest, initial=np.nan), np.fmax.reduce(rest, initial=np.nan)
            coded = least >= 0 and ((value == 9 and most <= 5) or (value == -1 and most >= 3))
            if not least < most or not (coded or max(value - most, least - value) > 2 * (most - least)):
                break
        else:
            notes.append(findings.Outlier(value, float(least), float(most), first(value)))
    return notes
