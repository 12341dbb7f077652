"""Simulates sound tables of scores, in many sizes, scales and styles. Every word in them is made up."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

Rng = np.random.Generator
SCALES = {
    "0 or 1": (0, 1, 1),
    "0 to 3": (0, 3, 1),
    "1 to 5": (1, 5, 1),
    "1 to 7": (1, 7, 1),
    "0 to 10": (0, 10, 1),
    "half points": (1, 9, 0.5),
    "0 to 20": (0, 20, 1),
    "0 to 100": (0, 100, 1),
    "continuous": (0, 10, 0.001),
}
RATINGS = [name for name in SCALES if name != "0 or 1"]


@dataclass
class Sheet:
    """Persons by items. `ability` is each person's true score, in standard deviations."""

    persons: list[str]
    items: list[str]
    scores: np.ndarray
    ability: np.ndarray
    scale: tuple[float, float, float]


@dataclass
class File:
    """The rows of a file, its design, and the names that a report on it must give."""

    rows: list[list[str]]
    design: str = "person x item"
    names: list[str] = field(default_factory=list)


def word(rng: Rng) -> str:
    syllables = (rng.choice(list("bdfgklmnprstvz")) + rng.choice(list("aeiouäé")) for _ in range(3))
    return "".join(syllables) + rng.choice(list("klnrst"))


def words(rng: Rng, count: int) -> list[str]:
    found: dict[str, None] = {}
    while len(found) < count:
        found[word(rng)] = None
    return list(found)


def text(number: float) -> str:
    return "" if np.isnan(number) else f"{round(number, 6):.10g}"


def on_scale(standard: np.ndarray, scale: tuple[float, float, float]) -> np.ndarray:
    """Return standard scores as marks: the ends of the scale lie about two deviations from its middle."""
    low, high, step = scale
    marks = (low + high) / 2 + standard * (high - low + step) / 4.5
    return np.clip(np.round((marks - low) / step) * step + low, low, high)


def sheet(rng: Rng, scales=tuple(SCALES), agreement=(0.2, 0.8), holes: bool = True) -> Sheet:
    """Return 12 to 200 persons by 3 to 20 items, whose correlations lie in the range of `agreement`."""
    count, width = (int(np.exp(rng.uniform(*np.log(ends)))) for ends in ((12, 201), (3, 21)))
    scale, share = SCALES[rng.choice(scales)], rng.uniform(*agreement)
    ability = rng.normal(size=count)
    loadings = np.sqrt(share) * rng.uniform(0.8, 1.2, width) if share < 0.85 else np.sqrt(share)
    standard = ability[:, None] * loadings + rng.normal(0, np.sqrt(1 - share), (count, width))
    standard += rng.normal(rng.uniform(-0.3, 0.8), 0.6 * np.sqrt(1 - share), width)
    if rng.random() < 0.2:  # a ranked list
        order = np.argsort(-standard[:, 0] if rng.random() < 0.3 else -standard.sum(axis=1))
        standard, ability = standard[order], ability[order]
    scores = on_scale(standard, scale)
    if holes and rng.random() < 0.3:
        scores[rng.random(scores.shape) < rng.uniform(0.01, 0.1)] = np.nan
    stem = word(rng)[:2]
    persons = [
        [f"{stem}{k:03}" for k in range(1, count + 1)],
        [str(k) for k in range(101, count + 101)],
        [name.title() for name in words(rng, count)],
    ][rng.integers(3)]
    items = [f"{stem.upper()}{k}" for k in range(1, width + 1)] if rng.random() < 0.5 else words(rng, width)
    return Sheet(persons, items, scores, ability, scale)


def wide(one: Sheet, *names: str) -> File:
    rows = [[person, *map(text, row)] for person, row in zip(one.persons, one.scores, strict=True)]
    return File([["person", *one.items], *rows], names=list(names))


