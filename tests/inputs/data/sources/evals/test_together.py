"""Several logs together: the design that follows from them, retries and reruns, and the warnings."""

import json

import numpy as np
import pytest

import genova_py
from tests.helpers import ROOT, codes, genova
from tests.made_logs import documents, harness_run, inspect_json, samples


@pytest.fixture
def write(tmp_path):
    """Write a log of random grades in the test's folder."""
    random, count = np.random.default_rng(0), iter(range(100))

    def write(model, size=12, epochs=1, scorers=("match",), folder=".", **run):
        records = [one for epoch in range(epochs) for one in samples(range(size), epoch + 1)]
        for one in records:
            one["scores"] = {name: {"value": "CPI"[random.integers(3)]} for name in scorers}
            one["metadata"] = {"topic": one["id"] % 4, "text": f"question {one['id']}"}
        number = next(count)
        run = {"task_id": str(number), "created": f"{number:02}", **run}
        return inspect_json(tmp_path / folder / f"log{number}.json", model, records, **run)

    return write


def warnings(results):
    return {note.code for run in results.runs for note in run.notes if note.severity == "warning"}


def scores(results):
    return {row["level"]: row["scores"] for row in results.table("ranking")}


@pytest.mark.parametrize(
    ("models", "tasks", "epochs", "given", "design"),
    [
        ("ab", "t", 1, None, "model x sample"),
        ("ab", "t", 2, None, "epoch:(model x sample)"),
        ("ab", "tu", 1, None, "model x (sample:task)"),
        ("ab", "tu", 2, None, "epoch:(model x (sample:task))"),
        ("a", "t", 2, None, "epoch:sample"),
        ("a", "tu", 1, None, "sample:task"),
        ("ab", "t", 2, "model x (sample:topic)", "epoch:(model x (sample:topic))"),
        ("ab", "tu", 2, "model x sample", "epoch:(model x sample)"),
    ],
)
def test_the_design_follows_from_the_logs(tmp_path, write, models, tasks, epochs, given, design):
    paths = [write(model, epochs=epochs, task=task) for model in models for task in tasks]
    for source in (tmp_path, paths, str(tmp_path / "*.json")):
        (run,) = genova_py.analyze(source, given, uncertainty="none").runs
        assert (run.design, run.tables["fit"][0]["scores"]) == (design, 12 * epochs * len(paths))


def test_scorers_are_variables_or_chosen(tmp_path, write):
    for model in "ab":
        write(model, scorers=("one", "two", "three"))

    def variables(**keys):
        return {
            row.get("variable") for row in genova_py.analyze(tmp_path, compare=True, **keys).table("ranking")
        }

    assert variables() == {"one", "two", "three"}
    assert variables(variables=["one", "three"]) == {"one", "three"}
    assert variables(score="two") == {None}
    assert 'Did you mean "three"' in genova("compare", tmp_path, "--score", "tree").err
    assert scores(genova_py.analyze(tmp_path, "model x sample x scorer", compare=True)) == {"a": 36, "b": 36}


def test_tasks_with_other_scorers_have_runs_of_their_own(tmp_path, write):
    for model in "ab":
        write(model, task="t", scorers=["one"])
        write(model, task="u", scorers=["two"], epochs=2)
    runs = genova_py.analyze(tmp_path, compare=True).runs
    assert [(run.name.split(": ")[1], run.tables["ranking"][0]["scores"]) for run in runs] == [
        ("task=t, scorer=one", 12),
        ("task=u, scorer=two", 24),
    ]
    assert "tasks_without_scorer" in codes(genova_py.analyze(tmp_path, compare=True, score="one"))


@pytest.mark.parametrize(
    ("second", "warned"),
    [
        ({}, set()),
        ({"task_version": 1}, {"task_versions"}),
        ({"task_args": {"shots": 5}}, {"task_versions"}),
        ({"size": 10}, {"sample_sets"}),
        ({"status": "cancelled"}, {"unfinished_log"}),
        ({"scorers": ()}, {"lost_models"}),
    ],
)
def test_unlike_logs_get_a_warning(tmp_path, write, second, warned):
    write("a")
    write("b", **second)
    assert warnings(genova_py.analyze(tmp_path, compare=True)) == warned


def test_a_retry_counts_once(tmp_path, write):
    write("a")
    write("b", size=5, status="error", task_id="same")
    write("b", task_id="same")
    write("b", scorers=())
    results = genova_py.analyze(tmp_path, brief=True)
    assert (scores(results), codes(results)) == ({"a": 12, "b": 12}, {"retried_logs", "empty_logs"})


@pytest.mark.parametrize(("crash_is_last", "warned"), [(True, {"empty_logs"}), (False, set())])
def test_older_scores_do_not_silently_stand_in_for_a_run_that_crashed(tmp_path, write, crash_is_last, warned):
    write("a")
    runs = [{"scorers": (), "status": "error"}, {}]
    for run in reversed(runs) if crash_is_last else runs:
        write("b", **run)
    assert warnings(genova_py.analyze(tmp_path, brief=True)) == warned


def test_a_rerun_adds_epochs_or_is_compared_as_a_log(tmp_path, write):
    for folder in ("before", "after"):
        write("a", folder=folder, task="t")
        write("a", folder=folder, task="u", model_generate_config={"max_connections": len(folder)})
    results = genova_py.analyze(tmp_path, compare=True)
    assert (scores(results), codes(results)) == ({"a": 48}, {"reruns"})
    results = genova_py.analyze(tmp_path, "log x sample", baseline="before")
    assert (scores(results), results.table("comparisons")[0]["shared"]) == ({"before": 24, "after": 24}, 24)


