"""Finds columns whose words are those of a known rating scale, and the numbers that they stand for."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from genova_py.inputs.data.columns import Column
from genova_py.inputs.data.scores import MISSING, is_numeric, normalise
from genova_py.model.plan import Data

_MOST_WORDS = 24
# Each scale runs from its lowest point up. A slash parts the spellings of one point.
_SCALES = (
    "strongly disagree/completely disagree/totally disagree, disagree, "
    "neither agree nor disagree/neither disagree nor agree/neutral/neither/undecided, agree, "
    "strongly agree/completely agree/totally agree",
    "strongly disagree, somewhat disagree, neither agree nor disagree/neutral, "
    "somewhat agree, strongly agree",
    "strongly disagree, disagree, somewhat disagree/slightly disagree, "
    "neither agree nor disagree/neutral/neither, somewhat agree/slightly agree, agree, strongly agree",
    "very dissatisfied/extremely dissatisfied, dissatisfied/somewhat dissatisfied, "
    "neither satisfied nor dissatisfied/neutral, satisfied/somewhat satisfied, "
    "very satisfied/extremely satisfied",
    "very unlikely/extremely unlikely, unlikely/somewhat unlikely, neither likely nor unlikely/neutral, "
    "likely/somewhat likely, very likely/extremely likely",
    "never, rarely/seldom/almost never, sometimes/occasionally, often/frequently/usually, always/very often",
    "not at all, several days, more than half the days, nearly every day",
    "not at all, slightly/a little/a little bit, moderately/somewhat, very/quite a bit, extremely/very much",
    "poor, fair, good, very good, excellent",
    "very poor/very bad, poor/bad, fair/average/acceptable/neutral, good, very good/excellent",
    "very low, low, medium/moderate, high, very high",
    "fail/failed, pass/passed",
    "fail/clear fail, borderline, pass/clear pass, good/merit, excellent/distinction",
    "incorrect/wrong, partial/partially correct/partly correct, correct/right",
    "no/n, yes/y",
    "failure, success",
    "stimme überhaupt nicht zu/stimme gar nicht zu, stimme nicht zu/stimme eher nicht zu, "
    "teils teils/weder noch/neutral, stimme zu/stimme eher zu, stimme voll zu/stimme voll und ganz zu",
    "nie, selten, manchmal/gelegentlich, oft, immer/sehr oft",
    "pas du tout d accord, pas d accord/plutôt pas d accord, ni d accord ni pas d accord/neutre, "
    "d accord/plutôt d accord, tout à fait d accord",
    "totalmente en desacuerdo/muy en desacuerdo, en desacuerdo, ni de acuerdo ni en desacuerdo/neutral, "
    "de acuerdo, totalmente de acuerdo/muy de acuerdo",
    "nein/non/nee/não, ja/oui/sim",
    "no, sí/si/sì",
)
_NO_ANSWER = {"don t know", "do not know", "not applicable", "prefer not to say", "prefer not to answer"}
_NUMBERED = re.compile(r"(\d\d?) ?[-=.:)–(] ?[^\W\d].*|[^\W\d].* \((\d\d?)\)|(\d\d?)")


class Worded(NamedTuple):
    """Columns of words on one scale, each word's number, and the words that mean no answer."""

    columns: list[Column]
    numbers: dict[str, int]
    missing: list[str]


def find_scale(columns: Sequence[Column], options: Data) -> Worded | None:
    """Return the scale that holds every word of the most columns, if two or more of its words occur."""
    absent = MISSING | set(map(normalise, options.missing))
    texts = {
        column: [text.strip() for text in column.coded.values if normalise(text) not in absent]
        for column in columns
        if len(column.coded.values) <= _MOST_WORDS
    }
    every = list(dict.fromkeys(text for some in texts.values() for text in some))
    missing = [text for text in every if _plain(text) in _NO_ANSWER]
    found = []
    for points in _readings(every):
        fitting = [
            c for c, some in texts.items() if set(some) - set(missing) and set(some) <= {*points, *missing}
        ]
        used = {text for column in fitting for text in texts[column]}
        numbers = _in_order({text: points[text] for text in every if text in used and text in points})
        if len(set(numbers.values())) > 1 and not all(map(str.isdecimal, numbers)):
            found.append(Worded(fitting, numbers, [text for text in missing if text in used]))
    return max(found, key=lambda one: len(one.columns), default=None)


def two_words(column: Column) -> Worded | None:
    """Return a column of any two words as 0 and 1. Which is which changes no component."""
    words = sorted({text.strip() for text in column.coded.values[:9] if normalise(text) not in MISSING})
    if len(words) != 2 or len(column.coded.values) > 8 or is_numeric(column):
        return None
    return Worded([column], {words[0]: 0, words[1]: 1}, [])


def _plain(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def _readings(texts: Sequence[str]) -> Iterator[dict[str, int]]:
    """Yield for each scale the number of each text that is on it.

    Last come the texts that hold their own number, such as "4 - agree".
    """
    for scale in _SCALES:
        points = {word: k for k, point in enumerate(scale.split(", "), 1) for word in point.split("/")}
        on_it = {text: points[_plain(text)] for text in texts if _plain(text) in points}
        middle = points.get("neutral")
        if len(set(on_it.values())) == 2 and scale.count(",") < 3:  # right or wrong
            on_it = {text: int(k > min(on_it.values())) for text, k in on_it.items()}
        elif middle and middle not in on_it.values():  # a scale of four or six points
            on_it = {text: k - (k > middle) for text, k in on_it.items()}
        yield on_it
    matches = {text: match for text in texts if (match := _NUMBERED.fullmatch(text))}
    if not all(map(str.isdecimal, matches)):
        yield {text: int(match[1] or match[2] or match[3]) for text, match in matches.items()}


def _in_order(numbers: dict[str, int]) -> dict[str, int]:
    """Return the words from the lowest up, with one spelling of those that differ only in case."""
    first = {normalise(text): text for text in reversed(numbers)}
    return {text: numbers[text] for text in sorted(first.values(), key=numbers.__getitem__)}
