"""The latent scale: bias and coverage, with sparse data and rare categories too."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

import genova_py
from benchmarks import pages
from genova_py.model.design import parse_design

PAGE = "latent.md"
FIVE = (0.1, 0.35, 0.7, 0.92)


class Condition(NamedTuple):
    """`components` follow the design's effects, less the residual. `below` are the cumulative shares of the
    categories. With `kept`, each object keeps the scores of only so many levels of the second facet."""

    name: str
    design: str
    shape: tuple
    components: tuple
    below: tuple
    kept: int | None = None
    trials: int = 1000


CONDITIONS = [
    Condition("Binary", "p x i", (200, 20), (0.65, 0.43), (0.5,)),
    Condition("Binary, small", "p x i", (50, 5), (1, 0.3), (0.5,)),
    Condition("Binary, few items", "p x i", (1000, 5), (1, 0.5), (0.8,)),
    Condition("Binary, large component", "p x i", (100, 10), (3, 0.5), (0.4,)),
    Condition("Binary, two raters", "p x r", (100, 2), (6, 0.2), (0.7,)),
    Condition("Five categories", "p x r", (100, 3), (2, 0.2), FIVE),
    Condition("Five categories, tiny", "p x r", (8, 9), (0.9, 0.4), FIVE),
    Condition("Five categories, two of 1%", "p x i", (100, 8), (1, 0.3), (0.01, 0.3, 0.75, 0.99)),
    Condition("Binary, three facets", "p x i x r", (60, 8, 3), (1, 0.3, 0.1, 0.4, 0.1, 0.05), (0.4,)),
    Condition("Five categories, nested", "p x (i:h)", (80, 4, 5), (1, 0.1, 0.3, 0.3), FIVE),
    Condition("Five categories, 2 of 20 raters", "p x r", (300, 20), (1.5, 0.3), FIVE, 2, 500),
    Condition("Binary, 2 of 20 raters", "p x r", (300, 20), (1.5, 0.3), (0.4,), 2, 500),
    Condition("Binary, 6 of 60 items", "p x i", (150, 60), (1, 0.5), (0.3,), 6, 500),
    Condition("Binary, 15% ones", "p x i", (200, 20), (0.65, 0.43), (0.85,)),
    Condition("Binary, 10% ones", "p x i", (200, 20), (0.65, 0.43), (0.9,)),
    Condition("Binary, 5% ones", "p x i", (200, 20), (0.65, 0.43), (0.95,)),
    Condition("Binary, 2% ones", "p x i", (100, 10), (0.65, 0.43), (0.98,)),
    Condition("Binary, almost no residual", "p x r", (60, 4), (30, 0.5), (0.5,)),
]


def scores(condition, random):
    """Return one simulated table, with NaN where there is no score."""
    variances = [*condition.components, 1.0]
    latent = 0.0
    for effect, variance in zip(parse_design(condition.design).effects, variances, strict=True):
        shape = [size if f in effect else 1 for f, size in enumerate(condition.shape)]
        latent = latent + random.normal(0, variance**0.5, shape)
    thresholds = [NormalDist(0, sum(variances) ** 0.5).inv_cdf(share) for share in condition.below]
    table = np.searchsorted(thresholds, latent).astype(float)
    if condition.kept:
        table[random.random(table.shape).argsort(axis=1) >= condition.kept] = np.nan
    return table


def trial(condition, random):
    """Return the estimates and ends of the first two components, Eρ² and Φ, and whether the run warned."""
    table, design = scores(condition, random), parse_design(condition.design)
    # At one size for every trial, the true coefficients do not depend on which scores were kept.
    study = {"sizes": {design.facets[1]: condition.kept}, "pool": {design.facets[1]: "crossed"}}
    keys = {"design": condition.design, "d_studies": [study if condition.kept else {}]}
    results = genova_py.run({**keys, "scale": "latent"}, data=table)
    rows = results.table("uncertainty")
    chosen = [*rows[:2], *(row for row in rows if row["quantity"] in ("erho2", "phi"))]
    found = [[row[key] for key in ("estimate", "lower", "upper")] for row in chosen]
    warned = any(note.code in ("latent_rare", "latent_steep") for note in results.runs[0].notes)
    return np.array(found, dtype=float), warned


def truth(condition):
    """Return the true values of the first two components, Eρ² and Φ."""
    design = parse_design(condition.design)
    sizes = dict(zip(design.facets, condition.shape, strict=True))
    components = dict(zip(map(design.name, design.effects), [*condition.components, 1], strict=True))
    study = {"sizes": {design.facets[1]: condition.kept}} if condition.kept else {}
    control = {"design": condition.design, "facets": sizes, "components": components, "d_studies": [study]}
    (row,) = genova_py.run({**control, "uncertainty": "none"}).table("d_study")
    return np.array([*condition.components[:2], row["erho2"], row["phi"]])


def measure(condition, trials):
    """Return the cells of one condition's row."""
    random, found, warned = np.random.default_rng(list(condition.name.encode())), [], []
    for _ in range(trials):
        try:
            values, warning = trial(condition, random)
        except genova_py.GenovaError:
            continue
        found.append(values)
        warned.append(warning)
    estimate, lower, upper = np.array(found).T
    true = truth(condition)
    covered = 100 * ((lower <= true[:, None]) & (true[:, None] <= upper)).mean(axis=1)
    return [
        condition.name,
        f"{condition.design}, {' x '.join(map(str, condition.shape))}",
        *(f"{true[k]:g}: {np.mean(estimate[k]):.2f}, {np.median(estimate[k]):.2f}" for k in (0, 1)),
        f"{np.nanmean(estimate[2]) - true[2]:+z.3f}",
        *(f"{share:.0f}" for share in covered),
        f"{100 * np.mean(warned):.0f}",
        f"{100 - 100 * len(found) / trials:.0f}",
    ]


def tables(options):
    header = ["Scores", "Design", "σ²(p), true: mean, median", "Second component, the same", "Bias of Eρ²"]
    header += ["Coverage: σ²(p)", "Second", "Eρ²", "Φ", "Warned, %", "Refused, %"]
    rows = [
        options.kept(one.name, lambda one=one: measure(one, options.trials or one.trials))
        for one in CONDITIONS
    ]
    return {"latent": pages.markdown(header, rows)}
