"""The bootstrap and the jackknife, beside plain numpy."""

import numpy as np

from benchmarks.measuring import Line, agree, call, simulated
from benchmarks.trials import FACETS, PLANS, components
from genova_py.gstudy import g_study
from genova_py.gstudy.anova import analyse
from genova_py.inputs.load import from_mapping
from genova_py.model.design import FacetSet
from genova_py.model.plan import Bootstrap
from genova_py.model.sequences import from_array
from genova_py.uncertainty.bootstrap.resamples import bootstrap
from genova_py.uncertainty.distributions import stream
from genova_py.uncertainty.jackknife.variance import Jackknife

REPLICATES = 1000
LOOPED = 40
"""The plain loop is timed on this many of the replicates, and its time is scaled up."""


def study(design, table):
    plan = from_mapping({"design": design, "data": table}, "benchmark")
    return g_study(plan.model, plan.estimation, from_array(plan.design, table))


def resampled(table, plan):
    """With the product's random streams, so that the replicates must be the same."""
    streams = {f: stream(0, "bootstrap", FACETS[f]) for f in plan}
    found = []
    for _ in range(LOOPED):
        drawn = table
        for f, random in streams.items():
            drawn = drawn.take(random.integers(0, table.shape[f], table.shape[f]), axis=f)
        found.append(components(drawn))
    return np.transpose(found)


def bootstraps(folder, shape=(10_000, 50, 4)):
    table = simulated(shape)
    g = study("p x i x h", table)
    for plan in PLANS:
        name, options = ",".join(FACETS[f] for f in plan), Bootstrap((FacetSet(plan),), REPLICATES)
        ours = call(lambda options=options: bootstrap(g, options, 0))
        loop = call(lambda plan=plan: resampled(table, plan), memory=False)
        agree(ours.result.raw[name][:, :LOOPED], loop.result)
        work, beside = (
            f"1,000 replicates of 10,000 x 50 x 4, boot-{name}",
            "a numpy loop that resamples and recomputes",
        )
        yield Line(
            work,
            beside,
            ours.seconds,
            loop.seconds * REPLICATES / LOOPED,
            100 if len(plan) == 1 else 10,
            True,
            ours.megabytes,
        )


def jackknife(folder, shape=(2000, 200)):
    table = simulated(shape)
    g = study("p x i", table)
    ours = call(lambda: Jackknife(g, from_array(g.design, table), 0).covariances, 20)
    anova = call(lambda: analyse(from_array(g.design, table), g.effects), 20)
    # The jackknife variance of the mean is known in closed form, from the ANOVA's own mean squares.
    agree(sum(ours.result)[-1, -1], anova.result.ms @ [1, 1, -1] / table.size)
    yield Line(
        "The jackknife of 2,000 x 200",
        "one ANOVA of the same array",
        ours.seconds,
        anova.seconds,
        30,
        False,
        ours.megabytes,
    )