def long(one: Sheet, *names: str) -> File:
    cells = ((one.persons[p], one.items[i], x) for (p, i), x in np.ndenumerate(one.scores))
    rows = [[person, item, text(score)] for person, item, score in cells if not np.isnan(score)]
    return File([["person", "item", "score"], *rows], names=list(names))


def either(rng: Rng, one: Sheet, *names: str) -> File:
    return (wide if rng.random() < 0.6 else long)(one, *names)


def three_facets(rng: Rng, nested: bool) -> File:
    """Return persons by tasks by raters, with raters numbered from 1 whether or not each task has its own."""
    shape = (rng.integers(15, 61), rng.integers(2, 7), rng.integers(2, 5))

    def effect(most: float, *axes: int) -> np.ndarray:
        size = [n if axis in axes else 1 for axis, n in enumerate(shape)]
        return rng.normal(0, np.sqrt(rng.uniform(most / 10, most)), size)

    scores = effect(1.0, 0) + effect(0.3, 1) + effect(0.5, 0, 1) + effect(0.6, 0, 1, 2)
    if nested:
        scores += effect(0.6, 1, 2)
    else:
        scores += effect(0.3, 2) + effect(0.2, 0, 2) + effect(0.1, 1, 2)
    task, rater = ("task", "rater") if rng.random() < 0.5 else words(rng, 2)
    marks = np.ndenumerate(on_scale(scores / 1.2, SCALES["0 to 20"]))
    rows = [[*(str(k + 1) for k in cell), text(mark)] for cell, mark in marks]
    names = [f"{rater}:{task}"] if nested else []
    return File([["person", task, rater, "score"], *rows], f"person x {task} x {rater}", names)


def _weak_item(rng: Rng) -> File:
    one = sheet(rng)
    one.scores[:, rng.integers(len(one.items))] = on_scale(rng.normal(size=len(one.persons)), one.scale)
    return either(rng, one)


def _hard_item(rng: Rng) -> File:
    one = sheet(rng)
    standard = 0.6 * one.ability + rng.normal(-1.7, 0.8, len(one.persons))
    one.scores[:, -1] = on_scale(standard, one.scale)
    return either(rng, one)


def _longer_task(rng: Rng) -> File:
    one = sheet(rng, ["0 to 3", "0 to 10", "0 to 20"])
    standard = 0.75 * one.ability + rng.normal(0, 0.65, len(one.persons))
    one.scores[:, -1] = on_scale(standard, (0, round(one.scale[1] * rng.uniform(1.5, 3)), 1))
    return either(rng, one)


def _unusual_person(rng: Rng) -> File:
    """The first or last person has full marks, no marks, or each item's median."""
    one = sheet(rng)
    medians = np.nanquantile(one.scores, 0.5, axis=0, method="nearest")
    one.scores[rng.choice([0, -1])] = [one.scale[1], one.scale[0], medians][rng.integers(3)]
    return wide(one)


def _skewed(rng: Rng) -> File:
    """Times and counts, with a long tail."""
    one = sheet(rng, ["continuous"])
    rate = np.exp(one.scores * rng.uniform(0.2, 0.5))
    one.scores = np.round(rate, 2) if rng.random() < 0.5 else np.round(rate / 3)
    return either(rng, one)


SOUND: dict[str, Callable[[Rng], File]] = {
    "Ordinary, wide": lambda rng: wide(sheet(rng)),
    "Ordinary, long": lambda rng: long(sheet(rng)),
    "Raters who nearly always agree": lambda rng: either(rng, sheet(rng, agreement=(0.9, 0.995))),
    "Items that hardly agree": lambda rng: either(rng, sheet(rng, agreement=(0.0, 0.1))),
    "One unrelated item": _weak_item,
    "One very hard item": _hard_item,
    "One task out of more marks": _longer_task,
    "A perfect, blank or middling person": _unusual_person,
    "Skewed times and counts": _skewed,
    "Raters crossed with tasks": lambda rng: three_facets(rng, nested=False),
}
