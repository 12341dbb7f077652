"""Runs simulated files with and without each fault, and counts the misses and the false alarms."""

from __future__ import annotations

import re
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

import numpy as np

import genova_py
from benchmarks.screening.sheets import File, Rng

DOUBTS = {
    "assumed_object",
    "not_scores",
    "outlier",
    "restarted_labels",
    "reverse_keyed",
    "stray_labels",
    "summary_rows",
}


class Outcome(NamedTuple):
    """What became of a file: "refused", "settled", "warned", "noted" or "silent", and all that was said."""

    kind: str
    text: str


def made(name: str, make: Callable[[Rng], File], seed: int) -> File:
    return make(np.random.default_rng([crc32(name.encode()), seed]))


def outcome(file: File) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scores.csv")
        path.write_text("".join(",".join(row) + "\n" for row in file.rows), encoding="utf-8")
        try:
            (run,) = genova_py.analyze(path, file.design, uncertainty="none").runs
        except genova_py.GenovaError as error:
            return Outcome("refused", f"{error.cause} {error.remedy}")
    notes = [note for note in run.notes if note.code in DOUBTS]
    text = " ".join(note.message for note in notes)
    if any(note.severity == "warning" for note in notes):
        return Outcome("warned", text)
    return Outcome("settled" if "Left out" in text else "noted" if notes else "silent", text)


def verdict(file: File) -> str:
    """Return a file's outcome, or "missed" if a run went on without naming every part of its fault."""
    kind, text = outcome(file)
    named = all(re.search(rf"(?<![\w.]){re.escape(name)}(?!\w)", text) for name in file.names)
    return kind if named or kind == "refused" else "missed"


def count(name: str, make: Callable[[Rng], File], seeds: Iterable[int]) -> Counter[str]:
    return Counter(verdict(made(name, make, seed)) for seed in seeds)
