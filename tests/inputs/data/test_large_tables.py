"""A large table is kept narrow and is never melted, and gives what the same scores give as a list."""

import numpy as np
import pytest

import genova_py
from genova_py.inputs.data import serial
from genova_py.model import gridding
from genova_py.model.grids import Grid
from genova_py.model.nearly_full import NearlyFull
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


def nearly(value, within=1e-10):
    return pytest.approx(value, rel=within, abs=within) if isinstance(value, float) else value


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


def few_gaps(table):
    table = table.copy()
    table[3, 1] = table[70, 4] = table[71, 0] = np.nan
    return table


@pytest.mark.parametrize(
    ("columns", "design", "keys"),
    [
        (wide(few_gaps(TABLE)), "p x i", {}),
        (wide(few_gaps(TABLE) + 0.1, NESTED), "p x (i:h)", {"pattern": "H{h}_I{i}"}),
        (long(few_gaps(TABLE)), "p x i x h", {}),
        (long(few_gaps(TABLE) + 1e9), "(p:c) x (i:h)", {}),
    ],
)
def test_a_table_that_lacks_a_few_scores_gives_exactly_the_same(columns, design, keys, as_large, monkeypatch):
    """Here the gaps are too many for its errors to be taken from the filled table."""
    options = {"diagnostics": ["means"], "sizes": {"i": [2, 9]}, "cut_scores": 6, **keys}
    listed = [genova_py.analyze(columns, design, **some).runs[0] for some in (keys, options)]
    as_large()
    monkeypatch.setattr(gridding, "_HANDFUL", 0.01)
    assert isinstance(group(columns, design, **keys).data, NearlyFull)
    for run, some in zip(listed, (keys, options), strict=True):
        (gridded,) = genova_py.analyze(columns, design, **some).runs
        assert (gridded.notes, gridded.description) == (run.notes, run.description)
        for name, rows in run.tables.items():
            assert gridded.tables[name] == [{k: nearly(v, 1e-8) for k, v in row.items()} for row in rows], (
                name
            )


def test_one_lost_score_among_many_leaves_the_errors_as_they_are(as_large, monkeypatch):
    random = np.random.default_rng(5)
    table = np.round(random.normal(0, 1, (9000, 1)) + random.normal(0, 1.5, (9000, 6)) + np.arange(6) / 2)
    columns = {name: values[1:] for name, values in long(table).items()}
    monkeypatch.setattr("genova_py.uncertainty.normal.quadratic._PROBES", 32)
    listed = genova_py.analyze(columns, "p x i x h").table("components")
    as_large()
    monkeypatch.setattr(Grid, "listed", None)
    monkeypatch.setattr("genova_py.gstudy.leakage._MOST_SCORES", 8000)
    monkeypatch.setattr("genova_py.gstudy.study._NEGLIGIBLE", 1e-3)
    for ours, plain in zip(genova_py.analyze(columns, "p x i x h").table("components"), listed, strict=True):
        assert ours["estimate"] == nearly(plain["estimate"])
        assert ours["se"] == pytest.approx(plain["se"], rel=0.02)  # the list's rest on probes and groups
