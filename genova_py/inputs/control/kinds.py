"""The kinds of value that a control file holds. Each checks a node, and describes itself as JSON Schema."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from genova_py.errors import GenovaError, listing, nearest, shorten
from genova_py.inputs.control.nodes import Held, Node

Schema = dict[str, Any]

_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")


def number(text: str) -> float | None:
    """Return the value of a finite number written as text, or None if the text is not one."""
    text = re.sub(r"(?<=[0-9])_(?=[0-9])", "", text.strip().replace("−", "-").replace("–", "-"))
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None


class UnknownKey(GenovaError):
    """The error for a key that its section does not have."""

    key: str


class Kind:
    """What a value must be. `shape` is the type that its node holds before it is converted."""

    shape: ClassVar[type] = str

    def wanted(self) -> str:
        """Return the words that describe a right value, for an error's remedy."""
        raise NotImplementedError

    def schema(self) -> Schema:
        raise NotImplementedError

    def convert(self, node: Node, name: str) -> Any:
        """Return the value of a node that has the right shape, or refuse it."""
        return node.value

    def homes(self, key: str, name: str) -> list[str]:
        """Return the sections that have `key`, within this value, which is called `name`."""
        return []

    def check(self, node: Node, name: str) -> Node:
        """Return the node with its value converted, or refuse it. Messages call the value `name`."""
        if not isinstance(node.value, self.shape):
            raise self.refusal(node, name)
        return replace(node, value=self.convert(node, name))

    def refusal(self, node: Node, name: str, remedy: str = "") -> GenovaError:
        """Return the error for a node that is not of this kind."""
        shapes: dict[type, str] = {list: "a list", dict: "keys and values"}
        found = (
            "empty" if node.value is None else shapes.get(type(node.value), f'"{shorten(str(node.value))}"')
        )
        return node.error(f"{name} is {found}", remedy or f"Give {self.wanted()}.")


@dataclass(frozen=True)
class Text(Kind):
    """Any text. `what` describes it in messages."""

    what: str = "text"

    def wanted(self) -> str:
        return self.what

    def schema(self) -> Schema:
        return {"type": ["string", "number", "boolean"]}


class File(Text):
    """A file's name, or data that are already in memory."""

    def check(self, node: Node, name: str) -> Node:
        return node if isinstance(node.value, Held) else super().check(node, name)


@dataclass(frozen=True)
class Number(Kind):
    """A number within bounds. With `inside`, the bounds themselves are not allowed."""

    least: float = -1e100
    most: float = 1e100
    whole: bool = False
    inside: bool = False

    def wanted(self) -> str:
        kind = "a whole number" if self.whole else "a number"
        if self.most < 1e15:
            form = "{} between {:g} and {:g}" if self.inside else "{} from {:g} to {:g}"
        elif self.least > -1e15:
            form = "{} above {:g}" if self.inside else "{} of {:g} or more"
        else:
            form = "{}"
        return form.format(kind, self.least, self.most)

    def schema(self) -> Schema:
        low, high = ("exclusiveMinimum", "exclusiveMaximum") if self.inside else ("minimum", "maximum")
        bounds = {key: bound for key, bound in ((low, self.least), (high, self.most)) if abs(bound) < 1e15}
        return {"type": "integer" if self.whole else "number", **bounds}

    def convert(self, node: Node, name: str) -> float:
        value = number(node.value)
        if (
            value is None
            or not self.least <= value <= self.most
            or (self.inside and value in (self.least, self.most))
        ):
            hint = (
                " Write it with a decimal point and no separators." if re.search(r"\d,\d", node.value) else ""
            )
            hint = " This one is too large." if value is not None and abs(value) > self.most >= 1e15 else hint
            raise self.refusal(node, name, f"Give {self.wanted()}.{hint}")
        if self.whole and not value.is_integer():
            raise self.refusal(node, name)
        return (
            (int(node.value) if node.value.isdecimal() and len(node.value) < 99 else int(value))
            if self.whole
            else value
        )


class Truth(Kind):
    """True or false, also written yes or no, on or off."""

    def wanted(self) -> str:
        return "true or false"

    def schema(self) -> Schema:
        return {"type": "boolean"}

    def convert(self, node: Node, name: str) -> bool:
        if node.value.lower() not in ("true", "yes", "on", "false", "no", "off"):
            raise self.refusal(node, name)
        return node.value.lower() in ("true", "yes", "on")


