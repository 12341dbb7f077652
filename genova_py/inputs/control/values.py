"""Parse the small languages inside a control file's values: sizes, universes, facets and tests."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from typing import TypeVar

from genova_py.answers import catalogue
from genova_py.errors import GenovaError, at, shorten
from genova_py.inputs.control.kinds import number
from genova_py.inputs.control.nodes import Node
from genova_py.model.design import NO_FACETS, Design, Effect
from genova_py.model.plan import FIXED, SOME_FIELD, Measure, Threshold
from genova_py.model.quantity import Kind, Quantity, find
from genova_py.support import limits

Key = TypeVar("Key")


def keyed(entries: Iterable[tuple[str, Node]], meaning: Callable[[str], Key]) -> dict[Key, Node]:
    """Return entries under the facets or effects that their keys name. Two spellings of one are refused."""
    found: dict[Key, Node] = {}
    for text, node in entries:
        with at(node.key or node.place):
            if (key := meaning(text)) in found:
                raise GenovaError(
                    f'"{shorten(text)}" is given twice, under two spellings', "Keep one of them."
                )
        found[key] = node
    return found


def facets(design: Design, nodes: Iterable[Node]) -> Effect:
    """Return the set of all facets that the nodes name."""
    found = NO_FACETS
    for node in nodes:
        with at(node.place):
            found |= design.facet_set(node.value)
    return found


def size(node: Node, text: str | None = None, whole: bool = False) -> float:
    """Return a node's value, or a part of its `text`, as a size of 1 or more."""
    value = number(node.value if text is None else text)
    if value is None or value < 1 or (whole and not value.is_integer()):
        kind = "a whole number" if whole else "a number"
        hint = " Put a list in brackets, as in [1, 2, 3]." if "," in node.value else ""
        raise node.error(f'"{shorten(node.value)}" is not a size', f"Give {kind} of 1 or more.{hint}")
    limits.SIZE.check(value, node.place)
    return value


def span(node: Node) -> tuple[int, int] | None:
    """Return the ends of a range such as 1..6, or None if the node is not a range."""
    if not (match := re.fullmatch(r"\s*([0-9]+)\s*(?:\.\.\.?|…|[-–])\s*([0-9]+)\s*", node.value)):
        return None
    low, high = (int(size(node, end)) for end in match.groups())
    if low > high:
        raise node.error(f"the range {node.value} runs backwards", f"Write {high}..{low}.")
    return low, high


def sizes(node: Node) -> list[float]:
    """Return a list of sizes, with its ranges written out."""
    found: list[float] = []
    for item in node.value:
        ends = span(item)
        limits.SCENARIOS.check(len(found) + (ends[1] - ends[0] + 1 if ends else 1), item.place)
        found += map(float, range(ends[0], ends[1] + 1)) if ends else [size(item)]
    if not found:
        raise node.error("the list of sizes is empty", "Give at least one size.")
    return found


def universe(node: Node) -> float:
    """Return a universe's size: a number, infinity, or `FIXED`."""
    word = node.value.strip().lower().lstrip(".")
    if word in ("inf", "infinite", "infinity", "random", "∞"):
        return math.inf
    if word != "fixed" and not (number(node.value) or 0) >= 1:
        raise node.error(
            f'"{shorten(node.value)}" is not a universe', "Give its number of levels, fixed or infinite."
        )
    return FIXED if word == "fixed" else size(node, whole=True)


def measure(node: Node, text: str) -> Measure:
    """Return the quantity that text such as phi.lower names. An error points to `node`."""
    word, _, end = text.strip().lower().rpartition(".")
    if not word or end not in ("lower", "upper", "se"):
        word, end = text.strip().lower(), ""
    name, _, part = word.partition(".")
    table = "d_study" if find(name, catalogue.D_STUDY) else "cut_scores"
    if (found := find(name, _declared(table))) is None:
        return Measure(word, end, SOME_FIELD, node.place)
    if part:
        raise node.error(
            f'{found[0].name} has no part "{shorten(part)}"', "After the dot write lower, upper or se."
        )
    return Measure(found[0].name, end, table, node.place)


def _declared(table: str) -> tuple[Quantity, ...]:
    return catalogue.D_STUDY if table == "d_study" else catalogue.at_cuts()


def is_on_pairs(requirement: Node) -> bool:
    """Return whether an entry of `require` tests pairs of objects, and not a D study."""
    keys = requirement.value if isinstance(requirement.value, dict) else {"test": requirement}
    return "compare" in keys or bool(re.match(r"(?i)\s*(difference|p|p_adjusted)\b", keys["test"].value))


def threshold(
    node: Node, study: str | None = None, read_measure: Callable[[Node, str], Measure] = measure
) -> Threshold:
    """Return the test that text such as phi >= 0.8 states, for one D study or for all."""
    match = re.fullmatch(r"([^<>=]+)([<>]=?)([^<>=]+)", node.value.replace("≥", ">=").replace("≤", "<="))
    value = number(match[3]) if match else None
    if node.value.count("(") != node.value.count(")"):
        raise node.error(
            f'"{shorten(node.value)}" is only part of a test',
            'In a list in brackets, a comma ends an entry. Use quotes, as in ["ICC(2,1) >= 0.7"].',
        )
    if not match or value is None:
        raise node.error(
            f'"{shorten(node.value)}" is not a test',
            "Write a quantity, >=, >, <= or <, and a number, as in phi.lower >= 0.7.",
        )
    found = read_measure(node, match[1])
    if value > 1 and (known := find(found.quantity, _declared(found.table))) and known[0].kind is Kind.SHARE:
        raise node.error(
            f"{found.quantity} is never above 1", f"Write a share, as in {found.quantity} >= 0.8."
        )
    return Threshold(found, match[2], value, study)
