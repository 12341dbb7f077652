"""The multivariate reference sets, whose figures come from R, lme4, glmmTMB and mGENOVA."""

import json

import numpy as np
import pytest

import genova_py
from tests.helpers import shared
from tests.joint.support import matrix, one

SETS = (
    "hanna-criteria",
    "mgenova-table12",
    "msq-unequal",
    "rajaratnam",
    "sai-occasions",
    "sirt-missing",
    "sirt-rubric",
)
MATRICES = {"universe": "universe", "relative": "relative_error", "absolute": "absolute_error"}
FIGURES = ("universe_variance", "relative_error_variance", "absolute_error_variance", "erho2", "phi")


def analysed(name, **keys):
    """Return a set's expected figures, and the tables of a run at the sizes of its D study."""
    folder = shared("multivariate", "reference", name)
    expected = json.loads((folder / "expected.json").read_text())
    names, study = expected["variables"], expected["d_study"]
    sizes = {f: dict(zip(names, n, strict=True)) if isinstance(n, list) else n for f, n in study["n"].items()}
    composites = {key: dict(zip(names, c["weights"], strict=True)) for key, c in study["composites"].items()}
    control = {
        "design": " x ".join(expected["facets"]),
        "facets": expected["facets"],
        "object": expected["object"],
        "data": folder / "data.csv",
        "variables": {"column": "variable", "linked": expected["linked"]},
        "composites": composites,
        "d_studies": [{"sizes": sizes, "pool": dict.fromkeys(sizes, "crossed")}],
        "uncertainty": "none",
    }
    return expected, genova_py.run(control | keys).runs[0].tables


def assert_d_study(tables, names, expected, tolerance):
    for name, key in MATRICES.items():
        found = matrix(tables["d_matrices"], names, "value", matrix=name)
        assert found == pytest.approx(np.array(expected[key]), abs=tolerance)
    for key in ("erho2", "phi"):
        found = [one(tables["d_study"], variable=name)[key] for name in names]
        assert found == pytest.approx(expected[key], abs=tolerance)
    for name, composite in expected["composites"].items():
        row = one(tables["d_study"], variable=name)
        assert [row[key] for key in FIGURES] == pytest.approx(
            [composite[key] for key in FIGURES], abs=tolerance
        )


@pytest.mark.parametrize("name", SETS)
def test_moments(name):
    expected, tables = analysed(name)
    names, study = expected["variables"], expected["d_study"]
    assert [one(tables["fit"], variable=name)["mean"] for name in names] == pytest.approx(expected["means"])
    for effect, values in expected["components"].items():
        found = matrix(tables["covariance_components"], names, "estimate", effect=effect)
        assert found == pytest.approx(np.array(values), abs=1e-9)
    assert_d_study(tables, names, study, 1e-8)
    found = matrix(tables["covariance_components"], names, "correlation", effect=expected["object"])
    assert found == pytest.approx(np.array(study["universe_correlation"]), abs=1e-8)
    for key, composite in study["composites"].items():
        shares = [one(tables["weights"], composite=key, variable=name)["universe_share"] for name in names]
        assert shares == pytest.approx(composite["effective_weights"], abs=1e-8)
    if "d_study_raw" in expected:
        assert_d_study(analysed(name, negative="keep")[1], names, expected["d_study_raw"], 1e-8)


@pytest.mark.parametrize("name", SETS)
def test_joint_reml(name):
    expected, tables = analysed(name, estimator="reml")
    names, reml = expected["variables"], expected["reml"]
    tolerance = 2e-3 * np.trace(np.sum(list(reml["components"].values()), axis=0)) / len(names)
    for effect, values in reml["components"].items():
        found = matrix(tables["covariance_components"], names, "estimate", effect=effect)
        assert found == pytest.approx(np.array(values), abs=tolerance)
    assert reml["criterion"] - 0.05 < tables["fit"][0]["criterion"] < reml["criterion"] + 1e-3
    assert_d_study(tables, names, reml["d_study"], 2e-3)
