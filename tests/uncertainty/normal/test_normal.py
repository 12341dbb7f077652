"""Normal theory: published standard errors and intervals, exact intervals, and dense matrices."""

import numpy as np
import pytest
from scipy.special import chdtri, fdtri

from genova_py.uncertainty.normal import quadratic
from tests.helpers import codes
from tests.oracles import dense
from tests.oracles.designs import P_I, P_I_O, P_IH, draw, key, random_table, sizes_of
from tests.oracles.product import (
    analyze,
    by_effect,
    covariances,
    ends,
    from_components,
    note,
    uncertainty,
    universes,
)

NESTED = {"p": 16, "h": 1, "i:h": 7, "ph": 2, "pi:h": 208}
# Design, sizes, components, their published standard errors, and the number of decimals.
PUBLISHED = {
    "Tong and Brennan (2004), Table 3": (
        P_I_O,
        (100, 20, 2),
        {"p": 16, "i": 4, "o": 1, "pi": 64, "po": 2, "io": 3, "pio": 144},
        [3.4545, 2.3399, 1.7580, 5.0178, 1.3285, 1.4413, 4.6955],  # for io, Table 6; Table 3 truncates
        4,
    ),
    "Table 8": (P_IH, (100, 20, 2), NESTED, [3.2761, 2.0872, 2.0836, 1.7787, 4.7959], 4),
    "Table 13": (P_IH, (100, 20, 4), NESTED, [2.7266, 1.2058, 1.4734, 1.0316, 3.3912], 4),
    "Table 15": (P_IH, (100, 20, 6), NESTED, [2.5712, 0.9342, 1.2030, 0.8003, 2.7689], 4),
    "Brennan, Harris and Hanson (1987), Table 1, parameters": (
        P_I,
        (200, 20),
        {"p": 4, "i": 16, "pi": 64},
        [0.73, 5.29, 1.47],
        2,
    ),
    "Verhelst (2000), Table 9": (
        P_I_O,
        (40, 15, 10),
        {"p": 1, "i": 0.49, "o": 0.36, "pi": 0.25, "po": 0.16, "io": 0.09, "pio": 3},
        [0.2384, 0.1938, 0.1768, 0.0338, 0.0275, 0.0208, 0.0605],
        4,
    ),
}


def bhh(**options):
    """The estimates in Table 1 of Brennan, Harris and Hanson (1987)."""
    return from_components(
        P_I, {"p": 200, "i": 20}, {"p": 3.93, "i": 13.66, "pi": 63.74}, uncertainty=options
    )


@pytest.mark.parametrize("source", PUBLISHED)
def test_standard_errors_are_the_published_ones(source):
    design, sizes, components, errors, decimals = PUBLISHED[source]
    sizes = dict(zip(design.facets, sizes, strict=True))
    found = by_effect(from_components(design, sizes, components, uncertainty={"methods": ["normal"]}), "se")
    assert [round(found[key(name)], decimals) for name in components] == errors


def test_the_traditional_errors_of_table_1_follow_from_its_estimates_to_within_their_rounding():
    def errors(shift):
        components = {"p": 3.93 + shift, "i": 13.66 + shift, "pi": 63.74 + shift}
        results = from_components(P_I, {"p": 200, "i": 20}, components, uncertainty={"methods": ["normal"]})
        return np.round(list(by_effect(results, "se").values()), 2)

    assert (errors(-0.005) <= [0.72, 4.53, 1.47]).all()
    assert (errors(0.005) >= [0.72, 4.53, 1.47]).all()


def test_satterthwaites_intervals_are_those_of_table_2():
    found = uncertainty(bhh(methods=["satterthwaite"], level=0.8), "satterthwaite")
    published = {"p": [3.2, 5.1], "i": [9.5, 22.6], "pi": [61.9, 65.7]}
    assert {name: np.round(ends(found[name]), 1).tolist() for name in published} == published
    assert ends(found["erho2"]) == (None, None)


def test_satterthwaites_interval_is_withheld_for_an_estimate_below_its_error():
    options = {"methods": ["satterthwaite"]}
    results = from_components(P_I, {"p": 20, "i": 5}, {"p": 0.01, "i": 1, "pi": 1}, uncertainty=options)
    assert ends(uncertainty(results, "satterthwaite")["p"]) == (None, None)
    assert "below its standard error" in note(results, "no_interval")


