"""The command that rewrites a legacy deck."""

from __future__ import annotations

from pathlib import Path

import click

from genova_py.cli.analysis import data_option
from genova_py.cli.console import emit, warn
from genova_py.errors import printable


@click.command(short_help="Write a legacy deck as control files and CSV data.")
@click.argument("deck")
@click.option("--out", metavar="DIR", required=True, help="Write control.yaml and scores.csv here.")
@data_option
@click.option("--quiet", is_flag=True, help="No notes on standard error.")
def convert(deck: str, out: str, data: str | None, quiet: bool) -> None:
    """Write a GENOVA, urGENOVA or mGENOVA DECK as a control file and long CSV that give the same results.

    With several runs, the files are numbered. Their names are printed.
    """
    from genova_py.inputs.decks.converted import contents
    from genova_py.inputs.load import load_deck
    from genova_py.report.prose.notes import word
    from genova_py.support.files import check_folder, write_all

    check_folder(out)
    found = load_deck(deck, data)
    runs = found.checked()
    notes = [[word(finding) for finding in run.findings] for run in runs]
    files = contents(runs, found.suffixes, notes)
    write_all(Path(out), files, [Path(deck), *found.inputs])
    for suffix, own in zip(found.suffixes, notes, strict=True):
        prefix = f"run {suffix[1:]}: " if suffix else ""
        for note in () if quiet else own:
            warn(printable(f"note: {prefix}{note.message}"))
    emit("".join(f"{Path(out) / name}\n" for name in files))
