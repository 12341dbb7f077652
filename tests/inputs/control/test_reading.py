"""Control files mean what their authors meant, however they were saved."""

import math

import pytest

from genova_py import GenovaError
from genova_py.inputs.control import shorthand
from genova_py.inputs.load import from_mapping, load

TEXT = """\
title: "Café: spring"
design: p x i
facets:
  p: 10
  i: {size: 4, label: 'the item'}
components: {p: 1, i: -0.01, pi: 2}
mean: 3
d_studies:
  - name: more
    sizes: {i: 2..4}
    cut_scores: [-1]
"""


def plan_of(folder, content):
    (folder / "study.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
    (plan,) = load(str(folder / "study.yaml"), "study")
    return plan


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("\n", "  \n\n"),
        TEXT.replace("\n  p", "\n\tp").replace("\n  i", "\n\ti").replace("mean: ", "mean:\t"),
        TEXT.replace(" ", "\u00a0"),
        TEXT.replace('"Café: spring"', "“Café: spring”").replace("'the item'", "‘the item’"),
        TEXT.replace("- name", "– name").replace("-0", "−0").replace("-1", "–1").replace("..", "…"),
        TEXT.replace("design", "Design").replace("p x i", "P × I"),
        "---\n" + TEXT + "...\n",
    ],
    ids=[
        "clean",
        "notepad",
        "utf-16",
        "code page",
        "old mac",
        "spaced",
        "tabs",
        "hard spaces",
        "curly quotes",
        "dashes",
        "capitals",
        "markers",
    ],
)
def test_as_editors_and_word_processors_save_it(tmp_path, content):
    plan = plan_of(tmp_path, content)
    assert (plan.title, plan.model.facets[1].label) == ("Café: spring", "the item")
    assert [facet.size for facet in plan.model.facets] == [10, 4]
    assert [plan.given.components[e] for e in plan.design.effects] == [1, -0.01, 2]
    assert plan.d_studies[0].sizes == ({1: 2}, {1: 3}, {1: 4})
    assert plan.d_studies[0].cut_scores == (-1,)


def test_facets_called_no_and_on_and_numbers_with_exponents(tmp_path):
    plan = plan_of(
        tmp_path,
        "design: no x on\nfacets: {no: 1e2, on: {size: 010, universe: .inf}}\nobject: on\ntitle: 1.10\n"
        "components: {no: 1e-3, on: .5, no*on: 2E+1}\nd_studies: [{name: yes, sizes: {no: 1_000}}]",
    )
    assert (plan.design.facets, plan.title) == (("no", "on"), "1.10")
    assert [(facet.size, facet.universe) for facet in plan.model.facets] == [(100, math.inf), (10, math.inf)]
    assert [plan.given.components[e] for e in plan.design.effects] == [0.001, 0.5, 20]
    study = plan.d_studies[0]
    assert (study.name, study.spec.object, study.sizes) == ("yes", {1}, ({0: 1000},))


def test_aliases_and_merges(tmp_path):
    studies = "  - &first {name: a, sizes: {i: 7}, metric: total}\n  - {<<: *first, name: b}\n"
    plan = plan_of(tmp_path, TEXT + studies)
    assert [(s.name, s.sizes, s.metric) for s in plan.d_studies[1:]] == [
        (n, ({1: 7},), "total") for n in "ab"
    ]


@pytest.mark.parametrize(
    ("paired", "expected"), [("false", [(1, 3), (1, 4), (2, 3), (2, 4)]), ("true", [(1, 3), (2, 4)])]
)
def test_grids_and_pairs(paired, expected):
    keys = {"sizes": {"t": range(1, 3), "r": [3, 4]}, "paired": paired}
    plan = from_mapping({"design": "p x t x r", "data": "a.csv", "d_studies": keys}, "a")
    assert [(sizes[1], sizes[2]) for sizes in plan.d_studies[0].sizes] == expected


def test_paths_are_relative_to_the_control_file_with_either_slash(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "a.csv").touch()
    for name in ("in/a.csv", "in\\a.csv"):
        assert plan_of(tmp_path, f"design: p x i\ndata: {name}").data.source == tmp_path / "in" / "a.csv"


def shorthand_plan(*keys):
    return from_mapping(shorthand.control("a.csv", "p x t x r", keys), "a")


def test_loose_keys_find_their_sections():
    plan = shorthand_plan(
        ("missing", range(97, 100)),
        ("data.score", "mark"),
        ("fixed", "t"),
        ("sizes.t", 2),
        ("sizes", {"r": [1, 2]}),
        ("replications", 200),
        ("bootstrap", True),
        ("level", 0.9),
        ("target", "phi >= 0.8"),
    )
    assert (plan.data.missing, plan.data.score) == (("97", "98", "99"), "mark")
    assert (plan.bootstrap.replications, plan.uncertainty.level) == (200, 0.9)
    listed, searched = plan.d_studies
    assert (listed.sizes, listed.spec.fixed) == (({1: 2, 2: 1}, {1: 2, 2: 2}), {1})
    assert (searched.sizes, list(searched.search.limits)) == (({1: 2},), [2])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ([("missing", 98), ("data.missing", 99)], "given twice"),
        ([("uncertainty", "none"), ("level", 0.9)], "clashes"),
        ([("d_studies", [{}]), ("fixed", "t")], "both given"),
        ([("mising", 9)], 'Did you mean "missing"'),
        ([("seed", -1)], "^seed is"),
    ],
)
def test_no_loose_key_is_dropped(keys, words):
    with pytest.raises(GenovaError, match=words):
        shorthand_plan(*keys)
