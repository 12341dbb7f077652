"""The output options, the same wherever tables are written."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from genova_py.cli.console import emit, encoding_of, on_terminal, warn
from genova_py.errors import GenovaError, Note, listing
from genova_py.results import TABLES, Failure, Run, check_table, failed_requirements

if TYPE_CHECKING:
    from genova_py.support.workers import Workers

Command = TypeVar("Command", bound=Callable[..., Any])

_MOST_FAILED = 20
_OPTIONS = (
    click.option("--table", metavar="NAME", help="Print this table as CSV."),
    click.option(
        "--format",
        "form",
        type=click.Choice(["text", "csv", "json", "html", "markdown"], False),
        help="The report's format; csv is the main table.",
    ),
    click.option(
        "--out", metavar="DIR", help="Write report.txt, report.json and a CSV file for each table here."
    ),
    click.option("--seed", type=click.IntRange(0), metavar="N", help="Replace the control file's seed."),
    click.option(
        "--jobs",
        type=click.IntRange(-1, 1024),
        default=1,
        metavar="N",
        help="Processes for runs, groups and trials; 0 for every core.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Send the same work to a Dask cluster."),
    click.option("--quiet", is_flag=True, help="No notes or progress on standard error."),
    click.option("--strict", is_flag=True, help="Exit with status 2 if there is a warning."),
)


def _explain_keys(runs: Sequence[Run]) -> None:
    """Say how to give the key that a warning names, in a command that has no control file."""
    context = click.get_current_context(silent=True)
    warnings = (note.message for run in runs for note in run.notes if note.severity == "warning")
    key = next(filter(None, (re.search(r", set data\.(\w+): ", message) for message in warnings)), None)
    if key and context and "settings" in context.params:
        warn(f'note: Without a control file, write such a key as --set "{key[1]}=VALUE".')


def output_options(command: Command) -> Command:
    """Add the output options to a command."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


@dataclass(frozen=True)
class Output:
    """The output options of a command, and the writing of results as they ask."""

    table: str | None = None
    form: str | None = None
    out: str | None = None
    seed: int | None = None
    jobs: int = 1
    scheduler: str | None = None
    quiet: bool = False
    strict: bool = False

    def __post_init__(self) -> None:
        """Refuse what cannot work before the work is done."""
        from genova_py.support.extras import require
        from genova_py.support.files import check_folder

        if self.table is not None:
            check_table(self.table)
        if self.table and self.form not in (None, "csv") and self.out is None:
            raise GenovaError(f"--table gives CSV, not {self.form}", "Leave out --table or --format.")
        if self.out is not None:
            check_folder(self.out)
        if self.form == "html":
            for module in ("matplotlib", "jinja2"):
                require(module, "plots", "--format html")

    @property
    def workers(self) -> Workers:
        from genova_py.support.workers import Workers

        return Workers(self.jobs, self.scheduler)

    def deliver(self, results: Sequence[Run | Failure], inputs: Iterable[Path] = ()) -> int:
        """Write the reports, then the notes and errors, and return the worst of the runs' exit statuses."""
        runs = [one for one in results if isinstance(one, Run)]
        failures = [one for one in results if isinstance(one, Failure)]
        several, failed = len(results) > 1, 0
        try:
            seen = self._write(runs, failures, inputs) if runs else False
        finally:
            for one in failures:
                if os.environ.get("GENOVA_DEBUG") and one._error and one.status == 3:
                    raise one._error
                warn(f"error: run {one.name}: {one.message}" if several else f"error: {one.message}")
        for run in runs:
            prefix = f"{run.name}: " if several else ""
            unmet = failed_requirements(run)
            failed += bool(unmet)
            for note in run.notes:
                if not (seen or self.quiet) or note.severity == "warning":
                    warn(f"{note.severity}: {prefix}{note.message}")
            for line in unmet[:_MOST_FAILED]:
                warn(f"{prefix}{line}")
            if len(unmet) > _MOST_FAILED:
                warn(f"{prefix}{len(unmet) - _MOST_FAILED:,} more checks failed.")
        if not self.quiet:
            _explain_keys(runs)
        if several and failures:
            warn(
                f"{len(failures):,} of {len(results):,} runs failed: {listing(one.name for one in failures)}"
            )
        warned = self.refuses(note for run in runs for note in run.notes)
        return max([int(failed > 0), warned, *(one.status for one in failures)])

    def refuses(self, notes: Iterable[Note]) -> int:
        """Return 2, and say why, if `--strict` is set and any of the notes is a warning. Otherwise 0."""
        if not self.strict or all(note.severity != "warning" for note in notes):
            return 0
        warn("error: there are warnings, and --strict is set")
        return 2

    def _write(self, runs: Sequence[Run], failures: Sequence[Failure], inputs: Iterable[Path]) -> bool:
        """Write the reports, and return whether they showed the notes on a terminal."""
        from genova_py.report.render import formats
        from genova_py.report.render.text import Writer
        from genova_py.support.files import write_all

        if self.out is not None:
            folder, files = Path(self.out), formats.folder(runs, failures, self.form)
            write_all(folder, files, inputs)
            stale = [
                name
                for name in ("report.html", "report.md", *(f"{t}.csv" for t in TABLES))
                if name not in files and (folder / name).exists()
            ]
            if stale and not self.quiet:
                warn(f"note: {folder} also holds {listing(stale)}, which this run did not write.")
        if self.table:
            emit(formats.to_csv(formats.table(runs, self.table)))
        elif self.out is None and self.form in (None, "text"):
            terminal, encoding = on_terminal(sys.stdout), encoding_of(sys.stdout)
            styled = terminal and not os.environ.get("NO_COLOR") and os.environ.get("TERM", "dumb") != "dumb"
            emit(Writer(encoding, styled).report(runs, failures), encoding)
            return terminal
        elif self.out is None and self.form:
            emit(formats.render(runs, failures, self.form))
        return False
