"""The commands that produce tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from genova_py.cli.console import emit, showing_progress, warn
from genova_py.cli.output import Command, Output, output_options
from genova_py.errors import GenovaError, printable, shorten
from genova_py.results import Failure, Run, failure

if TYPE_CHECKING:
    from genova_py.model.plan import Plan

data_option = click.option("--data", metavar="FILE", help="Replace the data file; - is standard input.")
set_option = click.option(
    "--set",
    "settings",
    metavar="KEY=VALUE",
    multiple=True,
    help="Any key of a control file, as in data.missing=99.",
)


def assignments(texts: Sequence[str], option: str, example: str) -> Iterator[tuple[str, str]]:
    """Yield the key and the value of each KEY=VALUE given to an option."""
    for text in texts:
        key, equals, value = text.partition("=")
        if not (equals and key.strip() and value.strip()):
            raise GenovaError(
                f'{option} cannot read "{shorten(text)}"', f"Write it as in {option} {example}."
            )
        yield key.strip(), value.strip()


def settings_of(texts: Sequence[str]) -> Iterator[tuple[str, object]]:
    """Yield the key and the value of each `--set`. A value in brackets or quotes is read as YAML."""
    from genova_py.inputs.control.nodes import from_yaml

    for key, value in assignments(texts, "--set", "data.missing=99"):
        bracketed = value[0] in "[{\"'" and not key.endswith("pattern")
        yield key, from_yaml(value, f"--set {key}").plain() if bracketed else value


def by_facet(texts: Sequence[str], option: str, example: str) -> dict[str, str]:
    """Return an option's FACET=VALUE texts as a mapping, refusing a facet that is named twice."""
    pairs = list(assignments(texts, option, example))
    if len(dict(pairs)) < len(pairs):
        raise GenovaError(f"{option} names a facet twice", f"Give each facet once, as in {option} {example}.")
    return dict(pairs)


def input_files(paths: Sequence[str | None], plans: Sequence[Plan | Failure]) -> list[Path]:
    """Return every file that the runs read, so that no report is written over one."""
    sources: list[object] = [*paths]
    for plan in (plan for plan in plans if not isinstance(plan, Failure)):
        sources += [
            data.source for data in (plan.data, plan.simulation and plan.simulation.population) if data
        ]
        sources += plan.inputs
    sources += [path for source in sources for path in getattr(source, "paths", ())]
    return [Path(source) for source in sources if isinstance(source, str | Path)]


def _run_plans(plans: Sequence[Plan | Failure], paths: Sequence[str | None], output: Output) -> int:
    """Run the plans, write their reports, and return the exit status."""
    from genova_py.pipeline.batch import run_all
    from genova_py.pipeline.stages import answer
    from genova_py.report.presenting import present
    from genova_py.support.progress import track

    total = 0 if any(not isinstance(plan, Failure) and plan.by for plan in plans) else len(plans)
    with showing_progress(output.quiet):
        results = list(track(run_all(plans, output.workers, answer, present), total, "Runs"))
    return output.deliver(results, input_files(paths, plans))


@click.command(short_help="Run control files or legacy decks.")
@click.argument("controls", metavar="CONTROL...", nargs=-1, required=True)
@data_option
@output_options
def run(controls: tuple[str, ...], data: str | None, **options: Any) -> int:
    """Run YAML control files, or GENOVA, urGENOVA and mGENOVA decks."""
    from genova_py.pipeline.batch import load_all

    output = Output(**options)
    return _run_plans(load_all(controls, data, output.seed), [*controls, data], output)


_ANALYSIS_OPTIONS = (
    click.option(
        "--design", help='As in "person x (rater:task)": x crosses and : nests. Evaluation logs need none.'
    ),
    click.option("--score", metavar="COLUMN", multiple=True, help="The column of scores."),
    click.option(
        "--variables", metavar="COLUMNS", help="A column of scores for each variable, as in content,style."
    ),
    click.option("--variable-column", metavar="COLUMN", help="The column that names each score's variable."),
    click.option("--pattern", help='How a wide table\'s headers name levels, as in "T{task}_R{rater}".'),
    click.option("--object", "target_facet", metavar="FACET", help="The object of measurement."),
    click.option("--fixed", metavar="FACET", multiple=True, help="Fix a facet in the D study."),
    click.option(
        "--size",
        "sizes",
        metavar="FACET=SIZES",
        multiple=True,
        help="D-study sizes, as in rater=1,2,3 or task=1..6.",
    ),
    click.option("--estimator", metavar="NAME", help="anova, verhelst, reml or ml."),
    click.option(
        "--target", metavar="TEST", help='Find the cheapest design that passes a test, as in "phi >= 0.8".'
    ),
    click.option(
        "--cost",
        "costs",
        metavar="FACETS=COST",
        multiple=True,
        help="With --target, as in task=10 or task*rater=2.",
    ),
    click.option("--cut", "cut_scores", metavar="SCORE", multiple=True, help="A pass mark, as a mean score."),
    click.option(
        "--show", metavar="TABLE", multiple=True, help="Add a table, such as icc, change, gauge or precision."
    ),
    click.option("--by", metavar="COLUMN", multiple=True, help="One run for each group."),
    set_option,
)


