"""One model's run of one task, whichever tool logged it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from genova_py.model.findings import Finding

_LONGEST_LABEL = 100  # characters; a longer text is content, and names no group of samples

# These change how fast a run goes, or only its luck, and so do not make it another model's.
_INCIDENTAL = frozenset(
    {"seed", "timeout", "attempt_timeout", "max_retries", "max_connections", "num_concurrent", "cache"}
    | {"batch", "batch_size", "device", "api_key", "token", "base_url"}
)


class Sample(NamedTuple):
    """One attempt at one question. `scores` leaves out what was not scored. `fingerprint` tells whether two
    logs mean the same question by an id, and is empty where the log does not say."""

    id: str
    epoch: int
    scores: Mapping[str, float]
    labels: Mapping[str, str]
    errored: bool = False
    fingerprint: str = ""


@dataclass(frozen=True)
class Log:
    """`attempt` is the same for a run and its retries, and `created` sorts them. `status` is Inspect's.
    `losses` are the metrics of which the log says that lower is better."""

    path: Path
    tool: str
    model: str
    task: str
    attempt: str
    created: str
    samples: Sequence[Sample]
    status: str = "success"
    version: str = ""
    model_settings: Mapping[str, str] = field(default_factory=dict)
    task_settings: Mapping[str, str] = field(default_factory=dict)
    losses: Sequence[str] = ()
    findings: Sequence[Finding] = ()

    @cached_property
    def scorers(self) -> list[str]:
        """The names of the scores that any sample has."""
        return list(dict.fromkeys(name for sample in self.samples for name in sample.scores))


def losses(logs: Sequence[Log], scorers: Sequence[str]) -> list[str]:
    """Return those of the scorers for which lower is better, whatever their filter."""
    metrics = {metric for log in logs for metric in log.losses}
    return [scorer for scorer in scorers if scorer.partition(",")[0] in metrics]


def mapping(value: object) -> Mapping[str, Any]:
    """Return a field that should be a JSON object, or an empty one if it is anything else."""
    return value if isinstance(value, dict) else {}


def short_labels(fields: object) -> dict[str, str]:
    """Return those of a sample's fields that could name a group of samples, such as its topic."""
    return {
        key: str(value)
        for key, value in mapping(fields).items()
        if isinstance(value, int) or (isinstance(value, str) and len(value) <= _LONGEST_LABEL)
    }


def settings(*parts: object) -> dict[str, str]:
    """Return the settings that can change what a run scores, as texts that can be compared."""
    return {
        key: repr(value)
        for part in parts
        for key, value in mapping(part).items()
        if value is not None and key not in _INCIDENTAL
    }
