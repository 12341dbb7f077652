"""Several logs of one model on one task: retries, variants with other settings, and plain reruns."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from genova_py.inputs.data.sources.evals import findings
from genova_py.inputs.data.sources.evals.log import Log
from genova_py.model.findings import Finding

Key = TypeVar("Key", bound=Hashable)


def grouped(logs: Iterable[Log], key: Callable[[Log], Key]) -> dict[Key, list[Log]]:
    groups: dict[Key, list[Log]] = {}
    for log in logs:
        groups.setdefault(key(log), []).append(log)
    return groups


def by_run(logs: Iterable[Log]) -> list[list[Log]]:
    """Return the logs of each model on each task."""
    return list(grouped(logs, lambda log: (log.model, log.task)).values())


def differing(settings: Sequence[Mapping[str, str]]) -> list[str]:
    """Return the names of the settings that are not the same in all."""
    names = dict.fromkeys(name for one in settings for name in one)
    return [name for name in names if len({one.get(name) for one in settings}) > 1]


def distinct_runs(logs: Sequence[Log]) -> tuple[list[Log], list[Finding]]:
    """Return the logs that count, oldest first, with names and epochs such that no two fill the same cell."""
    found: list[Finding] = []
    kept = _last_attempts(sorted(logs, key=lambda log: (log.created, log.status == "success")), found)
    kept = _name_variants(kept, "model", lambda log: log.model_settings, found)
    kept = _name_variants(kept, "task", lambda log: log.task_settings, found)
    return _number_reruns(kept, found), found


def _crashed(log: Log) -> bool:
    """Return whether a run has no scores because it failed, and not because none were asked for."""
    return not log.scorers and (log.status != "success" or any(one.errored for one in log.samples))


def _last_attempts(logs: Sequence[Log], found: list[Finding]) -> list[Log]:
    """Return each run's last log that has scores. A retry holds again the samples that had been scored."""
    scored = [log for log in logs if log.scorers]
    models = {log.model for log in scored}
    if lost := [log.model for log in logs if log.model not in models]:
        found.append(findings.LostModels(list(dict.fromkeys(lost))))
    crashed = [same[-1] for same in by_run(logs) if _crashed(same[-1]) and any(log.scorers for log in same)]
    if crashed:
        found.append(findings.CrashedLogs([log.path.name for log in crashed]))
    empty = [log for log in logs if log.model in models and not log.scorers and log not in crashed]
    if empty:
        found.append(findings.EmptyLogs([log.path.name for log in empty]))
    attempts = grouped(scored, lambda log: (log.model, log.task, log.attempt)).values()
    if retried := [log.path.name for same in attempts for log in same[:-1]]:
        found.append(findings.Retried(retried))
    return [same[-1] for same in attempts]


def _name_variants(
    logs: Sequence[Log], what: str, settings: Callable[[Log], Mapping[str, str]], found: list[Finding]
) -> list[Log]:
    """Number the variants of a model or task, as in "name #2", where one model ran one task in several ways.

    The values of the settings stay out of the names, since they may hold secrets.
    """
    named = []
    for name, own in grouped(logs, lambda log: str(getattr(log, what))).items():
        names = list(dict.fromkeys(n for same in by_run(own) for n in differing([*map(settings, same)])))
        if not names:
            named += own
            continue
        variants = grouped(own, lambda log: tuple(map(settings(log).get, names)))  # noqa: B023
        labelled = {f"{name} #{number}": same for number, same in enumerate(variants.values(), 1)}
        examples = {label: same[0].path.name for label, same in labelled.items()}
        found.append(findings.Variants(what, name, names, examples))
        for label, same in labelled.items():
            named += [
                replace(log, model=label) if what == "model" else replace(log, task=label) for log in same
            ]
    return named


def _number_reruns(logs: Sequence[Log], found: list[Finding]) -> list[Log]:
    """Number a later run's epochs on from those of the same samples. Runs of other samples only add them."""
    numbered, rerun = [], []
    for same in by_run(logs):
        last: dict[str, int] = {}
        for log in same:
            if any(sample.id in last for sample in log.samples):
                rerun.append(log.model)
                samples = [one._replace(epoch=one.epoch + last.get(one.id, 0)) for one in log.samples]
                log = replace(log, samples=samples)
            numbered.append(log)
            for sample in log.samples:
                last[sample.id] = max(last.get(sample.id, 0), sample.epoch)
    if rerun:
        found.append(findings.Reruns(list(dict.fromkeys(rerun))))
    return numbered
