"""Input past a limit is refused by name, in a process whose memory and time are capped."""

import itertools
import json
import os
import re
import subprocess
import sys
import zipfile
from dataclasses import replace

import numpy as np
import pytest

import genova_py
from genova_py.support import limits
from tests.helpers import ROOT
from tests.inputs.data.sources.swelling import write_swelling_files

resource = pytest.importorskip("resource")

LIMITS = {key: limit for key, limit in vars(limits).items() if isinstance(limit, limits.Limit)}
CAP = 2**30
SECONDS = 15  # of processor time for each command, most of which take under one
TEN = " x ".join("abcdefghij")
GIVEN = "design: p x i\nfacets: {p: 20, i: 5}\ncomponents: {p: 1, i: 1, pi: 1}\n"
DRIVER = f"""
import json, resource, sys, time
resource.setrlimit(resource.RLIMIT_DATA, ({CAP}, {CAP}))
from tests.helpers import genova
def timed(command):
    used = int(time.process_time())
    resource.setrlimit(resource.RLIMIT_CPU, (used + {SECONDS}, resource.getrlimit(resource.RLIMIT_CPU)[1]))
    return genova(*command)
print(json.dumps([timed(command) for command in json.load(sys.stdin)]))
"""


def capped(commands):
    """Each command's exit status, output and errors."""
    threads = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"], "1")
    environment = {**os.environ, **threads, "ARROW_DEFAULT_MEMORY_POOL": "system", "GENOVA_DEBUG": ""}
    sent = json.dumps([list(map(str, command)) for command in commands])
    return json.loads(
        subprocess.check_output(
            [sys.executable, "-c", DRIVER], input=sent, text=True, cwd=ROOT, env=environment
        )
    )


def write_scores(path, names, cells):
    scores = np.random.default_rng(0).integers(1, 6, len(cells))
    lines = (
        f"{','.join(map(str, cell))},{score}\n" for cell, score in zip(cells, scores.tolist(), strict=True)
    )
    path.write_text(f"{','.join(names)},score\n" + "".join(lines))
    return path


def write_files(folder):
    import openpyxl

    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(folder / "corner.xlsx")
    with zipfile.ZipFile(folder / "repeated.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="1000000"><table:table-cell '
            'table:number-columns-repeated="1000" office:value-type="float" office:value="1"/>',
        )
    with zipfile.ZipFile(folder / "padded.xlsx", "w") as archive:
        archive.writestr("xl/sharedStrings.xml", " ")
        archive.infolist()[0].file_size = 2**30  # what the directory declares is what is measured
    (folder / "four.txt").write_text("1 2\n4 3\n")
    write_scores(folder / "groups.csv", "gpi", [(g, 1, 1) for g in range(10_001)])
    write_scores(folder / "deep.csv", "abcdefghij", list(itertools.product(*[range(3)] * 2, *[range(2)] * 8)))
    rng = np.random.default_rng(1)
    write_scores(
        folder / "sparse.csv", "pi", np.unique(rng.integers(12_000, size=(40_000, 2)), axis=0).tolist()
    )


