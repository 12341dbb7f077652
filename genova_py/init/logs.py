"""`genova init` for evaluation logs, whose design needs no guess."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from genova_py.errors import Note, listing
from genova_py.inputs.control.nodes import from_yaml
from genova_py.inputs.control.plans import build
from genova_py.inputs.data.sources.evals.log import mapping
from genova_py.inputs.data.sources.evals.table import LoggedScores
from genova_py.inputs.from_logs import completed
from genova_py.report.prose.notes import word_all
from genova_py.report.prose.yaml_text import comment, value
from genova_py.support.files import typed

_COLUMNS = ("model", "task", "sample", "epoch", "scorer", "item", "log")


def _remarks(logs: LoggedScores, keys: Mapping[str, Any]) -> dict[str, list[str]]:
    """Return the comments that go above some of the keys."""
    models, scorers = (list(dict.fromkeys(logs.labels[name])) for name in ("model", "scorer"))
    design = [f"x crosses and : nests. The logs have {listing(models, most=6)}."]
    if groupings := [name for name in logs.labels if name not in _COLUMNS]:
        design.append(
            f"The samples come in groups by {listing(groupings, 'or')}. If those of a group are alike, write "
            f"(sample:{groupings[0]}) for sample."
        )
    if ":task" in keys["design"]:
        design.append("The tasks count as a sample. For these tasks alone, add d_studies: [{fixed: task}].")
    several = [f"The scorers are {listing(scorers)}. For one alone, run genova init again with --score."]
    lower = mapping(keys.get("compare")).get("better") == "lower"
    gate = "difference.upper <= 0.01" if lower else "difference.lower >= -0.01"
    return {
        "design": design,
        "variables": several,
        "by": several if len(scorers) > 1 and "variables" not in keys else [],
        "compare": [f"For a gate, add baseline: NAME here, and the line require: {gate}."],
    }


def for_logs(given: Mapping[str, Any], logs: LoggedScores, tell: Callable[[Note], None] | None) -> str:
    """Return the text of a control file for some logs. It compares the models, if there are several."""
    compared = {"compare": {"brief": "true"}} if len(set(logs.labels["model"])) > 1 else {}
    keys = completed({**compared, **given}, logs)
    remarks = _remarks(logs, keys)
    lines = comment(f"A control file for {logs.name}, written by genova init. Give this file to genova run.")
    for key in dict.fromkeys(["design", "object", "data", *keys]):
        lines += ["", *comment(*remarks[key])] if remarks.get(key) else []
        if isinstance(keys[key], Mapping):
            lines += [f"{key}:", *(f"  {inner}: {value(one)}" for inner, one in keys[key].items())]
        else:
            lines.append(f"{key}: {value(keys[key])}")
    text = "\n".join(lines) + "\n"
    build(from_yaml(typed(text), "the control file"), "", Path())
    if tell:
        for note in word_all(logs.findings):
            tell(note)
    return text
