"""Running independent tasks here, on several cores, or on a Dask cluster, with identical results."""

from __future__ import annotations

import logging
import re
import signal
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain, islice
from typing import Any, TypeVar

from genova_py import __version__
from genova_py.errors import GenovaError, shorten
from genova_py.support.extras import require

Task = TypeVar("Task")
Result = TypeVar("Result")

WAIT = 30  # seconds for a cluster to have a worker
CONNECT = 10  # seconds for a scheduler to answer
_ADDRESS = re.compile(r"((tcp|tls|wss?)://)?([\w.-]+|\[[\w:.%]+\]):(?P<port>[0-9]{1,5})")
_THREADS = [
    f"{name}_THREADS" for name in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "BLIS_NUM", "VECLIB_MAXIMUM")
]


class WorkerDied(OSError):
    """A task ended the process that ran it, also when it was tried again."""

    def __init__(self) -> None:
        super().__init__("the process for this work was killed, most likely for want of memory")


@dataclass(frozen=True)
class Workers:
    """Where tasks run: in `jobs` processes here (0 or -1 for every core), or on Dask at `scheduler`."""

    jobs: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.jobs, int) or self.jobs < -1:
            raise GenovaError(f"jobs is {self.jobs!r}", "Give a number of processes, or 0 for every core.")
        if self.scheduler is not None:
            # Dask would take half a minute over a malformed address, and end with a traceback.
            found = _ADDRESS.fullmatch(self.scheduler)
            if not found or not 0 < int(found["port"]) < 2**16:
                raise GenovaError(
                    f'--scheduler cannot read the address "{shorten(self.scheduler)}"',
                    'Give the one that "dask scheduler" prints, as in tcp://127.0.0.1:8786.',
                )

    def map(
        self,
        function: Callable[[Task], Result],
        tasks: Iterable[Task],
        lost: Callable[[Task, WorkerDied], Result] | None = None,
    ) -> Iterator[Result]:
        """Yield `function` of each task, in the order of the tasks.

        Tasks carry their data, and are made as they are needed. Each has one BLAS thread, so that cores are
        not oversubscribed and sums round alike everywhere. `lost` gives the result of a task that kills its
        process; without it, that is an error.
        """
        if self.scheduler:
            remote = partial(_on_worker, __version__, function)
            return _on_cluster(self.scheduler, remote, iter(tasks), lost or _give_up)
        if self.jobs == 1:
            return map(partial(_here, function), tasks)
        return _on_cores(self.jobs, function, iter(tasks), lost or _give_up)


def _give_up(task: object, error: WorkerDied) -> Any:
    raise error


@cache
def _thread_pools() -> Any:
    """Return the controller of BLAS threads, or None if threadpoolctl is not installed."""
    try:
        from threadpoolctl import ThreadpoolController
    except ImportError:
        return None
    import scipy.linalg  # noqa: F401  # loads its own BLAS, which the controller must see

    return ThreadpoolController()


def _here(function: Callable[[Task], Result], task: Task) -> Result:
    """Run a task in this process, with one BLAS thread."""
    pools = _thread_pools()
    with pools.limit(limits=1) if pools is not None else nullcontext():
        return function(task)


def _other_release(machine: str, has: str, version: str) -> GenovaError:
    return GenovaError(
        f"{machine} has {has}, and this command is genova {version}",
        "Install the same release for the Python that runs each worker and the scheduler: in the genova-py "
        'folder, run pip install ".[cluster]". Then start them again.',
    )


def _on_worker(version: str, function: Callable[[Task], Result], task: Task) -> Result:
    """Run a task on a Dask worker, if its genova has the client's version."""
    if version != __version__:
        raise _other_release("a worker", f"genova {__version__}", version)
    if (pools := _thread_pools()) is not None:
        pools.limit(limits=1)  # never lifted, since the worker's other threads may be amid their tasks
    return function(task)


@contextmanager
def _pool(jobs: int) -> Iterator[Any]:
    """Open a pool of joblib's processes. They ignore Ctrl-C, which reaches them too, and are stopped from
    here.
    """
    loky = require("joblib.externals.loky", "parallel", "--jobs")
    pool = loky.ProcessPoolExecutor(
        jobs,
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
        env=dict.fromkeys(_THREADS, "1"),
    )
    try:
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


