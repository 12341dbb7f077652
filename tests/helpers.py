"""What many tests need: the shared material, the command, and tables as dictionaries."""

import csv
import io
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import pytest

from genova_py.cli import execute

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


def shared(*parts):
    """A path in other people's material, which is read where it lies."""
    path = SHARED.joinpath(*parts)
    if not path.exists():
        pytest.skip(
            f"../shared/{parts[0]} is absent: it is other people's material, and no part of the project"
        )
    return path


def folders(name):
    """Names to parametrise over. Without the shared material there is one, so that the skip is reported."""
    return sorted(path.name for path in (SHARED / name).glob("*") if path.is_dir()) or ["absent"]


class Done(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out)))


def genova(*arguments):
    """Run the command in this process."""
    out, err = (io.TextIOWrapper(io.BytesIO(), encoding="utf-8", newline="") for _ in range(2))
    with redirect_stdout(out), redirect_stderr(err):
        status = execute(list(map(str, arguments)))
    for stream in (out, err):
        stream.seek(0)
    return Done(status, out.read(), err.read())


def genova_process(*arguments, **options):
    """Run the command in a process of its own, with any options of `subprocess.run`."""
    command = [sys.executable, "-m", "genova_py", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, check=False, **options)
    return Done(done.returncode, *(text.decode(errors="replace") for text in (done.stdout, done.stderr)))


def column(results, table, name, key="effect"):
    return {row[key]: row[name] for row in results.table(table)}


def codes(results):
    return {note.code for run in results.runs for note in run.notes}
