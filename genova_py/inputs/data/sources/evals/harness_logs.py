"""What lm-evaluation-harness writes with --log_samples: a task's samples, beside the run's results."""

from __future__ import annotations

import io
import json
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from genova_py.errors import GenovaError, Place
from genova_py.inputs.data.sources.evals.findings import NoResultsFile, NotPerDocument
from genova_py.inputs.data.sources.evals.log import Log, Sample, mapping, settings, short_labels
from genova_py.inputs.data.sources.file import File, open_file
from genova_py.model.findings import Finding

_SAMPLES_NAME = re.compile(r"samples_(?P<task>.+)_(?P<time>[^_]+)\.jsonl(\.\w+)?")
_TOOL = "lm-evaluation-harness"
_NO_FILTER = "none"
_NOT_METRICS = ("doc_id", "target")
_NOT_MEANS = ("perplexity",)  # logged as a number, but that number is a log-likelihood


def samples_of(results: Path) -> list[Path]:
    """Return the sample files of the run that wrote this file of results."""
    time = results.name.rpartition("_")[2].partition(".json")[0]
    names = (_SAMPLES_NAME.fullmatch(path.name) for path in sorted(results.parent.iterdir()))
    return [results.with_name(name[0]) for name in names if name and name["time"] == time]


def _results(folder: Path, time: str, known: dict[Path, Any]) -> Mapping[str, Any]:
    """Return the results that were written at this time; `known` keeps them for the run's other tasks."""
    if (key := folder / time) not in known:
        pattern = re.compile(rf".*_{re.escape(time)}\.json(\.\w+)?")
        paths = [path for path in sorted(folder.iterdir()) if pattern.fullmatch(path.name)]
        file = open_file(paths[0]) if paths else None
        try:
            known[key] = mapping(json.loads(file.read())) if file else {}
        except (ValueError, RecursionError):
            raise open_file(paths[0]).damaged("JSON") from None
    return mapping(known[key])


def _lines(file: File) -> Iterator[dict[str, Any]]:
    with file.open() as stream:
        for number, line in enumerate(io.TextIOWrapper(stream, "utf-8-sig", "replace"), 1):
            if not line.strip():
                continue
            try:
                record = json.loads(line)
            except (ValueError, RecursionError):
                record = None
            if not isinstance(record, dict) or "doc_id" not in record:
                cause = "this line is not a sample of lm-evaluation-harness, or is cut short"
                raise GenovaError(cause, "Write or copy the file again.", Place(file.name, number))
            yield record


class _Documents:
    """A task's documents. Each has a line for each filter, and every line rescores the same reply."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        self.filters = [str(mapping(one).get("name")) for one in config.get("filter_list") or ()]
        metrics = list(map(mapping, config.get("metric_list") or ()))
        self.losses = [str(one.get("metric")) for one in metrics if one.get("higher_is_better") is False]
        self.aggregations = {str(one.get("metric")): one.get("aggregation") for one in metrics}
        self.found: dict[str, Sample] = {}
        self.scores: dict[str, dict[str, float]] = {}
        self.lines: Counter[str] = Counter()
        self.left_out: dict[str, None] = {}

    def add(self, line: Mapping[str, Any]) -> None:
        key = str(line["doc_id"])
        scores = self.scores.setdefault(key, {})
        if key not in self.found:
            fingerprint = str(line.get("doc_hash") or "")
            self.found[key] = Sample(key, 1, scores, short_labels(line.get("doc")), False, fingerprint)
        used = line.get("filter") or self._nth_filter(self.lines[key])
        self.lines[key] += 1
        for metric in line.get("metrics") or self._metrics(line):
            value = line.get(metric)
            if not self._is_mean(metric) or not isinstance(value, int | float | None):
                self.left_out[metric] = None
            elif value is not None and math.isfinite(value):
                scores[metric if used == _NO_FILTER else f"{metric},{used}"] = float(value)

    def _nth_filter(self, position: int) -> str:
        """Return the filter of a line that names none: older versions write them in the order of the list."""
        if position < len(self.filters):
            return self.filters[position]
        return f"filter-{position + 1}" if position else _NO_FILTER

    def _metrics(self, line: Mapping[str, Any]) -> list[str]:
        """Return the metrics of a line that lists none."""
        listed = [metric for metric in self.aggregations if metric in line]
        numeric = [key for key, value in line.items() if isinstance(value, int | float)]
        return listed or [key for key in numeric if key not in _NOT_METRICS]

    def _is_mean(self, metric: str) -> bool:
        aggregation = self.aggregations.get(metric)
        return metric not in _NOT_MEANS if aggregation is None else aggregation in ("mean", "nanmean")


def _arguments(given: object) -> Mapping[str, Any]:
    """Return arguments that were given as a mapping, or as text such as "pretrained=x,revision=y"."""
    if isinstance(given, str):
        return {key: value for key, _, value in (one.partition("=") for one in given.split(","))}
    return mapping(given)


def read_samples(file: File, known: dict[Path, Any]) -> Log:
    """Return the log in a file of samples. `known` holds the files of results that have been read."""
    path = Path(file.name)
    name = _SAMPLES_NAME.fullmatch(path.name)
    task, time = (name["task"], name["time"]) if name else ("task", path.name)
    results = _results(path.parent, time, known)
    run = mapping(results.get("config"))
    documents = _Documents(mapping(mapping(results.get("configs")).get(task)))
    for line in _lines(file):
        documents.add(line)
    unnamed = path.resolve().parent.name.replace("__", "/") if name else path.name.partition(".json")[0]
    model = str(results.get("model_name") or unnamed)
    findings: list[Finding] = [NotPerDocument(metric) for metric in documents.left_out]
    if not results:
        findings.append(NoResultsFile(model))
    return Log(
        path=path,
        tool=_TOOL,
        model=model,
        task=task,
        attempt=f"{time} {task}",
        created=time,
        samples=list(documents.found.values()),
        version=str(mapping(results.get("versions")).get(task, "")),
        model_settings=settings(_arguments(run.get("model_args")), _arguments(run.get("gen_kwargs"))),
        task_settings=settings({"num_fewshot": mapping(results.get("n-shot")).get(task)}),
        losses=documents.losses,
        findings=findings,
    )


def without_samples(file: File) -> Log:
    """Return the empty log of a run that wrote only its totals, so that its model is missed."""
    path = Path(file.name)
    model = str(json.loads(file.read()).get("model_name") or path.stem)
    return Log(path, _TOOL, model, task="", attempt=file.name, created="", samples=())
