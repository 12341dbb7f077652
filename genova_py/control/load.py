"""A control file, whether YAML or a legacy deck, as plans."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from genova_py import files, limits
from genova_py.control.nodes import from_python, from_yaml
from genova_py.control.plans import build
from genova_py.errors import GenovaError, Place
from genova_py.plan import Plan


def load(path: str, name: str, data: object = None) -> list[Plan]:
    """`data`, if given, replaces the data file."""
    if path == files.STDIN and isinstance(data, str) and data == files.STDIN:
        raise GenovaError("the control file and the data cannot both be standard input", "Put one in a file.")
    raw, source = files.read_bytes(path), files.source_name(path)
    text = files.typed(files.decode(raw, Place(source))[0])
    limits.CONTROL_BYTES.check(len(raw), Place(source))
    tree = from_yaml(text, source)
    if not isinstance(tree.value, dict):
        raise GenovaError(
            "this is neither a control file nor a GENOVA or urGENOVA deck",
            'A control file has lines such as "design: p x i". For a file of scores, use genova init or '
            "genova analyze.",
            Place(source),
        )
    return [build(tree, name, Path(path).parent, data)]


def from_mapping(control: Mapping[str, object], name: str, data: object = None) -> Plan:
    """Paths are relative to the working directory."""
    keys = dict(control)
    if "data" in keys and not (
        isinstance(keys["data"], Mapping) and all(map(_is_option, keys["data"].items()))
    ):
        keys["data"] = {"file": keys["data"]}
    return build(from_python(keys, Place()), name, Path(), data)


def _is_option(item: tuple[object, object]) -> bool:
    """Whether an entry of `data` is one of its keys, and not a column of scores or labels."""
    return (
        item[0] == "file" or not hasattr(item[1], "__len__") or isinstance(item[1], str) or item[0] in _LISTS
    )


_LISTS = ("scores", "order", "missing", "range", "ignore")
