"""`genova schema` accepts and refuses what `genova run` does."""

import json

import jsonschema
import pytest
import yaml

from genova_py import GenovaError
from genova_py.inputs.load import from_mapping
from tests.helpers import ROOT, folders, genova, shared


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(genova("schema").out)
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


def test_the_examples_are_valid(validator):
    paths = list((ROOT / "control_files").rglob("*.yaml"))
    assert paths
    for path in paths:
        validator.validate(yaml.safe_load(path.read_text("utf-8")))


@pytest.mark.parametrize("name", folders("reference"))
def test_the_reference_files_are_valid(validator, name):
    assert validator.is_valid(yaml.safe_load(shared("reference", name, "control.yaml").read_text("utf-8")))


@pytest.mark.parametrize(
    ("keys", "valid"),
    [
        ({"facets": {"p": "person", "i": {"size": 4, "universe": "fixed"}}}, True),
        ({"data": {"file": "a.csv", "missing": [99, "x"], "decimal": ","}}, True),
        ({"uncertainty": "none", "bootstrap": True}, True),
        ({"d_studies": [{"sizes": {"i": ["1..3", 8]}, "cut_scores": 2}]}, True),
        ({"require": ["phi >= 0.7", {"test": "erho2 > 0"}]}, True),
        ({"estimater": "reml"}, False),
        ({"estimator": "bayes"}, False),
        ({"seed": -1}, False),
        ({"seed": 0.5}, False),
        ({"uncertainty": {"level": 1}}, False),
        ({"bootstrap": {"replications": 1}}, False),
        ({"data": {"file": "a.csv", "layout": "tall"}}, False),
        ({"d_studies": [{"size": {"i": 2}}]}, False),
        ({"require": [{"study": "1"}]}, False),
        ({"title": ["a"]}, False),
    ],
)
def test_the_schema_and_the_reader_agree(validator, keys, valid):
    control = {"design": "p x i", "data": "a.csv", **keys}
    assert validator.is_valid(control) == valid
    if valid:
        assert from_mapping(control, "a").design.facets == ("p", "i")
    else:
        with pytest.raises(GenovaError):
            from_mapping(control, "a")
