"""Each of mGENOVA's cards, on small simulated decks whose right results are worked out here."""

import numpy as np
import pytest

import genova_py
from genova_py.errors import GenovaError
from tests.helpers import codes, genova
from tests.inputs.decks.support import converted, run, tables, translated


def simulated(records, length, seed=0):
    random = np.random.default_rng(seed)
    return (
        random.integers(1, 5, (records, 1)) + random.integers(0, 4, (records, length)) + np.arange(length) % 2
    )


SCORES = simulated(8, 6)  # 8 persons, with 3 items on each of two variables
A, B = SCORES[:, :3], SCORES[:, 3:]
CROSSED = ("* p 8 8", "# i 3 3")
STUDY = "DSTUDY   five items\n{}DEFFECT  $ p 20 20\nDEFFECT  # i 5 5\nENDDSTUDY\n"
MATRICES = """GSTUDY   given
MULT     2 A B
VCMAT    # p 1.2 0.7
             0.6 0.9
VCMAT    # i 0.3 0.1 0.1 0.2
VCMAT    # pi 1.0 0.2 0.2 0.8
MEAN     5 4
ENDVCMAT
"""


def deck(effects=CROSSED, scores=SCORES, options="", after="", form="0 0", mult="2 A B", more=""):
    """With two effects and no `more` cards, the records start on line 8."""
    records = "".join(" ".join(map(str, row)) + "\n" for row in scores)
    cards = "".join(f"EFFECT   {effect}\n" for effect in effects)
    return (
        f"GSTUDY   test\nOPTIONS  NREC 2 NOBANNER {options}\nMULT     {mult}\n{cards}FORMAT   {form}\n{more}"
        f"PROCESS\n{records}{after}"
    )


def matrix(results, table, key, name, value="estimate", **where):
    rows = [row for row in results.table(table) if row[key] == name and where.items() <= row.items()]
    return np.reshape([row[value] for row in rows], (2, 2))


def g_matrix(results, effect):
    return matrix(results, "covariance_components", "effect", effect)


def d_matrix(results, name, study="1.1"):
    return matrix(results, "d_matrices", "matrix", name, "value", study=study)


def composite(results, table="d_study"):
    return [row for row in results.table(table) if row["variable"] == "composite"]


def two_way(*tables):
    """The matrices of p, i and pi from each variable's persons-by-items table."""
    x = np.array(tables, dtype=float)
    _, persons, items = x.shape
    left = x - x.mean(1, keepdims=True) - x.mean(2, keepdims=True) + x.mean((1, 2), keepdims=True)
    pi = np.einsum("vpi,upi->vu", left, left) / (persons - 1) / (items - 1)
    return np.cov(x.mean(2)) - pi / items, np.cov(x.mean(1)) - pi / persons, pi


def test_a_linked_design_with_weights_and_a_cut_score(tmp_path):
    cards = "DCOMMENT Any words.\nDOPTIONS DCUT 4 NEGATIVE\nWWTS     .75 .25\n"
    found = run(deck(after=STUDY.format(cards), options="DEFAULT_DSTUDY NEGATIVE"), tmp_path)
    p, i, pi = two_way(A, B)
    for effect, right in (("p", p), ("i", i), ("pi", pi)):
        assert g_matrix(found, effect) == pytest.approx(right)
    assert d_matrix(found, "absolute", "1.0") == pytest.approx((i + pi) / 3)
    w = np.array([0.75, 0.25])
    universe, absolute, of_mean = (w @ m @ w for m in (p, (i + pi) / 5, (p + pi / 5) / 20 + i / 5))
    assert composite(found)[1]["phi"] == pytest.approx(universe / (universe + absolute))
    signal = universe + (w @ [A.mean(), B.mean()] - 4) ** 2 - of_mean
    assert composite(found, "cut_scores")[0]["phi_lambda"] == pytest.approx(signal / (signal + absolute))


