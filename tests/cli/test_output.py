"""Streams, files and exit statuses."""

import json
import os
import pty
import shutil
import subprocess
import sys

import pytest

from tests.helpers import ROOT, genova, genova_process

JUDGES = ROOT / "sample_data/shrout-fleiss.csv"
ANALYZE = ("analyze", JUDGES, "--design", "target x judge")


def test_results_go_to_standard_output_and_notes_to_standard_error():
    done = genova(*ANALYZE, "--format", "csv")
    assert [row["effect"] for row in done.rows] == ["target", "judge", "target*judge"]
    assert done.err.startswith("note: So few levels of judge")
    assert genova(*ANALYZE, "--table", "components", "--quiet") == (0, done.out, "")


def test_the_options_of_analyze():
    arguments = [
        "analyze",
        ROOT / "sample_data/writing.csv",
        "--design",
        "person x (rater:task)",
        "--score",
        "score",
    ]
    arguments += [
        "--fixed",
        "task",
        "--size",
        "rater=1,3..4",
        "--estimator",
        "reml",
        "--seed",
        7,
        "--object",
        "person",
    ]
    (run,) = json.loads(
        genova(
            *arguments, "--set", "uncertainty.level=0.8", "--set", "cut_scores=[2, 3]", "--format", "json"
        ).out
    )["runs"]
    assert [row["n_rater"] for row in run["tables"]["d_study"]] == [1, 3, 4]
    assert run["tables"]["d_study"][0]["spec"] == "D(person|person|TASK|RATER)"
    assert (run["seed"], run["tables"]["fit"][0]["estimator"], run["tables"]["uncertainty"][0]["level"]) == (
        7,
        "reml",
        0.8,
    )
    assert len(run["tables"]["cut_scores"]) == 6


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--table", "component"], 'Did you mean "components"?'),
        (["--table", "bootstrap"], "It needs the key bootstrap."),
        (["--table", "anova", "--format", "json"], "--table gives CSV"),
        (["--size", "judge"], "as in --size rater=1,2,3"),
        (["--size", "judge=1", "--size", "judge=2"], "names a facet twice"),
        (["--size", "juge=1"], 'Did you mean "judge"?'),
        (["--set", "estimatr=reml"], 'Did you mean "estimator"?'),
        (["--target", "phi = 1"], "is not a test"),
        (["--out", JUDGES], "--out needs a folder"),
        (["--seed", "-1"], "--seed"),
        (["--nonsense"], "No such option"),
    ],
)
def test_bad_usage(arguments, words):
    done = genova(*ANALYZE, *arguments)
    assert (done.status, done.out) == (2, "")
    assert words in done.err


@pytest.mark.parametrize(
    ("test", "status", "words"),
    [
        ("phi >= 0.62", 0, ""),
        (
            "phi >= 0.7",
            1,
            "phi >= 0.7 failed in D study 1, scenario 1: the value is 0.620051, which misses by 0.0799",
        ),
        ("absolute_sem < 1", 1, "which misses by 0.251"),
        ("phi.lower >= 0.5", 1, "phi.lower >= 0.5 failed"),
        ("phi.upper >= 0.9", 0, ""),
    ],
)
def test_requirements_set_the_status_and_reports_are_still_written(test, status, words, tmp_path):
    done = genova(*ANALYZE, "--set", f"require={test}", "--out", tmp_path, "--quiet")
    assert (done.status, done.out, bool(done.err)) == (status, "", bool(status))
    assert words in done.err
    assert ("FAILED" in (tmp_path / "report.txt").read_text("utf-8")) == bool(status)


def test_a_requirement_holds_in_every_scenario_of_its_study(tmp_path):
    studies = [
        {"name": "a", "sizes": {"judge": [1, 4, 20]}, "cut_scores": [5, 20]},
        {"name": "b", "sizes": {"judge": 1}},
    ]
    require = [{"study": "a", "test": "phi > 0.6"}, "phi_lambda >= 0.9"]
    control = {"design": "target x judge", "data": str(JUDGES), "d_studies": studies, "require": require}
    (tmp_path / "c.yaml").write_text(json.dumps(control))
    rows = genova("run", tmp_path / "c.yaml", "--table", "requirements").rows
    assert [row["passed"] for row in rows] == ["false", "true", "true", *["false", "true"] * 3]


def test_an_undefined_value_fails_its_requirement(tmp_path):
    (tmp_path / "flat.csv").write_text("p,i,score\n1,1,3\n1,2,3\n2,1,3\n2,2,3\n")
    done = genova("analyze", tmp_path / "flat.csv", "--design", "p x i", "--set", "require=phi <= 1")
    assert done.status == 1
    assert "the value is undefined" in done.err


@pytest.mark.parametrize("name", ["components.csv", "report.txt"])
def test_no_input_is_overwritten(name, tmp_path):
    shutil.copy(JUDGES, tmp_path / name)
    done = genova("analyze", tmp_path / name, "--design", "target x judge", "--out", tmp_path)
    assert done.status == 2
    assert "would overwrite an input" in done.err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [JUDGES.read_bytes()]


def test_tables_left_by_an_earlier_run_are_named(tmp_path):
    genova(*ANALYZE, "--set", "diagnostics=means", "--out", tmp_path)
    assert "also holds means.csv" in genova(*ANALYZE, "--out", tmp_path).err


def test_a_fault_of_the_program_is_status_3_with_no_traceback(monkeypatch):
    monkeypatch.delenv("GENOVA_DEBUG", raising=False)
    monkeypatch.setattr("genova_py.pipeline.analysis.solve", lambda *_: 1 / 0)
    done = genova(*ANALYZE)
    assert (done.status, done.err.count("\n")) == (3, 1)
    assert "ZeroDivisionError" in done.err


def test_standard_input():
    done = genova_process("analyze", "-", *ANALYZE[2:], "--table", "anova", input=JUDGES.read_bytes())
    assert [row["ms"] for row in done.rows] == [
        row["ms"] for row in genova(*ANALYZE, "--table", "anova").rows
    ]


@pytest.mark.parametrize(
    "settings",
    [{"PYTHONIOENCODING": "cp1252"}, {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}],
)
def test_a_console_without_greek(settings):
    done = genova_process(*ANALYZE, env={**os.environ, **settings})
    assert done.status == 0
    assert done.out.isascii()
    assert "Phi is 0.620" in " ".join(done.out.split())


def test_a_closed_pipe_ends_quietly():
    read, write = os.pipe()
    os.close(read)
    done = subprocess.run(
        [sys.executable, "-m", "genova_py", *ANALYZE, "--quiet"],
        stdout=write,
        stderr=subprocess.PIPE,
        check=False,
    )
    os.close(write)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_shown_on_a_terminal_only(terminal):
    script = "from genova_py.cli import console, main; console._PATIENCE = 0; main()"
    ours, theirs = pty.openpty() if terminal else os.pipe()
    command = [sys.executable, "-c", script, *ANALYZE, "--size", "judge=1..3"]
    done = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=theirs, env={**os.environ, "TERM": "xterm"}, check=True
    )
    shown = os.read(ours, 2**16)
    for end in (ours, theirs):
        os.close(end)
    assert (b"\x1b[" in shown) == terminal
    assert b"\x1b" not in done.stdout


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "yaml"}),
        (["run", ROOT / "control_files/writing.yaml"], {"scipy", "pyarrow", "pandas", "rich"}),
    ],
)
def test_a_small_job_imports_nothing_slow(arguments, unwanted):
    done = genova_process(*arguments, env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in done.err.splitlines()}
    assert "click" in imported
    assert not imported & unwanted
