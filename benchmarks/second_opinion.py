"""Measure how often REML's second opinion is sought and gives a warning, and rewrite the manual's table."""

import argparse

import numpy as np

from benchmarks import pages
from genova_py.dstudy import scenarios
from genova_py.dstudy.second_opinion import disagreement, signs_of_trouble
from genova_py.gstudy import g_study
from genova_py.inputs.load import from_mapping
from genova_py.pipeline.experiment import prepare

TRIALS = 400
ONE = {"p": 1, "r": 0.5, "pr": 1}
TWO = {"p": 1, "t": 0.2, "r": 0.1, "pt": 0.6, "pr": 0.1, "tr": 0.02, "ptr": 0.7}
SEVERE = {"p": 1, "t": 0.2, "r": 0.4, "pt": 0.3, "pr": 0.2, "tr": 0.1, "ptr": 0.8}
NESTED = {"p": 1, "h": 0.2, "i:h": 0.4, "ph": 0.2, "pi:h": 2}
CLASSES = {"c": 0.3, "p:c": 1, "i": 0.4, "ci": 0.05, "pi:c": 1.5}
GRID = [{"sizes": {"t": "1..8", "r": "1..3"}}]


def control(design, sizes, components, d_studies=({},), **simulation):
    facets = dict(zip((f for f in design if f.isalpha() and f != "x"), sizes, strict=True))
    keys = {"design": design, "facets": facets, "components": components}
    return {**keys, "simulation": simulation, "d_studies": list(d_studies)}


def only_persons_and_noise():
    letters = ["".join(f for k, f in enumerate("pabcd") if n >> k & 1) for n in range(1, 32)]
    return {**dict.fromkeys(letters, 0), "p": 1, "pabcd": 5.92}


ORDINARY = {
    "100 x 10": control("p x r", (100, 10), ONE),
    "20 x 3": control("p x r", (20, 3), ONE),
    "100 x 20, binary": control("p x r", (100, 20), ONE, scores="binary"),
    "50 x 4 x 2": control("p x t x r", (50, 4, 2), TWO),
    "50 x 4 x 2, at 24 sets of sizes": control("p x t x r", (50, 4, 2), TWO, GRID),
    "50 x (5 : 4)": control("p x (i:h)", (50, 5, 4), NESTED),
    "100 x 10, a tenth missing": control("p x r", (100, 10), ONE, missing=0.1),
    "30 x 4, a tenth missing": control("p x r", (30, 4), ONE, missing=0.1),
    "50 x 4 x 2, a tenth missing": control("p x t x r", (50, 4, 2), TWO, missing=0.1),
    "200 persons, 2 of 20 raters": control("p x r", (200, 2), ONE, pool={"r": 20}),
    "100 x 4 tasks, 2 of 20 raters": control("p x t x r", (100, 4, 2), SEVERE, pool={"r": 20}),
}
FURTHER = {
    "30 x 6 x 3, ratings": control("p x t x r", (30, 6, 3), TWO, scores="ordinal"),
    "(10 : 12) x 8, a tenth missing": control(
        "(p:c) x i", (10, 12, 8), CLASSES, [{"object": "p"}], missing=0.1
    ),
    "50 x (5 : 4), skewed, a fifth missing": control(
        "p x (i:h)", (50, 5, 4), NESTED, scores="skewed", missing=0.2
    ),
    "60 x 15, binary, a third missing": control("p x r", (60, 15), ONE, scores="binary", missing=0.33),
    "80 persons, 3 of 10 raters, ratings": control("p x r", (80, 3), ONE, scores="ordinal", pool={"r": 10}),
    "50 persons, 2 of 8 raters": control("p x r", (50, 2), ONE, pool={"r": 8}),
}
TROUBLED = {
    "30 x 2 x 2 x 2 x 2, most components 0": control(
        "p x a x b x c x d", (30, 2, 2, 2, 2), only_persons_and_noise()
    ),
    "30 x 4, a tenth missing, σ²(p) = 100": control("p x r", (30, 4), {**ONE, "p": 100}, missing=0.1),
    "120 persons, 3 of 12 raters, allocated by ability": control("p x r", (120, 12), {**ONE, "pr": 0.5}),
}


def allocated(data, random):
    """Keep three raters for each person: those nearest to the person's rank, with some noise."""
    table = data.table()
    persons, raters = (table.mean(axis=axis).argsort().argsort() / table.shape[1 - axis] for axis in (1, 0))
    distance = np.abs(persons[:, None] - raters) + random.normal(0, 0.4, table.shape)
    return data.select((distance.argsort(axis=1).argsort(axis=1) < 3).ravel())


def rates(name, keys, trials):
    """Return the percentages of data sets with signs of trouble, with a warning, and with a missed one."""
    experiment = prepare(from_mapping(keys, name))
    studies, counts = from_mapping(keys, name).d_studies, np.zeros(3)
    for trial in range(trials):
        data = experiment.data(trial)[0]
        if "allocated" in name:
            data = allocated(data, np.random.default_rng(trial))
        g = g_study(experiment.truth.model, experiment.procedure.estimation, data)
        found = [one for study in studies for one in scenarios(g, study)]
        sought, differs = signs_of_trouble(g, found) is not None, bool(disagreement(g, found))
        counts += [sought, sought and differs, differs and not sought]
    return [f"{100 * count / trials:.1f}" for count in counts]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, help="a quick look with this many trials; rewrites nothing")
    trials, rows = parser.parse_args().trials, []
    for kind, conditions in (
        ("Ordinary", ORDINARY),
        ("Ordinary, not tuned on", FURTHER),
        ("In trouble", TROUBLED),
    ):
        for name, keys in conditions.items():
            rows.append([kind, name, *rates(name, keys, trials or TRIALS)])
            print(*rows[-1], sep="  ", flush=True)
    if trials is None:
        header = ["Data", "Design", "REML asked, %", "Warned, %", "Not asked, but would differ, %"]
        pages.rewrite("validation.md", "second opinion", pages.markdown(header, rows))


if __name__ == "__main__":
    main()
