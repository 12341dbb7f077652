"""Running independent tasks here, on several cores, or on a Dask cluster, with identical results."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, TypeVar

from genova_py.errors import GenovaError
from genova_py.extras import require

Task = TypeVar("Task")
Result = TypeVar("Result")

_WAIT = 30  # seconds for a cluster to have a worker
_CONNECT = 10  # seconds for a scheduler to answer


@dataclass(frozen=True)
class Workers:
    """`jobs` processes here (0 or -1 for every core), or the Dask cluster whose scheduler has this
    address."""

    jobs: int = 1
    scheduler: str | None = None

    def map(self, function: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        """Results in the order of the tasks. Tasks carry their data, and are made as they are needed."""
        call: Callable[[Task], Result] = partial(_single_threaded, function)
        if self.scheduler:
            return _on_cluster(self.scheduler, call, tasks)
        if self.jobs == 1:
            return map(call, tasks)
        joblib = require("joblib", "parallel", "--jobs")
        pool = joblib.Parallel(n_jobs=self.jobs or -1, return_as="generator", max_nbytes=None)
        results: Iterator[Result] = pool(joblib.delayed(call)(task) for task in tasks)
        return results


@cache
def _thread_pools() -> Any:
    try:
        from threadpoolctl import ThreadpoolController
    except ImportError:
        return None
    import scipy.linalg  # noqa: F401  # loads its own BLAS, which the controller must see

    return ThreadpoolController()


def _single_threaded(function: Callable[[Task], Result], task: Task) -> Result:
    """One BLAS thread to a task: cores are not oversubscribed, and sums round alike wherever they run."""
    if (pools := _thread_pools()) is None:
        return function(task)
    with pools.limit(limits=1):
        return function(task)


def _on_cluster(address: str, call: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
    distributed = require("distributed", "cluster", "--scheduler")
    try:
        client = distributed.Client(address, timeout=_CONNECT, set_as_default=False)
    except (OSError, ValueError):
        raise GenovaError(
            f"no Dask scheduler answers at {address}",
            'Start one with "dask scheduler", and give its address.',
        ) from None

    def wait_for_a_worker() -> None:
        try:
            client.wait_for_workers(1, timeout=_WAIT)
        except TimeoutError:
            raise GenovaError(
                f"the cluster at {address} has no workers", f'Start one with "dask worker {address}".'
            ) from None

    def finish(future: Any) -> Any:
        # The scheduler gives a lost worker's tasks to the others; with none left it would wait for ever.
        while True:
            try:
                return future.result(timeout=5)
            except TimeoutError:
                wait_for_a_worker()

    with client:
        wait_for_a_worker()
        ahead = 4 * sum(client.nthreads().values()) + 16
        pending: deque[Any] = deque()
        for task in tasks:
            pending.append(client.submit(partial(call, task), pure=False))
            if len(pending) >= ahead:
                yield finish(pending.popleft())
        while pending:
            yield finish(pending.popleft())