def test_joint_intervals_each_have_the_level_of_footnote_2():
    methods = ["satterthwaite", "ting", "normal", "robust"]
    joint, single = bhh(methods=methods, level=0.8, joint=True), bhh(methods=methods, level=0.8 ** (1 / 3))
    for method in methods:
        found, wanted = uncertainty(joint, method), uncertainty(single, method)
        assert 1 - found["p"]["level"] == pytest.approx(0.0717, abs=5e-5)
        assert found["phi"]["level"] == 0.8
        for name in ("p", "i", "pi"):
            assert ends(found[name]) == pytest.approx(ends(wanted[name]))
    assert "simultaneous" in note(joint, "joint")


@pytest.mark.parametrize(("method", "tolerance"), [("satterthwaite", 1e-9), ("ting", 1e-9), ("normal", 1e-3)])
def test_a_single_mean_square_has_the_chi_square_interval(method, tolerance):
    results = from_components(
        P_I, {"p": 6, "i": 4}, {"p": 1, "i": 1, "pi": 2}, uncertainty={"methods": [method]}
    )
    exact, found = 2 * 15 / chdtri(15, [0.025, 0.975]), uncertainty(results, method)
    assert ends(found["pi"]) == pytest.approx(exact, rel=tolerance)
    assert ends(found["relative_error_variance"]) == pytest.approx(exact / 4, rel=tolerance)
    assert ends(found["relative_sem"]) == pytest.approx(np.sqrt(exact / 4), rel=tolerance)


@pytest.mark.parametrize(("persons", "items", "level"), [(6, 4, 0.95), (10, 12, 0.8), (200, 20, 0.99)])
def test_the_pivot_gives_the_exact_f_interval_for_alpha(persons, items, level):
    sizes, options = {"p": persons, "i": items}, {"methods": ["normal"], "level": level}
    results = from_components(P_I, sizes, {"p": 2.5, "i": 5, "pi": 1}, uncertainty=options)
    row = uncertainty(results, "normal")["erho2"]
    exact = fdtri(persons - 1, (persons - 1) * (items - 1), [(1 + level) / 2, (1 - level) / 2])
    assert (1 - np.array(ends(row))) / (1 - row["estimate"]) == pytest.approx(exact, rel=0.02)


def test_the_pivot_agrees_with_plain_random_draws():
    """With 400,000 of them, the ends have errors below 1% of the interval's width."""
    components = {"p": 2, "h": 1, "ph": 0.5, "i:h": 1.5, "pi:h": 2}
    results = from_components(
        P_IH, {"p": 30, "i": 4, "h": 8}, components, uncertainty={"methods": ["normal"]}
    )
    random = np.random.default_rng(0)
    p, h, ph, ih, pih = (row["ss"] / random.chisquare(row["df"], 400_000) for row in results.table("anova"))
    tau, delta = (p - ph) / 32, ph / 32
    absolute = delta + (h - ph) / 960
    draws = {
        "p": tau,
        "h": np.maximum((h - ph - ih + pih) / 120, 0),
        "i:h": (ih - pih) / 30,
        "absolute_error_variance": absolute,
        "phi": tau / (tau + absolute),
    }
    for name, values in draws.items():
        wanted = np.quantile(values, [0.025, 0.975])
        assert ends(uncertainty(results, "normal")[name]) == pytest.approx(wanted, abs=0.02 * np.ptp(wanted))


@pytest.mark.parametrize("seed", range(20))
def test_covariances_are_twice_the_trace_of_avbv(seed):
    """At the estimates; with unbalanced data, a negative one counts as zero. Every third design is finite."""
    table = random_table(seed, sizes=(3, 4), facets=(2, 3), missing=0.2 * (seed % 2))
    sizes = {f: n + 2 for f, n in sizes_of(table).items() if seed % 3 == 0}
    forms = dense.henderson_forms(table)
    at = {e: max(value, 0) if seed % 2 else value for e, value in dense.estimates(table, forms).items()}
    wanted = dense.covariance_of_forms(table, dense.in_universes(forms, sizes), at)
    results = analyze(table, methods=["normal"], facets=universes(**sizes))
    assert covariances(results) == pytest.approx(wanted, abs=1e-9)
    assert by_effect(results, "se") == pytest.approx({e: wanted[e, e] ** 0.5 for e in forms})


