"""Time and memory with ten times the scores, for each estimator and method."""

from functools import partial

import numpy as np

import genova_py
from benchmarks.measuring import call, simulated, sparse

MOST = 12
METHODS = ("robust", "normal", "satterthwaite", "ting", "jackknife", "jackknife-log", "jackknife-root")


def balanced(times):
    return simulated((2000 * times, 25, 4)), "p x i x h"


def nested(times):
    return simulated((20, 100 * times, 25, 4)), "(p:c) x (i:h)"


def two_way(times):
    return sparse(5000 * times, 200, 100_000 * times), "p x i"


def three_way(times):
    table = simulated((500 * times, 25, 5))
    return np.where(np.random.default_rng(2).random(table.shape) < 0.2, np.nan, table), "p x i x h"


def cases():
    yield "ANOVA, balanced", balanced, {"uncertainty": "none"}
    yield "ML, balanced", balanced, {"uncertainty": "none", "estimator": "ml"}
    for method in METHODS:
        yield f"`{method}`, balanced", balanced, {"methods": method}
    yield "`robust`, balanced and nested", nested, {}
    for plan in ("auto", "all", "residual"):
        yield (
            f"Bootstrap `{plan}`, 50 replicates",
            balanced,
            {"uncertainty": "none", "plans": plan, "replications": 50},
        )
    for name, data in (("two-way, 90% empty", two_way), ("three-way, 20% empty", three_way)):
        yield f"Henderson's Method 1, {name}", data, {"uncertainty": "none"}
        yield f"Verhelst, {name}", data, {"uncertainty": "none", "estimator": "verhelst"}
        for method in ("normal", "jackknife", "robust"):
            yield f"`{method}`, {name}", data, {"methods": method}


def rows():
    for name, data, keys in cases():
        calls = [partial(genova_py.analyze, *data(times), **keys) for times in (1, 10)]
        # The two sizes take turns, so that a slow spell of the machine meets both.
        rounds = [[call(one, 1, memory=not k) for one in calls] for k in range(5)]
        small, large = (
            runs[0]._replace(seconds=min(run.seconds for run in runs)) for runs in zip(*rounds, strict=True)
        )
        ratios = large.seconds / small.seconds, large.megabytes / small.megabytes
        scores = large.result.table("fit")[0]["scores"]
        met = "yes" if max(ratios) <= MOST else "**no**"
        yield [
            name,
            f"{scores:,}",
            f"{large.seconds:.3g}",
            f"{large.megabytes:,.0f}",
            *(f"{ratio:.1f}" for ratio in ratios),
            met,
        ]