def test_other_settings_make_another_model_and_stay_secret(tmp_path, write):
    write("a", model_args={"passphrase": "first-secret"})
    write("a", model_args={"passphrase": "second-secret"})
    results = genova_py.analyze(tmp_path, compare=True)
    assert scores(results) == {"a #1": 12, "a #2": 12}
    assert "differ in passphrase" in results.report()
    assert "secret" not in results.report("json")


def test_a_folder_may_hold_other_files_but_a_list_may_not(tmp_path, write):
    paths = [write("a"), write("b")]
    (tmp_path / "notes.json").write_text('{"results": {"x": 1}}')
    assert genova("compare", tmp_path, "--out", tmp_path).status == genova("compare", tmp_path).status == 0
    assert "no evaluation log here" in genova("compare", *paths, tmp_path / "notes.json").err
    assert "with no log of Inspect" in genova("compare", ROOT / "control_files").err


def test_no_report_is_written_over_a_log(tmp_path, write):
    write("a")
    write("b").rename(tmp_path / "report.json")
    assert "would overwrite an input" in genova("compare", tmp_path, "--out", tmp_path).err


def test_other_data_need_a_design():
    done = genova("compare", ROOT / "sample_data" / "quiz.csv")
    assert (done.status, "--design" in done.err) == (2, True)


@pytest.mark.parametrize(
    ("models", "tasks", "scorers"), [("ab", "t", "x"), ("ab", "tu", "xy"), ("a", "t", "xy"), ("a", "tu", "x")]
)
def test_init_writes_a_control_file_that_gives_the_same(tmp_path, write, models, tasks, scorers):
    for model in models:
        for task in tasks:
            write(model, task=task, scorers=scorers, epochs=len(models), folder="logs")
    (tmp_path / "study.yaml").write_text(genova("init", tmp_path / "logs").out)
    command = "compare" if len(models) > 1 else "analyze"
    ran, direct = (
        json.loads(genova(*arguments, "--format", "json").out)["runs"]
        for arguments in (["run", tmp_path / "study.yaml"], [command, tmp_path / "logs"])
    )
    assert [run["tables"] for run in ran] == [run["tables"] for run in direct]


@pytest.mark.parametrize(("judge", "count"), [(["gpt-4", "single-v1"], 5), ("anyone", 6)])
def test_minus_one_is_a_failed_judgment_in_mt_bench_alone(tmp_path, judge, count):
    lines = [
        json.dumps({"question_id": q, "model": model, "judge": judge, "score": score, "turn": 1})
        for model, own in {"a": [9, 7, -1, 8, 2, 6], "b": [4, 7, 3, 5, 1, 6]}.items()
        for q, score in enumerate(own)
    ]
    (tmp_path / "judged.jsonl").write_text("\n".join(lines))
    results = genova_py.analyze(tmp_path / "judged.jsonl", "model x question_id", compare=True)
    assert scores(results) == {"a": count, "b": 6}


def test_a_mistyped_name_is_not_blamed_on_the_design(tmp_path):
    assert "there is no file" in genova("compare", tmp_path / "absent.eval").err


@pytest.mark.parametrize(
    "plan",
    [{"config": {"temperature": 1}}, {"steps": [{"solver": "prompt", "params": {"text": "Be brief"}}]}],
)
def test_another_prompt_or_temperature_in_the_task_is_no_rerun(tmp_path, write, plan):
    first = {"steps": [{"solver": "prompt", "params": {"text": "Think"}}]}
    for own in (first, first | plan):
        path = write("a")
        path.write_text(json.dumps({**json.loads(path.read_text()), "plan": own}))
    assert scores(genova_py.analyze(tmp_path, compare=True)) == {"a #1": 12, "a #2": 12}


@pytest.mark.parametrize("tasks", [{}, {"quiz": []}])
def test_a_model_that_logged_only_its_totals_is_missed(tmp_path, tasks):
    for model in "ab":
        harness_run(tmp_path, model, {"quiz": documents([0, 1, model == "a"] * 4)})
    harness_run(tmp_path, "c", tasks)
    assert warnings(genova_py.analyze(tmp_path, brief=True)) == {"lost_models"}


def test_the_harness_says_where_lower_is_better(tmp_path):
    configs = {"quiz": {"metric_list": [{"metric": "toxic", "higher_is_better": False}]}}
    for model, values in {"mild": [0, 0, 0, 1] * 5, "rude": [1, 1, 0, 1] * 5}.items():
        lines = [
            {**one, "metrics": ["toxic", "acc"], "acc": one["toxic"]} for one in documents(values, "toxic")
        ]
        harness_run(tmp_path, model, {"quiz": lines}, configs=configs)

    def verdict(**keys):
        return genova_py.analyze(tmp_path, baseline="mild", **keys).table("comparisons")[0]["verdict"]

    assert verdict(score="toxic") == "worse"
    assert verdict(score="acc") == verdict(score="toxic", better="higher") == "better"
    assert "difference.upper <= 0.01" in genova("init", tmp_path, "--score", "toxic").out
    assert "mixed_directions" in warnings(genova_py.analyze(tmp_path, brief=True))
