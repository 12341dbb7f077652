"""The library's public names, which are a promise."""

import inspect

import numpy as np
import pytest

import genova_py
from genova_py import GenovaError
from tests.helpers import ROOT, genova

COLUMNS = {"p": [1, 1, 2, 2, 3, 3], "i": [1, 2] * 3, "score": [1, 2, 4, 4, 6, 9]}


def test_the_public_names_and_arguments():
    assert dir(genova_py) == sorted(
        ["GenovaError", "Note", "Results", "Run", "__version__", "analyze", "run"]
    )
    assert list(inspect.signature(genova_py.run).parameters) == [
        "control",
        "data",
        "seed",
        "jobs",
        "keep_going",
        "strict",
    ]
    assert list(inspect.signature(genova_py.analyze).parameters) == [
        "data",
        "design",
        "jobs",
        "keep_going",
        "strict",
        "keys",
    ]


@pytest.mark.parametrize("form", ["text", "csv", "json"])
def test_the_library_prints_nothing_and_gives_the_commands_reports(form, capfd):
    path = ROOT / "control_files/p-x-i.yaml"
    report = genova_py.run(path, seed=3).report(form)
    assert capfd.readouterr() == ("", "")
    assert report == genova("run", path, "--seed", 3, "--format", form).out


@pytest.mark.parametrize(
    "keys",
    [
        {"data": COLUMNS},
        {"data": {"file": COLUMNS, "score": "score"}},
        {"data": np.reshape(COLUMNS["score"], (3, 2))},
    ],
)
def test_a_mapping_may_hold_the_data_themselves(keys):
    wanted = genova_py.analyze(COLUMNS, "p x i").table("components")
    assert genova_py.run({"design": "p x i", **keys}).table("components") == wanted
    assert genova_py.run({"design": "p x i"}, data=COLUMNS).table("components") == wanted


def test_the_callers_objects_are_left_alone():
    table, keys = np.array([[1.0, 2], [4, 4], [6, 9]]), {"level": 0.9}
    genova_py.analyze(table, "p x i", uncertainty=keys, joint=True)
    assert table.tolist() == [[1, 2], [4, 4], [6, 9]]
    assert keys == {"level": 0.9}


def test_a_group_that_fails_raises_unless_asked_to_keep_going():
    columns = {name: [*values, values[0]] for name, values in COLUMNS.items()} | {"site": ["A"] * 6 + ["B"]}
    with pytest.raises(GenovaError, match="only one level"):
        genova_py.analyze(columns, "p x i", by="site")
    results = genova_py.analyze(columns, "p x i", by="site", keep_going=True)
    assert [one.name for one in (*results.runs, *results.failures)] == [
        "analysis: site=A",
        "analysis: site=B",
    ]
    assert not results.passed


def test_passed_follows_the_requirements():
    assert genova_py.analyze(COLUMNS, "p x i", require="phi > 0.5").passed
    assert not genova_py.analyze(COLUMNS, "p x i", require="phi > 0.99").passed


@pytest.mark.parametrize(
    "call",
    [
        lambda: genova_py.run("absent.yaml"),
        lambda: genova_py.run(COLUMNS),
        lambda: genova_py.run(np.eye(3)),
        lambda: genova_py.run({"design": "p x i", "data": COLUMNS}, seed=-1),
        lambda: genova_py.analyze(COLUMNS, "p x"),
        lambda: genova_py.analyze(None, "p x i"),
        lambda: genova_py.analyze(COLUMNS, "p x i", estimatr="reml"),
        lambda: genova_py.analyze(COLUMNS, "p x i").table("nothing"),
        lambda: genova_py.analyze(COLUMNS, "p x i").report("pdf"),
    ],
)
def test_bad_input_raises_genova_error(call):
    with pytest.raises(GenovaError):
        call()
