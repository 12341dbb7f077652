"""pandas frames with an index, several levels of headers, or lists."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal

from tests.inputs.data.clean import group, refusal, scores

DESIGN = "person x rater x item"
CUBE = np.random.default_rng(2).integers(0, 9, (9, 2, 3)).astype(float)
LEVELS = {"person": [f"P{k}" for k in range(9)], "rater": ["a_1", "b"], "item": [1, 2, 3]}
LONG = pd.DataFrame(
    {"score": CUBE.ravel()}, pd.MultiIndex.from_product(LEVELS.values(), names=LEVELS)
).reset_index()
PIVOT = LONG.pivot(index="person", columns=["rater", "item"], values="score")

FRAMES = {
    "two levels": lambda: PIVOT,
    "levels in another order": lambda: PIVOT.swaplevel(axis=1).sort_index(axis=1),
    "persons in a column": lambda: PIVOT.reset_index(),
    "persons without a name": lambda: PIVOT.rename_axis(None),
    "persons by position": lambda: PIVOT.reset_index(drop=True),
    "a level for the measure": lambda: LONG.pivot(index="person", columns=["rater", "item"]),
    "two measures": lambda: LONG.assign(time=1.5).pivot(index=["person", "item"], columns="rater"),
    "an unnamed level for the items": lambda: PIVOT.rename_axis(columns=["rater", None]),
    "a series": lambda: LONG.set_index(list(LEVELS))["score"],
    "an unnamed index": lambda: LONG.set_index("person").rename_axis(None),
    "an unnamed index of numbers": lambda: LONG.drop(columns="person").set_axis(
        np.repeat(np.arange(1, 10), 6)
    ),
    "lists and mappings": lambda: LONG.assign(tags=[["a"]] * 54, more=[{"b": np.ones(2)}] * 54),
    "records": lambda: LONG.to_dict("records"),
    "objects in polars": lambda: pl.from_pandas(LONG).with_columns(
        pl.Series("any", [object()] * 54, pl.Object), pl.Series("huge", [2**100] * 54, pl.Int128)
    ),
    "lists in polars": lambda: pl.from_pandas(LONG).with_columns(tags=pl.lit(["a", "b"])),
}


@pytest.mark.parametrize("kind", FRAMES)
def test_each_frame_gives_the_scores(kind):
    assert_array_equal(scores(FRAMES[kind](), DESIGN), CUBE)


def test_joined_headers_can_still_be_read_by_a_pattern_or_as_one_facet():
    assert_array_equal(scores(PIVOT.rename(columns={"a_1": "a"}), DESIGN, pattern="{rater}_{item}"), CUBE)
    assert_array_equal(scores(PIVOT, "person x task"), CUBE.reshape(9, 6))
    assert_array_equal(scores(PIVOT, "person x item"), CUBE.reshape(9, 6))


def test_the_row_numbers_of_joined_frames_are_nobodys_names():
    joined = pd.concat([pd.DataFrame({"rater": name, "score": CUBE[:, 0, k]}) for k, name in enumerate("ab")])
    assert 'there is no column "person"' in refusal(joined, "person x rater")


def test_rows_in_a_cell_stay_replicates_whatever_the_index():
    frame = LONG[["person", "score"]].set_axis(list("abc") * 18)
    assert group(frame, "rep:person").data.shape == (6, 9)


def test_numbers_among_texts_keep_their_value_with_decimal_commas():
    frame = LONG.assign(score=pd.Series(["0,5", *[1.125, 2.375] * 26, 3], dtype=object))
    assert scores(frame, DESIGN, decimal=",").ravel()[:3].tolist() == [0.5, 1.125, 2.375]
