"""Read a YAML control file, a legacy deck or a Python mapping into plans."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from genova_py.errors import GenovaError, Place
from genova_py.inputs.control import schema
from genova_py.inputs.control.kinds import Many, Named
from genova_py.inputs.control.nodes import from_python, from_yaml
from genova_py.inputs.control.plans import build
from genova_py.inputs.from_logs import completed, logs_named, refuse_unreadable
from genova_py.model.plan import Plan
from genova_py.results import Failure
from genova_py.support import files, limits

if TYPE_CHECKING:
    from genova_py.inputs.decks.runs import Deck


def _read(path: str, data: object) -> tuple[str, str, int]:
    """Return a file's text, its name for messages, and its size in bytes. A listing is refused."""
    from genova_py.inputs.decks.cards import refuse_listing

    if path == files.STDIN and isinstance(data, str) and data == files.STDIN:
        raise GenovaError("the control file and the data cannot both be standard input", "Put one in a file.")
    raw, source = files.read_bytes(path), files.source_name(path)
    text = files.typed(files.decode(raw, Place(source))[0])
    refuse_listing(text, source)
    return text, source, len(raw)


def _deck(text: str, source: str, path: str, data: object) -> Deck:
    """Translate a deck. The translators are imported here, so that a YAML run does not pay for them."""
    from genova_py.inputs.decks.runs import read_deck

    return read_deck(text, source, Path(path).parent, data)


def load_deck(path: str, data: object = None) -> Deck:
    """Return the translated runs of a deck, and refuse any other kind of file."""
    from genova_py.inputs.decks.cards import is_deck

    text, source, _ = _read(path, data)
    if not is_deck(text):
        raise GenovaError(
            "this is not a GENOVA, urGENOVA or mGENOVA deck",
            "A deck has cards such as GSTUDY and EFFECT. A control file needs no converting.",
            Place(source),
        )
    return _deck(text, source, path, data)


def load(path: str, name: str, data: object = None) -> list[Plan | Failure]:
    """Return a plan for each run of a control file or deck.

    `data`, if given, replaces the data file. A deck's bad run is returned as a failure beside its good ones.
    """
    from genova_py.inputs.decks.cards import is_deck

    text, source, size = _read(path, data)
    if is_deck(text):
        return _deck(text, source, path, data).plans(name)
    limits.CONTROL_BYTES.check(size, Place(source))
    tree = from_yaml(text, source)
    if not isinstance(tree.value, dict):
        raise GenovaError(
            "this is neither a control file nor a GENOVA, urGENOVA or mGENOVA deck",
            'A control file has lines such as "design: p x i". For a file of scores, use genova init or '
            "genova analyze.",
            Place(source),
        )
    return [build(tree, name, Path(path).parent, data)]


def from_mapping(control: Mapping[str, object], name: str, data: object = None) -> Plan:
    """Return the plan for control keys given in Python. Paths are relative to the working directory."""
    keys = dict(control)
    if "data" in keys and not (
        isinstance(keys["data"], Mapping) and all(map(_is_option, keys["data"].items()))
    ):
        keys["data"] = {"file": keys["data"]}
    if logs := logs_named(keys, data):
        whole = completed(keys, logs)
        plan = build(from_python(whole, Place()), name, Path(), logs.table(whole["data"].get("score")))
        return replace(plan, inputs=tuple(log.path for log in logs.logs))
    if keys.get("design", "") is None:
        refuse_unreadable(keys)
        raise GenovaError(
            "there is no design, and only that of evaluation logs follows from the data",
            'Give one, as in --design "model x question x judge". genova init proposes one.',
        )
    return build(from_python(keys, Place()), name, Path(), data)


def _is_option(item: tuple[object, object]) -> bool:
    """Return whether an entry of `data` is one of its keys, and not a column of scores or labels."""
    return (
        item[0] == "file" or not hasattr(item[1], "__len__") or isinstance(item[1], str) or item[0] in _LISTS
    )


_LISTS = {key for key, (kind, _) in schema.DATA.keys.items() if isinstance(kind, Many | Named)}
