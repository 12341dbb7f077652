"""Sort the loose keywords of `genova analyze` and `genova_py.analyze` into a control file's sections."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from genova_py.errors import GenovaError, nearest, shorten
from genova_py.inputs.control import schema

_SECTIONS = {
    "": schema.CONTROL,
    "data": schema.DATA,
    "study": schema.D_STUDY,
    "optimize": schema.OPTIMIZE,
    "uncertainty": schema.UNCERTAINTY,
    "bootstrap": schema.BOOTSTRAP,
    "compare": schema.COMPARE,
}
_OF_VARIABLES = {"linked": "variables.linked", "variable_column": "variables.column"}


def _path(key: str) -> list[str]:
    """Return a key's path through the sections: the first section that has it, then any dotted parts."""
    parts = _OF_VARIABLES.get(key.lower(), key).split(".", 8)
    section = next((name for name, record in _SECTIONS.items() if parts[0].lower() in record.keys), None)
    if section is None:
        every = dict.fromkeys(name for record in _SECTIONS.values() for name in record.keys)
        guess = nearest(parts[0], every).partition("The choices")[0]
        raise GenovaError(
            f'there is no key "{shorten(parts[0])}"', f"{guess}The keys are those of a control file."
        )
    return [*filter(None, [section]), parts[0].lower(), *parts[1:]]


def _put(section: dict[str, Any], path: list[str], value: object, key: str) -> None:
    """Put a value at a path, never replacing another. Sections merge; `bootstrap=true` is an empty one."""
    name, given = path[0], _nested(path[1:], value)
    if name not in section:
        section[name] = given
        return
    old, new = (
        {} if name in ("bootstrap", "compare") and str(one).lower() == "true" else one
        for one in (section[name], given)
    )
    if not (isinstance(old, Mapping) and isinstance(new, Mapping)):
        raise GenovaError(
            f"{shorten(key)} is given twice, or clashes with another key",
            "Give it once. Put a list in brackets, as in missing=[98,99].",
        )
    section[name] = dict(old)
    for inner, item in new.items():
        _put(section[name], [inner], item, key)


def _nested(path: list[str], value: object) -> object:
    return {path[0]: _nested(path[1:], value)} if path else value


def control(data: object, design: str | None, keys: Iterable[tuple[str, object]]) -> dict[str, Any]:
    """Return the control mapping that loose keys stand for.

    The keys of a D study make one D study. Those of `optimize` add a second, which keeps each size that is a
    single number and searches the rest.
    """
    root: dict[str, Any] = {"design": design, "data": {"file": data}}
    for key, value in keys:
        listed = key == "variables" and not isinstance(value, Mapping)
        _put(root, _path("variables.scores" if listed else key), value, key)
    study = root.pop("study", {})
    if "optimize" in root:
        _put(study, ["optimize"], root.pop("optimize"), "optimize")
    search = study.pop("optimize", {})
    if (study or search) and "d_studies" in root:
        raise GenovaError(
            f"d_studies and {next(iter(study or search))} are both given", "Put it inside d_studies."
        )
    if study or search:
        root["d_studies"] = [study]
    if search:
        sizes = study.get("sizes") if isinstance(study.get("sizes"), Mapping) else {}
        held = {facet: size for facet, size in sizes.items() if _is_single(size)}
        shared = {key: value for key, value in study.items() if key not in ("name", "paired", "sizes")}
        root["d_studies"].append({**shared, "name": "search", "sizes": held, "optimize": search})
    return root


def _is_single(size: object) -> bool:
    if isinstance(size, list | tuple):
        return len(size) == 1 and _is_single(size[0])
    return str(size).replace(".", "", 1).isdecimal()
