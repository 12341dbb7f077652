"""Every format, frame and array gives the estimates and intervals of the clean file."""

import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.inputs.data.clean import (
    ITEMS,
    PERSONS,
    SCORES,
    estimates,
    group,
    long_rows,
    notes,
    refusal,
    save,
    scores,
    text,
    without,
)

HOLED = without((2, 1))


def long_frame(table=HOLED):
    return pd.DataFrame({"person": np.repeat(PERSONS, 4), "item": ITEMS * 8, "score": table.ravel()})


def wide_frame(table=HOLED):
    return pd.DataFrame(table, columns=ITEMS).assign(person=PERSONS)[["person", *ITEMS]]


def write(frame, path):
    if path.suffix == ".parquet":
        frame.to_parquet(path)
    elif path.suffix in (".xlsx", ".ods"):
        pytest.importorskip("python_calamine")
        frame.to_excel(path, index=False)
    else:
        kind = {".xpt": "xport"}.get(path.suffix, path.suffix[1:])
        getattr(pytest.importorskip("pyreadstat"), f"write_{kind}")(frame.replace("Pé8", "P8"), path)
    return path


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return estimates(save(tmp_path_factory.mktemp("clean"), long_rows(HOLED)))


@pytest.mark.parametrize("suffix", ["parquet", "xlsx", "ods", "sav", "por", "dta", "xpt"])
@pytest.mark.parametrize("frame", [long_frame, wide_frame])
def test_files(tmp_path, clean, frame, suffix):
    assert_allclose(estimates(write(frame(), tmp_path / f"scores.{suffix}")), clean, rtol=1e-9)


@pytest.mark.parametrize("suffix", ["parquet", "xlsx", "ods", "sav", "dta"])
def test_a_file_cut_short(tmp_path, suffix):
    path = write(long_frame(), tmp_path / f"scores.{suffix}")
    path.write_bytes(path.read_bytes()[:300])
    assert "again" in refusal(path)


def test_declared_missing_values(tmp_path):
    readstat = pytest.importorskip("pyreadstat")
    readstat.write_sav(long_frame().fillna(77), tmp_path / "a.sav", missing_ranges={"score": [77]})
    frame = long_frame().astype({"score": object}).fillna("a")
    readstat.write_dta(frame, tmp_path / "a.dta", missing_user_values={"score": ["a"]})
    for name in ("a.sav", "a.dta"):
        assert_array_equal(scores(tmp_path / name), HOLED)


def test_the_sheets_of_a_workbook(tmp_path):
    pytest.importorskip("python_calamine")
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"Read me": ["Marks for spring"]}).to_excel(book, sheet_name="Cover", index=False)
        wide_frame().to_excel(book, sheet_name="Spring", index=False, startrow=2, startcol=1)
        pd.DataFrame(SCORES).to_excel(book, sheet_name="Bare", index=False, header=False, startcol=2)
    assert_array_equal(scores(path), HOLED)
    assert 'the sheet "Spring"' in group(path).origin
    assert "data.sheet" in notes(path)["sheet"]
    assert "data.sheet" in refusal(path, facets={"person": "pupil"})
    assert_array_equal(scores(path, sheet=3, layout="matrix"), SCORES)
    assert 'Did you mean "Spring"?' in refusal(path, sheet="sprign")


def test_a_missing_extra_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    assert "needs the formats extra" in refusal(save(tmp_path, b"PK\x03\x04", "book.xlsx"))


SOURCES = {
    "pandas": long_frame,
    "pandas shuffled": lambda: long_frame().sample(frac=1, random_state=0),
    "pandas nullable": lambda: long_frame().convert_dtypes(),
    "pandas arrow": lambda: long_frame().convert_dtypes(dtype_backend="pyarrow"),
    "pandas categories": lambda: long_frame().astype({"item": pd.CategoricalDtype([*ITEMS, "unused"])}),
    "pandas index": lambda: long_frame().set_index(["person", "item"]),
    "pandas wide": wide_frame,
    "pandas pivot": lambda: long_frame().pivot(index="person", columns="item", values="score"),
    "pandas bare": lambda: pd.DataFrame(HOLED),
    "polars": lambda: pl.from_pandas(long_frame()),
    "polars categories": lambda: pl.from_pandas(long_frame()).cast({"item": pl.Categorical}),
    "polars wide": lambda: pl.from_pandas(wide_frame()),
    "arrow": lambda: pa.Table.from_pandas(long_frame()),
    "arrow in slices": lambda: pa.concat_tables([(t := pa.table(long_frame().astype(str)))[:9], t[9:]]),
    "mapping": lambda: {name: list(values) for name, values in long_frame().items()},
    "array": lambda: HOLED,
    "masked array": lambda: np.ma.masked_array(SCORES, np.isnan(HOLED)),
    "lists": lambda: [[None if np.isnan(x) else x for x in row] for row in HOLED],
}


@pytest.mark.parametrize("kind", SOURCES)
def test_frames_and_arrays(clean, kind):
    assert_allclose(estimates(SOURCES[kind]()), clean, rtol=1e-9)


def test_axes_follow_the_design_or_the_order():
    cube = np.random.default_rng(4).normal(size=(5, 3, 2))
    assert_array_equal(scores(cube, "p x (r:t)"), cube)
    assert_array_equal(scores(cube.transpose(2, 0, 1), "p x (r:t)", order=["t", "p", "r"]), cube)


def test_the_callers_data_are_not_changed():
    array, frame = SCORES.copy(), long_frame(SCORES)
    for source in (array, frame):
        estimates(source, missing=SCORES[0, 0])
    assert_array_equal(array, SCORES)
    assert frame.equals(long_frame(SCORES))


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (SCORES[0], "one axis for each"),
        ([[1, 2], [3]], "ragged"),
        (SCORES * 1j, "more than numbers"),
        (np.where(SCORES > 3, np.inf, SCORES), "too large"),
        ({"person": [1, 2], "item": [1], "score": [1, 2]}, "equally long"),
        ({"person": 1, "item": [1], "score": [1]}, "not a list"),
        (long_frame().assign(person=[None, *np.repeat(PERSONS, 4)[1:]]), "row 1: this score has no person"),
        (long_frame()[:0], "no rows"),
        (object(), "cannot be read"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_data_in_memory_that_cannot_be_used(source, cause):
    assert cause in refusal(source)


def test_a_small_file_needs_no_heavy_library(tmp_path):
    code = (
        "import sys, genova_py; from genova_py.init import control_file; control_file(sys.argv[1], []);"
        "genova_py.analyze(sys.argv[1], 'person x item');"
        "print(sorted({'pyarrow', 'pandas', 'scipy'} & set(sys.modules)))"
    )
    path = save(tmp_path, text(long_rows()))
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True).strip() == "[]"
