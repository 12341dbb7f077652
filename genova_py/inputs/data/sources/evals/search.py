"""Which files are evaluation logs, and the reading of all those that some paths name."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from genova_py.errors import GenovaError, Place
from genova_py.inputs.data.sources.evals import LOG_NAME, harness_logs, inspect_logs
from genova_py.inputs.data.sources.evals.log import Log
from genova_py.inputs.data.sources.file import File, open_file
from genova_py.support.progress import track

_OBJECT = rb"(\xef\xbb\xbf)?\s*\{\s*"
_INSPECT = re.compile(_OBJECT + rb'"(version|status|eval|error|plan|results|stats|samples|reductions)"')
_RESULTS = re.compile(_OBJECT + rb'"results"\s*:\s*\{')
_SAMPLES = re.compile(_OBJECT + rb'[^\n]*?"doc_id"\s*:')


def kind_of(file: File) -> str | None:
    """Return which of the four kinds of log a file is, if any: eval, json, samples or results."""
    if file.suffix == "eval" or (file.head.startswith(b"PK") and b"_journal/start.json" in file.head[:100]):
        return "eval"
    if _INSPECT.match(file.head) and inspect_logs.is_json_log(file):
        return "json"
    if _RESULTS.match(file.head):
        return "results" if b'"configs"' in file.read() else None
    if _SAMPLES.match(file.head):
        with file.open() as stream:
            return "samples" if b'"filtered_resps"' in stream.readline() else None
    return None


def _in_folder(folder: Path) -> Iterator[tuple[File, str]]:
    """Yield the logs in a folder and below it. Results are found from their samples, if they have any."""
    for path in sorted(folder.rglob("*")):
        hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if not hidden and LOG_NAME.fullmatch(path.name) and path.is_file():
            file = open_file(path)
            if (kind := kind_of(file)) and (kind != "results" or not _has_samples(path)):
                yield file, kind


def _has_samples(results: Path) -> bool:
    return any(kind_of(open_file(path)) for path in harness_logs.samples_of(results))


def _logs_at(path: Path) -> list[tuple[File, str]]:
    """Return the logs that a path stands for, each with its kind."""
    if path.is_dir():
        if logs := list(_in_folder(path)):
            return logs
        cause = f"{path} is a folder, with no log of Inspect or lm-evaluation-harness in it"
        raise GenovaError(cause, "Give the name of a file. A folder is searched for evaluation logs only.")
    file = open_file(path)
    kind = kind_of(file)
    if kind != "results":
        return [(file, kind)] if kind else []
    if not (samples := harness_logs.samples_of(path)):
        raise GenovaError(
            "these are the totals of lm-evaluation-harness, and no file of samples lies beside them",
            "Run it with --log_samples, which writes the score of each document.",
            file.place,
        )
    return [(open_file(one), "samples") for one in samples]


def _read(file: File, kind: str, results: dict[Path, Any]) -> Log:
    try:
        if kind == "results":
            return harness_logs.without_samples(file)
        if kind == "samples":
            return harness_logs.read_samples(file, results)
        return inspect_logs.read_eval(file) if kind == "eval" else inspect_logs.read_json(file)
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        # The readers trust the format, and any field of a damaged log may be absent or of another type.
        raise file.damaged("log") from None


def read_logs(paths: Sequence[Path]) -> list[Log]:
    """Return the logs in these files and folders, or none if they are other data."""
    found = {path: _logs_at(path) for path in paths}
    if not any(found.values()):
        return []
    if others := [path for path, logs in found.items() if not logs]:
        cause = "there is no evaluation log here, though the other files are logs"
        raise GenovaError(cause, "Give logs alone, or tables alone.", Place(str(others[0])))
    distinct = {Path(file.name).resolve(): (file, kind) for logs in found.values() for file, kind in logs}
    results: dict[Path, Any] = {}
    return [_read(*one, results) for one in track(distinct.values(), len(distinct), "Reading logs")]
