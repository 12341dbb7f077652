"""Whatever is typed as a design, a spec or a control file, the result is a plan or a GenovaError."""

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from genova_py import GenovaError
from genova_py.inputs.control import shorthand
from genova_py.inputs.control.schema import json_schema
from genova_py.inputs.load import from_mapping, load
from genova_py.model.design import parse_design, parse_spec
from genova_py.results import Failure

DESIGN = parse_design("(p:c) x (i:s)")
GOOD = """\
design: p x (r:t)
facets: {p: 10, t: {size: 3, universe: 12}, r: [4]}
components: {p: 1, t: 1, "r:t": 1, pt: 1, residual: 1}
mean: 3
uncertainty: &u {level: 0.9, methods: [normal]}
bootstrap: {plans: ["p,t"], replications: 10}
d_studies:
  - name: a
    spec: D(p|p|-|R,T)
    sizes: {t: 1..6, r: [1, 2]}
    cut_scores: [5]
  - optimize: {target: phi >= 0.8, cost: {r*t: 2}, limits: {t: 1..12}}
require:
  - {study: a, test: erho2.lower >= 0.6}
simulation: {scores: ordinal, thresholds: [0, 1], population: null}
"""
TREE = yaml.safe_load(GOOD)


def pieces(*parts, most=14):
    return st.lists(st.sampled_from(parts), max_size=most).map("".join) | st.text(max_size=most)


def sections(schema):
    """The keys of every section of the schema."""
    if isinstance(schema, dict):
        yield from [list(schema["properties"])] if "properties" in schema else []
        schema = list(schema.values())
    for part in schema if isinstance(schema, list) else []:
        yield from sections(part)


KEYS = st.sampled_from(sorted({key for keys in sections(json_schema()) for key in keys}))
WORDS = [
    "p",
    "t",
    "r",
    "p,t",
    "r*t",
    "residual",
    "fixed",
    "none",
    "1..3",
    "0..0",
    "phi >= 1",
    "phi.se",
    "wide",
    "T{t}",
    "(r:t):p",
    "-",
    "²",
    "\x00",
    "",
]
VALUES = st.recursive(
    st.sampled_from([*WORDS, None, True, 0, 1, 2, -1, 0.5, 1e300, 10**30, float("nan")])
    | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(KEYS | st.sampled_from(WORDS), inner, max_size=3)
    ),
    max_leaves=5,
)


def attempt(read, *arguments):
    try:
        return read(*arguments)
    except GenovaError as error:
        assert error.cause and error.remedy and "\x1b" not in str(error)
        return None


@settings(max_examples=400)
@given(pieces(*"pihxX×*:()[] ", " x ", "item", "é", "1", "_"))
def test_designs(text):
    if design := attempt(parse_design, text):
        assert len(design.facets) > 1
        assert design.residual in design.effects


@settings(max_examples=300)
@given(
    st.lists(pieces(*"pcisIS,:-x (", most=3), min_size=3, max_size=5).map(lambda p: f"D({'|'.join(p)})")
    | st.text()
)
def test_specs(text):
    if spec := attempt(parse_spec, DESIGN, text):
        assert parse_spec(DESIGN, str(spec)) == spec


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("any") / "study.yaml"


EDITS = st.tuples(
    st.integers(0, len(GOOD)),
    st.integers(0, 8),
    pieces(*"\n :-[]{},#&*!|>'\"?%\t09.", "*u", "<<", "~", most=3),
)


@st.composite
def edited(draw):
    text = GOOD
    for start, length, new in draw(st.lists(EDITS, max_size=3)):
        text = text[:start] + new + text[start + length :]
    return text.encode()


@settings(max_examples=500)
@given(st.one_of(edited(), edited(), edited(), st.text().map(str.encode), st.binary()))
def test_control_files(path, content):
    path.write_bytes(content)
    for plan in attempt(load, str(path), "study") or []:
        assert plan.status == 2 if isinstance(plan, Failure) else plan.d_studies


@settings(max_examples=300)
@given(KEYS, VALUES)
def test_any_value_under_any_key(key, value):
    plans = [
        attempt(from_mapping, {**TREE, key: value}, "a"),
        attempt(lambda: from_mapping(shorthand.control("a.csv", "p x (r:t)", [(key, value)]), "a")),
    ]
    assert all(plan is None or plan.d_studies for plan in plans)
