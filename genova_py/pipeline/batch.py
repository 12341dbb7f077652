"""Many runs: control files and groups, side by side. One that fails does not stop the others."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import TypeVar

from genova_py.errors import at
from genova_py.inputs.data import Group, read
from genova_py.inputs.load import load
from genova_py.model.plan import Plan
from genova_py.model.variables import objects_of
from genova_py.pipeline.doubts import target_of
from genova_py.results import Failure, Run, failure
from genova_py.support.files import STDIN
from genova_py.support.workers import WorkerDied, Workers

Found = TypeVar("Found")
Stage = Callable[[Plan, Group | None], Found]
"""What is done for each run: `analysis.analyse` or `check.check`."""
Present = Callable[[Plan, Found], Run]
"""Turns what a stage found into tables and sentences. The worker does it, so that only those travel back."""


@dataclass(frozen=True)
class Task:
    """One run with its scores, so that a worker needs no file."""

    plan: Plan
    group: Group | None


def run_names(paths: Sequence[str]) -> list[str]:
    """Return a name for each file's run: its stem, or where two are alike, its path and perhaps a number."""
    stems = ["stdin" if path == STDIN else Path(path).stem for path in paths]
    names = [stem if stems.count(stem) == 1 else path for stem, path in zip(stems, paths, strict=True)]
    return [f"{name} ({n + 1})" if (n := names[:k].count(name)) else name for k, name in enumerate(names)]


def data_name(data: object) -> str:
    """Return the name of a run that has no control file."""
    return run_names([os.fspath(data)])[0] if isinstance(data, str | os.PathLike) else "analysis"


def load_all(paths: Sequence[str], data: object = None, seed: int | None = None) -> list[Plan | Failure]:
    """Return the plans of these control files and decks, with a failure in the place of each bad one."""
    found: list[Plan | Failure] = []
    for path, name in zip(paths, run_names(paths), strict=True):
        try:
            for plan in load(path, name, data):
                found.append(plan if seed is None or isinstance(plan, Failure) else replace(plan, seed=seed))
        except Exception as error:
            found.append(failure(name, error))
    return found


def groups_of(plan: Plan) -> Iterable[Group | None]:
    """Return the scores of each of a plan's runs: None for the one run of a plan without scores."""
    if plan.data is None:
        return [None]
    if plan.variables is None:
        return read(plan.model, plan.data, plan.by, target_of(plan))
    from genova_py.inputs.data.joint.reading import read_jointly

    objects = objects_of(plan.design, [study.spec for study in plan.d_studies])
    return read_jointly(plan.model, plan.data, plan.by, target_of(plan), plan.variables, objects)


def tasks(plans: Iterable[Plan | Failure]) -> Iterator[Task | Failure]:
    """Yield a task for each group of each plan.

    Data are read one file at a time, as the workers ask for more.
    """
    for plan in plans:
        if isinstance(plan, Failure):
            yield plan
            continue
        try:
            bare = replace(plan, data=None)
            for group in groups_of(plan):
                yield Task(
                    replace(bare, name=f"{plan.name}: {group.label}") if group and group.label else bare,
                    group,
                )
        except Exception as error:
            yield failure(plan.name, error)


def _attempt(stage: Stage[Found], present: Present[Found], task: Task | Failure) -> Run | Failure:
    if isinstance(task, Failure):
        return task
    try:
        with at(task.plan.place):
            return present(task.plan, stage(task.plan, task.group))
    except Exception as error:
        return failure(task.plan.name, error)


def _lost(task: Task | Failure, error: WorkerDied) -> Run | Failure:
    return task if isinstance(task, Failure) else failure(task.plan.name, error)


def run_all(
    plans: Iterable[Plan | Failure], workers: Workers, stage: Stage[Found], present: Present[Found]
) -> Iterator[Run | Failure]:
    """Return the results of every run of these plans, in order.

    A lone run stays in this process, where BLAS may use every core.
    """
    waiting = tasks(plans)
    first = list(islice(waiting, 2))
    if len(first) < 2 and not workers.scheduler:
        return map(partial(_attempt, stage, present), first)
    return workers.map(partial(_attempt, stage, present), chain(first, waiting), _lost)
