"""The intervals of the fields' figures that have no exact method, on normal scores."""

import numpy as np

import genova_py
from benchmarks import pages
from genova_py.model.design import parse_design

PAGE = "fields.md"
TRIALS = 1000

CONDITIONS = [
    # The design, its sizes, its components, further keys, and the quantities.
    (
        "p x i",
        (100, 20),
        (1, 0.5, 4),
        {"d_studies": [{"cut_scores": [-0.7]}]},
        ("smallest_detectable_change", "pass_rate", "consistency", "kappa", "false_pass"),
    ),
    ("p x r", (30, 3), (1, 0.3, 0.5), {}, ("ICC(2,1)", "ICC(3,1)")),
    ("p x day x i", (50, 7, 4), (1, 0.1, 0.2, 0.7, 0.2, 0.05, 0.8), {}, ("RkF", "RkR", "Rc", "Rcn")),
    ("t:(p x o)", (3, 10, 3), (1, 0.03, 0.01, 0.04), {}, ("gauge.repeatability", "grr", "grr.percent_study")),
    ("e:r:d", (2, 2, 20), (2, 3, 8), {}, ("precision.total", "between_d")),
]


def values(control, names, ends, data=None):
    """Return (quantities, ends), read from the table of requirements, which can name any quantity."""
    tests = [f"{name}{end} >= 0" for name in names for end in ends]
    rows = genova_py.run({**control, "require": tests}, data=data).table("requirements")
    return np.array([row["value"] for row in rows], dtype=float).reshape(len(names), len(ends))


def measure(condition, trials):
    """Return a row for each of a condition's quantities."""
    notation, shape, components, keys, names = condition
    design, control = parse_design(notation), {"design": notation, **keys}
    given = {
        "facets": dict(zip(design.facets, shape, strict=True)),
        "components": dict(zip(map(design.name, design.effects), components, strict=True)),
        "mean": 0,
    }
    truth = values(control | given, names, [""])[:, 0]
    random, covered = np.random.default_rng(list(notation.encode())), np.zeros(len(names))
    for _ in range(trials):
        table = sum(
            random.normal(0, variance**0.5, [n if f in effect else 1 for f, n in enumerate(shape)])
            for effect, variance in zip(design.effects, components, strict=True)
        )
        lower, upper = values(control, names, [".lower", ".upper"], table).T
        covered += (lower <= truth) & (truth <= upper)
    sizes = ", ".join(f"{facet} = {size}" for facet, size in given["facets"].items())
    return [
        [f"{notation}; {sizes}", f"`{name}`", f"{true:.3g}", f"{100 * count / trials:.0f}"]
        for name, true, count in zip(names, truth, covered, strict=True)
    ]


def tables(options):
    rows = [
        row
        for one in CONDITIONS
        for row in options.kept(one[0], lambda one=one: measure(one, options.trials or TRIALS))
    ]
    return {"coverage": pages.markdown(["Design", "Quantity", "Truth", "Coverage, %"], rows)}