def test_an_unlinked_facet_has_sizes_of_its_own_and_no_covariances(tmp_path):
    after = "DSTUDY\nDEFFECT  $ P 8 8\nDEFFECT    I 6 2\nENDDSTUDY\n"
    found = run(deck(("* p 8 8", "i 2 4"), after=after), tmp_path)
    first, second = SCORES[:, :2], SCORES[:, 2:]
    assert g_matrix(found, "p")[0, 1] == pytest.approx(np.cov(first.mean(1), second.mean(1))[0, 1])
    residuals = [two_way(own, own)[2][0, 0] for own in (first, second)]
    assert d_matrix(found, "relative") == pytest.approx(np.diag(residuals) / [6, 2])
    assert [row["weight"] for row in found.table("weights")] == pytest.approx([0.75, 0.25])


@pytest.mark.parametrize(("first", "second"), [((1, 5), (4, 2)), ((3, 3), (3, 3)), ((2, 6), (2, 6))])
def test_planned_nests_take_mgenovas_divisors(first, second, tmp_path):
    """The G study's nests of 2 and 6 have the harmonic mean 3, yet nests of 3 are another design."""
    sizes = " ".join(map(str, first + second))
    after = f"DSTUDY\nDOPTIONS NEGATIVE\nDEFFECT $ p 8 8\nDEFFECT # h 2 2\nDEFFECT i:h {sizes}\nENDDSTUDY\n"
    effects = ("* p 8 8", "# h 2 2", "i:h 2 6\n             2 6")
    found = run(deck(effects, simulated(8, 16), after=after), tmp_path)
    n = np.array([first, second])
    right = g_matrix(found, "ph") * (n @ n.T) / np.outer(n.sum(1), n.sum(1)) + g_matrix(
        found, "pi:h"
    ) / n.sum(1)
    assert d_matrix(found, "relative") == pytest.approx(right)


def test_groups_of_unequal_size_take_the_harmonic_mean_and_weigh_by_their_scores(tmp_path):
    after = "DSTUDY\nDOPTIONS NEGATIVE\nDEFFECT $ c 2 2\nDEFFECT p:c 2 8  3 3\nDEFFECT # i 4 4\nENDDSTUDY\n"
    found = run(deck(("# c 3 3", "* p:c 2 3 3  2 3 3", "# i 3 3"), after=after), tmp_path)
    own = np.diag(g_matrix(found, "p:c") + g_matrix(found, "pi:c") / 4) / [3.2, 3]
    assert d_matrix(found, "relative") == pytest.approx(np.diag(own) + g_matrix(found, "ci") / 4)
    assert [row["weight"] for row in found.table("weights")] == pytest.approx([10 / 16, 6 / 16])


def test_awts_gives_mean_squared_errors_and_no_composite_gives_none(tmp_path):
    after = STUDY.format("WWTS .5 .5\nAWTS .8 .2\n") + STUDY.format("DOPTIONS NO_COMPOSITE\n")
    found = run(MATRICES + after, tmp_path)
    (row,) = composite(found)
    a, gap = np.array([0.8, 0.2]), np.array([0.3, -0.3])
    bias = gap @ [[1.2, 0.6], [0.6, 0.9]] @ gap + (gap @ [5, 4]) ** 2
    assert row["absolute_error_variance"] == pytest.approx(a @ [[1.3, 0.3], [0.3, 1.0]] @ a / 5 + bias)
    assert (row["study"], row["phi"]) == ("1.1", None)


def test_matrices_need_no_sizes_and_show_none(tmp_path):
    found = run(MATRICES.replace("0.3 0.1 0.1", "-0.9 0.1 0.1"), tmp_path)
    assert g_matrix(found, "p").tolist() == [[1.2, 0.6], [0.6, 0.9]]  # the lower triangle
    assert d_matrix(found, "absolute", "1.0") == pytest.approx(np.array([[1.0, 0.3], [0.3, 1.0]]))
    assert "anova" not in found.runs[0].tables
    assert {row["levels"] for row in found.table("facets")} == {None}


