"""Public data sets, against two other programs' components and lme4's REML fits, and Brennan's examples."""

import json

import pytest
import yaml

import genova_py
from tests.helpers import codes, column, folders, shared


def run(name, **keys):
    folder = shared("reference", name)
    control = yaml.safe_load((folder / "control.yaml").read_text())
    control["data"]["file"] = str(folder / "data.csv")
    return genova_py.run({**control, "uncertainty": "none", **keys})


def expected(name):
    return json.loads(shared("reference", name, "expected.json").read_text())


@pytest.mark.parametrize("name", folders("reference"))
def test_components_and_the_default_d_study(name):
    results, wanted = genova_py.run(shared("reference", name, "control.yaml")), expected(name)
    total = sum(max(value, 0) for value in wanted["components"].values())
    assert column(results, "components", "estimate") == pytest.approx(wanted["components"], abs=1e-8 * total)
    (row,), d_study = results.table("d_study"), wanted.get("d_study", {})
    assert {quantity: row[quantity] for quantity in d_study} == pytest.approx(d_study, abs=1e-8)
    assert all(row["se"] > 0 and row["lower"] <= row["upper"] for row in results.table("components"))


@pytest.mark.parametrize("name", folders("reference"))
def test_reml(name):
    """lme4 did not finish one balanced set. None of its estimates is negative, so REML must equal ANOVA."""
    results, wanted = run(name, estimator="reml"), expected(name)
    (fit,), found = results.table("fit"), column(results, "components", "estimate")
    assert fit["converged"]
    if "reml" not in wanted:
        assert found == pytest.approx(wanted["components"], rel=1e-8)
        return
    components = wanted["reml"]["components"]
    assert found == pytest.approx(components, abs=1e-3 * sum(components.values()))
    assert fit["criterion"] == pytest.approx(wanted["reml"]["criterion"], abs=1e-3)


def test_ml_of_dyestuff2_is_that_of_mixedmodels_jl():
    results = run("dyestuff2", estimator="ml")
    assert results.table("fit")[0]["criterion"] == pytest.approx(162.87303665382575, abs=1e-8)
    assert column(results, "components", "estimate") == pytest.approx({"b": 0, "r:b": 3.6532313513746537**2})
    assert "boundary" in codes(results)


@pytest.mark.parametrize(
    ("name", "published"),
    [
        (
            "brennan4",
            {
                "p": (9, 2800.16667, 92.66667, 10.29630),
                "t": (2, 2755.70000, 48.20000, 24.10000),
                "r:t": (9, 2835.40000, 79.70000, 8.85556),
                "pt": (18, 2931.50000, 83.13333, 4.61852),
                "pr:t": (81, 3204.00000, 192.80000, 2.38025),
            },
        ),
        (
            "urgenova-missing",
            {
                "p": (9, 2390.53788, 82.03788, 9.11532),
                "h": (2, 2360.44089, 51.94089, 25.97044),
                "i:h": (9, 2436.26667, 75.82578, 8.42509),
                "ph": (18, 2512.00000, 69.52123, 3.86229),
                "pi:h": (75, 2787.00000, 199.17422, 2.65566),
            },
        ),
    ],
)
def test_the_anova_table_is_urgenovas(name, published):
    """Brennan (2001), Manual for urGENOVA, Appendices C and G."""
    for row in run(name).table("anova"):
        found = [row[part] for part in ("df", "t_term", "ss", "ms")]
        assert found == pytest.approx(published[row["effect"]], abs=5.1e-6)


@pytest.mark.parametrize(
    ("name", "erho2", "phi"), [("huynh-missing", 0.547, 0.535), ("rajaratnam", 0.716, 0.428)]
)
def test_the_observed_pattern_gives_brennans_coefficients(name, erho2, phi):
    (row,) = run(name).table("d_study")
    assert (row["erho2"], row["phi"]) == pytest.approx((erho2, phi), abs=5e-4)


def test_the_divisors_of_unequal_subtests_are_brennans():
    divisors = column(run("rajaratnam"), "d_components", "divisor")
    assert divisors == pytest.approx({"p": 1, "H": 64 / 24, "pH": 64 / 24, "I:H": 8, "pI:H": 8})


GENOVA = {"methods": ["ting"], "level": 0.8, "df_plus_2": True}


def test_errors_and_covariances_are_genovas_and_intervals_are_urgenovas():
    results = run("brennan4", uncertainty=GENOVA)
    effects = ["p", "t", "r:t", "pt", "pr:t"]
    published = {
        "se": ([0.3855758, 0.4379875, 0.3794056, 0.3766291, 0.3694860], 5.1e-8),
        "lower": ([0.0606, 0.0, 0.2987, 0.1746, 1.9738], 1e-4),
        "upper": ([1.4657, 5.4144, 1.6724, 1.3202, 2.9581], 1e-4),
    }
    for part, (values, digits) in published.items():
        assert [column(results, "components", part)[e] for e in effects] == pytest.approx(values, abs=digits)
    triangle = [
        [0.1486687, 0.0044439, 0.0, -0.0444390, 0.0],
        [0.1918331, -0.0359871, -0.0141849, 0.0034130],
        [0.1439486, 0.0034130, -0.0136520],
        [0.1418495, -0.0341300],
        [0.1365199],
    ]
    assert len(results.table("covariance")) == 25
    for row in results.table("covariance"):
        first, second = sorted(effects.index(row[name]) for name in ("effect", "other"))
        assert row["covariance"] == pytest.approx(triangle[first][second - first], abs=5.1e-8)


@pytest.mark.parametrize(
    ("fixed", "estimates", "errors"),
    [
        ([], [0.47315, 0.38488, 0.54722, 0.55144, 0.46370], [0.38558, 0.12171, 0.17935]),
        (["t"], [0.65967, 0.19835, 0.25231, 0.76882, 0.72333], [0.36716, 0.03079, 0.04193]),
    ],
)
def test_d_studies_and_their_errors_are_genovas(fixed, estimates, errors):
    results = run("brennan4", uncertainty=GENOVA, d_studies=[{"fixed": fixed}])
    names = ["universe_variance", "relative_error_variance", "absolute_error_variance", "erho2", "phi"]
    found, se = (column(results, "uncertainty", part, "quantity") for part in ("estimate", "se"))
    assert [found[name] for name in names] == pytest.approx(estimates, abs=5.1e-6)
    assert [se[name] for name in names[:3]] == pytest.approx(errors, abs=5.1e-6)
