"""Shell completion: the command that prints its script, and what it offers for each value."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import click

from genova_py.cli.console import emit
from genova_py.results import TABLES

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem


def _estimators() -> Iterable[str]:
    from genova_py.inputs.control.schema import ESTIMATORS

    return ESTIMATORS


class _Offering(click.types.StringParamType):
    """Any text, for which the shell offers some words, or the names of files or folders."""

    def __init__(self, offer: str | Callable[[], Iterable[str]]) -> None:
        self.offer = offer

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        from click.shell_completion import CompletionItem

        if isinstance(self.offer, str):
            return [CompletionItem(incomplete, type=self.offer)]
        return [CompletionItem(word) for word in self.offer() if word.startswith(incomplete)]


_OFFERS = {
    **dict.fromkeys(("controls", "data", "deck"), _Offering("file")),
    "out": _Offering("dir"),
    "table": _Offering(TABLES.keys),
    "estimator": _Offering(_estimators),
}


def offer_values(command: click.Command) -> click.Command:
    """Let the shell complete a command's paths, tables and estimators, and return the command."""
    for parameter in command.params:
        parameter.type = _OFFERS.get(parameter.name or "", parameter.type)
    return command


@click.command(short_help="Print a script that completes commands in a shell.")
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def completion(context: click.Context, shell: str) -> None:
    """Print the script that completes commands, options, files and table names in SHELL.

    \b
    Load it from the shell's start-up file, as in ~/.bashrc:
      eval "$(genova completion bash)"
    """
    from click.shell_completion import get_completion_class

    completer = get_completion_class(shell)
    assert completer is not None
    emit(completer(context.find_root().command, {}, "genova", "_GENOVA_COMPLETE").source() + "\n")
