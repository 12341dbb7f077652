"""Reads scores that are written as 85% or as 7/10, where all of them are written so."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from genova_py.errors import GenovaError, Place, shorten
from genova_py.inputs.data import findings
from genova_py.model.findings import Finding

_NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)"
_DRESSED = re.compile(rf"({_NUMBER})\s*(?:%|/\s*({_NUMBER}))")


def is_dressed(text: str) -> bool:
    """Return whether a normalised text is a percentage or a fraction."""
    return bool(_DRESSED.fullmatch(text))


def undress(
    texts: Sequence[str], fractions: str | None, place: Callable[[str], Place]
) -> tuple[dict[str, tuple[str, float]], list[Finding]]:
    """Return for each percentage or fraction its number as text and a divisor, and the finding on that.

    `texts` are the distinct numbers among the scores. Nothing is read unless all but 0 have the same dress:
    among plain numbers, 45% could be 45 or 0.45. Marks out of different totals need `fractions`.
    """
    parts = {text: match for text in texts if (match := _DRESSED.fullmatch(text))}
    totals = {text: float(match[2].replace(",", ".")) for text, match in parts.items() if match[2]}
    plain = any(text not in parts and text != "0" for text in texts)
    if not parts or (plain and not fractions) or 0 < len(totals) < len(parts) or 0 in totals.values():
        return {}, []
    first = next(iter(parts))
    if not totals:
        numbers = {text: (match[1], 1.0) for text, match in parts.items()}
        return ({}, []) if plain else (numbers, [findings.DressedScores(first, parts[first][1])])
    if not fractions and (other := next((text for text in totals if totals[text] != totals[first]), None)):
        raise GenovaError(
            f'"{shorten(other)}" and "{shorten(first)}" are out of different totals',
            "Set data.fractions: points to read 7/10 as 7, or data.fractions: shares to read it as 0.7.",
            place(other),
        )
    numbers = {text: (parts[text][1], totals[text] if fractions == "shares" else 1.0) for text in parts}
    shown = float(parts[first][1].replace(",", ".")) / numbers[first][1]
    return numbers, [findings.DressedScores(first, f"{shown:g}")]
