"""Whether logs can fairly be set side by side: the same tasks, the same samples, and all of them scored."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from genova_py.inputs.data.sources.evals import findings
from genova_py.inputs.data.sources.evals.log import Log, losses
from genova_py.inputs.data.sources.evals.runs import differing, grouped
from genova_py.model.findings import Finding

_MANY = 0.05  # of a model's samples. Errors often befall the hardest, so losing more can change a ranking.


def part_changed_documents(logs: Sequence[Log]) -> tuple[list[Log], list[Finding]]:
    """Return the logs with new ids for samples whose id means another document in another log."""
    parted: list[Log] = []
    found: list[Finding] = []
    for task, own in grouped(logs, lambda log: log.task).items():
        prints: dict[str, set[str]] = {}
        for sample in (sample for log in own for sample in log.samples if sample.fingerprint):
            prints.setdefault(sample.id, set()).add(sample.fingerprint)
        if changed := {key for key, seen in prints.items() if len(seen) > 1}:
            found.append(findings.ChangedDocuments(task, len(changed)))
        for log in own:
            samples = [
                one._replace(id=f"{one.id}@{one.fingerprint[:8]}") if one.id in changed else one
                for one in log.samples
            ]
            parted.append(replace(log, samples=samples))
    return parted, found


def on_logs(logs: Sequence[Log], scorers: Sequence[str]) -> Iterator[Finding]:
    """Yield what the user should know of these logs, of which these scorers are used."""
    for log in logs:
        if log.status != "success":
            yield findings.Unfinished(log.path.name, log.model, log.status)
        for one in log.findings:
            if not isinstance(one, findings.UnreadableValues) or one.scorer in scorers:
                yield one
    if 0 < len(lower := losses(logs, scorers)) < len(set(scorers)):
        yield findings.MixedDirections(lower)
    yield from _task_versions(logs)
    yield from _sample_sets(logs)
    yield from _unscored(logs, scorers)


def _task_versions(logs: Sequence[Log]) -> Iterator[Finding]:
    for task, own in grouped(logs, lambda log: log.task).items():
        versions = list(dict.fromkeys(log.version for log in own if log.version))
        settings = differing([log.task_settings for log in own])
        if len(versions) > 1 or settings:
            yield findings.TaskVersions(task, versions, settings)


def _sample_sets(logs: Sequence[Log]) -> Iterator[Finding]:
    given = {
        model: {(log.task, sample.id) for log in own for sample in log.samples}
        for model, own in grouped(logs, lambda log: log.model).items()
    }
    common = set.intersection(*given.values())
    if tasks := sorted({task for samples in given.values() for task, _ in samples - common}):
        yield findings.SampleSets(tasks, {model: len(own) for model, own in given.items()}, len(common))


def _unscored(logs: Sequence[Log], scorers: Sequence[str]) -> Iterator[Finding]:
    by_task = grouped(logs, lambda log: log.task)
    due = {task: {n for log in own for n in log.scorers} & set(scorers) for task, own in by_task.items()}
    counts = {}
    for model, own in grouped(logs, lambda log: log.model).items():
        lacking = [one for log in own for one in log.samples if not due[log.task] <= one.scores.keys()]
        errored = sum(one.errored for one in lacking)
        if lacking:
            counts[model] = errored, len(lacking) - errored, sum(len(log.samples) for log in own)
    if any(errored + unscored > _MANY * total for errored, unscored, total in counts.values()):
        yield findings.ManyUnscoredSamples(counts)
    elif counts:
        yield findings.UnscoredSamples(counts)
    if scored := sum(one.errored and bool(one.scores) for log in logs for one in log.samples):
        yield findings.ScoredErrors(scored)
