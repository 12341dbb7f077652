"""The record of one run of a deck, in a control file's terms."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from genova_py.errors import Place
from genova_py.inputs.control.nodes import Held, from_python
from genova_py.inputs.control.plans import build
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations
from genova_py.model.plan import Plan


@dataclass(frozen=True)
class Placed:
    """A value with the card that it came from, so that an error in it points there."""

    value: Any
    place: Place


@dataclass(frozen=True)
class Translation:
    """One run as a control file's `keys`, with its scores apart. Running and converting start here.

    Several variables have their `data` by name, and may have `unused` scores, which the deck leaves out.
    """

    keys: dict[str, Any]
    data: Observations | Mapping[str, Observations] | None
    findings: tuple[Finding, ...]
    place: Place
    unused: Mapping[str, Observations] = field(default_factory=dict)

    def plan(self, name: str) -> Plan:
        """Return the run's plan, checked as a control file's would be."""
        keys = _unwrapped(self.keys, placed=True)
        if self.data is not None:
            keys["data"] = {"file": Held(self.data)}
        plan = build(from_python(keys, self.place), name, Path())
        return replace(plan, findings=self.findings, place=self.place)

    def plain(self) -> dict[str, Any]:
        """Return the keys as plain values, ready to write as YAML."""
        return dict(_unwrapped(self.keys, placed=False))


def _unwrapped(value: object, placed: bool) -> Any:
    """Return a value with each `Placed` as a node if `placed`, or else bare. Empty keys are left out."""
    if isinstance(value, Placed):
        inner = _unwrapped(value.value, placed)
        return from_python(inner, value.place) if placed else inner
    if isinstance(value, dict):
        return {
            key: _unwrapped(item, placed) for key, item in value.items() if item not in (None, "", [], {})
        }
    return [_unwrapped(item, placed) for item in value] if isinstance(value, list) else value
