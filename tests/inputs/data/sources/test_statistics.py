"""The files of SPSS, Stata and SAS."""

import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from genova_py import GenovaError
from genova_py.inputs.data.sources import opening
from genova_py.model.plan import Data
from tests.inputs.data.clean import ITEMS, SCORES, group, save, scores

readstat = pytest.importorskip("pyreadstat")

WHOLE = (10 * SCORES).round()
LONG = pd.DataFrame({"person": [f"P{k // 4}" for k in range(32)], "item": ITEMS * 8, "score": WHOLE.ravel()})
DATES = {"sav": "DATE11", "dta": "%td", "xport": "DATE9"}


def write(kind, frame, folder, **settings):
    getattr(readstat, f"write_{kind}")(frame, folder / f"a.{kind}", **settings)
    return folder / f"a.{kind}"


@pytest.mark.parametrize("kind", DATES)
def test_a_date_out_of_range_spoils_nothing(tmp_path, kind):
    path = write(kind, LONG.assign(when=1e15), tmp_path, variable_format={"when": DATES[kind]})
    assert_array_equal(scores(path), WHOLE)
    assert opening.open_table(Data(path)).column("when").text(0).startswith("day ")


@pytest.mark.parametrize("kind", DATES)
def test_dates_are_labels(tmp_path, kind):
    days = pd.to_datetime([f"2025-03-0{k + 1}" for k in range(4)] * 8).date
    assert group(write(kind, LONG.assign(item=days), tmp_path)).data.names[1][3] == "2025-03-04"


def test_times_a_day_apart_stay_apart(tmp_path):
    path = write(
        "sav",
        LONG.assign(item=[0, 86_400, 172_800, 180_030.0] * 8),
        tmp_path,
        variable_format={"item": "TIME8"},
    )
    assert list(group(path).data.names[1]) == ["00:00:00", "24:00:00", "48:00:00", "50:00:30"]


def test_value_labels_come_with_their_column(tmp_path):
    path = write("sav", LONG, tmp_path, variable_value_labels={"score": {7: "Refused"}})
    assert opening.open_table(Data(path)).column("score").value_labels == {7.0: "Refused"}


@pytest.mark.parametrize("kind", DATES)
def test_encoding_applies(tmp_path, kind):
    path = write(kind, LONG.replace("P7", "P7#"), tmp_path)
    path.write_bytes(path.read_bytes().replace(b"P7#", "P7ж".encode("cp1251")))
    assert group(path, encoding="cp1251").data.names[0][-1] == "P7ж"
    assert_array_equal(scores(path), WHOLE)


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        ("sav", {}),
        ("sav", {"row_compress": True}),
        ("sav", {"compress": True}),
        ("por", {}),
        ("dta", {}),
        ("dta", {"version": 12}),
        ("xport", {}),
    ],
)
def test_a_file_cut_short_loses_no_score_unseen(tmp_path, kind, settings):
    raw = write(kind, LONG, tmp_path, **settings).read_bytes()
    assert_array_equal(scores(tmp_path / f"a.{kind}"), WHOLE)
    for end in range(len(raw) - 1, len(raw) - 400, -13):
        try:
            table = opening.open_table(Data(save(tmp_path, raw[:end], f"cut.{kind}")))
        except GenovaError as error:
            assert "cut short" in str(error)
        else:
            assert_array_equal(table.column("score").floats("."), WHOLE.ravel())
