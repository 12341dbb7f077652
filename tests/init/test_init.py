"""`genova init` writes a control file that runs as it stands and has the design that the labels show."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest
import yaml

import genova_py
from genova_py.inputs.load import load
from genova_py.model.design import parse_design
from tests.helpers import folders, genova, genova_process, shared
from tests.inputs.data.clean import SCORES, long_rows, save, text, wide_rows


@pytest.fixture
def init(tmp_path, monkeypatch):
    """The control file for some rows, its keys and comments, and the results of running it."""
    monkeypatch.chdir(tmp_path)

    class Started:
        def __init__(self, content, *options, name="scores.csv"):
            if content is not None:
                save(tmp_path, content, name)
            done = genova("init", *options, "--", name)
            assert done.status == 0, done.err
            self.text, self.keys = done.out, yaml.safe_load(done.out)
            self.comments = " ".join(line[2:] for line in done.out.splitlines() if line.startswith("# "))
            self.results = self.run(done.out)
            self.fit = self.results.table("fit")[0]

        def run(self, control):
            return genova_py.run(save(tmp_path, control, "study.yaml"))

    return Started


def table(headers, cells, scores=1):
    """Rows of labels, each with random ratings."""
    rng = np.random.default_rng(5)
    return [headers.split(","), *([*cell, *rng.integers(1, 6, scores)] for cell in cells)]


def grid(*sizes):
    return list(itertools.product(*(range(1, size + 1) for size in sizes)))


def nesting(design, names=None):
    names = names or design.facets
    return {names[f]: {names[g] for g in range(len(names)) if g in n} for f, n in enumerate(design.nests)}


LONG = {
    "crossed": ("person,task,rater,score", grid(6, 2, 3), "person x task x rater"),
    "nested": (
        "person,task,rater,score",
        [(p, t, 3 * t + r) for p, t, r in grid(6, 2, 3)],
        "person x (rater:task)",
    ),
    "one-way": ("batch,sample,yield", [(b, 3 * b + s) for b, s in grid(6, 3)], "sample:batch"),
    "chain": (
        "school,class,pupil,item,score",
        [(s, 2 * s + c, f"{s}-{c}-{p}", i) for s, c, p, i in grid(3, 2, 3, 2)],
        "(pupil:class:school) x item",
    ),
    "in an interaction": (
        "person,task,rater,item,score",
        [(p, t, f"{p}-{t}-{r}", i) for p, t, r, i in grid(4, 3, 2, 2)],
        "(rater:(person x task)) x item",
    ),
    "forms": (
        "form,person,item,score",
        [(f, 9 * f + p, 9 * f + i) for f, p, i in grid(3, 4, 3)],
        "(person x item):form",
    ),
    "ragged restarts": (
        "u,v,w,score",
        [c for c in grid(6, 3, 4) if c[2] <= (2, 4, 3)[c[1] - 1]],
        "u x (w:v)",
    ),
    "one missing last item": ("person,item,score", grid(6, 4)[:-1], "person x item"),
    "dropouts": ("person,wave,score", [(p, w) for p, w in grid(9, 4) if w <= 2 + p % 3], "person x wave"),
    "repeated cells": ("part,operator,mm", grid(5, 2) * 3, "rep:(part x operator)"),
    "named replicates": ("part,operator,rep,mm", grid(5, 2, 3), "rep:(part x operator)"),
    "pupils numbered in each class": ("class,pupil,item,score", grid(3, 4, 3), "(pupil:class) x item"),
    "a running number": ("id,u,v,accuracy", [(k, *c) for k, c in enumerate(grid(6, 4), 1)], "u x v"),
}


@pytest.mark.parametrize("case", LONG)
def test_the_design_of_a_long_table(init, case):
    headers, cells, design = LONG[case]
    started = init(table(headers, cells))
    assert nesting(parse_design(started.keys["design"])) == nesting(parse_design(design))
    assert (started.keys["data"]["score"], started.fit["scores"]) == (headers.split(",")[-1], len(cells))


@pytest.mark.parametrize(
    ("headers", "design", "pattern"),
    [
        ("Q1,Q2,Q3,Q4", "student x question", None),
        ("Rater 1,Rater 2,Rater 3,Rater 4", "student x rater", None),
        ("ideas,word choice,voice,fluency", "student x item", None),
        ("T1_R1,T1_R2,T2_R1,T2_R2", "student x task x rater", "T{task}_R{rater}"),
        ("T1_R1,T1_R2,T2_R3,T2_R4", "student x (rater:task)", "T{task}_R{rater}"),
        ("pre_q1,pre_q2,post_q1,post_q2", "student x set x question", "{set}_q{question}"),
        ("A1,A2,B1,B2", "student x set x item", "{set}{item}"),
    ],
)
def test_the_design_of_a_wide_table(init, headers, design, pattern):
    started = init([["student", *headers.split(",")], *wide_rows()[1:]])
    assert (started.keys["design"], started.keys["data"].get("pattern")) == (design, pattern)
    assert (started.fit["scores"], started.fit["mean"]) == (32, pytest.approx(SCORES.mean()))


@pytest.mark.parametrize(
    "content",
    [
        long_rows(),
        [row[1:] for row in wide_rows()],
        text(SCORES, " "),
        text([[k, *row] for k, row in enumerate(SCORES, 1)]),
        text([p, i, x] for (p, i), x in np.ndenumerate(SCORES)),
        "Marks\n\n" + text(wide_rows(), ";").replace(".", ","),
        text([[k or "", *row] for k, row in enumerate(long_rows())]),
    ],
    ids=[
        "long",
        "no labels",
        "numbers only",
        "numbered lines",
        "long without a header",
        "spreadsheet",
        "from R",
    ],
)
def test_every_shape_gives_the_same_components(init, content):
    expected = [row["estimate"] for row in genova_py.analyze(SCORES, "p x i").table("components")]
    assert [row["estimate"] for row in init(content).results.table("components")] == pytest.approx(expected)


@pytest.mark.parametrize(
    "notation",
    ["a x b x c", "(a:b) x (c:d)", "a:(b x c)", "(a x b):c:d", "(a:(b x c)) x d", "(a:b) x (c:(b x d))"],
)
def test_unique_labels_give_any_design_in_any_order_with_scores_missing(init, notation):
    design, rng = parse_design(notation), np.random.default_rng(7)
    facets = range(len(design.facets))
    cells = [
        ["-".join(str(cell[g]) for g in facets if g in design.main(f)) for f in facets]
        for cell in rng.permutation(grid(*[4] * len(facets)))[5:]
    ]
    # A nest stands to the left of what it holds, or else it would be taken for an attribute.
    names = [design.facets[f] for f in design.order]
    started = init(table(",".join([*names, "score"]), [[cell[f] for f in design.order] for cell in cells]))
    assert nesting(parse_design(started.keys["design"])) == nesting(design)


def test_a_teachers_workbook(init):
    pytest.importorskip("python_calamine")
    frame = pd.DataFrame(SCORES, columns=["Q1", "Q2", "Q3", "Q4"]).assign(Total=SCORES.sum(axis=1))
    frame.loc[8] = frame.mean()
    frame.insert(0, "Student ID", [*range(101, 109), "Average"])
    frame.insert(1, "Name", [*(f"N{k}" for k in range(8)), ""])
    frame.insert(2, "Age", [9, 10] * 4 + [None])
    frame.to_excel("marks.xlsx", index=False)
    started = init(None, name="marks.xlsx")
    assert started.keys["facets"] == {"Student_ID": "Student ID"}
    assert set(started.keys["data"]["ignore"]) == {"Average", "Total", "Name", "Age"}
    assert (started.fit["scores"], started.fit["mean"]) == (32, pytest.approx(SCORES.mean()))


def test_columns_that_are_no_facets_are_left_out_with_a_comment(init):
    cells = [(f"N{p}", p, i, "spring", p % 2, f"{p * i / 7:.2f}", "") for p, i in grid(6, 4)]
    started = init(table("alias,person,item,term,dept,seconds,spare,score", cells))
    assert started.keys["design"] == "person x item"
    for remark in (
        '"alias" is one-to-one with person',
        '"term" has one value',
        '"dept" is taken for an attribute of person',
        '"seconds" looks like another measure',
        '"spare" is empty',
    ):
        assert remark in started.comments


def test_restarted_labels_get_a_comment_and_designs_that_run(init):
    started = init(table("rater,task,person,score", [cell[::-1] for cell in grid(6, 2, 3)]))
    assert started.keys["object"] == "person"
    assert "cannot tell crossed from nested" in started.comments
    others = re.findall(r"^# (design: .*)", started.text, re.M)
    assert len(others) == 3
    for other in others:
        assert started.run(re.sub(r"^design: .*", other, started.text, flags=re.M)).passed
    assert "person x (rater:task)" in init(table("person,task,rater,score", grid(6, 2, 3))).comments


def test_the_hints_run_when_their_marks_are_removed(init):
    started = init(table(*LONG["nested"][:2]))
    head, mark, hints = started.text.partition("# d_studies:")
    results = started.run(head + re.sub("^# ", "", mark + hints, flags=re.M))
    assert {row["study"] for row in results.table("d_study")} == {
        "other sizes",
        "fixed task",
        "fewest scores",
    }


def test_confounded_effects_are_omitted(init):
    rng = np.random.default_rng(6)
    started = init(table("person,task,rater,score", [(p, t, rng.integers(4)) for p, t in grid(20, 3)]))
    assert (started.keys["design"], started.keys["omit"]) == ("person x task x rater", ["person*task"])


def test_a_row_entered_twice_is_pointed_out(init):
    assert "lines 6 and 34" in init([*long_rows(), long_rows()[5]]).keys["unconfirmed"][0]


def test_settings_are_obeyed_and_kept(init):
    rows = table("site,person,item,first,second", grid(2, 6, 3), scores=2)
    rows[4][3] = 99
    options = ["--score", "first", "--set", "missing=99", "--set", "by=site", "--set", "sizes={item: [2, 5]}"]
    started = init(rows, *options)
    assert started.keys["design"] == "person x item"
    assert [row["scores"] for row in started.results.table("fit")] == [17, 18]
    assert [row["n_item"] for row in started.results.table("d_study")] == [2, 5, 2, 5]


def test_a_given_pattern_names_the_facets(init):
    rows = table("pupil,T1_R1,T1_R2,T2_R1,T2_R2", grid(9), scores=4)
    assert init(rows, "--set", "pattern=T{time}_R{reader}").keys["design"] == "pupil x time x reader"


@pytest.mark.parametrize(
    "header", ["x", "no", "null", "exp", "residual", "Größe (cm)", "a: b #c", "2024", "\x1b[2J", "“a”"]
)
def test_any_header_makes_a_facet(init, header):
    started = init([["person", header, "score"], *long_rows()[1:]])
    assert (started.fit["scores"], started.fit["balanced"], "\x1b" in started.text) == (32, True, False)


@pytest.mark.parametrize("name", ["my marks #2.csv", "[a]: 'b'.csv", "cafe\u0301.csv", "null", "-x.csv"])
def test_any_file_name_is_found_again(init, name):
    assert init(long_rows(), name=name).keys["data"]["file"] == name


def test_standard_input():
    done = genova_process("init", "-", input=text(SCORES).encode())
    assert yaml.safe_load(done.out)["data"] == {"file": "-", "header_row": 0, "layout": "wide"}


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        ([*wide_rows(), ["P9", 1, 99, 2, 3]], [], "--set data.KEY=VALUE"),
        (
            [*wide_rows(), *([f"Q{k}", 1, k % 3, 2, 3] for k in range(9)), wide_rows()[2]],
            [],
            "a second score",
        ),
        (
            [["person", "item", "answer"], *([p, i, "yes"] for p, i in grid(4, 3))],
            [],
            "data.recode",
        ),
        (table("person,item,mark,rating", grid(4, 3), scores=2), [], "--score rating"),
        (table("person,item,ms,right", [(p, i, 400 + 7 * p * i) for p, i in grid(4, 3)]), [], "--score"),
        (table("person,score", grid(9)), [], "one score for each person"),
        (table("score", [()] * 9), [], "no column holds labels"),
        (long_rows(), ["--set", "design=p x i"], "works out the design"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_init_will_not_guess(tmp_path, rows, options, words):
    done = genova("init", save(tmp_path, rows), *options)
    assert (done.status, done.out) == (2, "")
    assert words in done.err


RESTARTED = ("brennan2", "dyestuff2", "gstring-osce", "vca-ep05-unbalanced")


@pytest.mark.parametrize("name", folders("reference"))
def test_the_reference_designs(tmp_path, name):
    """Where labels restart in balanced nests, the true design is one of those in the comments."""
    (true,) = load(str(shared("reference", name, "control.yaml")), name)
    done = genova("init", true.data.source)
    designs = re.findall(r"^# design: (.*?) +#" if name in RESTARTED else r"^design: (.*)", done.out, re.M)
    expected = nesting(true.design, [facet.column for facet in true.model.facets])
    assert expected in [nesting(parse_design(design)) for design in designs]
    assert genova("check", save(tmp_path, done.out, "study.yaml")).status == 0
