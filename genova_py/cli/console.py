"""Writing to the standard streams, whatever their encoding, and showing progress on a terminal."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

_PATIENCE = 0.7  # seconds of work before a bar is shown


def encoding_of(stream: TextIO | None) -> str:
    return getattr(stream, "encoding", None) or "utf-8"


def on_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def emit(text: str, encoding: str = "utf-8") -> None:
    """Write results to standard output. A reader that stops early, as `head` does, is no fault."""
    if sys.stdout is None:
        return
    try:
        sys.stdout.flush()
        remaining = memoryview(text.encode(encoding, "backslashreplace"))
        while remaining:
            remaining = remaining[sys.stdout.buffer.write(remaining) :]
        sys.stdout.buffer.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise


def warn(text: str) -> None:
    """Write a note or an error to standard error, in characters that its encoding has."""
    from genova_py.report.render.text import Writer

    with suppress(OSError):
        if sys.stderr is not None:
            print(
                *map(Writer(encoding_of(sys.stderr)).spell, text.split("\n")),
                sep="\n",
                file=sys.stderr,
                flush=True,
            )


class _Bars:
    """A display of progress with one bar at a time: work within a step shows none of its own."""

    busy = False

    def __call__(self, steps: Iterable[Any], total: int, label: str) -> Iterator[Any]:
        if self.busy or total == 1:
            yield from steps
            return
        self.busy, start, bar = True, time.monotonic(), None
        try:
            for done, step in enumerate(steps):
                if bar is None and time.monotonic() - start > _PATIENCE:
                    from rich.console import Console
                    from rich.progress import Progress

                    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
                    bar.add_task(label, total=total or None)
                    bar.start()
                if bar is not None:
                    bar.update(bar.task_ids[0], completed=done)
                yield step
        finally:
            self.busy = False
            if bar is not None:
                bar.stop()


@contextmanager
def showing_progress(quiet: bool) -> Iterator[None]:
    """Show progress bars for the work done inside, if standard error is a terminal."""
    from genova_py.support.progress import display

    token = display.set(_Bars() if on_terminal(sys.stderr) and not quiet else None)
    try:
        yield
    finally:
        display.reset(token)
