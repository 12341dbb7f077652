"""Common designs with normal, binary, rating-scale and skewed scores, and three methods side by side."""

from functools import partial

import numpy as np

from benchmarks import pages
from benchmarks.conditions import COMPLETE, conditions, control
from genova_py.inputs.load import from_mapping
from genova_py.pipeline import experiment
from genova_py.report.tables.simulation import simulation
from genova_py.support.workers import Workers

PAGE = "validation.md"
TRIALS, TRIALS_INCOMPLETE = 1000, 500
COMPARED = ("robust", "satterthwaite", "jackknife")
LOWEST, AIM = 90.0, (93.0, 97.0)
WIDEST, MANY_LEVELS = 1.2, 8  # the bound on width holds where every random facet has this many levels


def measure(keys, trials, jobs):
    """The rows of the table `simulation`. The pivot's widths are wanted for normal scores only."""
    methods = [*COMPARED, *["normal"] * (keys["simulation"]["scores"] == "normal")]
    plan = from_mapping({**keys, "uncertainty": {"methods": methods}}, "coverage")
    return simulation(experiment.run_trials(experiment.with_trials(plan, trials), Workers(jobs)).outcome)


def coverages(rows, method):
    return {
        r["quantity"]: 100 * r["coverage"]
        for r in rows
        if r["method"] == method and r["coverage"] is not None
    }


def width_ratios(rows):
    widths = {(r["method"], r["quantity"]): r["median_width"] for r in rows}
    return {
        q: widths["robust", q] / width
        for (method, q), width in widths.items()
        if method == "normal" and width
    }


def largest_bias(rows):
    """Of the components' mean estimates, in Monte Carlo errors."""
    own = (r for r in rows if r["method"] == "robust" and r["study"] is None)
    return max(abs(r["mean"] - r["truth"]) / r["mean_mc_error"] for r in own)


def span(values):
    return f"{min(values):.1f} to {max(values):.1f}"


def has_many_levels(design):
    """Return whether every facet of a complete design has enough levels for the bound on width."""
    sizes = (size["size"] if isinstance(size, dict) else size for size in COMPLETE[design][1].values())
    return min(sizes) >= MANY_LEVELS


def overall(results):
    rows = []
    for method in COMPARED:
        cells = np.array(
            [cell for one in results.values() for cell in coverages(one, method).values()]
        ).round(6)
        counts = [(cells < LOWEST).sum(), (cells < AIM[0]).sum(), (cells > AIM[1]).sum()]
        rows.append([f"`{method}`", len(cells), span(cells), f"{np.median(cells):.1f}", *counts])
    header = ["Method", "Cells", "Coverage, %", "Median, %", "Below 90%", "Below 93%", "Above 97%"]
    return pages.markdown(header, rows)


def shortfalls(results):
    """Return the table of the cells that cover too seldom or are too wide."""
    short = []
    for (design, scores, missing), rows in results.items():
        name = f"{design}, {missing:.0%} missing" if missing else design
        for quantity, covers in coverages(rows, "robust").items():
            if round(covers, 6) < LOWEST:
                short.append([name, scores, f"`{quantity}`", f"covers {covers:.1f}%"])
        for quantity, width in width_ratios(rows).items():
            if width > WIDEST and not missing and has_many_levels(design):
                short.append([name, scores, f"`{quantity}`", f"{width:.2f} times as wide"])
    return pages.markdown(["Design", "Scores", "Quantity", "Result"], short) if short else "None."


def summaries(results):
    complete, incomplete = [], []
    for (design, scores, missing), rows in results.items():
        spans = [span(coverages(rows, method).values()) for method in COMPARED]
        if missing:
            incomplete.append([design, f"{missing:.0%}", scores, *spans, f"{largest_bias(rows):.1f}"])
        else:
            ratios = width_ratios(rows)
            complete.append([design, scores, *spans, f"{max(ratios.values()):.2f}" if ratios else ""])
    names = [f"`{method}`" for method in COMPARED]
    return {
        "coverage-overall": overall(results),
        "coverage-complete": pages.markdown(["Design", "Scores", *names, "Width"], complete),
        "coverage-incomplete": pages.markdown(["Design", "Missing", "Scores", *names, "Bias"], incomplete),
        "coverage-short": shortfalls(results),
    }


def universes(options):
    """A finite universe is drawn once for a condition, and coverage depends on how its levels happen to
    lie."""
    layout = control(COMPLETE["p x i, 60 x 10 of 25"], "normal")
    found = []
    for seed in range(1, 9):
        run = partial(measure, {**layout, "seed": seed}, options.trials or TRIALS // 2, options.jobs)
        found.append(coverages(options.kept(f"universe {seed}", run), "robust"))
    rows = [
        [f"`{q}`", span([one[q] for one in found])]
        for q in ("p", "i", "pi", "mean_error_variance", "erho2", "phi")
    ]
    return pages.markdown(["Quantity", "Coverage of `robust` in eight universes, %"], rows)


def tables(options):
    results = {}
    for design, scores, missing, keys in conditions():
        name = f"{design}, {scores}, {missing:.0%} missing"
        trials = options.trials or (TRIALS_INCOMPLETE if missing else TRIALS)
        rows = options.kept(name, partial(measure, keys, trials, options.jobs))
        results[design, scores, missing] = rows
        print(f"{name}: {span(coverages(rows, 'robust').values())}", flush=True)
    return {**summaries(results), "coverage-universes": universes(options)}
