"""The words for the findings on evaluation logs."""

from __future__ import annotations

from genova_py.errors import listing
from genova_py.inputs.data.sources.evals import findings
from genova_py.report.prose.notes import note, warning

_MOST = 5


@warning(findings.UnreadableValues, "unreadable_values")
def _unreadable_values(found: findings.UnreadableValues) -> str:
    return (
        f"In {found.log}, {sum(found.values.values()):,} of the values of {found.scorer} are no grade or "
        f"number: {listing(found.values, most=_MOST)}. They count as 0, as in Inspect's own figures. If the "
        "task maps them to numbers itself, these results are wrong."
    )


@note(findings.NotPerDocument, "not_per_document")
def _not_per_document(found: findings.NotPerDocument) -> str:
    return f"The metric {found.metric} is left out, because it is not a mean of the documents' scores."


@note(findings.NoResultsFile, "no_results_file")
def _no_results_file(found: findings.NoResultsFile) -> str:
    return (
        f"No file of results lies beside the samples of {found.model}. The model's name is taken from their "
        "path, and the tasks' versions are not checked."
    )


@warning(findings.Unfinished, "unfinished_log")
def _unfinished(found: findings.Unfinished) -> str:
    how = {"started": "has not ended", "cancelled": "was cancelled"}.get(found.status, "stopped on an error")
    return (
        f"The run of {found.model} in {found.log} {how}. The samples that it had scored are used, and they "
        "may be the quick or easy ones."
    )


@note(findings.EmptyLogs, "empty_logs")
def _empty_logs(found: findings.EmptyLogs) -> str:
    return f"Logs with no scores are left out: {listing(found.logs, most=_MOST)}."


@warning(findings.CrashedLogs, "empty_logs")
def _crashed_logs(found: findings.CrashedLogs) -> str:
    return (
        f"Only older logs count for a model whose latest run failed: {listing(found.logs, most=_MOST)}. "
        "Run it again, or remove that log."
    )


@warning(findings.MixedDirections, "mixed_directions")
def _mixed_directions(found: findings.MixedDirections) -> str:
    return (
        f"The logs say that lower is better for {listing(found.scorers, most=_MOST)}, but not for the other "
        "scorers. A run takes all its scores in one direction, so choose among them with --score."
    )


@warning(findings.LostModels, "lost_models")
def _lost_models(found: findings.LostModels) -> str:
    return f"These models are left out, because their logs hold no scores: {listing(found.models)}."


@note(findings.Retried, "retried_logs")
def _retried(found: findings.Retried) -> str:
    return (
        f"Logs of a run that was retried or copied count once. Left out: {listing(found.logs, most=_MOST)}."
    )


@note(findings.Reruns, "reruns")
def _reruns(found: findings.Reruns) -> str:
    return (
        f"Several logs of one task, with the same settings, count as further epochs of "
        f'{listing(found.models, most=_MOST)}. To compare the logs instead, use the design "log x sample".'
    )


@note(findings.Variants, "variants")
def _variants(found: findings.Variants) -> str:
    names = listing((f"{name} (as in {log})" for name, log in found.logs.items()), most=_MOST)
    return (
        f"The logs of the {found.what} {found.name} differ in {listing(found.settings)}, so they count as "
        f"different {found.what}s: {names}."
    )


def _unscored(found: findings.UnscoredSamples | findings.ManyUnscoredSamples) -> str:
    counts = (
        f"{model} has {errored:,} errored and {unscored:,} unscored of {total:,}"
        for model, (errored, unscored, total) in found.counts.items()
    )
    return f"Samples without a score are left out, not scored 0: {listing(counts)}."


note(findings.UnscoredSamples, "unscored_samples")(_unscored)


@warning(findings.ManyUnscoredSamples, "unscored_samples")
def _many_unscored(found: findings.ManyUnscoredSamples) -> str:
    return f"{_unscored(found)} If these were the hard ones, the model looks better than it is."


@note(findings.ScoredErrors, "scored_errors")
def _scored_errors(found: findings.ScoredErrors) -> str:
    return f"{found.count:,} of the samples ended in an error but were scored. Those scores are used."


@warning(findings.TaskVersions, "task_versions")
def _task_versions(found: findings.TaskVersions) -> str:
    ways = [f"its version ({listing(found.versions)})"] if len(found.versions) > 1 else []
    return (
        f"The logs of {found.task} differ in {listing([*ways, *found.settings])}. A difference between the "
        "models may come from that. Run them on the same task."
    )


@warning(findings.SampleSets, "sample_sets")
def _sample_sets(found: findings.SampleSets) -> str:
    counts = listing((f"{model} has {count:,}" for model, count in found.counts.items()), most=_MOST)
    return (
        f"The models were not given the same samples of {listing(found.tasks, most=_MOST)}: {counts}, and "
        f"{found.common:,} are common to all. A mean is over the model's own samples."
    )


@warning(findings.ChangedDocuments, "changed_documents")
def _changed_documents(found: findings.ChangedDocuments) -> str:
    return (
        f"In {found.task}, {found.count:,} of the ids stand for different documents in different logs: their "
        "doc_hash differs. They are not paired. Run the models on the same data."
    )


@note(findings.TasksWithoutScorer, "tasks_without_scorer")
def _tasks_without_scorer(found: findings.TasksWithoutScorer) -> str:
    return f"Tasks without {listing(found.scorers, 'or')} are left out: {listing(found.tasks)}."
