"""Every shared deck against the original program's listing, to the printed digits."""

import json
import math
import re
from collections import Counter
from functools import cache

import numpy as np
import pytest

import genova_py
from genova_py.model.design import parse_design
from tests.helpers import codes, column, folders, genova, shared
from tests.inputs.decks import listings
from tests.inputs.decks.listings import letters
from tests.inputs.decks.support import converted, tables

# D studies whose listing is wrong. `test_faulty_d_studies` has their right values.
FAULTY = {
    "made-genova-dnest-variants": ("002", "003", "006"),
    "made-genova-negative-algorithm": ("003",),
    "made-genova-negative-ems": ("003",),
    "made-genova-negative-negative": ("003",),
    "made-genova-nested-persons": ("000", "001"),
    "made-genova-synth4-dstudies": ("010",),
}
# Cut scores that GENOVA compares with the wrong mean.
WRONG_MEAN = {"made-genova-components": "001", "made-genova-synth4-dstudies": "008"}
# GENOVA labels rows by their position, and so gives the row of RI:P another effect's name.
RESIDUAL_AS = {("made-genova-dnest-variants", "004"): "ip", ("made-genova-dnest-variants", "005"): "pr"}
# The original fails on these, or is wrong throughout. Each has a test of its own.
NO_LISTING = (
    "made-genova-six-facets",
    "made-genova-star-r",
    "made-urgenova-blankfield",
    "made-urgenova-large-offset",
    "urgenova-manual-E",
)


def data_file(name):
    return shared("decks", name, "data.txt") if name == "made-genova-process-unit" else None


@cache
def results(name, deck="deck.crd"):
    return genova_py.run(shared("decks", name, deck), data=data_file(name))


def listed(name):
    return listings.runs(shared("decks", name, "output.txt").read_text(encoding="latin-1"))


def indexed(run):
    """Our tables under the keys that the listings' figures use."""
    found, levels = {}, Counter()
    for table, rows in run.tables.items():
        for row in rows:
            effects = tuple(letters(row[name]) for name in ("effect", "other", "component") if name in row)
            key, row = effects + tuple(row[name] for name in ("cell", "cut") if name in row), dict(row)
            if table == "uncertainty":
                key = (row["quantity"] if row["study"] else letters(row["quantity"]), row["method"])
            elif table == "means":
                key = (row["facet"], levels[row["facet"]])
                levels[row["facet"]] += 1
            elif table == "components":
                row |= {"algorithm": row["estimate"], "ems": row["used"]}
            elif table == "f_ratios" and row["error_df"] is not None:
                row["whole_df"] = round(row["error_df"])
            found[table, (row["study"], row["scenario"]) if row.get("study") else (), key] = row
    return found


def with_d_labels(run, study, key):
    """GENOVA's rows keep the G study's labels; ours have the D study's nests too."""
    notation = next(row["design"] for row in run.tables["d_study"] if row["study"] == study[0])
    design = parse_design(notation)
    return tuple(letters(design.name(design.effect(effect))) for effect in key)


def is_right(name, figure):
    """Whether a listing's figure is one that we should reproduce."""
    study = figure.study[0] if figure.study else ""
    return study not in FAULTY.get(name, ()) and (figure.table, study) != ("cut_scores", WRONG_MEAN.get(name))


def allowance(name, figure):
    """Half a unit in the last printed digit, and more only where the original's arithmetic is short."""
    if "ting" in figure.key:  # its quantiles are approximate, which can move the last digit by one
        return 1.5 * figure.unit
    if (name, figure.table) == ("made-genova-components", "components"):
        return figure.unit  # it rebuilds mean squares in single precision: see test_errors_from_components
    if name == "urgenova-gstring-intro" and figure.table == "anova" and figure.column != "df":
        return 2**-23 * 179_741  # its scores are single precision, and this is the largest T term
    return 0.5 * figure.unit + 1e-9