def _on_cores(
    jobs: int,
    call: Callable[[Task], Result],
    tasks: Iterator[Task],
    lost: Callable[[Task, WorkerDied], Result],
) -> Iterator[Result]:
    """Yield the tasks' results from a pool of processes, which starts again if one of them dies."""
    cores = require("joblib", "parallel", "--jobs").cpu_count()
    while first := list(islice(tasks, jobs if jobs > 0 else cores)):
        pending: deque[tuple[Task, futures.Future[Result] | None]] = deque()
        unsent = deque(first)
        with suppress(futures.BrokenExecutor), _pool(len(first)) as pool:
            for task in chain(_drain(unsent), tasks):
                pending.append((task, None))
                pending[-1] = task, pool.submit(call, task)
                # One slow task must not idle the other processes, nor a long queue fill memory with scores.
                running = [future for _, future in pending if future and not future.done()]
                if len(running) >= 2 * len(first):
                    futures.wait(running, return_when=futures.FIRST_COMPLETED)
                yield from _collect(pending, wait=False)
            yield from _collect(pending, wait=True)
        # A process died and took the pool along. To find the cause, each unfinished task runs alone.
        for task, future in chain(pending, ((task, None) for task in unsent)):
            if future and future.done() and not future.cancelled() and not future.exception():
                yield future.result()
                continue
            try:
                with _pool(1) as pool:
                    result = pool.submit(call, task).result()
            except futures.BrokenExecutor:
                result = lost(task, WorkerDied())
            yield result


def _drain(queue: deque[Task]) -> Iterator[Task]:
    while queue:
        yield queue.popleft()


def _collect(pending: deque[tuple[Task, futures.Future[Result] | None]], wait: bool) -> Iterator[Result]:
    """Yield the results at the head of the queue. A task leaves the queue only once it has a result."""
    while pending and (future := pending[0][1]) and (wait or future.done()):
        result = future.result()
        pending.popleft()
        yield result


@contextmanager
def _client(distributed: Any, address: str) -> Iterator[Any]:
    """Connect to a Dask scheduler.

    Dask's own log is muted: it prints tracebacks for troubles that it gets over, or that we report.
    """
    log = logging.getLogger("distributed.client")
    muted, log.disabled = log.disabled, True
    try:
        try:
            client = distributed.Client(address, timeout=CONNECT, set_as_default=False)
        except (OSError, ValueError, RuntimeError, TypeError):
            raise GenovaError(
                f"no Dask scheduler answers at {address}",
                'Start one with "dask scheduler", and give the address that it prints.',
            ) from None
        with client:
            yield client
    finally:
        log.disabled = muted


def _check_releases(client: Any) -> None:
    """Refuse a cluster on which the scheduler or a worker lacks this release of genova.

    They are asked with a function of Python's own, since they may be unable to load any of ours.
    """
    from pkgutil import resolve_name

    asked = "genova_py:__version__"
    answers = client.run(resolve_name, asked, on_error="return")
    answers = {f"the worker at {address}": answer for address, answer in answers.items()}
    try:
        answers["the scheduler"] = client.run_on_scheduler(resolve_name, asked)
    except (ImportError, AttributeError) as error:
        answers["the scheduler"] = error
    for machine, answer in answers.items():
        if isinstance(answer, ImportError | AttributeError):
            raise _other_release(machine, "no genova", __version__)
        if isinstance(answer, str) and answer != __version__:
            raise _other_release(machine, f"genova {shorten(answer)}", __version__)


def _on_cluster(
    address: str,
    call: Callable[[Task], Result],
    tasks: Iterator[Task],
    lost: Callable[[Task, WorkerDied], Result],
) -> Iterator[Result]:
    """Yield the tasks' results from a Dask cluster, keeping a few tasks ahead of each worker."""
    distributed = require("distributed", "cluster", "--scheduler")
    gone = GenovaError(f"the Dask scheduler at {address} stopped answering", "Start it, and run this again.")

    def threads() -> int:
        try:
            client.wait_for_workers(1, timeout=WAIT)
            return sum(client.nthreads().values())
        except TimeoutError:
            raise GenovaError(
                f"the cluster at {address} has no workers", f'Start one with "dask worker {address}".'
            ) from None
        except Exception:
            raise gone from None

    def submit(task: Task) -> Any:
        if client.status != "running":
            raise gone
        with warnings.catch_warnings():
            # The scores travel inside the task, so that the scheduler can hand it to another worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            return client.submit(partial(call, task), pure=False)

    def finish(task: Task, future: Any) -> Result:
        # The scheduler gives a lost worker's tasks to the others; with none left it would wait for ever.
        while True:
            try:
                result: Result = future.result(timeout=min(5, WAIT))
            except TimeoutError:
                threads()
            except distributed.KilledWorker:
                _check_releases(client)
                return lost(task, WorkerDied())
            except (futures.CancelledError, distributed.comm.CommClosedError):
                raise gone from None
            except Exception:  # a worker that joined later may have failed to load the task
                _check_releases(client)
                raise
            else:
                return result

    with _client(distributed, address) as client:
        ahead = 4 * threads() + 16
        _check_releases(client)
        pending: deque[tuple[Task, Any]] = deque()
        for task in tasks:
            pending.append((task, submit(task)))
            if len(pending) >= ahead:
                yield finish(*pending.popleft())
        while pending:
            yield finish(*pending.popleft())