def analysis_options(command: Command) -> Command:
    """Give a command the options that stand in for a control file."""
    for option in reversed(_ANALYSIS_OPTIONS):
        command = option(command)
    return command


def _last_score(columns: Sequence[str]) -> str | None:
    """Return the column that --score names. Of several the last counts, which the user is told."""
    if len(set(columns)) > 1:
        together = printable(",".join(columns))
        warn(f"warning: only the last --score is analysed. For all of them, give --variables {together}.")
    return columns[-1] if columns else None


def analyze_files(
    data: Sequence[str],
    more: Mapping[str, object],
    design: str | None,
    target_facet: str | None,
    sizes: tuple[str, ...],
    costs: tuple[str, ...],
    settings: tuple[str, ...],
    **options: Any,
) -> int:
    """Run what the options of `analyze` and `more` keys ask for, and return the exit status."""
    from genova_py.inputs.control import shorthand
    from genova_py.inputs.load import from_mapping
    from genova_py.pipeline.batch import data_name

    keys = {
        name: options.pop(name)
        for name in ("variable_column", "pattern", "fixed", "estimator", "target", "cut_scores", "show", "by")
    }
    keys["score"] = _last_score(options.pop("score"))
    if (columns := options.pop("variables")) is not None:
        keys["variables"] = [column.strip() for column in columns.split(",")]
    output = Output(**options)
    keys["sizes"] = {
        facet: text.split(",") for facet, text in by_facet(sizes, "--size", "rater=1,2,3").items()
    }
    keys |= {"object": target_facet, "cost": by_facet(costs, "--cost", "task=10"), "seed": output.seed}
    given = [(key, value) for key, value in (keys | dict(more)).items() if value not in (None, (), {})]
    control = shorthand.control(
        data[0] if len(data) == 1 else list(data), design, [*given, *settings_of(settings)]
    )
    several = "comparison" if more else "analysis"
    return _run_plans([from_mapping(control, data_name(data[0]) if len(data) == 1 else several)], [], output)


@click.command(short_help="Analyse a file of scores with no control file.")
@click.argument("data", nargs=-1, required=True)
@analysis_options
@output_options
def analyze(data: tuple[str, ...], **options: Any) -> int:
    """Analyse the scores in DATA with no control file: files, evaluation logs, or - for standard input."""
    return analyze_files(data, {}, **options)


@click.command(short_help="Validate control files and their data.")
@click.argument("controls", metavar="CONTROL...", nargs=-1, required=True)
@data_option
@output_options
def check(controls: tuple[str, ...], data: str | None, **options: Any) -> int:
    """Validate control files and their data, and describe the design found. Nothing is estimated."""
    from genova_py.pipeline.batch import load_all, run_all
    from genova_py.pipeline.stages import check as check_one
    from genova_py.report.presenting import present

    output = Output(**options)
    plans = load_all(controls, data, output.seed)
    return output.deliver(
        list(run_all(plans, output.workers, check_one, present)), input_files([*controls, data], plans)
    )


@click.command(short_help="Simulate one data set, or run a Monte Carlo study.")
@click.argument("controls", metavar="CONTROL...", nargs=-1, required=True)
@click.option("--trials", type=click.IntRange(2), metavar="N", help="Replace simulation.trials.")
@output_options
def simulate(controls: tuple[str, ...], trials: int | None, **options: Any) -> int:
    """With simulation.trials, run a Monte Carlo study. Without, print one data set as long CSV."""
    from genova_py.pipeline import experiment
    from genova_py.pipeline.batch import load_all
    from genova_py.report.simulated import simulation_run

    output = Output(**options)
    plans = [
        one if isinstance(one, Failure) else experiment.with_trials(one, trials)
        for one in load_all(controls, None, output.seed)
    ]
    inputs = input_files(controls, plans)
    if (
        len(plans) == 1
        and not isinstance(plans[0], Failure)
        and not (plans[0].simulation and plans[0].simulation.trials)
    ):
        return _one_data_set(plans[0], output, inputs)
    results: list[Run | Failure] = []
    with showing_progress(output.quiet):
        for plan in plans:
            try:
                if isinstance(plan, Failure):
                    results.append(plan)
                else:
                    results.append(simulation_run(plan, experiment.run_trials(plan, output.workers)))
            except Exception as error:
                results.append(failure(plan.name, error))
    return output.deliver(results, inputs)


def _one_data_set(plan: Plan, output: Output, inputs: Sequence[Path]) -> int:
    """Write one simulated data set as CSV, and return the exit status."""
    from genova_py.pipeline.experiment import data_set
    from genova_py.report.prose.notes import word_all
    from genova_py.report.render.formats import csv_text
    from genova_py.report.tables.simulation import long_rows
    from genova_py.support.files import write_all

    if output.table or output.form not in (None, "csv"):
        raise GenovaError(
            "one data set has no tables, and is written as CSV", "Give --trials for a Monte Carlo study."
        )
    found = data_set(plan)
    text = csv_text([*found.columns, "score"], long_rows(found.data))
    if output.out is None:
        emit(text)
    else:
        write_all(Path(output.out), {"simulated.csv": text}, inputs)
    notes = word_all(found.findings)
    for note in (note for note in notes if note.severity == "warning" or not output.quiet):
        warn(f"{note.severity}: {note.message}")
    return output.refuses(notes)


COMMANDS = (run, analyze, check, simulate)
