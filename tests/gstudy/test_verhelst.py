"""Verhelst (2000), Estimating Variance Components in Unbalanced Designs."""

from itertools import permutations

import numpy as np
import pytest

from genova_py import GenovaError
from genova_py.gstudy import verhelst
from genova_py.gstudy.crosstabs import Crosstabs
from tests.oracles import dense, product
from tests.oracles.designs import P_I, P_I_O, P_IH, draw, key, model
from tests.oracles.product import analyze, by_effect

DROPS = ["residual", "rows", "columns", "total"]


def two_way(seed, missing=0.25):
    return draw(np.random.default_rng(seed), P_I, {"p": 9, "i": 6}, missing)


def three_way(seed, missing=0.45):
    return draw(np.random.default_rng(seed), P_I_O, {"p": 6, "i": 4, "o": 3}, missing)


def filled(table):
    u = np.zeros([level.max() + 1 for level in table.levels.values()])
    u[tuple(table.levels.values())] = 1
    return u


def table_6(table):
    """Each row, by the two effects whose means it multiplies. Equations 33-39 give A to G."""
    rows, total = {}, len(table.y)
    for order in permutations(range(3)):
        u = filled(table).transpose(order)
        a, b, c = (table.model.facets[k] for k in order)
        mn, ms, ns = u.sum(axis=2), u.sum(axis=1), u.sum(axis=0)
        m, n = mn.sum(axis=1), mn.sum(axis=0)
        share, c_ab = mn / np.outer(m, n), (mn**2 / m[:, None]).sum()
        entries = {
            (a + b + c, a + b + c): {a: total, a + b: total, a + b + c: total},
            ("", ""): {a: m @ m / total, a + b: (mn**2).sum() / total, a + b + c: 1},
            (a, a): {a: total, b: c_ab, a + b: c_ab, b + c: len(m), a + b + c: len(m)},
            (a + b, a + b): {a: total, a + b: total} | dict.fromkeys([c, a + c, a + b + c], (mn > 0).sum()),
            (min(a, b), max(a, b)): {
                b: c_ab,
                c: np.vdot(share, ms @ ns.T),
                a + b: np.vdot(share, mn**2),
                a + c: np.einsum("ij,ik,ijk", share, ms, u),
                a + b + c: np.vdot(share, mn),
            },
        }
        for form, row in entries.items():
            rows.setdefault(tuple(map(key, form)), {}).update({key(e): value for e, value in row.items()})
    return rows


@pytest.mark.parametrize("most_dense", [0, 10**9], ids=["sparse tables", "dense tables"])
@pytest.mark.parametrize("seed", range(3))
def test_the_expectations_are_those_of_table_6_and_of_dense_matrices(monkeypatch, seed, most_dense):
    monkeypatch.setattr(verhelst, "_DENSE", most_dense)
    table = three_way(seed)
    data, published = product.observations(table), table_6(table)
    assert (len(published), {len(row) for row in published.values()}) == (11, {7})
    for (a, b), row in published.items():
        form = dense.averaging(table, a) @ dense.averaging(table, b)
        for effect, wanted in row.items():
            first, second, component = (product.facet_set(data.design, e) for e in (a, b, effect))
            found = verhelst.expectation(Crosstabs(data), (first, second), component)
            assert found == pytest.approx(wanted, rel=1e-12)
            assert found == pytest.approx(np.vdot(form, dense.together(table, effect)), rel=1e-12)


@pytest.mark.parametrize("drop", DROPS)
def test_two_way_estimates_solve_equations_22_to_25(drop):
    table = two_way(0)
    u, y = filled(table), np.zeros((9, 6))
    y[u > 0] = table.y - table.y.mean()
    m, n, total = u.sum(axis=1), u.sum(axis=0), u.sum()
    rows, columns, a, b = y.sum(axis=1) / m, y.sum(axis=0) / n, m @ m / total, n @ n / total
    equations = {
        "rows": (m @ rows**2, total - a, 9 - b, 9 - 1),
        "columns": (n @ columns**2, 6 - a, total - b, 6 - 1),
        "total": ((y**2).sum(), total - a, total - b, total - 1),
        "residual": (
            np.vdot(u, (y - rows[:, None] - columns) ** 2),
            *(6 - a, 9 - b, total - 9 - 6 - 1 + 2 * (u / np.outer(m, n)).sum()),
        ),
    }
    kept = np.array([row for name, row in equations.items() if name != drop])
    found = by_effect(analyze(table, estimator="verhelst", drop=drop))
    assert list(found.values()) == pytest.approx(np.linalg.solve(kept[:, 1:], kept[:, 0]), abs=1e-10)
    assert found == pytest.approx(dense.estimates(table, dense.verhelst_forms(table, drop)), abs=1e-10)


@pytest.mark.parametrize("seed", range(3))
def test_three_way_estimates_are_unbiased_combinations_of_his_sums_of_squares(seed):
    table = three_way(seed)
    found = by_effect(analyze(table, estimator="verhelst"))
    assert found == pytest.approx(dense.estimates(table, dense.verhelst_forms(table)), abs=1e-10)
    assert found != pytest.approx(dense.henderson(table), abs=1e-3)


@pytest.mark.parametrize(("table", "drop"), [(two_way(1), "residual"), *((two_way(2, 0), d) for d in DROPS)])
def test_the_default_and_complete_tables_give_hendersons_estimates(table, drop):
    assert by_effect(analyze(table, estimator="verhelst", drop=drop)) == pytest.approx(dense.henderson(table))


@pytest.mark.parametrize(
    ("design", "keys", "cause"),
    [
        (P_IH, {}, "two or three crossed facets"),
        (model("p x i x o x r"), {}, "two or three crossed facets"),
        (P_I_O, {"drop": "rows"}, "two-way table"),
    ],
)
def test_other_designs_are_refused(design, keys, cause):
    table = draw(np.random.default_rng(0), design, dict.fromkeys(design.facets, 3), 0.1)
    with pytest.raises(GenovaError, match=cause):
        analyze(table, estimator="verhelst", **keys)