def mismatches(name, run, figures):
    ours, wrong = indexed(run), []
    for figure in (figure for figure in figures if is_right(name, figure)):
        table, study, key, field, _ = figure
        if table == "means" and key[0] not in run.design:
            continue  # a facet with one level
        if field == "ems" and name == "made-genova-negative-algorithm":
            continue  # the column that this deck does not choose
        if table in ("d_components", "d_covariance"):
            key = ["ri" if effect == RESIDUAL_AS.get((name, study[0])) else effect for effect in key]
            key = with_d_labels(run, study, key)
        row = ours.get((table, study, key), {"coefficient": 0.0})
        value = row.get(field)
        if field in ("algorithm", "ems") and row["estimate"] < 0:
            value = row["estimate"] if name == "made-genova-negative-negative" else 0.0
        if (name, table) == ("urgenova-gstring-intro", "fit"):
            value = -value  # see test_a_negative_grand_mean_keeps_its_sign
        if value is None or abs(value - figure.value) > allowance(name, figure):
            wrong.append((figure, value))
    return wrong


@pytest.mark.parametrize("name", [name for name in folders("decks") if name not in NO_LISTING])
def test_matches_the_listing(name):
    for run, figures in zip(results(name).runs, listed(name), strict=True):
        assert mismatches(name, run, figures) == []
        effects = {figure.key for figure in figures if figure.table == "components"}
        # GENOVA's table of given components leaves out the first interaction.
        assert len(effects) == len(run.tables["components"]) - (name == "made-genova-components")


def test_every_kind_of_figure_is_compared():
    found = {
        figure.table
        for name in folders("decks")
        if name not in NO_LISTING
        for figures in listed(name)
        for figure in figures
        if is_right(name, figure)
    }
    tables = "anova f_ratios components covariance ems expected_t means cell_means fit uncertainty d_study"
    assert found == {*tables.split(), "d_components", "d_covariance", "cut_scores"}


def test_the_jgenova_deck_matches_the_same_listing():
    name = "genova-official-sample"
    assert mismatches(name, results(name, "deck-jgenova.crd").runs[0], listed(name)[0]) == []


# For each faulty study: the object's letters, each other facet's size, and what each facet is nested in.
BY_HAND = [
    ("made-genova-dnest-variants", "002", "p", {"r": 2, "i": 6}, {"r": "i"}),
    ("made-genova-dnest-variants", "003", "p", {"r": 2, "i": 6}, {"r": "p"}),
    ("made-genova-dnest-variants", "006", "p", {"r": 2, "i": 6}, {"i": "pr"}),
    *(
        (f"made-genova-negative-{rule}", "003", "p", {"r": 2, "i": 6}, {"r": "p"})
        for rule in ("algorithm", "ems", "negative")
    ),
    ("made-genova-nested-persons", "000", "pc", {"i": 12}, {}),
    ("made-genova-nested-persons", "001", "c", {"p": 5, "i": 12}, {}),
    ("made-genova-synth4-dstudies", "010", "ir", {"p": 10}, {}),
]


@pytest.mark.parametrize(("name", "study", "target", "sizes", "nests"), BY_HAND)
def test_faulty_d_studies(name, study, target, sizes, nests):
    """Brennan's rules, applied to the listing's own G-study components and their covariances."""
    figures = listed(name)[0]
    rule = "algorithm" if "algorithm" in name else "ems"
    components = {f.key[0]: max(f.value, 0) for f in figures if (f.table, f.column) == ("components", rule)}
    pairs = {frozenset(f.key): f.value for f in figures if f.table == "covariance"}
    covariance = np.array([[pairs[frozenset([a, b])] for b in components] for a in components])
    indices = [set(effect).union(*(nests.get(facet, "") for facet in effect)) for effect in components]
    weights = np.array([1 / math.prod(sizes.get(facet, 1) for facet in one) for one in indices])
    universe = np.array([one <= set(target) for one in indices])
    with_object = np.array([bool(one & set(target)) for one in indices])
    ours = indexed(results(name).runs[0])
    for quantity, form in {
        "universe_variance": weights * universe,
        "relative_error_variance": weights * (with_object & ~universe),
        "absolute_error_variance": weights * ~universe,
    }.items():
        row = ours["uncertainty", (study, 1), (quantity, "normal")]
        assert row["estimate"] == pytest.approx(form @ list(components.values()), abs=2e-7)
        assert row["se"] == pytest.approx(math.sqrt(form @ covariance @ form), abs=2e-6)
    notes = [note.message for note in results(name).runs[0].notes if note.code == "deck_differs"]
    assert any(f"D study {study}" in message for message in notes)


