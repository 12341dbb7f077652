"""The files of lm-evaluation-harness: metrics, filters, and the pairing of samples with results."""

import pytest

import genova_py
from genova_py.inputs.data.sources.evals.table import logged_scores
from tests.helpers import codes, genova
from tests.made_logs import documents, harness_run

RIGHT = [1, 0, 1, 1, 0, 1]


def scores(*paths, score=()):
    found = {}
    for log, one, name in logged_scores(paths, *score).rows:
        found.setdefault((log.model, log.task, name), []).append(one.scores[name])
    return found


@pytest.mark.parametrize("names", [("strict", "loose"), (None, None)])
def test_filters_are_scorers_and_never_repeats(tmp_path, names):
    lines = documents(RIGHT, "em", names[0]) + documents([1] * 6, "em", names[1])
    config = {"filter_list": [{"name": "strict"}, {"name": "loose"}], "metric_list": [{"metric": "em"}]}
    harness_run(tmp_path, "lab/m", {"two_words": lines}, configs={"two_words": config})
    strict = {("lab/m", "two_words", "em,strict"): RIGHT}
    assert (
        scores(tmp_path)
        == scores(tmp_path, score=["em"])
        == {**strict, ("lab/m", "two_words", "em,loose"): [1] * 6}
    )
    assert scores(tmp_path, score=["em,strict"]) == scores(tmp_path, score=["strict"]) == strict


def test_only_means_over_documents_are_scores(tmp_path):
    others = {"f1": [1, 0], "perplexity": -0.3, "middle": 2.0}
    lines = [{**one, **others, "metrics": ["acc", *others]} for one in documents(map(bool, RIGHT))]
    harness_run(
        tmp_path,
        "m",
        {"t": lines},
        configs={"t": {"metric_list": [{"metric": "middle", "aggregation": "median"}]}},
    )
    assert scores(tmp_path) == {("m", "t", "acc"): RIGHT}
    notes = genova_py.analyze(tmp_path).runs[0].notes
    assert [note.message.split()[2] for note in notes if note.code == "not_per_document"] == list(others)


def test_samples_and_results_find_each_other_by_their_time(tmp_path):
    own = harness_run(tmp_path, "m", {"t": documents(RIGHT)}, "1", model_name="first")
    harness_run(tmp_path, "m", {"t": documents([0] * 6)}, "2", model_name="second")
    (own / "results_2.json").rename(own / "my_name_2.json")
    first, second = {("first", "t", "acc"): RIGHT}, {("second", "t", "acc"): [0] * 6}
    assert scores(tmp_path) == scores(*own.iterdir()) == first | second
    assert scores(own / "results_1.json") == first
    assert scores(own / "samples_t_2.jsonl") == second


def test_without_results_the_folder_names_the_model(tmp_path):
    own = harness_run(tmp_path, "lab/m", {"t": documents(RIGHT, used=None)}, "1")
    (own / "results_1.json").unlink()
    assert scores(tmp_path) == {("lab/m", "t", "acc"): RIGHT}
    assert "no_results_file" in codes(genova_py.analyze(tmp_path))


def test_other_documents_under_one_id_are_not_paired(tmp_path):
    changed = documents([0, 0, 1, 0, 1, 1])
    changed[0]["doc_hash"] = "another"
    harness_run(tmp_path, "a", {"t": documents(RIGHT)})
    harness_run(tmp_path, "b", {"t": changed})
    results = genova_py.analyze(tmp_path, compare=True)
    assert results.table("comparisons")[0]["shared"] == 5
    assert {note.code: note.severity for note in results.runs[0].notes}["changed_documents"] == "warning"


def test_faults_are_named(tmp_path):
    totals = harness_run(tmp_path, "a", {}, "1") / "results_1.json"
    assert "--log_samples" in genova("compare", totals).err
    path = harness_run(tmp_path, "b", {"t": documents(RIGHT)}, "1") / "samples_t_1.jsonl"
    path.write_text(path.read_text()[:-20])
    done = genova("compare", path)
    assert (done.status, "samples_t_1.jsonl, line 6: this line" in done.err) == (2, True)
