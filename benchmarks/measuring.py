"""Timing and memory, and one line of results."""

import json
import subprocess
import sys
import time
import tracemalloc
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

GENOVA = [sys.executable, "-m", "genova_py"]

# A child's peak memory counts that of the process which forked it, so a small one does the forking.
_LAUNCHER = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
out = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, check=True, text=True).stdout
seconds = time.perf_counter() - start
print(json.dumps([seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024, out]))
"""


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    result: object


@dataclass(frozen=True)
class Line:
    """With `faster`, the target is the least that theirs / ours may be; otherwise the most for ours /
    theirs."""

    work: str
    beside: str
    ours: float
    theirs: float
    target: float
    faster: bool = False
    megabytes: float | None = None
    most_megabytes: float | None = None

    @property
    def ratio(self):
        return self.theirs / self.ours if self.faster else self.ours / self.theirs

    @property
    def met(self):
        quick = self.ratio >= self.target if self.faster else self.ratio <= self.target
        return quick and (self.most_megabytes is None or self.megabytes < self.most_megabytes)

    def cells(self):
        kind = "times as fast" if self.faster else "times as long"
        target = f"{'≥' if self.faster else '≤'} {self.target:g}" + (
            f", < {self.most_megabytes:,} MB" if self.most_megabytes else ""
        )
        memory = "" if self.megabytes is None else f"{self.megabytes:,.0f}"
        seconds = (f"{value:.3g}" for value in (self.ours, self.theirs))
        ratio = f"{self.ratio:,.0f}" if self.ratio >= 100 else f"{self.ratio:.3g}"
        return [
            self.work,
            self.beside,
            *seconds,
            f"{ratio} {kind}",
            memory,
            target,
            "yes" if self.met else "**no**",
        ]


def process(command):
    launch = [sys.executable, "-c", _LAUNCHER, *map(str, command)]
    return Measured(*json.loads(subprocess.run(launch, stdout=subprocess.PIPE, check=True).stdout))


def side_by_side(*commands, repeats=3):
    """Whole processes in turn, so that each meets the same conditions; the quickest run of each."""
    rounds = [[process(command) for command in commands] for _ in range(repeats)]
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)]


def call(function, repeats=3, memory=True):
    """The quickest of some calls in this process, and the peak of what one more call allocates."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - start)
    if not memory:
        return Measured(min(times), None, result)
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Measured(min(times), peak / 2**20, result)


def agree(ours, theirs, tolerance=1e-9):
    """Stop unless both sides give the same answer, to a share of its total size."""
    ours, theirs = np.asarray(ours, dtype=float), np.asarray(theirs, dtype=float)
    if ours.shape != theirs.shape or not np.abs(ours - theirs).max() <= tolerance * np.abs(theirs).sum():
        raise SystemExit(f"The two sides disagree:\n{ours}\n{theirs}")


def simulated(shape, seed=0):
    """Scores from 0 to 9 with an effect for each facet."""
    random = np.random.default_rng(seed)
    table = random.normal(4.5, 1.2, shape)
    for axis in range(len(shape)):
        table += random.normal(0, 1 / (axis + 1), [n if k == axis else 1 for k, n in enumerate(shape)])
    return table.round().clip(0, 9)


def sparse(rows, columns, scores, seed=0):
    """Columns of a two-way table with so many of its cells filled, at random."""
    random = np.random.default_rng(seed)
    p, i = np.divmod(random.choice(rows * columns, scores, replace=False), columns)
    values = (
        random.normal(4.5, 1.2, scores) + random.normal(0, 1, rows)[p] + random.normal(0, 0.5, columns)[i]
    )
    return {"p": p + 1, "i": i + 1, "score": values.round().clip(0, 9).astype(int)}