def test_no_warning_for_the_nested_d_studies_that_genova_gets_right():
    notes = " ".join(note.message for note in results("made-genova-dnest-variants").runs[0].notes)
    assert re.findall(r"that of D study (\d+)", notes) == ["002", "003", "006"]


def test_cut_scores_take_the_mean_that_the_card_gives():
    found = results("made-genova-synth4-dstudies")
    rows = {row["cut"]: row["phi_lambda"] for row in found.table("cut_scores") if row["study"] == "008"}
    signal = 0.47315 + (5 - 3) ** 2 - 0.24815  # the listing's variances, which are right
    assert rows[3] == pytest.approx(signal / (signal + 0.54722), abs=1e-5)
    assert "011" not in {row["study"] for row in found.table("d_study")}
    assert {"deck_differs", "deck_skipped_study"} <= codes(found)


def test_cut_scores_need_a_mean():
    rows = results("made-genova-components").table("cut_scores")
    assert [(row["study"], row["cut"]) for row in rows] == [("002", 4.75)] + [
        ("002", k / 10) for k in range(11)
    ]
    signal = 0.47315 + 4.75**2 - 0.31166
    assert rows[1]["phi_lambda"] == pytest.approx(signal / (signal + 0.69468), abs=1e-6)


def test_errors_from_components():
    below = 2.38025 + 4 * 0.55957
    above = below + 12 * 0.47315
    error = math.sqrt(2 * above**2 / 11 + 2 * below**2 / 20) / 12
    assert column(results("made-genova-components"), "components", "se")["P"] == pytest.approx(
        error, rel=1e-12
    )


def test_a_negative_grand_mean_keeps_its_sign():
    name = "urgenova-gstring-intro"
    scores = np.loadtxt(shared("decks", name, "~data.txt"))[:, 4:]
    assert results(name).table("fit")[0]["mean"] == pytest.approx(scores.mean(), abs=1e-12)
    assert scores.mean() < 0 and "deck_differs" in codes(results(name))
    total = sum(row["ss"] for row in results(name).table("anova"))
    assert total == pytest.approx(scores.var() * scores.size, rel=1e-12)


@pytest.mark.parametrize(
    ("name", "twin", "scale"),
    [
        ("made-genova-six-facets", "made-urgenova-six-effects", 1),
        ("made-genova-star-r", "urgenova-manual-C", 1),
        ("made-urgenova-large-offset", "urgenova-manual-C", 100),
    ],
)
def test_where_the_original_fails_a_listing_of_the_same_scores_holds(name, twin, scale):
    ours = {letters(row["effect"]): row["estimate"] * scale for row in results(name).table("components")}
    theirs = {f.key[0]: f.value for f in listed(twin)[0] if (f.table, f.column) == ("components", "used")}
    assert ours == pytest.approx(theirs, abs=5.01e-6)
    assert ("deck_differs" in codes(results(name))) == (scale > 1)


def test_an_empty_cell_is_not_counted_as_filled():
    expected = json.loads(shared("reference", "searle-empty-cell", "expected.json").read_text())
    found = results("urgenova-manual-E")
    assert column(found, "components", "estimate") == pytest.approx(expected["components"], rel=1e-10)
    assert column(found, "anova", "df") == {"p": 1, "h": 2, "ph": 1, "r:ph": 2}
    assert "deck_differs" in codes(found)


def test_a_blank_field_is_an_error_for_urgenova():
    done = genova("run", shared("decks", "made-urgenova-blankfield", "deck.crd"))
    assert (done.status, done.out) == (2, "")
    assert "line 8: a score is blank" in done.err


@pytest.mark.parametrize("name", [name for name in folders("decks") if name != "made-urgenova-blankfield"])
def test_conversion_round_trips(name, tmp_path):
    data = ["--data", data_file(name)] if data_file(name) else []
    assert converted(shared("decks", name, "deck.crd"), tmp_path, *data) == tables(results(name))
