"""Progress of long work. The library stays silent; the command line installs a display."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

display: ContextVar[Callable[[Iterable[Any], int, str], Iterable[Any]] | None] = ContextVar(
    "display", default=None
)


def track(steps: Iterable[T], total: int, label: str) -> Iterable[T]:
    """Return `steps`, showing progress through them if a display is installed. A `total` of 0 is unknown."""
    show = display.get()
    return steps if show is None else show(steps, total, label)
