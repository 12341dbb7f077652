"""The figures of a run with several variables."""

import re

import pytest

import genova_py
from genova_py.report.render import figures
from genova_py.report.render.html import page

CONTROL = {
    "design": "p x r",
    "facets": {"p": 30, "r": 4},
    "variables": {"names": ["A", "<B>"]},
    "components": {"p": [[1], [-0.5, 1]], "r": [[0], [0, 0]], "pr": [[4], [0, 4]]},
    "composites": {"total": {"A": 2, "<B>": 1}},
    "uncertainty": "none",
    "d_studies": [{"sizes": {"r": [4, 8]}}],
}


def drawn(control):
    return {name: figure for name, _, (figure, _) in figures._drawn(genova_py.run(control).runs[0])}


def test_the_map_has_true_correlations_below_and_observed_ones_above():
    written = {text.get_position(): text.get_text() for text in drawn(CONTROL)["correlations"].axes[0].texts}
    assert written == {(0.5, 1.5): "-0.50", (1.5, 0.5): "-0.25"}


def test_the_curves_are_the_composites_or_else_the_variables():
    (curve,) = drawn(CONTROL)["d_study-1-1"].axes[0].lines
    assert list(curve.get_ydata()) == pytest.approx([3 / (3 + 20 / 4), 3 / (3 + 20 / 8)])
    alone = drawn(CONTROL | {"composites": "none"})
    assert [alone[f"d_study-1-{k}"].get_suptitle() for k in (1, 2)] == ["A", "<B>"]


def test_the_page_shows_each_figure_and_needs_no_other_file():
    text, files = page(genova_py.run(CONTROL).runs, [])
    assert sorted(files) == ["components.svg", "correlations.svg", "d_study-1-1.svg"]
    assert len(re.findall("<svg", text)) == 3
    assert "<B>" not in text and "<image" not in text
