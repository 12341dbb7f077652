"""A large table is kept narrow and is never melted, and gives what the same scores give as a list."""

import numpy as np
import pytest

import genova_py
from genova_py.inputs.data import serial
from genova_py.model import gridding
from genova_py.model.grids import Grid
from tests.inputs.data.clean import group

RANDOM = np.random.default_rng(4)
TABLE = np.round(RANDOM.normal(5, 1, (150, 1)) + RANDOM.normal(0, 1, (150, 6)) + np.arange(6) / 3)


def gaps(table):
    table = np.where(np.random.default_rng(1).random(table.shape) < 0.1, np.nan, table)
    table[17] = np.nan
    return table


def wide(table, names=None, ids=str):
    order = np.random.default_rng(2).permutation(len(table))
    names = names or [f"Q{k}" for k in range(table.shape[1])]
    return {"p": [ids(k + 1) for k in order], **dict(zip(names, table[order].T, strict=True))}


def long(table):
    order = np.random.default_rng(3).permutation(table.size)
    p, i = np.unravel_index(order, table.shape)
    return {"p": p, "i": i % 3, "h": i // 3, "c": p // 30, "item": i, "score": table.ravel()[order]}


NESTED = [f"H{h}_I{i}" for i in range(3) for h in range(2)]
CASES = {
    "wide": (wide(TABLE), "p x i", {}),
    "wide, items first": (wide(TABLE), "i x p", {"object": "p"}),
    "wide, padded labels": (wide(TABLE, ids="S{:04}".format), "p x i", {}),
    "wide, decimals": (wide(TABLE + RANDOM.normal(0, 0.1, TABLE.shape)), "p x i", {}),
    "wide, gaps": (wide(gaps(TABLE)), "p x i", {}),
    "wide, gaps, items first": (wide(gaps(TABLE)), "i x p", {"object": "p"}),
    "wide, a code": (wide(np.nan_to_num(gaps(TABLE), nan=99)), "p x i", {"missing": 99}),
    "wide, nested": (wide(TABLE, NESTED), "p x (i:h)", {"pattern": "H{h}_I{i}"}),
    "long, crossed": (long(TABLE), "p x i x h", {}),
    "long, nested": (long(TABLE), "(p:c) x (i:h)", {}),
    "long, gaps": (long(gaps(TABLE)), "p x item", {}),
    "long, a large offset": (long(TABLE + 1e9), "p x item", {}),
}


def nearly(value):
    return pytest.approx(value, rel=1e-10, abs=1e-10) if isinstance(value, float) else value


@pytest.fixture
def as_large(monkeypatch):
    def patch():
        monkeypatch.setattr(gridding, "LARGE", 0)
        monkeypatch.setattr(serial, "MANY", 0)

    return patch


@pytest.mark.parametrize("case", CASES)
def test_every_table_and_note_is_the_same(case, as_large):
    columns, design, keys = CASES[case]
    options = {"diagnostics": ["means", "conditional_sem"], "methods": ["robust", "jackknife"], **keys}
    (listed,) = genova_py.analyze(columns, design, **options).runs
    as_large()
    assert isinstance(group(columns, design, **{k: v for k, v in keys.items() if k != "object"}).data, Grid)
    (gridded,) = genova_py.analyze(columns, design, **options).runs
    assert (gridded.notes, gridded.description) == (listed.notes, listed.description)
    for name, rows in listed.tables.items():
        assert gridded.tables[name] == [{k: nearly(v) for k, v in row.items()} for row in rows], name


@pytest.mark.parametrize("table", [TABLE, gaps(TABLE)])
def test_the_default_run_lists_no_scores(table, as_large, monkeypatch):
    as_large()
    monkeypatch.setattr("genova_py.uncertainty.normal.quadratic._EXACT_WORK", 0)
    monkeypatch.setattr("genova_py.gstudy.anova.PIECE", 0)
    monkeypatch.setattr("genova_py.gstudy.leakage._MOST_SCORES", 800)
    monkeypatch.setattr(Grid, "listed", None)
    assert 0.5 < genova_py.analyze(wide(table), "p x i").table("d_study")[0]["erho2"] < 1
    assert group(wide(TABLE), "p x i").data.grid.dtype == np.int8


def test_a_repeated_row_is_still_refused(as_large):
    columns = wide(TABLE)
    columns["p"][5] = columns["p"][9]
    as_large()
    with pytest.raises(genova_py.GenovaError, match="a second score for p"):
        genova_py.analyze(columns, "p x i")


def test_two_spellings_of_one_serial_number_are_still_noticed(as_large):
    columns = wide(TABLE)
    columns["p"][5] = "00" + columns["p"][9]
    as_large()
    with pytest.raises(genova_py.GenovaError, match="one level or two"):
        genova_py.analyze(columns, "p x i")
