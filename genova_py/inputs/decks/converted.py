"""Write a deck's runs as control files and long CSV."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
import yaml

from genova_py.errors import Note, printable
from genova_py.inputs.control.schema import VERSION
from genova_py.inputs.decks.translation import Translation
from genova_py.model.observations import Observations

_BEFORE_DATA = ("title", "design", "facets", "object")


def contents(
    runs: Sequence[Translation], suffixes: Sequence[str], notes: Sequence[Sequence[Note]]
) -> dict[str, str]:
    """Return the text of each file to write, by name. No name is ever taken from the deck.

    Each run's `notes` become comments at the top of its control file.
    """
    found = {}
    for run, suffix, own_notes in zip(runs, suffixes, notes, strict=True):
        found[f"control{suffix}.yaml"] = _control_file(run, own_notes, f"scores{suffix}.csv")
        if run.data is not None:
            found[f"scores{suffix}.csv"] = _long_csv(run)
    return found


def _control_file(run: Translation, notes: Sequence[Note], scores: str) -> str:
    keys = run.plain()
    control = {"version": VERSION, **{key: keys.pop(key) for key in _BEFORE_DATA if key in keys}}
    if run.data is not None:
        control["data"] = {"file": scores, "layout": "long", "header_row": 1, "score": "score"}
        if any(note.code == "outlier" for note in notes):  # or a score such as 99 would be refused
            every = np.concatenate([one.scores for one in _by_variable(run).values()])
            control["data"]["range"] = [float(every.min()), float(every.max())]
    control |= keys
    remarks = [f"Converted from {run.place.heading()}.", *(note.message for note in notes)]
    lines = [f"# {line}\n" for remark in remarks for line in textwrap.wrap(printable(remark), 100)]
    # The reader of control files mends typographic quotes, unless they are escaped.
    verbatim = not re.search("[“”„«»‘’‚]", repr(control))
    body = yaml.safe_dump(
        control, sort_keys=False, default_flow_style=None, allow_unicode=verbatim, width=100
    )
    return "".join(lines) + body


def _by_variable(run: Translation) -> Mapping[str, Observations]:
    """Return a run's scores by the name of their variable, which is empty if there is only one."""
    return {"": run.data} if isinstance(run.data, Observations) else run.data or {}


def _long_csv(run: Translation) -> str:
    """Return the scores as CSV, with every digit. Levels are numbered from 1 within each nest.

    A score that the deck leaves unused is written as missing, so that its levels are still known.
    """
    import pyarrow as pa
    from pyarrow import csv

    stream, used = pa.BufferOutputStream(), _by_variable(run)
    design = next(iter(used.values())).design
    header = [*(design.facets[f] for f in design.order), "score"]
    for parts in (used, run.unused):
        for name, data in parts.items():
            columns = [data.level_codes(f) + 1 for f in design.order]
            columns.append(data.scores if parts is used else pa.nulls(len(data.scores)))
            table = pa.table(columns, names=header)
            if name:
                table = table.add_column(0, "variable", pa.repeat(name, len(table)))
            csv.write_csv(table, stream, csv.WriteOptions(include_header=False))
    return f"{','.join(table.column_names)}\n{str(stream.getvalue(), 'utf-8')}"
