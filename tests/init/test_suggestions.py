"""`genova init` suggests a field's table where the columns point to one, in lines that work as they stand."""

import re

import numpy as np
import pytest
import yaml

import genova_py
from tests.helpers import ROOT, genova


def suggested(path):
    """The control file's keys with the suggested lines in use, or None if it suggests no table."""
    text = genova("init", path).out
    block = next((part for part in text.split("\n\n") if "# show:" in part), None)
    if block is None:
        return None
    keys = yaml.safe_load(text) | yaml.safe_load("\n".join(re.findall(r"^# (\w+: .*)", block, re.MULTILINE)))
    keys.pop("unconfirmed", None)
    if "remove object" in block:
        del keys["object"]
    return keys


@pytest.mark.parametrize(
    ("name", "table", "design"),
    [
        ("gauge", "gauge", "trial:(part x operator)"),
        ("assay", "precision", "replicate:run:day"),
        ("diary", "change", "person x day x item"),
        ("videos", "icc", "video x rater"),
    ],
)
def test_the_suggested_lines_give_the_table(name, table, design):
    results = genova_py.run(suggested(ROOT / f"sample_data/{name}.csv"))
    assert results.table(table)
    assert {run.design for run in results.runs} == {design}


def test_other_spellings_and_replicates_without_a_column(tmp_path):
    rows = [line.split(",") for line in (ROOT / "sample_data/gauge.csv").read_text().splitlines()[1:]]
    lines = ["Appraiser,Part No,mm", *(f"{operator},{part},{score}" for part, operator, _, score in rows)]
    (tmp_path / "study.csv").write_text("\n".join(lines))
    ours = genova_py.run(suggested(tmp_path / "study.csv")).table("gauge")
    plain = genova_py.run(suggested(ROOT / "sample_data/gauge.csv")).table("gauge")
    assert [row["estimate"] for row in ours] == pytest.approx([row["estimate"] for row in plain])


@pytest.mark.parametrize("name", ["quiz", "writing", "classes"])
def test_other_files_get_no_suggestion(name):
    assert suggested(ROOT / f"sample_data/{name}.csv") is None


def test_parts_with_one_operator_each_get_the_nested_design(tmp_path):
    random, path = np.random.default_rng(0), tmp_path / "breaks.csv"
    sizes = random.normal(10, 1, 15)
    rows = [f"o{p // 5},p{p},{t},{sizes[p] + random.normal(0, 0.2):.3f}" for p in range(15) for t in (1, 2)]
    path.write_text("\n".join(["operator,part,trial,score", *rows]))
    draft = genova("init", path).out
    assert "For gauge R&R, remove omit." in draft
    assert "# design: trial:part:operator\n# show: [gauge]" in draft


def test_models_get_the_line_that_compares_them():
    draft = genova("init", ROOT / "sample_data/judged.csv").out
    keys = yaml.safe_load(draft.replace("# compare: true", "compare: true"))
    assert len(genova_py.run(keys).table("comparisons")) == 6
    assert "compare" not in genova("init", ROOT / "sample_data/quiz.csv").out