def past_the_limits(folder):
    count = itertools.count()

    def control(text, command="run"):
        path = folder / f"{next(count)}.yaml"
        path.write_text(text)
        return [command, path]

    def data(name, design="p x i", *settings):
        return ["analyze", folder / name, "--design", design, *(f"--set={one}" for one in settings)]

    aliases = "a0: &a0 [1, 1]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(60))
    effects = [*"pih", "pi", "ph", "ih", "pih"]
    three = f"design: p x i x h\nfacets: {{p: 40, i: 40, h: 4}}\ncomponents: {dict.fromkeys(effects, 1)}\n"
    finite = "design: p x i\nfacets: {p: 20, i: {size: 5, universe: 2000}}\ncomponents: {p: 1, i: 1, pi: 1}\n"
    return [
        ("FACETS", ["explain", TEN + " x k"]),
        ("BRACKETS", ["explain", "(" * 900 + "p x i" + ")" * 900]),
        ("BRACKETS", control("title: " + "[" * 500 + "]" * 500)),
        ("NOTATION", ["explain", "p" * 10**5 + " x i"]),
        ("CONTROL_BYTES", control(GIVEN + "#" * 2**20)),
        ("CONTROL_VALUES", control(aliases)),
        ("SIZE", control(GIVEN.replace("20", "1e12"))),
        ("VARIABLES", control(GIVEN + f"variables: {{names: {list(range(101))}}}")),
        ("SCENARIOS", control(GIVEN + "d_studies: {sizes: {i: 1..999999999}}")),
        ("SCENARIOS", control(GIVEN + "d_studies: {sizes: {i: 1..9999, p: 1..9999}}")),
        ("SCENARIO_EFFECTS", data("deep.csv", TEN, "sizes.b=1..9999")),
        ("REPLICATIONS", control(GIVEN + "bootstrap: {replications: 1e9}")),
        ("REPLICATE_VALUES", data("deep.csv", TEN, "replications=100000", "uncertainty=none")),
        ("TRIALS", control(GIVEN + "simulation: {trials: 1e9}", "simulate")),
        (
            "TRIAL_VALUES",
            control(GIVEN + "simulation: {trials: 1e5}\nd_studies: {sizes: {i: 1..99}}", "simulate"),
        ),
        ("GROUPS", data("groups.csv", "p x i", "by=g")),
        ("GENERATED", control(GIVEN.replace("20", "1e9"), "simulate")),
        ("GENERATED", data("four.txt", "p x (i:h)", "layout=matrix", "facets={p: 1e9, h: 2, i: [1, 2]}")),
        ("UNIVERSE_CELLS", control(finite + "simulation: {scores: binary, trials: 2}", "simulate")),
        *((key, data(name)) for name, key in write_swelling_files(folder)),
        ("EXPANDED_BYTES", data("padded.xlsx")),
        ("SHEET_CELLS", data("corner.xlsx")),
        ("SHEET_CELLS", data("repeated.ods")),
        ("FIT_MB", data("sparse.csv", "p x i", "estimator=reml")),
        (
            "SEARCH",
            control(three + "d_studies: {optimize: {budget: 9, limits: {i: 1..99999999, h: 1..99999999}}}"),
        ),
    ]


LOWERED = {
    "UNBALANCED_WORK": {"missing": 7},
    "INTERVAL_SEARCH": {"target": "phi.lower >= 0.9"},
    "PAIRS": {"compare": True},
    "COMPARED_CELLS": {"compare": True},
}
"""Limits on the work of a run. Reaching them takes long, so they are tested at a lower value."""


def test_input_past_each_limit_is_refused_by_name(tmp_path):
    pytest.importorskip("python_calamine")
    write_files(tmp_path)
    keys, commands = zip(*past_the_limits(tmp_path), strict=True)
    assert {*keys, *LOWERED} == set(LIMITS)
    wrong = [
        (key, command, status, err)
        for key, command, (status, _, err) in zip(keys, commands, capped(commands), strict=True)
        if status != 2 or f"past the limit on {LIMITS[key].name}, which is {LIMITS[key].most:,}" not in err
    ]
    assert not wrong


@pytest.mark.parametrize("key", LOWERED)
def test_limits_on_work(monkeypatch, key):
    monkeypatch.setattr(limits, key, replace(LIMITS[key], most=1))
    scores = np.arange(20)[:, None] + np.random.default_rng(0).integers(0, 9, (20, 4))
    with pytest.raises(genova_py.GenovaError, match=LIMITS[key].name):
        genova_py.analyze(scores, "p x i", **LOWERED[key])


def test_memory_follows_the_scores_and_not_the_product_of_the_sizes(tmp_path):
    """30,000 scores on three facets whose cells, laid out, would need a terabyte."""
    cells = np.unique(np.random.default_rng(0).integers(5_000, size=(30_000, 3)), axis=0).tolist()
    path = write_scores(tmp_path / "a.csv", "pir", cells)
    analysed, started = capped(
        [["analyze", path, "--design", "p x i x r", "--set", "omit=[pi,pr,ir]"], ["init", path]]
    )
    assert (analysed[0], "Scores: 30,000" in analysed[1]) == (0, True)
    assert (started[0], "design: p x i x r" in started[1]) == (0, True)


def test_the_page_lists_every_limit_with_its_value_and_remedy():
    rows = re.findall(
        r"^\| (.+) \| ([\d,]+) \| (.+) \|$", (ROOT / "docs" / "limits.md").read_text("utf-8"), re.M
    )
    assert sorted(rows) == sorted((one.name, f"{one.most:,}", one.remedy) for one in LIMITS.values())
