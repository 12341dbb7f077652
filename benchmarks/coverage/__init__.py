"""The groups of conditions of the coverage study, one module each.

A group's module has `PAGE`, the page under docs/ that holds its results, and `tables(options)`, which
simulates its conditions and returns Markdown by the name of the block that it replaces there. A module
without `PAGE` is a helper.
"""

import json
import re
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Options:
    """How to run a group. `trials` overrides each condition's own number; `keep` is a folder for results."""

    trials: int | None = None
    jobs: int = 0
    keep: Path | None = None

    def kept(self, name, measure):
        """Return what `measure()` gives, or gave in an earlier run with the same `keep`. It must fit JSON."""
        if self.keep is None:
            return measure()
        path = self.keep / (re.sub(r"[^\w.]+", "-", name) + ".json")
        if not path.exists():
            self.keep.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(measure()))
        return json.loads(path.read_text())
