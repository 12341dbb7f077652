"""Write a deck's runs as control files and long CSV."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence

import yaml

from genova_py.errors import Note, printable
from genova_py.inputs.control.schema import VERSION
from genova_py.inputs.decks.translation import Translation
from genova_py.model.observations import Observations

_BEFORE_DATA = ("title", "design", "facets", "object")


def contents(runs: Sequence[Translation], notes: Sequence[Sequence[Note]]) -> dict[str, str]:
    """Return the text of each file to write, by name. No name is ever taken from the deck.

    Each run's `notes` become comments at the top of its control file.
    """
    found = {}
    for number, (run, own_notes) in enumerate(zip(runs, notes, strict=True), 1):
        suffix = f"-{number}" if len(runs) > 1 else ""
        found[f"control{suffix}.yaml"] = _control_file(run, own_notes, f"scores{suffix}.csv")
        if run.data is not None:
            found[f"scores{suffix}.csv"] = _long_csv(run.data)
    return found


def _control_file(run: Translation, notes: Sequence[Note], scores: str) -> str:
    keys = run.plain()
    control = {"version": VERSION, **{key: keys.pop(key) for key in _BEFORE_DATA if key in keys}}
    if run.data is not None:
        control["data"] = {"file": scores, "layout": "long", "header_row": 1, "score": "score"}
        if any(note.code == "outlier" for note in notes):  # or a score such as 99 would be refused
            control["data"]["range"] = [float(run.data.scores.min()), float(run.data.scores.max())]
    control |= keys
    remarks = [f"Converted from {run.place.heading()}.", *(note.message for note in notes)]
    lines = [f"# {line}\n" for remark in remarks for line in textwrap.wrap(printable(remark), 100)]
    # The reader of control files mends typographic quotes, unless they are escaped.
    verbatim = not re.search("[“”„«»‘’‚]", repr(control))
    body = yaml.safe_dump(
        control, sort_keys=False, default_flow_style=None, allow_unicode=verbatim, width=100
    )
    return "".join(lines) + body


def _long_csv(data: Observations) -> str:
    """Return the scores as CSV, with every digit. Levels are numbered from 1 within each nest."""
    import pyarrow as pa
    from pyarrow import csv

    design = data.design
    header = [*(design.facets[f] for f in design.order), "score"]
    columns = [*(data.level_codes(f) + 1 for f in design.order), data.scores]
    stream = pa.BufferOutputStream()
    csv.write_csv(pa.table(columns, names=header), stream, csv.WriteOptions(include_header=False))
    return f"{','.join(header)}\n{str(stream.getvalue(), 'ascii')}"
