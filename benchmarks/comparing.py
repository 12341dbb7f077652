"""Comparing many models, and reading Inspect's logs beside Inspect itself.

Inspect is no dependency. It runs in an environment of its own: .venv/inspect, which `make bench` makes, or
the one whose Python INSPECT_PYTHON names. Without it, its lines are left out.
"""

import json
import os
import zipfile
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv
from scipy import stats

import genova_py
from benchmarks.measuring import GENOVA, Line, agree, call, process, side_by_side
from benchmarks.pages import ROOT
from genova_py.inputs.data.sources.evals.table import logged_scores

SAMPLES = 10_000
LONGER = 20_000  # characters added to each transcript, which makes it about four times as long

_RUN_ONE_SAMPLE = """
import sys
from inspect_ai import Task, eval
from inspect_ai.dataset import Sample
from inspect_ai.model import ModelOutput, ModelUsage, get_model
from inspect_ai.scorer import match
reply = ModelOutput.from_content("mockllm/model", "The answer is 4")
reply.usage = ModelUsage(input_tokens=6, output_tokens=4, total_tokens=10)
task = Task([Sample("What is 2 + 2?", target="4", metadata={"topic": "sums"})], scorer=match())
model = get_model("mockllm/model", custom_outputs=[reply])
eval(task, model, log_dir=sys.argv[1], log_format="json", display="none")
"""
_READ = """
import sys, time
from inspect_ai.log import read_eval_log
from inspect_ai.scorer import value_to_float
start = time.perf_counter()
log = read_eval_log(sys.argv[1])
seconds, number = time.perf_counter() - start, value_to_float()
print(seconds, sum(number(sample.scores["match"].value) for sample in log.samples))
"""


def all_pairs(folder, models=200, questions=15_000):
    random = np.random.default_rng(0)
    ability, ease = random.normal(0, 0.5, (models, 1)), random.normal(0, 1, questions)
    table = (ability + ease + random.normal(size=(models, questions)) > 0).astype(np.int8)
    model, question = np.indices(table.shape).reshape(2, -1) + 1
    path = folder / "models.csv"
    csv.write_csv(pa.table({"model": model, "question": question, "score": table.ravel()}), path)
    options = [path, "--design", "model x question", "--quiet"]
    ours, theirs = side_by_side(
        [*GENOVA, "compare", *options, "--table", "comparisons"], [*GENOVA, "analyze", *options]
    )
    rows = genova_py.analyze(table, "model x question", compare=True).table("comparisons")[::400]
    tests = [
        stats.ttest_rel(*(table[int(row[side]) - 1] * 1.0 for side in ("level", "other"))) for row in rows
    ]
    agree([row["difference"] / row["se"] for row in rows], [test.statistic for test in tests])
    work = f"All {len(ours.result.splitlines()) - 1:,} pairs of {models} models on {questions:,} questions"
    yield Line(work, "the default run on that file", ours.seconds, theirs.seconds, 2, False, ours.megabytes)


def _write_logs(stem, template, padding):
    """Write a log of Inspect's in both formats, with its one sample repeated and its reply made longer."""
    header = {key: value for key, value in template.items() if key not in ("samples", "reductions")}
    sample = json.loads(json.dumps(template["samples"][0]))
    sample["messages"][-1]["content"] += " and so on" * (padding // 10)
    summaries = []
    with (
        zipfile.ZipFile(stem.with_suffix(".eval"), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        stem.with_suffix(".json").open("w") as document,
    ):
        archive.writestr(
            "_journal/start.json", json.dumps({key: header[key] for key in ("version", "eval", "plan")})
        )
        document.write(json.dumps(header)[:-1] + ', "samples": [')
        for number in range(1, SAMPLES + 1):
            sample["id"], sample["scores"]["match"]["value"] = number, "CI"[number % 3 == 0]
            text = json.dumps(sample)
            archive.writestr(f"samples/{number}_epoch_1.json", text)
            document.write(text + ("," if number < SAMPLES else "]}"))
            kept = ("id", "epoch", "input", "target", "metadata", "scores", "model_usage", "uuid")
            summaries.append(json.dumps({key: sample[key] for key in kept}))
        archive.writestr("summaries.json", f"[{','.join(summaries)}]")
        archive.writestr("header.json", json.dumps(header))


def _read(path):
    def read():
        scores = logged_scores([path])
        scores.table(None)
        return sum(sample.scores[scorer] for _, sample, scorer in scores.rows)

    return call(read, 2)


def inspect_logs(folder):
    python = Path(os.environ.get("INSPECT_PYTHON", ROOT / ".venv" / "inspect" / "bin" / "python"))
    if not python.exists():
        print("Inspect is not installed: run make bench, or set INSPECT_PYTHON")
        return
    process([python, "-c", _RUN_ONE_SAMPLE, folder / "one"])
    template = json.loads(next((folder / "one").glob("*.json")).read_text("utf-8"))
    _write_logs(folder / "short", template, 0)
    _write_logs(folder / "long", template, LONGER)
    for suffix in (".eval", ".json"):
        short, long = (_read(folder / f"{name}{suffix}") for name in ("short", "long"))
        seconds, total = map(float, process([python, "-c", _READ, folder / f"short{suffix}"]).result.split())
        agree([short.result, long.result], [total, total])
        work = f"Reading an Inspect `{suffix}` log of {SAMPLES:,} samples"
        yield Line(work, "Inspect's `read_eval_log`", short.seconds, seconds, 3, True, short.megabytes)
        work, most = "The same with transcripts four times as long", round(1.1 * short.megabytes) + 1
        yield Line(work, "the shorter ones", long.seconds, short.seconds, 4, False, long.megabytes, most)