def test_where_mgenova_is_wrong_a_note_says_so(tmp_path):
    lines = MATRICES.replace("MEAN ", "MEANS").split("\n")
    lines[4:6] = lines[5], lines[4]
    nested = "DSTUDY\nDOPTIONS DCUT 4\nDEFFECT $ p 2 2\nDEFFECT # i:p 5 5 5 5\nENDDSTUDY\n"
    found = run("\n".join(lines) + nested, tmp_path)
    assert d_matrix(found, "relative") == pytest.approx(np.array([[1.3, 0.3], [0.3, 1.0]]) / 5)
    assert composite(found, "cut_scores")
    assert sum(note.code == "deck_differs" for note in found.runs[0].notes) == 3
    assert "phi_lambda_mean" not in codes(found)  # the error of the given means is not known


def test_studies_that_differ_in_negative_make_two_runs(tmp_path):
    given = MATRICES.replace("0.3 0.1 0.1", "-0.3 0.1 0.1")
    found = run(given + STUDY.format("") + STUDY.format("DOPTIONS NEGATIVE\n"), tmp_path)
    assert [one.name for one in found.runs] == ["deck", "deck-negative"]
    assert [d_matrix(found, "absolute", study)[0, 0] for study in ("1.1", "1.2")] == pytest.approx(
        [0.2, 0.14]
    )


def test_csem_rse_and_profiles(tmp_path):
    found = run(deck(after=STUDY.format("DOPTIONS CSEM RSE PROFILES\nWWTS .6 .4\n")), tmp_path)
    rows, total = composite(found, "d_objects"), 0.6 * A + 0.4 * B
    errors = total.var(axis=1, ddof=1) / 5
    assert [row["absolute_error_variance"] for row in rows] == pytest.approx(errors)
    fitted = np.polyval(np.polyfit(total.mean(1), errors, 2), total.mean(1))
    assert [row["fitted_absolute_sem"] ** 2 for row in rows] == pytest.approx(fitted)
    p, _, pi = two_way(A, B)
    means = np.array([A.mean(1), B.mean(1)]).T
    regressed = means.mean(0) + (means - means.mean(0)) @ np.linalg.solve(p + pi / 5, p)
    assert [row["universe_score"] for row in rows] == pytest.approx(regressed @ [0.6, 0.4])
    report = genova("run", tmp_path / "deck.crd").out
    assert all(words in report for words in ("Conditional SEMs of composite", "Profiles", "Regressions"))


@pytest.mark.parametrize(("planned", "sizes"), [("2 3 4 5", [2, 3, 4, 5]), ("2 6", [3, 3, 3, 3])])
def test_csem_takes_each_objects_planned_size_if_there_is_one_for_each(planned, sizes, tmp_path):
    records = [row[:length] for row, length in zip(simulated(4, 8), (4, 8, 6, 6), strict=True)]
    count = len(planned.split())
    after = (
        f"DSTUDY\nDOPTIONS CSEM\nWWTS 1 1\nDEFFECT $ p {count} {count}\nDEFFECT # i:p {planned} {planned}\n"
    )
    found = run(deck(("* p 4 4", "# i:p 2 4 3 3  2 4 3 3"), records, after=after), tmp_path)
    right = [row.reshape(2, -1).sum(0).var(ddof=1) / size for row, size in zip(records, sizes, strict=True)]
    assert [row["absolute_error_variance"] for row in composite(found, "d_objects")] == pytest.approx(right)


def test_order_format_and_a_file_of_records(tmp_path):
    records = [f"ID{k}{row[0]}{row[3]}0{row[1]}{row[4]}{row[2]}{row[5]}\n" for k, row in enumerate(SCORES)]
    (tmp_path / "scores.dat").write_text("".join(records))
    text = deck(scores=[], form="3 1", more="ORDER    1 4 6\n2 5 7\n").replace(
        "PROCESS", 'PROCESS "scores.dat"'
    )
    assert tables(run(text, tmp_path)) == tables(run(deck(), tmp_path))


@pytest.mark.parametrize(("option", "code"), [("VALID 0 9", "deck_valid"), ("DSUM 99", "deck_dsum")])
def test_valid_and_dsum_delete_whole_records(option, code, tmp_path):
    found = run(deck(("* p 9 9", "# i 3 3"), [[94, 1, 1, 1, 1, 1], *SCORES], option), tmp_path)
    assert g_matrix(found, "p") == pytest.approx(two_way(A, B)[0])
    assert next(note.message for note in found.runs[0].notes if note.code == code).endswith(": 1.")


