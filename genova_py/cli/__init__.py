"""The command line. Each command imports what it needs when it runs, so that `--help` is quick."""

from __future__ import annotations

import gc
import os
import signal
import sys
from types import FrameType
from typing import NoReturn

import click

from genova_py import __version__
from genova_py.cli import analysis, authoring
from genova_py.cli.compare import compare
from genova_py.cli.completion import completion, offer_values
from genova_py.cli.console import warn
from genova_py.cli.convert import convert
from genova_py.errors import GenovaError


class _Commands(click.Group):
    """A group whose help lists the commands in the order in which they were added."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="genova")
def genova() -> None:
    """Generalizability theory: how dependable are your scores, and how many items or raters do you need?

    \b
    Start from a file of scores:
      genova init scores.csv > study.yaml
      genova run study.yaml

    Exit status: 0 done; 1 a requirement failed; 2 bad input or usage; 3 anything else.
    """


for _command in (*analysis.COMMANDS, compare, *authoring.COMMANDS, convert, completion):
    genova.add_command(offer_values(_command))


def _interrupt(number: int, frame: FrameType | None) -> NoReturn:
    raise KeyboardInterrupt


def execute(arguments: list[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    try:
        return int(genova.main(arguments, "genova", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return 2
    except GenovaError as error:
        warn(f"error: {error}")
        return 2
    except (click.Abort, KeyboardInterrupt):
        warn("error: interrupted")
    except Exception as error:
        if os.environ.get("GENOVA_DEBUG"):
            raise
        from genova_py.results import failure

        warn(f"error: {failure('', error).message}")
    return 3


def main() -> None:
    """Run the `genova` command, and exit with its status."""
    signal.signal(signal.SIGTERM, _interrupt)  # so that temporary files and workers are cleared away
    # Starting makes many objects that last, and few cycles. Collecting seldom, and not at the end, saves a
    # tenth of a small run.
    gc.set_threshold(100_000)
    status = execute()
    gc.freeze()
    sys.exit(status)
