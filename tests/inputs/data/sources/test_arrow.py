"""Parquet and Feather files, and Arrow tables: every type of column, used or not."""

import warnings
from decimal import Decimal
from unittest.mock import patch

import numpy as np
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pyarrow import feather, parquet

from genova_py.inputs.data.sources import opening
from genova_py.inputs.data.sources import parquet as parquet_reader
from genova_py.model.plan import Data
from tests.inputs.data.clean import ITEMS, PERSONS, SCORES, group, refusal, save, scores, without

LONG = {"person": np.repeat(PERSONS, 4).tolist(), "item": ITEMS * 8, "score": SCORES.ravel()}


def write_stream(table, path):
    with pa.ipc.new_stream(str(path), table.schema) as stream:
        stream.write_table(table, max_chunksize=10)


def write_file(table, path, compression):
    with pa.ipc.new_file(
        str(path), table.schema, options=pa.ipc.IpcWriteOptions(compression=compression)
    ) as file:
        file.write_table(table, max_chunksize=10)


WRITERS = {
    "parquet": lambda table, path: parquet.write_table(table, path, row_group_size=10),
    "feather": lambda table, path: write_file(table, path, "lz4"),
    "feather with zstd": lambda table, path: write_file(table, path, "zstd"),
    "plain feather": lambda table, path: write_file(table, path, None),
    "stream": write_stream,
}


@pytest.fixture(params=WRITERS)
def saved(request, tmp_path):
    def save_table(**changes):
        WRITERS[request.param](pa.table(LONG | changes), tmp_path / "scores")
        return tmp_path / "scores"

    return save_table


def test_unused_columns_of_any_type(saved):
    unused = {
        "tags": [["a", "b"]] * 32,
        "when": pa.array([2**62] * 32, pa.timestamp("us", "Nowhere/Land")),
        "day": pa.array([2**31 - 1] * 32, pa.int32()).cast(pa.date32()),
        "took": pa.array([2**62] * 32, pa.duration("s")),
        "blob": [b"\xff\0\xfe"] * 32,
        "nothing": pa.nulls(32),
        "pairs": pa.array([[("a", 1)]] * 32, pa.map_(pa.string(), pa.int8())),
    }
    path = saved(**unused)
    assert_array_equal(scores(path), SCORES)
    assert all(column.head(32) for column in opening.open_table(Data(path)).columns)
    assert '"tags" holds lists' in refusal(path, facets={"item": "tags"})


def test_labels_of_any_type(saved):
    numbers = np.tile(np.arange(4), 8)
    for item in (
        pa.DictionaryArray.from_arrays(numbers + 1, ["unused", *ITEMS]),
        pa.array(numbers * 300 - 1000 * (numbers < 0)),
        pa.array(numbers.astype(np.uint64) + 2**63),
        pa.array(numbers.astype(np.int32)).cast(pa.date32()),
        pa.array(numbers * 86_400, pa.duration("s")),
    ):
        assert_array_equal(scores(saved(item=item)), SCORES)


def test_scores_of_any_type(saved):
    holed = without((2, 1))
    assert_array_equal(scores(saved(score=pa.array(holed.ravel(), from_pandas=True))), holed)
    whole = pa.array((100 * holed).round().ravel(), from_pandas=True).cast(pa.int16())
    assert_array_equal(scores(saved(score=whole)), (100 * holed).round())
    decimals = [Decimal(f"{score:.3f}") for score in SCORES.ravel()]
    assert_array_equal(scores(saved(score=decimals), decimal=","), SCORES)
    assert_array_equal(scores(saved(score=SCORES.ravel() > 2)), SCORES > 2)


def test_a_code_for_missing_in_single_precision(saved):
    coded = np.nan_to_num(without((2, 1)), nan=-99.9).astype(np.float32)
    assert_allclose(scores(saved(score=coded.ravel()), missing=-99.9), without((2, 1)), rtol=1e-6)


def test_nested_fields_have_dotted_names(saved):
    path = saved(result=[{"notes": ["a"], "judge": {"grade": 2 * score}} for score in SCORES.ravel()])
    assert_array_equal(scores(path, score="result.judge.grade"), 2 * SCORES)


def test_encoding_applies_to_bytes(saved):
    path = saved(person=[name.replace("é", "ж").encode("cp1251") for name in LONG["person"]])
    assert group(path, encoding="cp1251").data.names[0][-1] == "Pж8"


def test_a_file_cut_anywhere_is_refused(saved, tmp_path):
    raw = saved().read_bytes()
    for end in [*range(40, len(raw), len(raw) // 20), len(raw) - 8, len(raw) - 1]:
        assert "cut short" in refusal(save(tmp_path, raw[:end], "cut"))


def test_the_first_version_of_feather(tmp_path):
    with warnings.catch_warnings(action="ignore"):
        feather.write_feather(pa.table(LONG), tmp_path / "a.feather", version=1)
    assert_array_equal(scores(tmp_path / "a.feather"), SCORES)


@pytest.mark.parametrize("encoding", ["PLAIN", "DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_parquet_texts_without_a_dictionary(tmp_path, encoding):
    parquet.write_table(
        pa.table(LONG), tmp_path / "a", use_dictionary=False, column_encoding={"person": encoding}
    )
    assert_array_equal(scores(tmp_path / "a"), SCORES)


def test_parquet_is_read_in_batches_into_narrow_integers_and_only_where_asked(tmp_path):
    columns = {
        "p": np.arange(1000) // 2,
        "i": np.arange(1000) % 2,
        "score": np.arange(1000) % 7,
        "text": ["a"] * 1000,
    }
    parquet.write_table(pa.table(columns), tmp_path / "a")
    with (
        patch.object(parquet_reader, "_BATCH", 64),
        patch.object(parquet_reader, "_batches", wraps=parquet_reader._batches) as read,
    ):
        table = opening.open_table(Data(tmp_path / "a"))
        for column, kind in zip(table.columns, (np.int16, np.int8, np.int8), strict=False):
            assert column.numbers.dtype == column.coded.codes.dtype == kind
            assert_array_equal(column.numbers, columns[column.name])
    assert [call.args[2] for call in read.call_args_list] == ["p", "i", "score"]
