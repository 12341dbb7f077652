"""Threads for passes over large arrays, which numpy and pyarrow can run side by side."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

LARGE = 500_000  # scores; with fewer, starting threads costs more than it saves
_MOST_THREADS = 4


def _thread_count() -> int:
    return 1 if os.environ.get("OMP_NUM_THREADS") == "1" else min(_MOST_THREADS, os.cpu_count() or 1)


def in_threads(function: Callable[[Item], Result], items: Sequence[Item], scores: int) -> Iterator[Result]:
    """Yield `function` of each item in order, using threads if there are many `scores`.

    A worker of `--jobs` is given one thread, and takes no more.
    """
    count = min(_thread_count(), len(items))
    if scores < LARGE or count < 2:
        yield from map(function, items)
        return
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(count)
    try:
        yield from pool.map(function, items)
    finally:
        pool.shutdown(cancel_futures=True)


def ahead_in_threads(function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Yield `function` of each item in order, with only a few items in memory at a time."""
    if (count := _thread_count()) < 2:
        yield from map(function, items)
        return
    from concurrent.futures import Future, ThreadPoolExecutor

    pending: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(count) as pool:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > count:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
