"""Values and comments as YAML that reads back as it was written, whatever the users' text holds."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Mapping

from genova_py.model.design.notation import is_word_character
from genova_py.support.files import typed

_WIDTH = 100
_BARE = re.compile(r"[\w/][\w./*]*( [\w./]+)*|\.\.?/[\w./-]+|[\w/][\w./-]*|-\d[\d.]*", re.ASCII)


def value(item: object) -> str:
    """Return a text, a list or a mapping as YAML on one line."""
    if isinstance(item, Mapping):
        return "{" + ", ".join(f"{value(key)}: {value(one)}" for key, one in item.items()) + "}"
    if isinstance(item, list | tuple):
        return "[" + ", ".join(map(value, item)) + "]"
    text = "" if item is None else str(item)
    if _BARE.fullmatch(text) and text != "null":
        return text
    stable = typed(text) == text
    return '"' + "".join(_escaped(c, stable) for c in text) + '"'


def _escaped(character: str, stable: bool) -> str:
    if character in '"\\':
        return "\\" + character
    if character.isprintable() and (character.isascii() or (stable and is_word_character(character))):
        return character
    return f"\\u{ord(character):04x}" if ord(character) < 0x10000 else f"\\U{ord(character):08x}"


def comment(*remarks: str) -> list[str]:
    """Return remarks as wrapped lines of comment."""
    shown = ("".join(c if c.isprintable() else "?" for c in remark) for remark in remarks)
    return [
        f"# {line}" for remark in shown for line in textwrap.wrap(remark, _WIDTH - 2, break_on_hyphens=False)
    ]
