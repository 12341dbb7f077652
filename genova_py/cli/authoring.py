"""The commands that help to write and understand an analysis."""

from __future__ import annotations

import sys

import click

from genova_py.cli.analysis import by_facet, set_option, settings_of
from genova_py.cli.console import emit, encoding_of, warn
from genova_py.errors import GenovaError, Note, shorten


@click.command(short_help="Print a first control file for a file of scores.")
@click.argument("data", nargs=-1, required=True)
@click.option("--score", metavar="COLUMN", help="The column of scores, in a long table.")
@set_option
@click.option("--ask", is_flag=True, help="Ask about whatever the file does not settle, instead of guessing.")
@click.option("--strict", is_flag=True, help="Exit with status 2 if a guess or a doubt remains.")
def init(data: tuple[str, ...], score: str | None, settings: tuple[str, ...], ask: bool, strict: bool) -> int:
    """Print a commented control file, with the layout, facets and nesting inferred from DATA.

    Several files, or sheets with the same columns, are taken for the levels of one more facet.
    """
    from genova_py.init import control_file

    keys: list[tuple[str, object]] = [("score", score)] if score else []
    if ask and "-" in data:
        raise GenovaError("--ask reads the answers from standard input", "Give the scores in a file.")
    notes: list[Note] = []
    files = data[0] if len(data) == 1 else list(data)
    emit(control_file(files, [*keys, *settings_of(settings)], _ask if ask else None, notes.append))
    for note in notes:
        warn(f"{note.severity}: {note.message}")
    return 2 if strict and any(note.severity == "warning" for note in notes) else 0


def _ask(question: str, likelier: bool) -> bool | None:
    """Put a question on standard error. No answer, or the end of the input, leaves it open."""
    while True:
        warn(f"{question}\nAnswer y or n, or press Enter to leave the guess ({'y' if likelier else 'n'}).")
        answer = sys.stdin.readline().strip().lower() if sys.stdin else ""
        if answer in ("", "y", "yes", "n", "no"):
            return answer.startswith("y") if answer else None


@click.command(short_help="Show the algebra of a design.")
@click.argument("notation", metavar="DESIGN")
@click.option("--size", "sizes", metavar="FACET=N", multiple=True, help="Put a number for a facet's size.")
@click.option("--boot", metavar="FACETS", help="Add the bootstrap's equations for a plan, as in i,h.")
@click.option("--d-study", metavar="SPEC", help='Add the parts of a D study, as in "D(p|p|-|I)".')
def explain(notation: str, sizes: tuple[str, ...], boot: str | None, d_study: str | None) -> None:
    """Print a design's effects, df, score effects, expected mean squares and T terms, and estimators."""
    from genova_py.model.design import parse_design, parse_spec
    from genova_py.report.prose.explanation import Explanation
    from genova_py.report.render.text import Writer
    from genova_py.report.sections.algebra import sections
    from genova_py.support import limits

    design = parse_design(notation)
    known: list[int | None] = [None] * len(design.facets)
    for name, text in by_facet([one for some in sizes for one in some.split(",")], "--size", "p=100").items():
        if not text.isdecimal() or len(text) > 12 or int(text) < 2:
            raise GenovaError(f'"{shorten(text)}" is not a size', "Give a whole number of 2 or more.")
        limits.SIZE.check(int(text))
        known[design.facet(name)] = int(text)
    resampled = design.facet_set((boot or "").removeprefix("boot-"))
    found = Explanation(design, known).sections(resampled, parse_spec(design, d_study) if d_study else None)
    encoding = encoding_of(sys.stdout)
    emit(Writer(encoding).document(f"Design {design.notation()}", sections(found)), encoding)


@click.command(short_help="Print the control file's JSON Schema.")
def schema() -> None:
    """Print the control file's JSON Schema, for editors."""
    import json

    from genova_py.inputs.control.schema import json_schema

    emit(json.dumps(json_schema(), indent=2) + "\n")


COMMANDS = (init, explain, schema)
