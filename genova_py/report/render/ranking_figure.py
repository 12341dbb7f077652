"""The figure of a comparison: means with intervals in rank order, and beside them which pairs differ."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from genova_py.errors import printable, shorten
from genova_py.results import Row

_MOST_OBJECTS = 40
_BLUE, _ORANGE, _GREEN, _GREY, _INK = "#0072B2", "#D55E00", "#009E73", "#999999", "#222222"
_MARKS = {
    "better": ("^", _BLUE),
    "worse": ("v", _ORANGE),
    "equivalent": ("s", _GREEN),
    "undecided": (".", _GREY),
}
_REVERSED = {"better": "worse", "worse": "better", "equivalent": "equivalent", "undecided": "undecided"}


def _means(axes: Any, rows: Sequence[Row]) -> None:
    for k, row in enumerate(rows):
        if row["lower"] is not None:
            axes.plot([row["lower"], row["upper"]], [k, k], color=_INK, linewidth=1.3)
    axes.plot([row["mean"] for row in rows], range(len(rows)), "o", color=_BLUE, markersize=5)
    labels = [f"{row['rank']}. {_label(row['level'])}" for row in rows]
    axes.set_yticks(range(len(rows)), labels, size=9)
    axes.set(xlabel="mean score", ylim=(len(rows) - 0.4, -0.6))
    axes.locator_params(axis="x", nbins=4)
    axes.tick_params(axis="x", labelsize=9)
    axes.grid()


def _label(name: str) -> str:
    """Return a name of at most 30 characters. Models' names differ as often at the end as at the start."""
    text = printable(name)
    return text if len(text) <= 30 else shorten(text, 17) + text[-13:]


def _verdicts(axes: Any, rows: Sequence[Row], pairs: Sequence[Row], baseline: str | None) -> None:
    """Draw a mark for each row's verdict against each column: every object, or the baseline alone."""
    place = {row["level"]: k for k, row in enumerate(rows)}
    columns = place if baseline is None else {baseline: 0}
    points: dict[str, list[tuple[int, int]]] = {verdict: [] for verdict in _MARKS}
    for pair in pairs:
        level, other, verdict = pair["level"], pair["other"], pair["verdict"]
        if level in place and other in columns:
            points[verdict].append((columns[other], place[level]))
            if baseline is None:
                points[_REVERSED[verdict]].append((columns[level], place[other]))
    size = min(7.0, 150 / len(columns))
    for verdict, (marker, colour) in _MARKS.items():
        if points[verdict]:
            axes.plot(
                *zip(*points[verdict], strict=True), marker, color=colour, markersize=size, label=verdict
            )
    if baseline is None:
        ticks = range(0, len(rows), 1 + (len(rows) - 1) // 12)
        axes.set_xticks(ticks, [str(rows[k]["rank"]) for k in ticks], size=9)
    else:
        axes.set_xticks([])
    axes.set(
        xlabel="against rank" if baseline is None else "against\nbaseline", xlim=(-0.7, len(columns) - 0.3)
    )
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="y")


def draw(every: Sequence[Row], pairs: Sequence[Row], baseline: str | None) -> tuple[Any, str]:
    """Return the figure of the tables `ranking` and `comparisons`, and its caption."""
    from matplotlib.figure import Figure

    rows = every[:_MOST_OBJECTS]
    figure = Figure(figsize=(6.4, 1.3 + min(0.3, 7 / len(rows)) * len(rows)), layout="constrained")
    which = "Means" if len(rows) == len(every) else f"The {len(rows)} best means"
    caption = f"{which} with their intervals, in order of rank"
    if not pairs:
        _means(figure.subplots(), rows)
        return figure, caption
    width = 0.25 if baseline is not None else min(0.2 + 0.07 * len(rows), 1.5)
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=[1, width])
    _means(left, rows)
    _verdicts(right, rows, pairs, baseline)
    if right.lines:
        figure.legend(loc="outside upper right", ncols=4, fontsize=9, handletextpad=0.1)
    return figure, (
        f"{caption}. The marks give each row's verdict against each column. A pair can differ though its "
        "intervals overlap, since error that the two have in common cancels"
    )