NESTED = ("* p 8 8", "# h 4 4", "i:h 1 3 2 3  3 3 1 2")
LONG = simulated(8, 18)
IN_NESTS = [np.split(LONG[:, :9], [1, 4, 6], axis=1), np.split(LONG[:, 9:], [3, 6, 7], axis=1)]


@pytest.mark.parametrize(
    ("options", "for_variance", "for_covariance"),
    [
        ("", [1, 2, 3], [1, 3]),
        ("MIN_C 1", [1, 2, 3], [0, 1, 2, 3]),
        ("MIN_V 3 MIN_C 1", [1, 3], [0, 1, 2, 3]),
    ],
)
def test_short_nests_are_left_out(options, for_variance, for_covariance, tmp_path):
    found = run(deck(NESTED, LONG, options), tmp_path)
    means = [np.array([own[h].mean(1) for h in for_covariance]).T for own in IN_NESTS]
    assert g_matrix(found, "ph")[0, 1] == pytest.approx(two_way(*means)[2][0, 1])
    rows = [(p, h, i, x) for h in for_variance for (p, i), x in np.ndenumerate(IN_NESTS[0][h])]
    alone = genova_py.analyze(
        dict(zip(["p", "h", "i", "score"], np.transpose(rows), strict=True)), "p x (i:h)"
    )
    for row in alone.table("components"):
        assert g_matrix(found, row["effect"])[0, 0] == pytest.approx(row["estimate"])
    assert "deck_short_nests" in codes(found)


def test_c_terms_give_every_cell_the_same_weight(tmp_path):
    """For i:p, that is the analysis of unweighted means but for the grand mean, which weighs every score."""
    n = np.array([2, 4, 3, 3])
    records = [row[: 2 * size] for row, size in zip(simulated(4, 8), n, strict=True)]
    found = run(deck(("* p 4 4", "# i:p 2 4 3 3  2 4 3 3"), records, "VC_C CC_C"), tmp_path)
    each = [row.reshape(2, -1) for row in records]
    x, means = np.hstack(each), np.array([own.mean(1) for own in each])
    terms = [np.outer(x.mean(1), x.mean(1)), means.T @ means, x @ x.T]
    expected = [[1, (n**2).sum() / 144, 1 / 12], [4, 4, (1 / n).sum()], [12, 12, 12]]
    _, p, within = np.tensordot(np.linalg.inv(expected), terms, 1)
    assert g_matrix(found, "p") == pytest.approx(p)
    assert g_matrix(found, "i:p") == pytest.approx(within)
    assert "deck_estimates" in codes(found)


def test_options_that_only_print_change_nothing(tmp_path):
    options = '"*.out" TIME COVINFO SUMMARY MEAN_MATRIX VC_T CC_T VC_C DEBUG COEF_C CPTERMS'
    found = run(deck(options=options, after="\nFINISH\n", more="COMMENT  Any words.\n"), tmp_path)
    assert "deck_unread" not in codes(found)
    assert tables(found) == tables(run(deck(), tmp_path))


def test_one_variable_is_an_ordinary_run(tmp_path):
    after = "DSTUDY\nDOPTIONS DCUT 4 CSEM\nDEFFECT $ p 8\nDEFFECT i 12\nENDDSTUDY\n"
    found = run(deck(("* p 8", "i 6"), mult="1", after=after), tmp_path)
    p, _, pi = (one[0, 0] for one in two_way(SCORES, SCORES))
    (row,) = found.table("d_study")
    assert row["erho2"] == pytest.approx(p / (p + pi / 12))
    assert "variable" not in row and found.table("cut_scores") and "deck_unread" in codes(found)
    given = run("GSTUDY\nMULT 1\nVCMAT # p 2\nVCMAT i 1\nVCMAT pi 3\nMEAN 5\nENDVCMAT\n" + after, tmp_path)
    assert given.table("d_study")[0]["phi"] == pytest.approx(2 / (2 + 4 / 12))
    assert genova("run", tmp_path / "deck.crd").status == 0


