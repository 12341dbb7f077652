"""Notes on results that are computed as asked, and could still mislead."""

import numpy as np
import pandas as pd
import pytest

import genova_py
from genova_py import GenovaError
from tests.helpers import ROOT, codes, column, genova

WRITING = pd.read_csv(ROOT / "sample_data/writing.csv")
DESIGN = "person x (rater:task)"
QUIZ = ROOT / "sample_data/quiz.csv"


def message(results, code):
    (found,) = (note.message for note in results.runs[0].notes if note.code == code)
    return found


def one_rater_each():
    return WRITING.groupby(["person", "task"]).sample(1, random_state=0)


def test_a_study_that_splits_a_confounded_component_opens_with_a_warning(tmp_path):
    frame = one_rater_each()
    results = genova_py.analyze(frame, DESIGN, omit="person*task", sizes={"rater": 5, "task": 1})
    v = column(results, "components", "used")
    other = v["person"] / (v["person"] + v["person*rater:task"])
    assert results.runs[0].summary[0] == message(results, "undetermined")
    assert f"would be {other:.3f}" in results.runs[0].summary[0]
    frame.to_csv(tmp_path / "one.csv", index=False)
    arguments = [
        "--design",
        DESIGN,
        "--set",
        "omit=person*task",
        "--fixed",
        "task",
        "--table",
        "d_study",
        "--quiet",
    ]
    assert "do NOT determine" in genova("analyze", tmp_path / "one.csv", *arguments).err


@pytest.mark.parametrize("sizes", [None, {"rater": 1, "task": 9}])
def test_a_study_that_keeps_them_together_gets_none(sizes):
    results = genova_py.analyze(one_rater_each(), DESIGN, omit="person*task", sizes=sizes)
    assert "undetermined" not in codes(results)
    assert "person*TASK" not in column(results, "d_components", "estimate")


def test_an_effect_omitted_by_choice_gets_none():
    assert "undetermined" not in codes(
        genova_py.analyze(WRITING, DESIGN, omit="person*task", sizes={"rater": 9})
    )


def test_one_examiner_for_each_station_of_each_circuit():
    table = np.random.default_rng(0).normal(size=(8, 6, 1, 6)) + np.arange(8)[:, None, None, None]
    results = genova_py.analyze(
        table, "(p:c) x (e:(s x c))", object="p", omit=["cs", "ps:c"], bootstrap={"replications": 30}
    )
    assert all(row["se"] > 0 for row in results.table("components"))
    assert all(row["se"] > 1e-6 for row in results.table("bootstrap") if row["chosen"])
    assert not {"few_levels", "jackknife_left_out"} & codes(results)


@pytest.mark.parametrize(("po", "noted"), [(-0.5, True), (-0.01, False)])
def test_zeroing_that_moves_a_coefficient_gives_the_other_value(po, noted):
    components = {"p": 1, "i": 0, "o": 0, "pi": 1, "po": po, "io": 0, "pio": 6}
    results = genova_py.run(
        {"design": "p x i x o", "facets": {"p": 20, "i": 4, "o": 2}, "components": components}
    )
    assert ("zeroing_matters" in codes(results)) == noted
    if noted:
        assert f"would be {1 / (1 + 1 / 4 - 0.5 / 2 + 6 / 8):.3f}, not 0.500" in message(
            results, "zeroing_matters"
        )


def test_a_cut_that_no_score_can_reach():
    assert "metric: total" in message(genova_py.analyze(QUIZ, "person x item", cut_scores=12), "cut_outside")
    assert "cut_outside" not in codes(genova_py.analyze(QUIZ, "person x item", cut_scores=12, metric="total"))


