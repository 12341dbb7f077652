"""Several logs as one long table, with a row for each score."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from genova_py.errors import GenovaError, Place, listing, nearest, shorten
from genova_py.inputs.data.columns import Column, from_values
from genova_py.inputs.data.sources.evals import checks, findings
from genova_py.inputs.data.sources.evals.log import Log, Sample
from genova_py.inputs.data.sources.evals.runs import by_run, distinct_runs, grouped
from genova_py.inputs.data.sources.evals.search import read_logs
from genova_py.inputs.data.table import Table, assemble
from genova_py.model.design.algebra import fold
from genova_py.model.findings import Finding

_OWN_NAMES = ("model", "task", "sample", "epoch", "scorer", "score", "item", "log")


@dataclass(frozen=True)
class LoggedScores:
    """The scores of some logs. `rows` has each one's log, sample and scorer; `name` is for the report."""

    name: str
    logs: Sequence[Log]
    rows: Sequence[tuple[Log, Sample, str]]
    findings: Sequence[Finding]

    @cached_property
    def labels(self) -> dict[str, list[str]]:
        """The columns of labels. `item` tells the samples of several tasks apart, and `log` several runs."""
        rows = self.rows
        columns = {
            "model": [log.model for log, _, _ in rows],
            "task": [log.task for log, _, _ in rows],
            "sample": [sample.id for _, sample, _ in rows],
            "epoch": [str(sample.epoch) for _, sample, _ in rows],
            "scorer": [scorer for _, _, scorer in rows],
        }
        if len({log.task for log in self.logs}) > 1:
            columns["item"] = [f"{log.task}/{sample.id}" for log, sample, _ in rows]
        if names := _names_of_runs(self.logs):
            columns["log"] = [names[log.path] for log, _, _ in rows]
        return columns | self._groupings()

    def _groupings(self) -> dict[str, list[str]]:
        """Return the columns of those fields of the samples that put them in groups, such as a topic."""
        samples = {(log.task, one.id): one.labels for log in self.logs for one in log.samples if one.labels}
        columns = {}
        for key in dict.fromkeys(key for labels in samples.values() for key in labels):
            if 2 <= len({labels.get(key) for labels in samples.values()}) < len(samples):
                name = f"metadata_{key}" if fold(key) in _OWN_NAMES else key
                columns[name] = [sample.labels.get(key, "") for _, sample, _ in self.rows]
        return columns

    def table(self, score: str | None) -> Table:
        """Return the table. Its column of scores is called `score`, by which the scorers were chosen."""
        scores = np.array([sample.scores[scorer] for _, sample, scorer in self.rows])
        labels = {name: own for name, own in self.labels.items() if fold(name) != fold(score or "score")}
        columns: list[Column] = [*map(from_values, labels.values()), from_values(scores)]

        def locate(row: int) -> Place:
            log, sample, _ = self.rows[row]
            return Place(f"{log.path}, sample {shorten(sample.id)}, epoch {sample.epoch}")

        table = assemble(
            self.name, [*labels, score or "score"], columns, len(scores), locate, Place(self.name)
        )
        spare = {
            "item",
            "log",
            *(name for name in ("task", "epoch", "scorer") if len(set(self.labels[name])) == 1),
        }
        table.aside = [column for column in table.columns[:-1] if column.name in spare]
        table.columns = [column for column in table.columns if column not in table.aside]
        tools = listing(dict.fromkeys(log.tool for log in self.logs))
        table.found.append(f"{len(self.logs):,} {'log' if len(self.logs) == 1 else 'logs'} of {tools}")
        table.findings += self.findings
        return table


def _names_of_runs(logs: Sequence[Log]) -> dict[Path, str]:
    """Return a name for each log, where a model has several: its folder's if that tells them apart."""
    if all(len({log.task.partition(" #")[0] for log in own}) == len(own) for own in _by_model(logs)):
        return {}
    folders = {log.path: log.path.resolve().parent.name for log in logs}
    if len(set(folders.values())) > 1 and all(
        len({folders[a.path] for a in s}) == len(s) for s in by_run(logs)
    ):
        return folders
    return {log.path: log.path.stem for log in logs}


def _by_model(logs: Sequence[Log]) -> list[list[Log]]:
    return list(grouped(logs, lambda log: log.model.partition(" #")[0]).values())


def _choose(names: Sequence[str], score: str, place: Place) -> list[str]:
    """Return the scorers that `score` stands for: itself, a dictionary's keys, or a metric's filters."""
    wanted = score.strip().removesuffix(",none")
    exact = [name for name in names if name == wanted] or [
        name for name in names if fold(name) == fold(wanted)
    ]
    parts = [name for name in names if wanted in (name.rpartition(".")[0], *name.split(","))]
    if chosen := exact or parts or (list(names) if wanted == "score" else []):
        return chosen
    raise GenovaError(f'the logs have no scorer "{shorten(score)}"', nearest(score, names, "scorers"), place)


def logged_scores(paths: Sequence[Path], *chosen: str) -> LoggedScores | None:
    """Return the `chosen` scores in these files and folders, or all. None means that they are not logs."""
    if not (every := read_logs(paths)):
        return None
    first = paths[0].resolve().name
    name = first if len(paths) == 1 else f"{len(paths):,} paths, {first} to {paths[-1].name}"
    logs, found = distinct_runs(every)
    if not logs:
        cause = f"there are no scores in {listing((log.path.name for log in every), 'or', most=3)}"
        raise GenovaError(cause, "Score the samples first, and check that the run logged them.", Place(name))
    scorers = list(dict.fromkeys(scorer for log in logs for scorer in log.scorers))
    scorers = [one for score in chosen for one in _choose(scorers, score, Place(name))] or scorers
    kept = [log for log in logs if set(scorers) & set(log.scorers)]
    if tasks := sorted({log.task for log in logs} - {log.task for log in kept}):
        found.append(findings.TasksWithoutScorer(scorers, tasks))
    if models := sorted({log.model for log in logs} - {log.model for log in kept}):
        found.append(findings.LostModels(models))
    kept, changed = checks.part_changed_documents(kept)
    rows = [
        (log, one, scorer)
        for log in kept
        for one in log.samples
        for scorer in one.scores
        if scorer in scorers
    ]
    return LoggedScores(name, kept, rows, [*found, *changed, *checks.on_logs(kept, scorers)])