@dataclass(frozen=True)
class Choice(Kind):
    """One of a few words, in any case."""

    choices: tuple[str, ...]

    def wanted(self) -> str:
        return listing(self.choices, "or")

    def schema(self) -> Schema:
        return {"enum": list(self.choices)}

    def convert(self, node: Node, name: str) -> str:
        word: str = node.value.strip().lower()
        if word not in self.choices:
            raise self.refusal(node, name, nearest(word, self.choices))
        return word


@dataclass(frozen=True)
class Many(Kind):
    """A list; a single value stands for a list of one."""

    item: Kind

    def wanted(self) -> str:
        return f"{self.item.wanted()}, or a list of them"

    def schema(self) -> Schema:
        return {"anyOf": [self.item.schema(), {"type": "array", "items": self.item.schema()}]}

    def homes(self, key: str, name: str) -> list[str]:
        return self.item.homes(key, name)

    def check(self, node: Node, name: str) -> Node:
        items = node.value if isinstance(node.value, list) else [node]
        return replace(node, value=[self.item.check(item, name) for item in items])


@dataclass(frozen=True)
class Named(Kind):
    """Values under keys of the user's choosing: facets or effects."""

    shape = dict
    item: Kind
    example: str

    def wanted(self) -> str:
        return f"keys and values, as in {self.example}"

    def schema(self) -> Schema:
        return {"type": "object", "additionalProperties": self.item.schema()}

    def homes(self, key: str, name: str) -> list[str]:
        return self.item.homes(key, f"a name in {name}")

    def convert(self, node: Node, name: str) -> dict[str, Node]:
        for key, item in node.value.items():
            if item.value is None and re.fullmatch(r"[0-9]+|.+:[0-9.]+", key):
                remedy = (
                    "Put a list in brackets, write decimals with a point, and leave a space after each colon."
                )
                raise item.error(f'"{shorten(key)}" stands alone in {name}', remedy)
        return {key: self.item.check(item, f"{name}.{shorten(key)}") for key, item in node.value.items()}


@dataclass(frozen=True)
class Record(Kind):
    """Known keys, each with its kind and its description. A key with no value is as if absent."""

    shape = dict
    keys: Mapping[str, tuple[Kind, str]]
    required: tuple[str, ...] = ()

    def wanted(self) -> str:
        return f"keys and values, such as {listing(list(self.keys)[:3])}"

    def schema(self) -> Schema:
        properties = {
            key: {"description": about, **kind.schema()} for key, (kind, about) in self.keys.items()
        }
        required = {"required": list(self.required)} if self.required else {}
        return {"type": "object", "properties": properties, **required, "additionalProperties": False}

    def homes(self, key: str, name: str) -> list[str]:
        inner = (kind.homes(key, f"{name}.{own}".lstrip(".")) for own, (kind, _) in self.keys.items())
        deeper = [home for homes in inner for home in homes]
        return [name, *deeper] if key in self.keys else deeper

    def convert(self, node: Node, name: str) -> dict[str, Node]:
        found, seen = {}, set()
        for written, item in node.value.items():
            key, place = written.strip().lower(), item.key or item.place
            if key in seen:
                raise GenovaError(f'the key "{key}" is given twice', "Keep one of them.", place)
            seen.add(key)
            if key not in self.keys:
                error = UnknownKey(
                    f'{name} has no key "{shorten(written)}"', nearest(key, self.keys, "keys"), place
                )
                error.key = key
                raise error
            if item.value is not None:
                found[key] = self.keys[key][0].check(item, key if " " in name else f"{name}.{key}")
        for key in self.required:
            if key not in found:
                place = replace(node.place, line=None, text="") if " " in name else node.place
                raise GenovaError(f'{name} needs the key "{key}"', f"Add it. {self.keys[key][1]}", place)
        return found


@dataclass(frozen=True)
class Either(Kind):
    """A value that is written either as a record or in a shorter form."""

    short: Kind
    record: Record | Named

    def wanted(self) -> str:
        return self.short.wanted()

    def schema(self) -> Schema:
        return {"anyOf": [self.short.schema(), self.record.schema()]}

    def homes(self, key: str, name: str) -> list[str]:
        return self.record.homes(key, name)

    def check(self, node: Node, name: str) -> Node:
        return (self.record if isinstance(node.value, dict) else self.short).check(node, name)
