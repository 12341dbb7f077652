"""Missing codes, reversed items, mistyped labels, nesting and the object, found from the numbers."""

import numpy as np
import pytest

import genova_py
from genova_py import GenovaError
from tests.inputs.data.screening.messy import ITEMS, Said, assert_warns, long, ratings, wide

SCORES = ratings()
RIGHT = Said(wide(SCORES))
HOLES = np.random.default_rng(4).choice(SCORES.size, 12, replace=False)


def coded(scores, codes):
    scores = scores.copy()
    scores.flat[HOLES] = np.resize(codes, len(HOLES))
    return scores


def turned(scores, *items):
    scores = scores.copy()
    scores[:, items] = 6 - scores[:, items]
    return scores


@pytest.mark.parametrize("layout", [wide, np.asarray])
@pytest.mark.parametrize("codes", [[95, 96, 97], [44, 555], [8, 9], [-1], [-3, -2, 33], [1000]])
def test_codes_for_missing_scores(codes, layout):
    assert_warns(Said(layout(coded(SCORES, codes))), "outlier", Said(wide(coded(SCORES, [np.nan]))))


def test_one_code_among_many_scores_escapes_the_sample_but_not_the_screening():
    scores = ratings(20_000)
    scores[10_001, 3] = 4444
    assert "data.missing: [4444]" in Said(scores).notes["outlier"].message


@pytest.mark.parametrize("labels", [{6: "weet niet", 1: "laag"}, {8: "weet niet"}, {6: "Refused"}])
def test_codes_that_a_file_has_words_for(tmp_path, labels):
    """A label on one end of a scale, as the first is, makes no code."""
    readstat, pandas = pytest.importorskip("pyreadstat"), pytest.importorskip("pandas")
    code, scores = max(labels), SCORES.copy()
    scores[7, 1] = scores[30, 4] = code
    readstat.write_sav(
        pandas.DataFrame(wide(scores)), tmp_path / "a.sav", variable_value_labels=dict.fromkeys(ITEMS, labels)
    )
    said = Said(tmp_path / "a.sav")
    assert ("outlier" in said.notes) == (len(labels) == 1)
    assert len(labels) > 1 or f'{code} ("{labels[code]}")' in said.notes["outlier"].message


def test_a_doubt_that_changes_no_figure_is_a_note():
    scores = ratings(3000)
    scores[[5, 50, 500], 3] = 9
    said = Said(scores)
    assert (said.warnings, said.notes["outlier"].severity) == ([], "note")
    assert "As read" in said.notes["outlier"].message


def test_scores_at_the_top_of_their_scale_are_no_codes():
    assert "outlier" not in Said(np.minimum(ratings(low=30, high=120), 99)).notes


@pytest.mark.parametrize("layout", [dict, long])
@pytest.mark.parametrize("items", [(4,), (1, 2), (1, 3, 5)])
def test_reverse_keyed_items(items, layout):
    assert_warns(Said(layout(wide(turned(SCORES, *items)))), "reverse_keyed", RIGHT)


def test_items_are_compared_within_their_scale():
    """The second scale goes against the first, which is no fault. Its second item goes against the scale."""
    headers = ["A1", "A2", "A3", "B1", "B2", "B3"]
    sound, spoilt = (wide(turned(SCORES, *items), headers) for items in ((3, 4, 5), (3, 5)))
    design, keys = "person x (item:scale)", {"pattern": "{scale}{item}"}
    assert "reverse_keyed" not in Said(sound, design, **keys).notes
    assert "data.reverse: [B2]" in Said(spoilt, design, **keys).notes["reverse_keyed"].message
    for name in ("B2", "scale=B/item=2"):
        assert Said(spoilt, design, reverse=name, **keys).fit == Said(sound, design, **keys).fit


def test_reverse_turns_scores_about_the_middle_of_the_range():
    said = Said(wide(SCORES), reverse="stil", range=[0, 10])
    assert said.fit["mean"] == pytest.approx((SCORES.sum() + (10 - 2 * SCORES[:, 2]).sum()) / SCORES.size)
    assert "from 0 to 10: stil" in said.notes["reversed"].message


def test_reverse_takes_the_scale_of_the_whole_file_for_every_group():
    scores = np.vstack([SCORES, SCORES.clip(2, 5)])
    table = wide(turned(scores, 2), site=["a"] * 40 + ["b"] * 40)
    fits = genova_py.analyze(table, "person x item", by="site", reverse="stil").table("fit")
    assert [fit["mean"] for fit in fits] == pytest.approx([SCORES.mean(), SCORES.clip(2, 5).mean()])


@pytest.mark.parametrize(
    ("scores", "name", "words"),
    [(SCORES, "still", 'Did you mean "stil"'), (coded(SCORES, [55, 66]), "stil", "data.missing: [55, 66]")],
)
def test_what_reverse_refuses(scores, name, words):
    with pytest.raises(GenovaError) as caught:
        Said(wide(scores), reverse=name)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("column", "row", "slip"),
    [
        ("person", 14, "S_3"),
        ("person", 14, "S03"),
        ("person", 27, "S51"),
        ("person", 14, "D3"),
        ("item", 4, "wortshcatz"),
    ],
)
def test_a_mistyped_label(column, row, slip):
    table = long(wide(SCORES[:8]))
    table[column][row] = slip
    assert_warns(Said(table), "stray_labels", Said(wide(SCORES[:8])))


def test_neighbours_who_lack_different_ratings_are_not_one_person():
    table = long(wide(SCORES[:12, :2]))
    table = {name: own[:5] + own[7:] for name, own in table.items()}
    assert "stray_labels" not in Said(table).notes


def raters(own_raters):
    rng = np.random.default_rng(2)
    severity = rng.normal(0, 1.2, (5, 3) if own_raters else (1, 3))
    scores = rng.normal(size=(25, 1, 1)) + severity + rng.normal(0, 0.7, (25, 5, 3))
    return dict(zip(("person", "opgave", "censor"), np.indices(scores.shape).reshape(3, -1), strict=True)) | {
        "score": scores.ravel()
    }


def test_raters_who_are_numbered_afresh_in_each_task():
    design = "person x opgave x censor"
    assert_warns(
        Said(raters(True), design), "restarted_labels", Said(raters(True), "person x (censor:opgave)")
    )
    assert Said(raters(False), design).warnings == []


def test_an_object_that_was_only_assumed():
    table = dict(zip(("opstel", "docent", "score"), long(wide(SCORES, ITEMS[:3])).values(), strict=True))
    said, right = Said(table, "docent x opstel"), Said(table, "opstel x docent")
    assert (said.warnings, right.warnings) == (["assumed_object"], [])
    assert "for opstel, {:.3f} and {:.3f}.".format(*right.figures) in said.notes["assumed_object"].message
    assert said.following("assumed_object", 0).figures == pytest.approx(right.figures)
    assert Said(table, "docent x opstel", object="docent").warnings == []
