"""Inspect's logs: `.eval` archives and `.json` documents. No transcript is kept once its scores are read."""

from __future__ import annotations

import io
import json
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from genova_py.errors import shorten
from genova_py.inputs.data.sources.evals.findings import UnreadableValues
from genova_py.inputs.data.sources.evals.json_stream import JsonStream
from genova_py.inputs.data.sources.evals.log import Log, Sample, mapping, settings, short_labels
from genova_py.inputs.data.sources.evals.members import Members
from genova_py.inputs.data.sources.file import File

HEADERS = ("header.json", "_journal/start.json")
"""The members that describe a run: the first once it has ended, the second from its start."""

_GRADES = {"C": 1.0, "P": 0.5, "I": 0.0, "N": 0.0}
_WORDS = {"yes": 1.0, "true": 1.0, "no": 0.0, "false": 0.0}
_SAMPLE_MEMBER = re.compile(r"samples/.*_epoch_\d+(/sample)?\.json", re.DOTALL)


def as_number(value: object) -> float | None:
    """Return a score's value as Inspect converts it: NaN if it is unscored, None if it has no number."""
    if value is None:
        return math.nan
    if isinstance(value, int | float):
        return float(value)
    if not isinstance(value, str):
        return None
    try:
        return float(value) if math.isfinite(float(value)) else None
    except ValueError:
        return _GRADES.get(value, _WORDS.get(value.lower()))


def _values(scores: object) -> Iterator[tuple[str, object]]:
    """Yield each scorer's name and value. A dictionary gives one for each key, named scorer.key."""
    for name, score in mapping(scores).items():
        value = mapping(score).get("value")
        if isinstance(value, dict):
            yield from ((f"{name}.{key}", one) for key, one in value.items())
        else:
            yield name, value


class _Samples:
    """The samples of one log. Where an id and epoch recur, the last record counts."""

    def __init__(self, records: Iterable[Any] = ()) -> None:
        self.found: dict[tuple[str, int], Sample] = {}
        self._unreadable: dict[tuple[str, int], dict[str, str]] = {}
        for record in records:
            self._add(record)

    def _add(self, record: Any) -> None:
        key = str(record["id"]), int(record.get("epoch") or 1)
        scores, unreadable = {}, {}
        for name, value in _values(record.get("scores")):
            number = as_number(value)
            if number is None:
                scores[name], unreadable[name] = 0.0, shorten(json.dumps(value), 20)
            elif math.isfinite(number):
                scores[name] = number
        self._unreadable[key] = unreadable
        self.found[key] = Sample(
            *key, scores, short_labels(record.get("metadata")), bool(record.get("error"))
        )

    def unreadable(self) -> dict[str, Counter[str]]:
        """Return, for each scorer, how often it gave each value that has no number."""
        counts: dict[str, Counter[str]] = {}
        for values in self._unreadable.values():
            for scorer, value in values.items():
                counts.setdefault(scorer, Counter())[value] += 1
        return counts


def _log(file: File, header: Mapping[str, Any], samples: _Samples) -> Log:
    run = header["eval"]
    plan = mapping(header.get("plan"))
    steps = [(step.get("solver"), step.get("params") or {}) for step in map(mapping, plan.get("steps") or ())]
    solver = {"solver": steps, "solver_args": run.get("solver_args") or None}
    generation = plan.get("config"), run.get("model_generate_config")
    return Log(
        path=Path(file.name),
        tool="Inspect",
        model=str(run["model"]),
        task=str(run["task"]),
        attempt=str(run.get("task_id") or file.name),
        created=str(run.get("created", "")),
        samples=list(samples.found.values()),
        status=str(header.get("status", "started")),
        version=str(run.get("task_version", "")),
        model_settings=settings(*generation, run.get("model_args"), solver),
        task_settings=settings(run.get("task_args")),
        findings=[UnreadableValues(Path(file.name).name, *one) for one in samples.unreadable().items()],
    )


def _records(members: Members) -> Iterator[Any]:
    """Yield an archive's samples. A finished log has summaries, which spare reading the transcripts."""
    summaries = members.load("summaries.json") if "summaries.json" in members.counts else []
    yield from summaries
    names = list(filter(_SAMPLE_MEMBER.fullmatch, members.counts))
    # Early versions of Inspect left the metadata out of the summaries.
    lacks_metadata = any("metadata" not in record for record in summaries[:1])
    if len(summaries) >= len(names) and not (lacks_metadata and members.fit(names)):
        names = [name for name in names if members.counts[name] > 1]
    yield from map(members.load, names)


def read_eval(file: File) -> Log:
    """Return the log in an `.eval` archive."""
    with file.open() as stream:
        members = Members(file, stream)
        header = members.load(min(set(HEADERS) & set(members.counts), key=HEADERS.index))
        return _log(file, header, _Samples(_records(members)))


@contextmanager
def _document(file: File) -> Iterator[JsonStream]:
    with file.open() as stream:
        yield JsonStream(io.TextIOWrapper(stream, "utf-8-sig", "replace", newline=""))


def is_json_log(file: File) -> bool:
    """Return whether a JSON object has a log's keys, in any order. It is read only until they are found."""
    lacking = {"version", "status", "eval"}
    with _document(file) as document, suppress(ValueError, RecursionError):
        for key in document.fields():
            lacking.discard(key)
            if not lacking:
                return key != "eval" or document.peek() == "{"
            document.skip()
    return False


def read_json(file: File) -> Log:
    """Return the log in a `.json` document."""
    header, samples = {}, _Samples()
    with _document(file) as document:
        for key in document.fields():
            if document.peek() != "[":
                header[key] = document.value()
            elif key == "samples":
                samples = _Samples(document.elements())
            else:
                document.skip()
    return _log(file, header, samples)
