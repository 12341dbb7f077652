"""`genova simulate`, as a user meets it."""

import json

import numpy as np
import pytest

from tests.helpers import ROOT, genova

SIZES = "design: p x i\nfacets: {p: 4, i: 3}\n"
MODEL = SIZES + "components: {p: 3, i: 1, pi: 4}\n"
POPULATION = "simulation: {population: all.csv, trials: 3}\n"


@pytest.fixture
def control(tmp_path):
    scores = np.random.default_rng(0).normal(size=(6, 5))
    lines = ["p,i,score", *(f"{p},{i},{score}" for (p, i), score in np.ndenumerate(scores))]
    (tmp_path / "all.csv").write_text("\n".join(lines))
    (tmp_path / "gaps.csv").write_text("\n".join(lines[:-1]))

    def write(text, name="study"):
        (tmp_path / f"{name}.yaml").write_text(text)
        return tmp_path / f"{name}.yaml"

    return write


def test_the_planning_example_answers_its_question():
    done = genova("simulate", ROOT / "control_files" / "planning.yaml", "--trials", 5)
    assert done.status == 0
    assert "Scores: simulated" in done.out and "(p = 40, r = 2)" in done.out
    [line] = [line for line in done.out.splitlines() if line.startswith("Φ ")]
    assert float(line.split()[1]) == pytest.approx(0.6 / (0.6 + 0.4 / 2))


@pytest.mark.parametrize("options", ["{}", "{scores: ordinal}", "{missing: 0.2}"])
def test_one_data_set_reads_back_and_is_the_first_trial(control, tmp_path, options):
    design = "design: person x (rater:task)\nuncertainty: none\n"
    model = control(
        f"{design}facets: {{person: 9, rater: 3, task: 4}}\nsimulation: {options}\n"
        "components: {person: 1, task: 1, 'rater:task': 1, person*task: 1, residual: 1}\n"
    )
    written = genova("simulate", model, "--out", tmp_path / "out")
    assert (written.status, written.out) == (0, "") and "simulated" in written.err
    assert (tmp_path / "out" / "simulated.csv").read_text() == genova("simulate", model).out
    read = genova("run", control(design + "data: out/simulated.csv", "read"), "--table", "components").rows
    # Of two trials, each lies sd / √2 from their mean.
    rows = genova("simulate", model, "--trials", 2, "--format", "csv").rows
    assert len(read) == 5
    for one, both in zip(read, rows, strict=False):
        assert abs(float(one["estimate"]) - float(both["mean"])) == pytest.approx(float(both["sd"]) / 2**0.5)


def test_one_data_set_says_where_its_components_are_not_those_given(control):
    notes = genova("simulate", control(MODEL.replace("i: 1", "i: -0.1") + "simulation: {scores: binary}")).err
    assert "simulated with 0" in notes and f"p {np.arcsin(3 / 7) / (2 * np.pi):.4g}, i 0 and" in notes


def test_the_seed_decides_the_scores(control):
    first, again, other = (genova("simulate", control(MODEL), "--seed", seed).out for seed in (1, 1, 2))
    assert first == again != other


def test_a_population_in_a_file_gives_the_universes(control):
    [run] = json.loads(genova("simulate", control(SIZES + POPULATION), "--format", "json").out)["runs"]
    assert [(one["levels"], one["universe"]) for one in run["tables"]["facets"]] == [(4, 6), (3, 5)]


def test_the_report_shows_how_many_intervals_a_coverage_rests_on(control):
    done = genova("simulate", control(MODEL + "uncertainty: {methods: [satterthwaite]}"), "--trials", 30)
    assert any(line.startswith("quantity") and line.endswith("intervals") for line in done.out.splitlines())


def test_one_study_that_fails_leaves_the_others_their_report(control):
    good, bad = control(MODEL + "simulation: {trials: 3}", "good"), control(MODEL, "bad")
    done = genova("simulate", bad, good, "--format", "csv")
    assert (done.status, done.out) == (2, genova("simulate", good, "--format", "csv").out)
    assert "1 of 2 runs failed: bad" in done.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("design: p x i\ndata: all.csv\nsimulation: {trials: 3}", "needs components"),
        (MODEL + POPULATION, "components cannot be used"),
        (SIZES + "data: all.csv\nby: [site]\n" + POPULATION, "data cannot be used"),
        (SIZES + POPULATION.replace("all", "gaps"), "missing cells"),
        (SIZES + POPULATION.replace("all", "absent"), "there is no file"),
        (SIZES.replace("4", "7") + POPULATION, "cannot draw 7 levels of p"),
        (SIZES.replace("3", "{size: 3, universe: 4}") + POPULATION, "the population's 5 levels"),
        (SIZES + "omit: [i]\n" + POPULATION, "no true components"),
        (SIZES + "omit: [i]\ncomponents: {p: 1, pi: 1}\nsimulation: {scores: binary}", "no true components"),
        (MODEL + "mean: 0.7\nsimulation: {scores: binary}", "follows from their thresholds"),
        (MODEL + "bootstrap: true\nsimulation: {missing: 0.01, trials: 3}", "balanced data only"),
        (MODEL + "simulation: {missing: 0.999, trials: 3}", "no trial could be analysed"),
        (SIZES + "components: {p: 0, i: 0, pi: 0}", "cannot be simulated"),
        (MODEL.replace("i: 1", "i: -0.1") + "negative: keep", "negative components"),
        (MODEL.replace("4, i: 3", "100000, i: 100000"), "past the limit"),
        (MODEL + "d_studies: [{sizes: {i: 1..99}}]\nsimulation: {trials: 100000}", "past the limit"),
        (
            "design: p x score\nfacets: {p: 3, score: 3}\ncomponents: {p: 1, score: 1, residual: 1}",
            "no facet can",
        ),
    ],
)
def test_bad_input_gets_its_place_cause_and_remedy(control, text, cause):
    done = genova("simulate", control(text))
    first, *_, remedy = done.err.splitlines()
    assert (done.status, done.out) == (2, "")
    assert "study.yaml" in first and cause in first and remedy.endswith(".")
