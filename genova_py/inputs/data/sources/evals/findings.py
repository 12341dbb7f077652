"""What the reading of evaluation logs can have to tell the user. A log is named by its file's name."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from genova_py.model.findings import Finding


class UnreadableValues(Finding):
    """A scorer gave values that Inspect cannot convert and counts as 0. `values` counts each of them."""

    log: str
    scorer: str
    values: Mapping[str, int]


class NotPerDocument(Finding):
    """A metric of lm-evaluation-harness is not a mean of the documents' scores, and is left out."""

    metric: str


class NoResultsFile(Finding):
    """A file of samples has no results beside it, so the model's name was taken from its path."""

    model: str


class Unfinished(Finding):
    """A run has not ended, or did not end well."""

    log: str
    model: str
    status: str


class EmptyLogs(Finding):
    """These logs hold no score, but others of the same models do."""

    logs: Sequence[str]


class CrashedLogs(Finding):
    """These runs failed before they scored anything, and their models have only older logs of the task."""

    logs: Sequence[str]


class MixedDirections(Finding):
    """The logs say that lower is better for these scorers, but not for the others."""

    scorers: Sequence[str]


class LostModels(Finding):
    """These models have logs but no score, and are left out."""

    models: Sequence[str]


class Retried(Finding):
    """These logs are left out, because a later log is a retry or a copy of the same run."""

    logs: Sequence[str]


class Reruns(Finding):
    """These models ran a task more than once with the same settings, and each run counts as more epochs."""

    models: Sequence[str]


class Variants(Finding):
    """A model or a task (`what`) ran with different `settings`. `logs` has a log for each new name."""

    what: str
    name: str
    settings: Sequence[str]
    logs: Mapping[str, str]


class UnscoredSamples(Finding):
    """A few samples have no score. `counts` has each model's errored, otherwise unscored, and all samples."""

    counts: Mapping[str, tuple[int, int, int]]


class ManyUnscoredSamples(Finding):
    """The same, where one model has lost enough of them to change its standing."""

    counts: Mapping[str, tuple[int, int, int]]


class ScoredErrors(Finding):
    """Samples ended in an error but were scored all the same, as the task asked."""

    count: int


class TaskVersions(Finding):
    """A task's logs differ in its version, or else in these `settings`."""

    task: str
    versions: Sequence[str]
    settings: Sequence[str]


class SampleSets(Finding):
    """The models were given different samples. `counts` has each one's number, and `common` that of all."""

    tasks: Sequence[str]
    counts: Mapping[str, int]
    common: int


class ChangedDocuments(Finding):
    """So many of a task's ids stand for different documents in different logs, and are not paired."""

    task: str
    count: int


class TasksWithoutScorer(Finding):
    """These tasks lack the scorers that were chosen, and are left out."""

    scorers: Sequence[str]
    tasks: Sequence[str]
