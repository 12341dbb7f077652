"""Every note and warning: its code, its severity and its words.

The findings of a package, such as `gstudy/findings.py`, are worded by the module of that package's name
here, such as `gstudy.py`. It is imported when one of them first turns up. docs/notes.md lists the codes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Any, NamedTuple, TypeVar

from genova_py.errors import Note
from genova_py.model.findings import Finding

Found = TypeVar("Found", bound=Finding)
Words = Callable[[Found], str]


class _Wording(NamedTuple):
    code: str
    severity: str
    words: Callable[[Any], str]


_EITHER = "note or warning"
_WORDINGS: dict[type[Finding], _Wording] = {}


def _declare(kind: type[Found], code: str, severity: str) -> Callable[[Words[Found]], Words[Found]]:
    def register(words: Words[Found]) -> Words[Found]:
        _WORDINGS[kind] = _Wording(code, severity, words)
        return words

    return register


def note(kind: type[Found], code: str) -> Callable[[Words[Found]], Words[Found]]:
    """Declare that the decorated function words this kind of finding, as a note with this code."""
    return _declare(kind, code, "note")


def warning(kind: type[Found], code: str) -> Callable[[Words[Found]], Words[Found]]:
    """Declare the same for a finding that puts the results in doubt."""
    return _declare(kind, code, "warning")


def note_or_warning(kind: type[Found], code: str) -> Callable[[Words[Found]], Words[Found]]:
    """Declare the same for a finding whose own `serious` says which of the two it is."""
    return _declare(kind, code, _EITHER)


def word(finding: Finding) -> Note:
    """Return a finding as its user reads it."""
    kind = type(finding)
    if kind not in _WORDINGS:
        import_module(f"{__name__}.{kind.__module__.split('.')[-2]}")
    code, severity, words = _WORDINGS[kind]
    if severity == _EITHER:
        severity = "warning" if getattr(finding, "serious", True) else "note"
    return Note(code, words(finding), severity)


def word_all(findings: Iterable[Finding]) -> tuple[Note, ...]:
    """Return the notes for these findings, in order, and each only once."""
    return tuple(dict.fromkeys(map(word, findings)))


def catalogue() -> dict[type[Finding], tuple[str, str]]:
    """Return the code and severity of every kind of finding."""
    from pkgutil import iter_modules

    for module in iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return {kind: (wording.code, wording.severity) for kind, wording in _WORDINGS.items()}
