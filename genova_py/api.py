"""The library: two functions, and the results that they return."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from genova_py.errors import GenovaError
from genova_py.inputs.control import shorthand
from genova_py.inputs.load import from_mapping
from genova_py.model.plan import Plan
from genova_py.pipeline import batch
from genova_py.pipeline.stages import answer
from genova_py.report.presenting import present
from genova_py.report.render import formats
from genova_py.results import Failure, Row, Run, failed_requirements, failure
from genova_py.support.workers import Workers


@dataclass(frozen=True)
class Results:
    """What `run` and `analyze` return: one run for each control file, deck section or group.

    `failures` is empty unless `keep_going` was set.
    """

    runs: tuple[Run, ...]
    failures: tuple[Failure, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether every run was done and every `require` line holds."""
        return not self.failures and not any(map(failed_requirements, self.runs))

    def table(self, name: str) -> list[Row]:
        """Return a table's rows over all runs, each with its `run`: what `pandas.DataFrame` takes."""
        return formats.table(self.runs, name)

    def report(self, format: str = "text") -> str:
        """Return the report as "text", "json", "html" or "markdown", or the components as "csv"."""
        return formats.render(self.runs, self.failures, format)

    def __str__(self) -> str:
        return self.report()


def _without_warnings(run: Run) -> Run | Failure:
    """Return a run that has no warning, or else its failure."""
    if warnings := [note.message for note in run.notes if note.severity == "warning"]:
        return failure(run.name, GenovaError("there are warnings, and strict is set", "\n".join(warnings)))
    return run


def _results(plans: Iterable[Plan | Failure], jobs: int, keep_going: bool, strict: bool) -> Results:
    found = []
    for one in batch.run_all(plans, Workers(jobs), answer, present):
        if strict and isinstance(one, Run):
            one = _without_warnings(one)
        if isinstance(one, Failure) and one._error and not keep_going:
            raise one._error
        found.append(one)
    return Results(
        tuple(one for one in found if isinstance(one, Run)),
        tuple(one for one in found if isinstance(one, Failure)),
    )


def run(
    control: str | os.PathLike[str] | Mapping[str, Any],
    *,
    data: object = None,
    seed: int | None = None,
    jobs: int = 1,
    keep_going: bool = False,
    strict: bool = False,
) -> Results:
    """Run a control file, a legacy deck, or a mapping with a control file's keys.

    `data` and `seed` replace those that it names. With `keep_going`, a group or run that cannot be analysed
    is listed under `failures`; otherwise it raises `GenovaError`. With `strict`, a warning counts as such.
    """
    if seed is not None and not (isinstance(seed, int) and seed >= 0):
        raise GenovaError(f"the seed is {seed!r}", "Give a whole number of 0 or more.")
    if isinstance(control, Mapping):
        plan = from_mapping(control, "analysis", data)
        return _results([plan if seed is None else replace(plan, seed=seed)], jobs, keep_going, strict)
    if not isinstance(control, str | os.PathLike):
        raise GenovaError(
            "run takes a control file's path, or a mapping of its keys", "For data, use analyze."
        )
    return _results(batch.load_all([os.fspath(control)], data, seed), jobs, keep_going, strict)


def analyze(
    data: object,
    design: str | None = None,
    *,
    jobs: int = 1,
    keep_going: bool = False,
    strict: bool = False,
    **keys: Any,
) -> Results:
    """Analyse scores without a control file.

    `data` is a path, a pandas or polars frame, an Arrow table, a mapping of columns, or an array with one
    axis for each facet. `keys` are a control file's, from any level: `score="rating"`, `fixed="task"`,
    `sizes={"rater": [1, 2, 3]}`, `estimator="reml"`, `target="phi >= 0.8"`, `compare=True`. The design
    may be left out for evaluation logs, given as files or folders.
    """
    control = shorthand.control(
        data, design, ((key, value) for key, value in keys.items() if value is not None)
    )
    return _results([from_mapping(control, batch.data_name(data))], jobs, keep_going, strict)
