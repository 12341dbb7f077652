"""Write the simulated files in this folder: python sample_data/make.py"""

import csv
from pathlib import Path

import numpy as np

from genova_py.inputs.load import from_mapping
from genova_py.pipeline.experiment import prepare

HERE = Path(__file__).parent
SIX_POINTS = {"scores": "ordinal", "thresholds": [-1.7, -0.85, 0, 0.85, 1.7]}


def draw(design, sizes, components, simulation):
    control = {"design": design, "facets": sizes, "components": components, "simulation": simulation}
    return prepare(from_mapping(control, "sample")).draw(0)[0].astype(int)


def write(name, header, rows):
    with (HERE / name).open("w", newline="") as stream:
        csv.writer(stream, lineterminator="\n").writerows([header, *rows])


def write_long(name, header, table, labels):
    write(
        name,
        [*header, "score"],
        ([*labels(*np.add(index, 1)), table[index]] for index in np.ndindex(table.shape)),
    )


def write_wide(name, header, table, labels, column):
    """`labels` names a row from its indices, one for each entry of the header, and `column` a column from the
    rest."""
    down, across = table.shape[: len(header)], table.shape[len(header) :]
    names = [column.format(*np.add(index, 1)) for index in np.ndindex(across)]
    write(
        name,
        header + names,
        ([*labels(*np.add(index, 1)), *table[index].ravel()] for index in np.ndindex(down)),
    )


def measured(shape, deviations, mean, seed):
    """Return normal measurements. `deviations` has the SD of each effect, which is given by its axes."""
    random, table = np.random.default_rng(seed), mean
    for axes, deviation in deviations.items():
        table = table + random.normal(0, deviation, [n if k in axes else 1 for k, n in enumerate(shape)])
    return table


def other_fields():
    """Write the files for the recipes."""
    table = measured((10, 3, 3), {(0,): 0.1, (1,): 0.012, (0, 1): 0.004, (0, 1, 2): 0.016}, 25, seed=1)
    write_long(
        "gauge.csv", ["part", "operator", "trial"], table.round(3), lambda p, o, t: (p, "ABC"[o - 1], t)
    )

    relative = measured((2, 20, 2, 2), {(0, 1): 0.01, (0, 1, 2): 0.008, (0, 1, 2, 3): 0.015}, 1, seed=2)
    table = (relative * np.reshape([80, 240], (2, 1, 1, 1))).round(1)
    header = ["sample", "day", "run", "replicate"]
    write_long("assay.csv", header, table, lambda s, *rest: (("low", "high")[s - 1], *rest))

    components = {"p": 35, "t": 2, "i": 5, "pt": 25, "pi": 8, "ti": 1, "pti": 24}
    table = draw("p x t x i", {"p": 40, "t": 7, "i": 4}, components, {"scores": "ordinal"})
    write_wide("diary.csv", ["person", "day"], table, lambda p, t: [f"P{p}", t], "item{}")

    table = measured((60, 8), {(0,): 1.4, (1,): 0.6, (0, 1): 0.8}, 5, seed=3).round().clip(1, 9).astype(int)
    panels = np.sort(np.random.default_rng(4).random(table.shape).argsort(axis=1)[:, :3])
    rows = ([f"V{p + 1}", f"R{r + 1}", table[p, r]] for p, panel in enumerate(panels) for r in panel)
    write("videos.csv", ["video", "rater", "score"], rows)


def rubric():
    """Write four criteria, of which the first two correlate .93 in truth."""
    random, alike = np.random.default_rng(1515), np.eye(4)
    essays = np.array(
        [[1, 0.93, 0.62, 0.5], [0.93, 1, 0.6, 0.48], [0.62, 0.6, 1, 0.68], [0.5, 0.48, 0.68, 1]]
    )
    spreads = [0.7, 0.75, 0.62, 0.5]
    effects = {
        (80, 1): 0.62 * essays,
        (1, 4): 0.05 * (0.6 + 0.4 * alike),
        (80, 4): np.outer(spreads, spreads) * (0.25 + 0.75 * alike),
    }
    table = sum(random.standard_normal((*shape, 4)) @ np.linalg.cholesky(m).T for shape, m in effects.items())
    table = (table + np.array([3.6, 3.4, 3.5, 3.8])).round().clip(1, 6).astype(int)
    rows = ([f"E{e + 1:02}", "ABCD"[r], *table[e, r]] for e, r in np.ndindex(80, 4))
    write("rubric.csv", ["essay", "rater", "content", "organization", "language", "mechanics"], rows)


def main():
    table = draw(
        "p x (r:t)", {"p": 60, "r": 3, "t": 6}, {"p": 50, "t": 4, "r:t": 6, "pt": 18, "pr:t": 22}, SIX_POINTS
    )
    write_long(
        "writing.csv",
        ["person", "task", "rater"],
        table.transpose(0, 2, 1),
        lambda p, t, r: (f"P{p}", f"T{t}", f"R{3 * t + r - 3}"),
    )

    components = {"p": 48, "t": 3, "r": 3, "pt": 20, "pr": 4, "tr": 1, "ptr": 21}
    table = draw("p x t x r", {"p": 80, "t": 4, "r": 3}, components, SIX_POINTS)
    write_wide("essays.csv", ["student"], table, lambda p: [f"S{p}"], "T{}_R{}")

    table = draw("p x i", {"p": 100, "i": 20}, {"p": 30, "i": 15, "pi": 55}, {"scores": "binary"})
    write_wide("quiz.csv", ["person"], table, lambda p: [f"P{p}"], "item{}")

    components = {"p": 40, "i": 8, "o": 2, "pi": 14, "po": 8, "io": 1, "pio": 27}
    table = draw("p x i x o", {"p": 40, "i": 8, "o": 2}, components, {"scores": "ordinal"})
    write_wide("retest.csv", ["person"], table.transpose(0, 2, 1), lambda p: [f"P{p}"], "day{}_item{}")

    components = {"p": 35, "s": 5, "i:s": 10, "ps": 12, "pi:s": 38}
    table = draw("p x (i:s)", {"p": 50, "i": 5, "s": 4}, components, {"scores": "ordinal"})
    write_wide("subtests.csv", ["person"], table.transpose(0, 2, 1), lambda p: [f"P{p}"], "S{}.{}")

    components = {"c": 15, "p:c": 25, "i": 10, "ci": 5, "pi:c": 45}
    table = draw("(p:c) x i", {"p": 10, "c": 12, "i": 8}, components, {"scores": "ordinal"})
    write_wide(
        "classes.csv", ["class", "pupil"], table.transpose(1, 0, 2), lambda c, p: [f"C{c}", p], "item{}"
    )

    components = {"c": 10, "p:c": 25, "t": 3, "s:t": 4, "i:s:t": 8, "ct": 2, "cs:t": 2, "ci:s:t": 2}
    components |= {"pt:c": 6, "ps:c:t": 8, "pi:c:s:t": 30}
    table = draw(
        "(p:c) x (i:s:t)", {"p": 6, "c": 8, "i": 4, "s": 3, "t": 2}, components, {"scores": "ordinal"}
    )
    write_wide(
        "battery.csv",
        ["class", "pupil"],
        table.transpose(1, 0, 4, 3, 2),
        lambda c, p: [f"C{c}", p],
        "T{}S{}I{}",
    )


if __name__ == "__main__":
    main()
    other_fields()
    rubric()
