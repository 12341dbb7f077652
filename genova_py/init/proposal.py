"""Works out the keys of a control file, given the answers so far to the questions that the file raises."""

from __future__ import annotations

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from genova_py.errors import Place
from genova_py.init.draft import Draft
from genova_py.init.inference import Inferred, infer
from genova_py.init.sources import open_scores
from genova_py.init.trial import Trial, try_out
from genova_py.init.vocabulary import facet_name
from genova_py.inputs.control.nodes import from_python
from genova_py.inputs.control.plans import build
from genova_py.inputs.data.layouts.patterns import FIELD
from genova_py.inputs.data.screening import findings
from genova_py.inputs.data.screening.doubts import Doubt
from genova_py.inputs.data.selection import select
from genova_py.inputs.data.sources import opening
from genova_py.inputs.data.table import Table
from genova_py.model.plan import Data, Plan
from genova_py.report.prose import guesses
from genova_py.report.prose.notes import word_all

Keys = dict[str, Any]

_ROUNDS = 4  # settling one doubt may bring another to light
_LISTS = ("ignore", "missing", "keep")


@dataclass(frozen=True)
class Proposal:
    """A control file's keys, how they were found, and their trial on the data."""

    keys: Keys
    found: Inferred
    draft: Draft
    plan: Plan
    trial: Trial


class Proposer:
    """Makes proposals for one file, which it reads once. `given` holds the keys that the user has set."""

    def __init__(self, given: Keys) -> None:
        self.given = given
        plan = _reading(given, given["data"])
        assert plan.data is not None
        self.options, self.by = plan.data, plan.by
        self.files = opening.open_files(self.options.source) if opening.is_file(self.options.source) else []
        self.first = Draft()
        self.opened = open_scores(self.files, self.options, self.first)

    def propose(self, answers: Mapping[str, bool]) -> Proposal:
        """Return the proposal for these answers, with the likelier one to every other question."""
        if all(answers.get(question.text, taken) == taken for question, taken in self.first.asked.items()):
            settled, (table, options) = replace(deepcopy(self.first), answers=answers), self.opened
        else:
            settled = Draft(answers)
            table, options = open_scores(self.files, self.options, settled)
        settled.on_data += [note.message for note in word_all(table.findings)]
        proposal = self._infer(table, options, deepcopy(settled))
        for _ in range(_ROUNDS):
            if not [doubt for doubt in proposal.trial.doubts if _settle(doubt, settled, proposal.draft)]:
                break
            proposal = self._infer(table, options, deepcopy(settled))
        return proposal

    def _infer(self, table: Table, options: Data, draft: Draft) -> Proposal:
        known = _reading(self.given, _merged(self.given["data"], draft.data)).data
        assert known is not None
        options = replace(options, **{key: getattr(known, key) for key in (*_LISTS, "relabel")})
        layout = draft.data.get("layout")
        chosen = select(table, options.where) if options.where else replace(table, found=[], findings=[])
        found = infer(chosen, options, self.by, draft, "object" not in self.given)
        if layout == "pairs":
            draft.data["layout"] = layout
        keys: Keys = {"design": found.design.notation()}
        keys |= {"facets": found.columns} if found.columns else {}
        keys |= {"object": found.object, **self.given, "data": _merged(self.given["data"], draft.data)}
        if draft.variables:
            keys["variables"] = draft.variables
        if found.omit:
            keys.setdefault("omit", found.omit)
        plan = build(from_python(keys, Place()), "", Path(), table)
        assert plan.data is not None
        trial = try_out(replace(plan, data=replace(plan.data, place=None)))
        if trial.omit:
            keys["omit"] = [plan.design.name(effect) for effect in trial.omit]
        return Proposal(keys, found, draft, plan, trial)


def _reading(given: Keys, data: Keys) -> Plan:
    """Return a plan that checks the keys for reading before there is a design, which only a pattern needs."""
    fields = FIELD.findall(str(data.get("pattern", "")))
    design = " x ".join([*fields, facet_name("rows", fields), facet_name("columns", fields)])
    keys = {"design": design, "data": data, **({"by": given["by"]} if "by" in given else {})}
    return build(from_python(keys, Place()), "", Path())


def _merged(given: Keys, found: Keys) -> Keys:
    """Return the keys under `data`. A list that was found goes after the user's own."""
    data = {"file": given["file"], **given, **found}
    for key in (key for key in _LISTS if key in given and key in found):
        own = given[key] if isinstance(given[key], list | tuple) else [given[key]]
        data[key] = list(dict.fromkeys([*own, *found[key]]))
    return data


def _settle(doubt: Doubt, settled: Draft, draft: Draft) -> bool:
    """Enter the keys that settle a doubt of the trial, so that a run does not raise it again.

    Return whether there were any. The other reading is taken, except that scores are not reversed unasked.
    """
    names = [suspect.name for suspect in doubt.suspects]
    if isinstance(doubt, findings.RestartedLabels):
        if was_asked := doubt.facet in draft.crossed:
            settled.extend("keep", names)
        return was_asked
    if not doubt.keys or not (doubt.conclusive or doubt.serious):
        return False
    question = guesses.of_doubt(doubt)
    if doubt.conclusive:
        settled.on_data.append(f"Left out: {question.yes}.")
    elif not settled.decide(question, likelier=not isinstance(doubt, findings.ReverseKeyed)):
        settled.extend("keep", names)
        return True
    if "data.ignore" in doubt.keys:
        settled.extend("ignore", names)
    else:
        settled.data |= {key.removeprefix("data."): value for key, value in doubt.keys.items()}
    return True
