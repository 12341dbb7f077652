"""Emphasis for a text report on a terminal. Anywhere else the report is plain."""

from __future__ import annotations

import re

from rich.color import ColorSystem
from rich.style import Style

_STYLES = {"heading": "bold", "warning": "yellow", "figure": "bold cyan", "failure": "bold red"}
_MARKED = {
    "summary": re.compile(
        r"(?P<figure>(?:(?<=² is )|(?<=Φ is )|(?<=\) = ))-?\d+(?:[.,]\d+)*)|(?P<failure>FAILED)"
    ),
    "table": re.compile(r"(?P<figure><- chosen$)|(?P<failure>FAILED$)"),
}


def _styled(text: str, style: str) -> str:
    return Style.parse(_STYLES[style]).render(text, color_system=ColorSystem.STANDARD)


def emphasise(line: str, role: str) -> str:
    """Return a line with terminal styles for its role: "heading", "warning", "summary" or "table"."""
    if role in _MARKED:
        return _MARKED[role].sub(lambda match: _styled(match[0], match.lastgroup or "figure"), line)
    return _styled(line, role)
