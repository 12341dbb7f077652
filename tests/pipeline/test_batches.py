"""One run that fails spoils no other, and an interrupt spoils no file."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from genova_py.pipeline import analysis
from genova_py.pipeline.batch import run_names
from tests.helpers import genova


def report(*names):
    done = genova("run", *(f"{name}.yaml" for name in names), "--format", "json")
    return done, json.loads(done.out)


def test_runs_that_fail_are_named_and_the_others_are_as_they_are_alone(batch):
    done, found = report("misspelt", "good", "absent", "reml")
    assert found["runs"] == [report(name)[1]["runs"][0] for name in ("good", "reml")]
    assert [one["name"] for one in found["failures"]] == ["misspelt", "absent"]
    assert done.err.splitlines()[-1] == "2 of 4 runs failed: misspelt and absent"


@pytest.mark.parametrize(
    ("names", "status"), [(["good", "reml"], 0), (["strict", "good"], 1), (["absent", "strict", "good"], 2)]
)
def test_the_exit_status_is_the_worst(batch, names, status):
    assert report(*names)[0].status == status


def test_a_fault_of_the_program_in_one_run_gives_status_3_and_spares_the_rest(batch, monkeypatch):
    real = analysis.analyse
    monkeypatch.delenv("GENOVA_DEBUG", raising=False)
    monkeypatch.setattr(
        analysis, "analyse", lambda plan, group: 1 / 0 if plan.name == "reml" else real(plan, group)
    )
    done, found = report("reml", "absent", "good")
    assert (done.status, [run["name"] for run in found["runs"]]) == (3, ["good"])
    assert "Traceback" not in done.err


def test_a_group_is_analysed_as_its_own_file_is_and_a_bad_group_fails_alone(batch):
    done, found = report("sites")
    north, south = found["runs"]
    assert north["tables"]["components"] == report("strict")[1]["runs"][0]["tables"]["components"]
    assert "south" in south["name"] and "tiny" in found["failures"][0]["name"] and done.status == 2


def test_runs_get_distinct_names():
    assert run_names(["a/x.yaml", "b/x.yaml", "y.yaml", "y.yaml"]) == [
        "a/x.yaml",
        "b/x.yaml",
        "y.yaml",
        "y.yaml (2)",
    ]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("step", ["open", "replace"])
def test_an_interrupt_while_writing_leaves_each_file_whole(batch, monkeypatch, step):
    genova("run", "good.yaml", "--out", "out")
    genova("run", "good.yaml", "reml.yaml", "--out", "new")
    old, new, real, calls = contents(batch / "out"), contents(batch / "new"), getattr(Path, step), []

    def interrupted(path, *arguments, **options):
        result = real(path, *arguments, **options)
        calls.extend([path] * (path.parent.name == "out"))
        if len(calls) == 3:
            if step == "open":
                with result:
                    result.write("half")
            raise KeyboardInterrupt
        return result

    with monkeypatch.context() as patch:
        patch.setattr(Path, step, interrupted)
        done = genova("run", "good.yaml", "reml.yaml", "--out", "out")
    left = contents(batch / "out")
    assert done.status == 3 and "interrupted" in done.err
    assert left.keys() == old.keys() and all(text in (old[name], new[name]) for name, text in left.items())
    assert (left == old) == (step == "open")


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
@pytest.mark.parametrize("everyone", [True, False], ids=["Ctrl-C", "terminate"])
def test_a_signal_stops_the_workers_and_writes_nothing(batch, everyone):
    command = [
        sys.executable,
        "-m",
        "genova_py",
        "simulate",
        "trials.yaml",
        "--trials=50000",
        "--jobs=2",
        "--out=out",
    ]
    with psutil.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        try:
            # Both workers are past their start once each has used this much processor time.
            while len(workers := [one for one in process.children() if one.cpu_times().user > 0.4]) < 2:
                assert process.poll() is None
                time.sleep(0.05)
        finally:
            os.killpg(process.pid, signal.SIGINT) if everyone else process.terminate()
        errors = process.communicate(timeout=120)[1]
    assert (process.returncode, errors.strip()) == (3, "error: interrupted")
    assert not (batch / "out").exists()
    assert not any(worker.is_running() for worker in workers)
