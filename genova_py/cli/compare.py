"""The command that compares objects."""

from __future__ import annotations

from typing import Any

import click

from genova_py.cli.analysis import analysis_options, analyze_files
from genova_py.cli.output import output_options


@click.command(short_help="Rank models, schools or candidates, and say which really differ.")
@click.argument("data", metavar="DATA...", nargs=-1, required=True)
@click.option("--baseline", metavar="NAME", help="Compare each with this one, and not every pair.")
@click.option("--margin", metavar="SIZE", help="The largest difference that does not matter.")
@click.option("--better", type=click.Choice(["higher", "lower"], False), help="Which scores are better.")
@click.option("--adjust", type=click.Choice(["holm", "none"], False), help="How p allows for many pairs.")
@click.option(
    "--require",
    metavar="TEST",
    multiple=True,
    help='Exit with status 1 unless a test holds, as in "difference.lower >= -0.01".',
)
@analysis_options
@output_options
def compare(data: tuple[str, ...], require: tuple[str, ...], **options: Any) -> int:
    """Compare the objects in DATA: files of scores, or logs of Inspect or lm-evaluation-harness, or folders
    of logs. The errors count every random facet, such as questions and judges.

    \b
      genova compare scores.csv --design "model x question x judge"
      genova compare logs --baseline old --require "difference.lower >= -0.01"
    """
    given = {name: options.pop(name) for name in ("baseline", "margin", "better", "adjust")}
    keys = {name: value for name, value in given.items() if value is not None}
    if not any(setting.startswith(("brief", "compare.brief")) for setting in options["settings"]):
        keys["brief"] = True
    return analyze_files(data, {"compare": keys, "require": require}, **options)