def test_phi_lambda_by_genovas_rule_gives_the_value_for_the_g_studys_mean():
    control = {
        "design": "p x i",
        "facets": {"p": 100, "i": 20},
        "components": {"p": 1, "i": 1, "pi": 2},
        "mean": 5,
    }
    signal = 1 - (1 / 100 + 1 / 20 + 2 / 2000)
    results = genova_py.run(
        {**control, "d_studies": [{"sizes": {"i": 3}, "cut_scores": 5, "mean_error": "d_study"}]}
    )
    assert f"would be {signal / (signal + 1):.3f}" in message(results, "phi_lambda_mean")
    assert "phi_lambda_mean" not in codes(
        genova_py.run({**control, "d_studies": [{"cut_scores": 5, "mean_error": "d_study"}]})
    )


def test_raters_allocated_by_ability_give_a_negative_residual_and_no_icc():
    person = np.repeat(np.arange(30), 2)
    rater = person // 5 + np.tile([0, 1], 30)
    results = genova_py.analyze({"p": person, "r": rater, "score": person / 5 + rater}, "p x r")
    assert results.runs[0].summary[0] == message(results, "negative_residual")
    assert "ICC" not in results.report()


def test_fixing_a_facet_in_a_random_nest_changes_nothing_and_says_so():
    fixed, random = (genova_py.analyze(WRITING, DESIGN, fixed=which) for which in ("rater", None))
    assert fixed.table("d_study")[0]["phi"] == pytest.approx(random.table("d_study")[0]["phi"])
    assert "fixed_in_random" in codes(fixed) - codes(random)


def test_a_whole_pool_of_raters_who_take_turns_still_has_error():
    frame = WRITING[WRITING.task == "T1"].groupby("person").sample(2, random_state=0)
    results = genova_py.analyze(frame, "person x rater", facets={"rater": {"universe": 3}}, sizes=None)
    assert results.table("d_study")[0]["phi"] < 1
    assert "nothing_random" not in codes(results)


def test_a_facet_without_a_cost_and_a_target_in_percent():
    assert "rater" in message(
        genova_py.analyze(WRITING, DESIGN, target="phi >= 0.8", cost={"task": 1}), "free_facet"
    )
    with pytest.raises(GenovaError, match="never above 1"):
        genova_py.analyze(WRITING, DESIGN, target="phi >= 80")


def test_the_summary_names_the_object():
    results = genova_py.analyze(ROOT / "sample_data/classes.csv", "(pupil:class) x item")
    assert results.runs[0].summary[0].startswith("The object of measurement is class.")


def test_a_variance_has_one_interval_as_a_component_and_as_universe_score_variance():
    table = np.random.default_rng(3).normal(size=(5, 4, 3))
    rows = genova_py.analyze(table, "p x i x o", object="o", omit="i", methods="normal").table("uncertainty")
    component, variance = (row["upper"] for row in rows if row["quantity"] in ("o", "universe_variance"))
    assert component == pytest.approx(variance)
    assert component > 0


def test_an_interval_of_no_width_is_explained():
    control = {"design": "p x i", "facets": {"p": 30, "i": 10}, "mean_squares": {"p": 0.2, "i": 3, "pi": 1}}
    assert "for p is 0 to 0" in message(genova_py.run(control), "collapsed_interval")


@pytest.mark.parametrize("estimator", ["reml", "ml"])
def test_a_two_by_two_table_that_fits_exactly_has_no_likelihood_maximum(estimator):
    with pytest.raises(GenovaError, match="maximum"):
        genova_py.analyze([[0, 1], [1, 2]], "p x i", estimator=estimator)


def test_check_does_not_warn_of_estimates_that_it_never_shows(tmp_path):
    rows = "".join(f"{p},{p // 5 + k},{p / 5 + p // 5 + k}\n" for p in range(30) for k in (0, 1))
    (tmp_path / "scores.csv").write_text(f"p,r,score\n{rows}")
    (tmp_path / "study.yaml").write_text("design: p x r\ndata: scores.csv\n")
    warned = [genova(command, tmp_path / "study.yaml").err for command in ("run", "check")]
    assert ["NOT usable" in err for err in warned] == [True, False]
