"""The public and the made logs of ../shared/evals, against the scores and figures that came with them."""

import csv
import json

import pytest

import genova_py
from genova_py.inputs.data.sources.evals.table import logged_scores
from tests.helpers import shared

INSPECT = {
    "inspect-made/eval": "inspect-made",
    "inspect-made/json": "inspect-made",
    **{f"inspect-made/{name}/logs": f"inspect-made/{name}" for name in ("running", "stopped", "values")},
    **{f"inspect-real/{name}/logs": f"inspect-real/{name}" for name in ("arc", "are", "popularity")},
}
HARNESS = {f"lm-eval/{name}/logs": f"lm-eval/{name}" for name in ("gsm8k", "made", "mmlu-pro-plus")}


def expected(folder):
    return json.loads(shared("evals", folder, "expected.json").read_text())


def assert_matches(tables, figures):
    ranking = {row["level"]: row for row in tables["ranking"]}
    assert set(ranking) == set(figures["models"])
    for model, own in figures["models"].items():
        found = ranking[model]
        assert [found[key] for key in ("mean", "se", "scores")] == pytest.approx(
            [own[k] for k in ("mean", "se", "scores")]
        )
    pairs = {(row["level"], row["other"]): row for row in tables.get("comparisons", [])}
    assert len(pairs) == len(figures["pairs"])
    for pair in figures["pairs"]:
        sign, test = (1 if (pair["a"], pair["b"]) in pairs else -1), pair["paired_t"]
        row = pairs[(pair["a"], pair["b"])[::sign]]
        found = [
            sign * row["difference"],
            row["se"],
            row["df"],
            row["p"],
            *sorted(sign * row[end] for end in ("lower", "upper")),
        ]
        wanted = [test["difference"], test["se"], test["df"], test["p"], *test["ci95"]]
        assert found == pytest.approx(wanted, rel=1e-8, abs=0)


def scorer(row):
    return row["scorer"] if "scorer" in row else f"{row['metric']},{row['filter']}".removesuffix(",none")


@pytest.mark.parametrize(("logs", "folder"), [*INSPECT.items(), *HARNESS.items()])
def test_logs_give_their_table_of_scores(logs, folder):
    with shared("evals", folder, "scores.csv").open(newline="") as stream:
        keys = ("model", "task", "sample", "epoch")
        wanted = [(*map(row.get, keys), scorer(row), float(row["score"])) for row in csv.DictReader(stream)]
    table = logged_scores([shared("evals", logs)]).table(None)
    labels = [[table.column(name).text(row) for row in range(table.rows)] for name in (*keys, "scorer")]
    assert sorted(zip(*labels, table.column("score").floats(None), strict=True)) == sorted(wanted)


@pytest.mark.parametrize(("logs", "folder"), INSPECT.items())
def test_inspect_figures(logs, folder):
    for name, figures in expected(folder)["scorers"].items():
        assert_matches(
            genova_py.analyze(shared("evals", logs), compare=True, score=name).runs[0].tables, figures
        )


def test_several_scorers_give_the_same_figures_as_variables():
    (run,) = genova_py.analyze(shared("evals", "inspect-made/eval"), compare=True).runs
    for name, figures in expected("inspect-made")["scorers"].items():
        own = {
            table: [row for row in run.tables[table] if row["variable"] == name]
            for table in ("ranking", "comparisons")
        }
        assert_matches(own, figures)


@pytest.mark.parametrize(("logs", "folder"), HARNESS.items())
def test_harness_figures(logs, folder):
    for measure in expected(folder)["measures"]:
        keys = {"by": "task", "score": f"{measure['metric']},{measure['filter']}"}
        runs = genova_py.analyze(shared("evals", logs), compare=True, **keys).runs
        assert_matches(next(run.tables for run in runs if run.name.endswith(measure["task"])), measure)


@pytest.mark.parametrize("design", ["model x sample", "model x item"])
def test_tasks_can_be_pooled(design):
    (run,) = genova_py.analyze(shared("evals", "lm-eval/mmlu-pro-plus/logs"), design, compare=True).runs
    assert_matches(run.tables, expected("lm-eval/mmlu-pro-plus")["tasks_pooled"])


def test_gpqa():
    results = genova_py.analyze(
        shared("evals", "inspect-real/gpqa/scores.csv"), "epoch:(model x sample)", compare=True
    )
    assert_matches(results.runs[0].tables, expected("inspect-real/gpqa"))


@pytest.mark.parametrize(("folder", "form"), [("mtbench", "{}"), ("mtbench/retried", "repeat:({})")])
def test_mt_bench(folder, form):
    def compared(questions):
        keys = {"compare": True, "fixed": "turn", "missing": [-1], "score": "score", "uncertainty": "none"}
        path = shared("evals", folder, "judgments.jsonl")
        return genova_py.analyze(path, form.format(f"model x {questions} x turn"), **keys).runs[0].tables

    assert_matches(compared("question_id"), expected(folder))
    clustered = {
        frozenset([row["level"], row["other"]]): row
        for row in compared("(question_id:category)")["comparisons"]
    }
    for pair in expected(folder)["pairs"]:
        squares, row = pair["r_aov"]["mean_squares"], clustered[frozenset([pair["a"], pair["b"]])]
        if squares["category"] >= squares["question:category"]:
            keys = ("se", "df", "p")
            assert [row[key] for key in keys] == pytest.approx([pair["cluster_robust"][key] for key in keys])


@pytest.mark.parametrize(
    ("name", "best", "systems"), [("hanna-llm", "Human", 11), ("trec3-top30", "sys20", 30)]
)
def test_reference_systems_are_ranked(name, best, systems):
    folder = shared("reference", name)
    design = {"hanna-llm": "system x writing_prompt x judge x eval_prompt", "trec3-top30": "system x query"}[
        name
    ]
    ranking = genova_py.analyze(folder / "data.csv", design, compare=True, uncertainty="none").table(
        "ranking"
    )
    assert (ranking[0]["level"], len(ranking)) == (best, systems)
    assert ranking[0]["rank_upper"] < systems
    assert ranking[-1]["rank_lower"] > 1
