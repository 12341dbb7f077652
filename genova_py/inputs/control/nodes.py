"""Read YAML, or Python values, into a tree in which every value knows its place.

Scalars stay text until the schema says what they are. So a facet named `no` is not false, and `1e-3` is a
number.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, TypeGuard

from genova_py.errors import GenovaError, Place, shorten
from genova_py.support import limits

_MOST_DEPTH = 32


@dataclass(frozen=True)
class Node:
    """One value of a control file, and where it was written.

    `value` is None, text, a list of nodes or a dict of nodes; once checked, a number or truth value too.
    `key` is the place of the key that the value stands under.
    """

    value: Any
    place: Place
    key: Place | None = None

    def error(self, cause: str, remedy: str) -> GenovaError:
        return GenovaError(cause, remedy, self.place)

    def __contains__(self, key: str) -> bool:
        return key in self.value

    def __getitem__(self, key: str) -> Node:
        node: Node = self.value[key]
        return node

    def get(self, key: str, default: Any = None) -> Any:
        """Return the plain value under a key, or `default` if the key is absent."""
        return self[key].plain() if key in self else default

    def items(self, key: str) -> list[tuple[str, Node]]:
        """Return the keys and nodes of the mapping under a key; none if the key is absent."""
        return list(self[key].value.items()) if key in self else []

    def each(self, key: str) -> list[Node]:
        """Return the nodes of the list under a key; none if the key is absent."""
        return list(self[key].value) if key in self else []

    def plain(self) -> Any:
        """Return the value without its places, and with lists as tuples."""
        if isinstance(self.value, list):
            return tuple(node.plain() for node in self.value)
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        return self.value


@dataclass(frozen=True)
class Held:
    """Data in memory, standing where a control file would name a file."""

    data: object


def names_files(value: object) -> TypeGuard[Sequence[str | os.PathLike[str]]]:
    """Return whether a value is a list of paths, and not of scores."""
    return (
        isinstance(value, list | tuple)
        and bool(value)
        and all(isinstance(one, str | os.PathLike) for one in value)
    )


def from_python(value: object, place: Place, path: str = "") -> Node:
    """Return the tree of a Python value. Where `place` has no line, a node's place is its path of keys."""
    count = 0

    def convert(value: object, path: str, depth: int) -> Node:
        nonlocal count
        count += 1
        here = place if place.line else replace(place, source=", ".join(filter(None, [place.source, path])))
        limits.CONTROL_VALUES.check(count, here)
        limits.BRACKETS.check(depth, here)
        if isinstance(value, Node):
            return value
        is_plain = isinstance(value, str | os.PathLike | Held | None) or names_files(value)
        if path in ("data.file", "simulation.population.file") and not is_plain:
            return Node(Held(value), here)
        if isinstance(value, Mapping):
            items = ((str(key), item) for key, item in value.items())
            return Node({k: convert(item, f"{path}.{k}".lstrip("."), depth + 1) for k, item in items}, here)
        if isinstance(value, range) and value.step == 1 and value and re.search(r"\b(sizes|limits)\.", path):
            value = f"{value[0]}..{value[-1]}"
        if (
            isinstance(value, Iterable)
            and not isinstance(value, str | bytes)
            and getattr(value, "ndim", None) != 0
        ):
            return Node([convert(item, path, depth + 1) for item in value], here)
        if isinstance(value, Real) and not isinstance(value, Integral):
            value = float(value)
        return Node(value if value is None or isinstance(value, Held) else str(value), here)

    return convert(value, path, 0)


def _mend(line: str) -> str:
    """Return a line with tabs as spaces, and a word processor's quotes and dashes as they were typed."""
    line = re.sub(r"^[ \t]+", lambda m: m[0].expandtabs(8), line).replace(
        "\t", " " if '"\t"' not in line and "'\t'" not in line else "\t"
    )
    line = re.sub(r"^( *)[–—•−](?= )", r"\1-", line)
    line = re.sub(r"(^ *|: +|- +|[\[{,] *)[“„«]([^“”„«»\"]*)[”“»](?= *(?:$|[,\]}:#]))", r'\1"\2"', line)
    return re.sub(r"(^ *|: +|- +|[\[{,] *)[‘‚]([^‘’']*)[’‘](?= *(?:$|[,\]}:#]))", r"\1'\2'", line)


