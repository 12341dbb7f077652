"""A printed figure beside ours, and whether Monte Carlo error accounts for the gap."""

import csv
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.pages import markdown

AGREES, BORDERLINE = 3, 4  # standard errors of the difference
_RESAMPLES = 300
RESULTS = Path(__file__).with_name("results.csv")


class Statistic(NamedTuple):
    """From n trials, its Monte Carlo error would be `spread` / √n."""

    value: np.ndarray
    spread: np.ndarray
    trials: int
    relative: bool = False  # the error grows with the value, as an SD's does


def mean(values):
    return Statistic(values.mean(axis=0), values.std(axis=0, ddof=1), len(values))


def rms(values):
    squares = mean(values**2)
    return Statistic(np.sqrt(squares.value), squares.spread / (2 * np.sqrt(squares.value)), len(values), True)


def sd(values):
    return rms((values - values.mean(axis=0)) * math.sqrt(len(values) / (len(values) - 1)))


def percent(covered, printed, their_trials):
    """Coverage, with the binomial error of our trials and the paper's together, which 100% does not bring to
    0."""
    hits = covered.sum(axis=0) + np.array(printed, dtype=float) / 100 * their_trials
    pooled = hits / (len(covered) + their_trials)
    return Statistic(100 * covered.mean(axis=0), 100 * np.sqrt(pooled * (1 - pooled)), len(covered))


def resampled(function, *arrays):
    """Any function of the trials, with its error from resampling them."""
    trials = len(arrays[0])
    drawn = np.random.default_rng(0).integers(0, trials, (_RESAMPLES, trials))
    again = np.array([function(*(values[rows] for values in arrays)) for rows in drawn])
    return Statistic(function(*arrays), again.std(axis=0, ddof=1) * math.sqrt(trials), trials)


@dataclass(frozen=True)
class Cell:
    """`z` is ours less the printed figure, in standard errors; None where the two must agree exactly.
    `reason` is the letter under which the page explains a difference."""

    printed: str
    ours: float
    z: float | None
    verdict: str
    reason: str = ""

    def __str__(self):
        decimals = len(self.printed.partition(".")[2])
        if not self.verdict:
            return self.printed
        ours = f"{self.ours:z.{decimals}f}"
        text = f"{self.printed} / {ours.removeprefix('0') if self.printed.startswith('.') else ours}"
        if self.verdict == "agrees":
            return text
        return f"**{text}** ({self.reason or '?'})" if self.verdict == "differs" else f"*{text}*"


def _unit(text):
    return 10.0 ** -len(text.partition(".")[2])


def judge(text, value, spread, our_trials, their_trials, reason=""):
    """The error of the difference takes in our trials, the paper's, and the rounding of the print."""
    error = math.sqrt(spread**2 * (1 / our_trials + 1 / their_trials) + _unit(text) ** 2 / 12)
    z = float((value - float(text)) / error)
    verdict = "agrees" if abs(z) <= AGREES else "borderline" if abs(z) <= BORDERLINE else "differs"
    return Cell(text, float(value), z, verdict, reason)


def judge_exact(text, value, reason=""):
    """To one unit of the last printed digit, since the papers cut some figures short and round others."""
    return Cell(
        text, float(value), None, "agrees" if abs(value - float(text)) <= _unit(text) else "differs", reason
    )


@dataclass
class Table:
    """`reasons` maps a row, or a row and a column, to the letter that explains a difference there."""

    title: str
    columns: list
    reasons: dict = field(default_factory=dict)
    rows: dict = field(default_factory=dict)

    def _reasons(self, row):
        return [self.reasons.get((row, column), self.reasons.get(row, "")) for column in self.columns]

    def compare(self, row, printed, ours, their_trials):
        spread = ours.spread
        if ours.relative:
            # The error is taken between the two figures, or an SD that fell low by chance would look sure.
            spread = spread * np.sqrt(np.array(printed, dtype=float) / ours.value)
        cells = zip(printed, ours.value, spread, self._reasons(row), strict=True)
        self.rows[row] = [judge(t, v, s, ours.trials, their_trials, reason) for t, v, s, reason in cells]

    def exact(self, row, printed, ours):
        self.rows[row] = [judge_exact(*cell) for cell in zip(printed, ours, self._reasons(row), strict=True)]

    def unbiased(self, row, truth, values):
        """The true values take the place of printed ones, and have no error."""
        self.compare(row, [f"{value:.4f}" for value in truth], mean(values), math.inf)

    def show(self, row, texts):
        """Figures of ours that the paper has none for."""
        self.rows[row] = [Cell(text, math.nan, None, "") for text in texts]

    def give(self, row, columns):
        """These printed figures were our input, so they are no test."""
        self.rows[row] = [
            Cell(cell.printed, math.nan, None, "") if column in columns else cell
            for column, cell in zip(self.columns, self.rows[row], strict=True)
        ]

    def blank(self, row, columns):
        cells = zip(self.columns, self.rows[row], strict=True)
        self.rows[row] = [
            Cell("", math.nan, None, "") if column in columns else cell for column, cell in cells
        ]

    def cells(self):
        for row, cells in self.rows.items():
            yield from (
                (row, column, cell) for column, cell in zip(self.columns, cells, strict=True) if cell.verdict
            )

    def __str__(self):
        lines = [[row, *cells, *_verdict(cells)] for row, cells in self.rows.items()]
        header = ["", *self.columns, "largest z", "verdict"]
        width = len(header) if any(self.cells()) else -2
        return f"#### {self.title}\n\n{markdown(header[:width], [line[:width] for line in lines])}"


def _verdict(cells):
    verdicts = {cell.verdict for cell in cells}
    worst = next((verdict for verdict in ("differs", "borderline", "agrees") if verdict in verdicts), "")
    scores = [cell.z for cell in cells if cell.z is not None]
    return f"{max(scores, key=abs):+z.1f}" if scores else "exact" * bool(worst), worst


def unexplained(tables):
    return [
        f"{table.title}; {row}; {column}: printed {cell.printed}, ours {cell.ours:.6g}"
        for table in tables
        for row, column, cell in table.cells()
        if cell.verdict == "differs" and not cell.reason
    ]


def write_results(papers, path):
    """Write a row for each figure. One that the paper does not print has only our text."""
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(["paper", "table", "row", "column", "printed", "ours", "z", "verdict", "reason"])
        for paper, table in ((paper, table) for paper, tables in papers.items() for table in tables):
            for row, cells in table.rows.items():
                for column, cell in zip(table.columns, cells, strict=True):
                    if cell.verdict:
                        z = "" if cell.z is None else f"{cell.z:z.1f}"
                        figures = [cell.printed, f"{cell.ours:.6g}", z, cell.verdict, cell.reason]
                    else:
                        figures = ["", cell.printed, "", "", ""]
                    if any(figures):
                        writer.writerow([paper, table.title, row, column, *figures])


def summary(papers):
    lines = []
    for paper, tables in papers.items():
        cells = [cell for table in tables for _, _, cell in table.cells()]
        counts = [
            sum(cell.verdict == verdict for cell in cells) for verdict in ("agrees", "borderline", "differs")
        ]
        reasons = sorted({cell.reason or "?" for cell in cells if cell.verdict == "differs"})
        lines.append([paper, len(cells), *counts, ", ".join(reasons)])
    return markdown(["Paper", "Figures", "Agree", "Borderline", "Differ", "Explained under"], lines)
