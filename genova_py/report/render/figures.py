"""Figures as SVG, in the Okabe-Ito colours, which colour-blind readers can tell apart."""

from __future__ import annotations

import io
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from genova_py.errors import printable, shorten
from genova_py.report.render import joint_figures, ranking_figure
from genova_py.report.sections.blocks import grouped
from genova_py.report.sections.comparison import by_variable
from genova_py.report.sections.dstudy import NAMES, first_method, size_keys
from genova_py.results import Row, Run
from genova_py.support.extras import require

_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_MARKERS = "os^Dv<"
_INK = "#222222"
_MOST_BARS = 31
_MOST_HISTOGRAMS = 9
_MOST_STUDIES = 20
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "genova",
    "font.size": 11,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.parse_math": False,
    "text.usetex": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e3e3e3",
    "legend.frameon": False,
}


@dataclass(frozen=True)
class Picture:
    """A figure as SVG, with its caption. `topic` is that of the section which shows it."""

    name: str
    topic: tuple[str, str]
    caption: str
    svg: str


def _canvas(height: float, rows: int = 1, columns: int = 1) -> tuple[Any, list[Any]]:
    """Return a figure of the page's width, and its panels."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def _svg(figure: Any, name: str) -> str:
    """Return a figure as SVG. Its ids start with `name`, so that several figures can share a page."""
    stream = io.StringIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a glyph that matplotlib's font lacks is drawn by the browser
        figure.savefig(stream, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    text = stream.getvalue()
    text = re.sub(r"<style.*?</style>", "", text[text.index("<svg") :], flags=re.DOTALL)
    return re.sub(r"<[^>]*>", lambda tag: re.sub(r'( id="|href="#|url\(#)', rf"\1{name}-", tag[0]), text)


def _label(text: object) -> str:
    return shorten(printable(str(text)), 32)


def _number(value: float | None) -> float:
    return math.nan if value is None else value


def _components(run: Run) -> tuple[Any, str]:
    """Draw the variance components as bars, and return the figure and its caption."""
    every = run.tables["components"]
    largest = sorted(every, key=lambda row: -row["used"])[:_MOST_BARS]
    rows = [row for row in every if row in largest]
    figure, (axes,) = _canvas(1.0 + 0.33 * len(rows))
    axes.barh(range(len(rows)), [row["used"] for row in rows], color=_COLOURS[5], height=0.66)
    ends = [
        (k, row["lower"], row["upper"])
        for k, row in enumerate(rows)
        if None not in (row["lower"], row["upper"])
    ]
    # An interval from few levels can be a hundred times as long as every bar.
    edge = min(3 * largest[0]["used"], max([largest[0]["used"], *(end[2] for end in ends)])) * 1.04
    for k, lower, upper in ends:
        axes.plot(
            [lower, min(upper, edge)], [k, k], color=_INK, marker="|", markevery=[0] if upper > edge else None
        )
        if upper > edge:
            axes.plot([edge], [k], color=_INK, marker=">", clip_on=False)
            axes.annotate(
                f"to {upper:.3g}", (edge, k), (-8, 3), textcoords="offset points", ha="right", size=9
            )
    labels = [
        _label(row["effect"]) + ("" if row["percent"] is None else f" ({row['percent']:.0f}%)")
        for row in rows
    ]
    axes.set_yticks(range(len(rows)), labels)
    axes.set(xlabel="variance", ylim=(len(rows) - 0.4, -0.6))
    axes.set_xlim(right=edge if edge > 0 else None)
    axes.grid(axis="x")
    which = (
        "Variance components" if len(rows) == len(every) else f"The {len(rows)} largest variance components"
    )
    caption = f"{which} and their shares of the total."
    if ends:
        caption += " The lines are their intervals."
    return figure, caption


def _target(axes: Any, value: float | None) -> None:
    """Draw a requirement or a search's target as a dashed line."""
    if value is not None:
        axes.axhline(value, color=_INK, linestyle="--", linewidth=1, label=f"target {value:g}")


def _curves(run: Run, study: str, rows: Sequence[Row]) -> tuple[Any, str]:
    """Draw Eρ² and Φ against the sizes of a D study, and return the figure and its caption.

    The facet with most sizes runs along the axis, and each combination of the others has a curve.
    """
    keys = sorted(size_keys(run, rows), key=lambda key: -len({row[key] for row in rows}))
    along, others = keys[0], [key for key in keys[1:] if len({row[key] for row in rows}) > 1]
    curves = list(grouped(rows, *others).items())
    # A composite's size counts the levels of all its variables, so two scenarios may have the same.
    paired = len(curves) == len(rows) or len(grouped(rows, *keys)) < len(rows)
    if paired:
        along, others, curves = "scenario", [], [((), list(rows))]
    shown = [curves[round(k * (len(curves) - 1) / 5)] for k in range(6)] if len(curves) > 6 else curves
    intervals, (figure, panels) = first_method(run), _canvas(3.7, 1, 2)
    for axes, quantity in zip(panels, ("erho2", "phi"), strict=True):
        for k, (sizes, own) in enumerate(shown):
            own = sorted(own, key=lambda row: row[along])
            x, style = (
                [row[along] for row in own],
                {"color": _COLOURS[k], "marker": _MARKERS[k], "markersize": 4},
            )
            label = ", ".join(
                f"{_label(key[2:])} = {size:g}" for key, size in zip(others, sizes, strict=True)
            )
            axes.plot(
                x,
                [_number(row[quantity]) for row in own],
                label=label or None,
                markevery=math.ceil(len(x) / 15),
                **style,
            )
            if run._view.method:
                band = [intervals[study, row["scenario"], quantity][0] for row in own]
                ends = ([_number(row[end]) for row in band] for end in ("lower", "upper"))
                axes.fill_between(x, *ends, color=_COLOURS[k], alpha=0.25 / len(shown) ** 0.7, linewidth=0)
        _target(axes, run._view.thresholds.get((study, quantity)))
        lowest = min(0, *(row[quantity] or 0 for row in rows))
        axes.set(
            title=NAMES[quantity][0],
            xlabel="scenario" if paired else f"levels of {_label(along[2:])}",
            ylim=(lowest, 1),
        )
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.grid(axis="y")
    entries = {
        label: handle
        for axes in panels
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=4 if len(others) < 2 else 2
        )
    caption = "Eρ² and Φ for the sizes tried."
    if run._view.method:
        caption += " The bands are their intervals."
    if len(shown) < len(curves):
        caption += f" {len(shown)} of the {len(curves)} curves are drawn."
    return figure, caption


