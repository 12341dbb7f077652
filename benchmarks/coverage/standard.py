"""Common designs with normal, binary, rating-scale and skewed scores, and three methods side by side."""

from functools import partial

from benchmarks import pages
from benchmarks.conditions import COMPLETE, conditions, control
from genova_py.inputs.load import from_mapping
from genova_py.pipeline import experiment
from genova_py.report.tables.simulation import simulation
from genova_py.support.workers import Workers

PAGE = "validation.md"
TRIALS, TRIALS_INCOMPLETE = 2000, 1000
COMPARED = ("robust", "satterthwaite", "jackknife")
LOWEST, HIGHEST, HIGHEST_INCOMPLETE, WIDEST = 90.0, 98.5, 99.0, 1.15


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


def summaries(results):
    complete, incomplete, short, every = [], [], [], {method: [] for method in COMPARED}
    for (design, scores, missing), rows in results.items():
        found = {method: coverages(rows, method) for method in COMPARED}
        ratios = width_ratios(rows)
        spans = [span(found[method].values()) for method in COMPARED]
        width = f"{max(ratios.values()):.2f}" if ratios else ""
        if missing:
            incomplete.append([design, f"{missing:.0%}", scores, *spans, f"{largest_bias(rows):.1f}"])
        else:
            complete.append([design, scores, *spans, width])
        name = design + f", {missing:.0%} missing" * bool(missing)
        highest = HIGHEST_INCOMPLETE if missing else HIGHEST
        short += [
            [name, scores, f"`{q}`", f"covers {c:.2f}%"]
            for q, c in found["robust"].items()
            if not LOWEST <= round(c, 6) <= highest
        ]
        short += [
            [name, scores, f"`{q}`", f"{r:.3f} times as wide"]
            for q, r in ratios.items()
            if r > WIDEST and not missing
        ]
        for method in COMPARED:
            every[method] += found[method].values()
    overall = [
        [
            f"`{method}`",
            len(cells),
            span(cells),
            sum(c < LOWEST for c in cells),
            f"{sorted(cells)[len(cells) // 2]:.1f}",
        ]
        for method, cells in every.items()
    ]
    names = [f"`{method}`" for method in COMPARED]
    return {
        "coverage-overall": pages.markdown(
            ["Method", "Cells", "Coverage, %", "Cells below 90%", "Median, %"], overall
        ),
        "coverage-complete": pages.markdown(["Design", "Scores", *names, "Width"], complete),
        "coverage-incomplete": pages.markdown(["Design", "Missing", "Scores", *names, "Bias"], incomplete),
        "coverage-short": pages.markdown(["Design", "Scores", "Quantity", "Result"], short)
        if short
        else "None.",
    }


def universes(options):
    """A finite universe is drawn once for a condition, and coverage depends on how its levels happen to
    lie."""
    layout = control(COMPLETE["p x i, 60 x 10 of 25"], "normal")
    found = []
    for seed in range(1, 9):
        run = partial(measure, {**layout, "seed": seed}, options.trials or TRIALS // 4, options.jobs)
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
