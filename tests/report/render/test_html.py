"""The page and its figures."""

import re
import sys
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest

import genova_py
from genova_py.report.render import figures
from tests.helpers import ROOT, genova

MARKUP = '<script>alert("x")</script> & $a_b$'


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def results():
    search = {"target": "phi >= 0.85", "limits": {"t": "1..12", "r": "1..6"}}
    return genova_py.run(
        {
            "title": MARKUP,
            "design": "p x (r:t)",
            "facets": {"p": "person", "r": "rater", "t": {"column": "task", "label": MARKUP}},
            "data": ROOT / "sample_data/writing.csv",
            "bootstrap": {"replications": 100},
            "d_studies": [
                {"name": MARKUP, "sizes": {"t": "1..5", "r": [1, 2]}},
                {"name": "b", "optimize": search},
            ],
        }
    )


def test_the_page_is_self_contained_and_users_text_is_text(results):
    text = results.report("html")
    page = Page(text)
    assert page.tags.count("svg") == 4
    assert not {"script", "link", "img", "iframe", "object"} & set(page.tags)
    assert all(value.startswith("#") for name, value in page.attributes if name.endswith(("href", "src")))
    assert not re.search(r"url\((?!#)|@import", text)
    ids = [value for name, value in page.attributes if name == "id"]
    assert len(ids) == len(set(ids))
    assert MARKUP in page.text
    assert all(sentence in page.text for sentence in results.runs[0].summary)


def test_the_figures_draw_the_tables_numbers(results):
    run = results.runs[0]
    drawn = {name: made[0].axes for name, _, made in figures._drawn(run)}
    assert [bar.get_width() for bar in drawn["components"][0].patches] == [
        r["used"] for r in run.tables["components"]
    ]
    whiskers = [tuple(line.get_xdata()) for line in drawn["components"][0].lines]
    assert whiskers == [(row["lower"], row["upper"]) for row in run.tables["components"]]
    *curves, target = drawn["d_study-1"][1].lines
    grid = run.tables["d_study"][:10]
    assert [list(line.get_ydata()) for line in curves] == [
        [r["phi"] for r in grid if r["n_r"] == n] for n in (1, 2)
    ]
    assert list(target.get_ydata()) == [0.85, 0.85]
    ends = [
        r
        for r in run.tables["uncertainty"]
        if (r["study"], r["quantity"], r["method"]) == (MARKUP, "phi", "robust")
    ]
    band = drawn["d_study-1"][1].collections[0].get_paths()[0].vertices[:, 1]
    assert set(band) == {row[end] for row in ends[::2] for end in ("lower", "upper")}
    (chosen,) = (row for row in run.tables["optimum"] if row["chosen"])
    assert np.ravel(drawn["frontier-2"][0].lines[-1].get_xydata()).tolist() == [chosen["cost"], chosen["phi"]]
    assert drawn["bootstrap"][0].patches[0].get_data().values.sum() == 100


def test_out_saves_each_figure_of_each_run(tmp_path):
    controls = [ROOT / "control_files" / name for name in ("published-components.yaml", "shrout-fleiss.yaml")]
    assert genova("run", *controls, "absent.yaml", "--format", "html", "--out", tmp_path).status == 2
    names = sorted(path.name for path in tmp_path.glob("*.svg"))
    assert names == [f"run{k}-{name}.svg" for k in (1, 2) for name in ("components", "d_study-1")]
    assert all(ElementTree.parse(tmp_path / name).getroot().tag.endswith("svg") for name in names)
    assert "there is no file absent.yaml" in (tmp_path / "report.html").read_text("utf-8")


def test_a_missing_extra_is_one_line(monkeypatch):
    monkeypatch.setitem(sys.modules, "jinja2", None)
    done = genova("run", ROOT / "control_files/shrout-fleiss.yaml", "--format", "html")
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert "plots" in done.err