@pytest.mark.parametrize(
    ("mult", "names"), [("2", ["V1", "V2"]), ("2 a/b#1 É,2", ["a/b#1", "É,2"]), ("2 x X", ["x", "X_2"])]
)
def test_the_names_of_variables(mult, names, tmp_path):
    found = run(deck(mult=mult), tmp_path)
    assert [row["variable"] for row in found.table("fit")] == names
    assert converted(tmp_path / "deck.crd", tmp_path / "out") == tables(found)


@pytest.mark.parametrize(
    "text",
    [
        deck(
            after=STUDY.format("DOPTIONS CSEM RSE DCUT 4\nWWTS 1 -1\n") + STUDY.format("DOPTIONS NEGATIVE\n")
        ),
        deck(("* p 8 8", "i 2 4"), options="DEFAULT_DSTUDY PROFILES") + MATRICES + STUDY.format("AWTS 1 0\n"),
        deck(NESTED, LONG, "DEFAULT_DSTUDY CSEM") + deck(NESTED, LONG, "CC_C"),
    ],
    ids=["linked", "unlinked and given", "short nests"],
)
def test_converted_files_give_the_same_tables(text, tmp_path):
    found = run(text, tmp_path)
    assert converted(tmp_path / "deck.crd", tmp_path / "out") == tables(found)
    assert genova("check", tmp_path / "deck.crd").status == 0


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (deck().replace("MULT     2 A B\n", ""), 1, "has no MULT card"),
        (deck(("* p 8 8", "# i 2 4")), 5, "linked, but its sizes differ"),
        (deck(("* p 8 8", "i 3")), 5, "has 1 of its 2 sizes"),
        (deck(("p 8 8", "* i 3 3")), 4, "object of measurement and must be linked"),
        (deck(("* p 8 8", "h 1 1", "# i:h 3 3")), 6, "nested in h, which is not"),
        (deck(scores=[[1, 2, "x", 4, 5, 6], *SCORES[1:]]), 8, '"x" is not a score'),
        (deck(more="ORDER 1 2 3 4 5\n"), 7, "5 positions for the 6 scores"),
        (deck(more="ORDER 1 2 3 4 5 5\n"), 7, "given twice"),
        (deck(options="VALID 3"), 2, "needs two numbers"),
        (deck(options="VALID 20 30"), 2, "leaves no scores"),
        (deck(NESTED, LONG, "MIN_V 4"), 1, "Lower MIN_V"),
        (deck(more="MEAN 1 2\n"), 7, "without VCMAT"),
        (deck(("* p 8 8", "i 3 3"), after=STUDY.format("")), 18, "not linked in the G study"),
        (MATRICES.replace("0.1 0.1 0.2", "0.1 0.2"), 5, "3 numbers, not 4"),
        (MATRICES.replace("# pi 1.0 0.2 0.2", "pi 1.0"), 6, "must have a #"),
        (MATRICES.replace("VCMAT    # pi 1.0 0.2 0.2 0.8\n", ""), 3, "no matrix for pi"),
        (MATRICES + STUDY.format("WWTS 1\n"), 10, "one weight for each variable"),
        (MATRICES + STUDY.format("WWTS 1 1\nWWTS 1 2\n"), 11, "D study has a WWTS card already"),
        (MATRICES + STUDY.format("WTS 1 2\n"), 10, "Did you mean"),
        (MATRICES + STUDY.format("").replace("$", "#"), 9, "no DEFFECT cards with a $"),
        (MATRICES + STUDY.format("").replace("DEFFECT  # i 5 5\n", ""), 9, "no DEFFECT card for i"),
    ],
    ids=lambda value: "" if "\n" in str(value) else None,
)
def test_faults_point_at_the_card(text, line, words):
    with pytest.raises(GenovaError) as caught:
        translated(text)
    assert words in str(caught.value)
    assert caught.value.place.line == line