def _frontier(run: Run, study: str, rows: Sequence[Row]) -> tuple[Any, str]:
    """Draw a search's cost frontier, and return the figure and its caption."""
    view, chosen = run._view.studies[study], next((row for row in rows if row["chosen"]), None)
    if chosen:
        rows = [row for k, row in enumerate(rows) if row["cost"] <= 3 * chosen["cost"] or k < 8]
    figure, (axes,) = _canvas(3.4)
    values = [_number(row["value"]) for row in rows]
    marker = "o" if len(rows) < 80 else ""
    axes.step(
        [row["cost"] for row in rows], values, where="post", color=_COLOURS[0], marker=marker, markersize=3.5
    )
    _target(axes, view.target)
    if chosen:
        sizes = ", ".join(f"{_label(key[2:])} = {chosen[key]:.4g}" for key in size_keys(run, rows))
        axes.plot(
            chosen["cost"],
            _number(chosen["value"]),
            "D",
            color=_COLOURS[1],
            markersize=8,
            label=f"chosen: {sizes}",
        )
    axes.set(xlabel="cost", ylabel=NAMES.get(view.measure, [view.measure])[0])
    axes.grid(axis="y")
    if chosen or view.target is not None:
        figure.legend(loc="outside lower center", ncols=2)
    return figure, "The cost frontier: the best that each cost can buy."


def _bootstrap(run: Run) -> tuple[Any, str]:
    """Draw the components' bootstrap distributions, and return the figure and its caption."""
    shown = list(run._view.histograms.items())[:_MOST_HISTOGRAMS]
    estimates = {row["effect"]: row["estimate"] for row in run.tables["components"]}
    figure, panels = _canvas(
        0.2 + 1.7 * math.ceil(len(shown) / 3), math.ceil(len(shown) / 3), min(3, len(shown))
    )
    for axes, ((plan, effect), (edges, counts)) in zip(panels, shown, strict=False):
        axes.stairs(counts, edges, fill=True, color=_COLOURS[5])
        axes.axvline(estimates[effect], color=_INK, linewidth=1)
        axes.set_title(f"{_label(effect)}\nboot-{_label(plan)}", size=10)
        axes.set_yticks([])
        axes.spines["left"].set_visible(False)
        axes.xaxis.get_major_locator().set_params(nbins=3)
    for axes in panels[len(shown) :]:
        axes.set_visible(False)
    return figure, "Bootstrap distributions of the components. The line is the estimate."


def _drawn(run: Run) -> Iterator[tuple[str, tuple[str, str], tuple[Any, str]]]:
    """Yield each figure of a run: its name, its topic, and the figure with its caption."""
    if view := run._view.comparison:
        for number, (name, ranking, pairs) in enumerate(islice(by_variable(run), _MOST_STUDIES), 1):
            drawn = ranking_figure.draw(ranking, pairs, view.baseline)
            yield f"ranking-{number}" if name else "ranking", ("ranking", name), drawn
    if "components" not in run.tables:
        return
    if run._view.variables:
        yield "components", ("components", ""), joint_figures.components(run)
        yield "correlations", ("correlations", ""), joint_figures.correlations(run)
    elif not (view and view.brief):
        yield "components", ("components", ""), _components(run)
    if run._view.histograms:
        yield "bootstrap", ("bootstrap", ""), _bootstrap(run)
    frontiers = grouped(run.tables.get("optimum", []), "study")
    for number, (key, rows) in enumerate(
        list(grouped(run.tables["d_study"], "study").items())[:_MOST_STUDIES], 1
    ):
        study = str(key[0])
        if key in frontiers:
            yield f"frontier-{number}", ("d_study", study), _frontier(run, study, frontiers[key])
        elif len(rows) > 1 and not run._view.variables:
            yield f"d_study-{number}", ("d_study", study), _curves(run, study, rows)
        elif rows[-1]["scenario"] > 1:
            for k, name in enumerate(joint_figures.drawn_scores(run, rows), 1):
                alone = joint_figures.of_score(run, name, with_targets=k == 1)
                figure, caption = _curves(alone, study, [row for row in rows if row["variable"] == name])
                figure.suptitle(_label(name))
                yield f"d_study-{number}-{k}", ("d_study", study), (figure, f"{name}: {caption}")


def pictures(run: Run, prefix: str = "") -> list[Picture]:
    """Return the figures of a run, with `prefix` before their names."""
    with require("matplotlib", "plots", "--format html").rc_context(_STYLE):
        return [
            Picture(prefix + name, topic, caption, _svg(figure, prefix + name))
            for name, topic, (figure, caption) in _drawn(run)
        ]