def _advice(problem: str, text: str) -> str:
    """Return the remedy for a problem that the YAML parser reports."""
    if re.search("escape|hexdecimal|hexadecimal", problem):
        return "A backslash has a meaning between double quotes. Use single quotes, or / in a path."
    mixed = re.search(r"^ *\t", text, re.M) and re.search(r"^ +\S", text, re.M)
    advice = (
        "Check the indentation, the brackets and the space after each colon. Put text in quotes if it "
        'holds ": " or starts with [, {, * or %.'
    )
    return (
        f"Some lines are indented with tabs and some with spaces: use spaces.\n{advice}" if mixed else advice
    )


def from_yaml(text: str, source: str) -> Node:
    """Return the tree of a YAML text. `source` names the file in messages."""
    import yaml

    lines = [_mend(line) for line in text.split("\n")]

    def place(mark: Any, end: Any = None) -> Place:
        line = min(mark.line, len(lines) - 1)
        width = end.column - mark.column if end and end.line == mark.line else 1
        return Place(source, line + 1, lines[line], mark.column, width)

    anchors: dict[str, tuple[Node, int]] = {}
    count = 0

    def build(event: Any, events: Iterator[Any], depth: int) -> Node:
        nonlocal count
        here, before = place(event.start_mark, event.end_mark), count
        limits.BRACKETS.check(depth, here)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise GenovaError(
                    f"the alias *{shorten(str(event.anchor))} is not defined",
                    "Define it earlier with &, or put the text in quotes.",
                    here,
                )
            count += anchors[event.anchor][1]
            limits.CONTROL_VALUES.check(count, here)
            return anchors[event.anchor][0]
        count += 1
        limits.CONTROL_VALUES.check(count, here)
        if isinstance(event, yaml.ScalarEvent):
            empty = not event.style and event.value in ("", "~", "null")
            node = Node(None if empty else event.value, here)
        else:
            children = []
            while not isinstance(child := next(events), yaml.CollectionEndEvent):
                children.append(build(child, events, depth + 1))
            node = Node(children if isinstance(event, yaml.SequenceStartEvent) else _mapping(children), here)
        if event.anchor:
            anchors[event.anchor] = node, count - before
        return node

    documents = []
    try:
        events = iter(yaml.parse("\n".join(lines), getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
        documents = [
            build(next(events), events, 0) for event in events if isinstance(event, yaml.DocumentStartEvent)
        ]
    except yaml.MarkedYAMLError as error:
        unclosed = error.context_mark and re.search("flow|quoted|simple key", error.context or "")
        mark = error.context_mark if unclosed else error.problem_mark
        raise GenovaError(
            f"this is not valid YAML ({' '.join(filter(None, [error.problem, error.context]))})",
            _advice(error.problem or "", text),
            place(mark) if mark else Place(source),
        ) from None
    except (yaml.YAMLError, UnicodeError):
        odd = re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", text)
        line = text.count("\n", 0, odd.start()) + 1 if odd else None
        raise GenovaError("the text holds a control character", "Delete it.", Place(source, line)) from None
    documents = [node for node in documents if node.value is not None]
    if len(documents) > 1:
        raise documents[1].error(
            "a second YAML document starts here", "Keep one analysis in each control file."
        )
    return documents[0] if documents else Node({}, Place(source))


def _mapping(children: list[Node]) -> dict[str, Node]:
    """Pair alternating keys and values into a mapping, with YAML's merges applied."""
    found: dict[str, Node] = {}
    merged: dict[str, Node] = {}
    for key, node in zip(children[::2], children[1::2], strict=True):
        if not isinstance(key.value, str):
            raise key.error("a key must be a word", "Put the key in quotes.")
        if key.value == "<<":
            for part in node.value if isinstance(node.value, list) else [node]:
                if not isinstance(part.value, dict):
                    raise part.error("only keys and values can be merged", "Give << the alias of a mapping.")
                merged = {**part.value, **merged}
        elif key.value in found:
            first = found[key.value].key or key.place
            raise key.error(
                f'the key "{shorten(key.value)}" is given twice, first on line {first.line}',
                "Keep one of them.",
            )
        else:
            block = isinstance(node.value, list | dict) and node.place.line != key.place.line
            found[key.value] = Node(
                node.value, key.place if block or node.value is None else node.place, key.place
            )
    return {**merged, **found}