@pytest.mark.parametrize(
    ("design", "drop"), [(P_I, "rows"), (P_I, "columns"), (P_I, "total"), (P_I_O, "residual")]
)
def test_so_are_those_of_verhelsts_estimators(design, drop):
    table = draw(np.random.default_rng(0), design, {"p": 8, "i": 5, "o": 3}, missing=0.3)
    results = analyze(table, methods=["normal"], estimator="verhelst", drop=drop)
    wanted = dense.covariance_of_forms(table, dense.verhelst_forms(table, drop), by_effect(results, "used"))
    assert covariances(results) == pytest.approx(wanted, abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_random_probes_on_large_data_are_close_to_the_exact_errors(monkeypatch, seed):
    table = draw(np.random.default_rng(seed), P_IH, {"p": 100, "i": 4, "h": 4}, missing=0.3)
    monkeypatch.setattr(quadratic, "_EXACT_WORK", np.inf)
    exact = analyze(table, methods=["normal"])
    monkeypatch.setattr(quadratic, "_EXACT_WORK", 1e6)
    probed = analyze(table, methods=["normal"])
    assert by_effect(probed, "se") == pytest.approx(by_effect(exact, "se"), rel=0.03)
    assert "random_probes" in codes(probed) - codes(exact)


@pytest.mark.parametrize("missing", [0.0, 0.2])
def test_errors_of_d_study_quantities_follow_by_the_delta_method(missing):
    table = draw(np.random.default_rng(1), P_IH, {"p": 20, "i": 4, "h": 5}, missing)
    # Components alone do not give the error of an unbalanced mean, so Φ(λ) takes the D study's here.
    study = {"sizes": {"p": 20, "i": 2, "h": 6}, "cut_scores": [3.0], "mean_error": "d_study"}
    results = analyze(table, methods=["normal"], negative="keep", d_studies=[study])
    point = by_effect(results) | {"": table.y.mean()}

    def quantities(values):
        components = {e: value for e, value in values.items() if e}
        keys = {"mean": values[""], "negative": "keep", "d_studies": [study]}
        found = from_components(P_IH, sizes_of(table), components, **keys)
        return found.table("d_study")[0] | found.table("cut_scores")[0]

    found = {name: row["se"] for name, row in uncertainty(results, "normal").items() if row["study"]}
    moved = [[quantities(point | {e: point[e] + step}) for step in (1e-5, -1e-5)] for e in point]
    matrix = np.zeros((6, 6))
    matrix[:5, :5] = np.reshape(list(covariances(results).values()), (5, 5))
    matrix[5, 5] = dense.covariance(table, {e: max(v, 0) for e, v in by_effect(results).items()}).mean()
    assert {"universe_variance", "erho2", "phi_lambda", "consistency"} <= set(found)
    del found["detectable_difference"]  # its t multipliers are held at their estimates
    for name, se in found.items():
        slopes = np.array([(up[name] - down[name]) / 2e-5 for up, down in moved])
        assert se == pytest.approx((slopes @ matrix @ slopes) ** 0.5, rel=1e-6), name


def test_nearly_balanced_data_have_nearly_the_balanced_intervals():
    table = draw(np.random.default_rng(2), P_IH, {"p": 40, "i": 5, "h": 6})
    whole, cut = (
        uncertainty(analyze(t, methods=["normal"]), "normal") for t in (table, table.take(slice(1, None)))
    )
    for name, row in whole.items():
        assert ends(cut[name]) == pytest.approx(ends(row), abs=0.03 * (row["upper"] - row["lower"]))


def test_what_needs_balanced_data_is_withheld_from_other_data_with_a_note():
    table = draw(np.random.default_rng(3), P_I, {"p": 10, "i": 6}, missing=0.2)
    results = analyze(table, methods=["ting"], df_plus_2=True)
    assert set(by_effect(results, "lower").values()) == {None}
    assert "balanced" in note(results, "no_interval")
    assert by_effect(results, "se") == by_effect(analyze(table, methods=["normal"]), "se")
    assert "not used" in note(results, "df_plus_2")
