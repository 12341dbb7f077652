"""Every way in for several variables, which facets are linked, and bad input."""

import numpy as np
import pytest

import genova_py
from genova_py.errors import GenovaError
from tests.helpers import codes, genova
from tests.joint.support import NAMES, long_columns, matrix, one, simulated, tables

SCORES = np.round(simulated("p x i", (12, 4)), 2)
SCORES[0, 1, 0] = SCORES[3, :, 1] = SCORES[5, 2, :] = np.nan


def cells(values):
    return ["" if np.isnan(value) else value for value in np.ravel(values)]


def write(tmp_path, header, rows):
    (tmp_path / "scores.csv").write_text("\n".join(",".join(map(str, row)) for row in [header, *rows]) + "\n")
    return tmp_path / "scores.csv"


def estimates(found):
    return [row["estimate"] for row in found["covariance_components"]]


def run(data, design="p x i", **keys):
    return genova_py.analyze(data, design, uncertainty="none", **keys).runs[0]


EACH_CELL = [(p, i) for p in range(12) for i in range(4)]
HEADERS = [f"{name}_I{i + 1}" for i in range(4) for name in NAMES]
LAYOUTS = {
    "a column each": (
        ["p", "i", *NAMES],
        [[p, i, *cells(SCORES[p, i])] for p, i in EACH_CELL],
        {"variables": NAMES},
    ),
    "a column of names": (
        ["p", "i", "trait", "score"],
        [[p, i, name, *cells(SCORES[p, i, v])] for p, i in EACH_CELL for v, name in enumerate(NAMES)],
        {"variable_column": "trait"},
    ),
    "a column of names, and wide": (
        ["p", "trait", "I1", "I2", "I3", "I4"],
        [[p, name, *cells(SCORES[p, :, v])] for v, name in enumerate(NAMES) for p in range(12)],
        {"variable_column": "trait"},
    ),
    "headers": (["p", *HEADERS], [[p, *cells(SCORES[p])] for p in range(12)], {"pattern": "{variable}_I{i}"}),
    "headers, and unnamed rows": (
        HEADERS,
        [cells(SCORES[p]) for p in range(12)],
        {"pattern": "{variable}_I{i}"},
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_what_the_array_does(tmp_path, layout):
    header, rows, keys = LAYOUTS[layout]
    found = run(write(tmp_path, header, rows), **keys)
    assert estimates(found.tables) == pytest.approx(estimates(tables(SCORES, "p x i", uncertainty="none")))
    assert found.description[0].startswith("Data: scores.csv")


def test_replicates_without_a_column_are_matched_by_their_rows(tmp_path):
    path = write(tmp_path, ["p", *NAMES], [[p, *cells(SCORES[p, i])] for p, i in EACH_CELL])
    found = run(path, "i:p", variables=NAMES).tables
    assert estimates(found) == pytest.approx(
        estimates(run(SCORES.swapaxes(0, 1), "i:p", variables=NAMES).tables)
    )


def test_matrices_of_components_give_the_d_study_of_the_scores():
    scores = simulated("p x o x i", (9, 3, 4))
    found = tables(scores, "p x o x i", linked=["o"], cut_scores=1)
    given = {
        e: matrix(found["covariance_components"], NAMES, "estimate", effect=e)
        for e in ("p", "o", "i", "po", "pi", "oi", "poi")
    }
    control = {
        "design": "p x o x i",
        "facets": {"p": 9, "o": 3, "i": 4},
        "variables": {"names": NAMES},
        "components": {
            e: np.diag(own) if "i" in e else [row[: v + 1] for v, row in enumerate(own)]
            for e, own in given.items()
        },
        "mean": scores.mean(axis=(0, 1, 2)),
        "d_studies": {"cut_scores": 1},
    }
    again = genova_py.run(control).runs[0].tables
    for table, key in (("d_study", "phi"), ("cut_scores", "phi_lambda")):
        assert [row[key] for row in again[table]] == pytest.approx([row[key] for row in found[table]])


def test_groups_rows_and_variables_can_be_chosen(tmp_path):
    header, rows, _ = LAYOUTS["a column of names"]
    path = write(tmp_path, [*header, "site"], [[*row, "XY"[row[0] % 2]] for row in rows])
    expected = pytest.approx(estimates(run(SCORES[1::2][..., [2, 0]], variables=["c", "a"]).tables))
    by_site = genova_py.analyze(path, "p x i", by="site", variables={"column": "trait", "names": ["C", "a"]})
    assert estimates(by_site.runs[1].tables) == expected
    chosen = run(
        path, where={"site": "Y", "trait": ["a", "c"]}, variables={"column": "trait", "names": ["c", "a"]}
    )
    assert estimates(chosen.tables) == expected


@pytest.mark.parametrize("layout", ["a column of names", "a column of names, and wide"])
def test_where_alone_can_choose_the_variables(tmp_path, layout):
    header, rows, keys = LAYOUTS[layout]
    chosen = run(write(tmp_path, header, rows), where={"Trait": ["a", "c"]}, **keys)
    expected = run(SCORES[..., [0, 2]], variables=["a", "c"])
    assert estimates(chosen.tables) == pytest.approx(estimates(expected.tables))


def test_an_item_of_one_subscale_can_be_reversed(tmp_path):
    scores = np.clip(np.round(simulated("p x i", (12, 4)) + 2), 1, 5)
    turned = scores.copy()
    turned[:, 1, 0] = 6 - turned[:, 1, 0]
    path = write(tmp_path, ["p", *HEADERS], [[p, *turned[p].ravel()] for p in range(12)])
    found = run(path, pattern="{variable}_I{i}", reverse=["a_I2"], range=[1, 5])
    assert estimates(found.tables) == pytest.approx(estimates(tables(scores, "p x i", uncertainty="none")))


def likert():
    return np.clip(
        np.round(simulated("p x i", (60, 6))[:, :1] + simulated("p x i", (60, 6), 1) / 4 + 2), 1, 5
    )


def test_the_advice_to_reverse_an_item_is_for_its_own_variable():
    scores, turned = likert(), likert()
    turned[:, 1, 0], turned[:, 3, 1] = 6 - turned[:, 1, 0], 6 - turned[:, 3, 1]
    keys = {"variables": {"column": "variable", "linked": ["i"]}, "range": [1, 5]}
    found = run(long_columns(turned, "pi"), reverse=["variable=a/i=2"], **keys)
    [warning] = [note.message for note in found.notes if note.code == "reverse_keyed"]
    assert 'data.reverse: ["variable=a/i=2", "variable=b/i=4"]' in warning
    found = run(long_columns(turned, "pi"), reverse=["variable=a/i=2", "variable=b/i=4"], **keys)
    assert estimates(found.tables) == pytest.approx(estimates(tables(scores, "p x i", uncertainty="none")))


def test_a_whole_variable_can_be_reversed():
    scores, turned = likert(), likert()
    turned[..., 1] = 6 - turned[..., 1]
    p, i = np.indices(scores.shape[:2]).reshape(2, -1)
    columns = {"p": p, "i": i} | dict(zip(NAMES, turned.reshape(-1, 3).T, strict=True))
    expected = pytest.approx(estimates(tables(scores, "p x i", uncertainty="none")))
    for source in (columns, turned):
        assert estimates(run(source, variables=NAMES, reverse=["b"], range=[1, 5]).tables) == expected


def relabelled(offset):
    """Return long columns in which each variable's items are numbered from another start."""
    columns = long_columns(simulated("p x i", (12, 6)), "pi")
    return columns | {"i": columns["i"] + offset * np.searchsorted(NAMES, columns["variable"])}


@pytest.mark.parametrize(
    ("offset", "linked", "guessed"), [(0, True, True), (1, False, True), (6, False, False)]
)
def test_the_labels_decide_what_is_linked(offset, linked, guessed):
    results = genova_py.analyze(relabelled(offset), "p x i", variable_column="variable")
    assert (
        one(results.table("covariance_components"), effect="i", variable="a", other="b")["linked"] is linked
    )
    assert ("guessed_links" in codes(results)) is guessed


def test_a_linked_facet_that_lacks_a_level_somewhere_gets_a_warning():
    columns = relabelled(0)
    kept = (columns["i"] < 6) | (columns["variable"] != "b")
    found = run({name: own[kept] for name, own in columns.items()}, variable_column="variable", linked="i")
    assert [note.severity for note in found.notes if note.code == "partly_linked"] == ["warning"]


def without_shared_cells():
    scores = simulated("p x i", (14, 4), count=2)
    odd = np.add.outer(np.arange(14), np.arange(4)) % 2 == 1
    scores[odd, 0] = scores[~odd, 1] = np.nan
    return scores


def test_a_joint_fit_needs_no_shared_cells():
    found = run(without_shared_cells(), variables=NAMES[:2], estimator="reml")
    assert one(found.tables["covariance_components"], effect="p", variable="a", other="b")["estimate"] > 0
    assert "unseen_covariances" in [note.code for note in found.notes]


@pytest.mark.parametrize(
    ("data", "keys", "cause", "remedy"),
    [
        (SCORES, {"composites": {"t": {"a": 1, "bb": 1}}}, 'no variable "bb"', 'Did you mean "b"'),
        (SCORES, {"composites": {"A": "equal"}}, "of a variable and of a composite", "another name"),
        (SCORES, {"composites": {"t": {"a": 0}}}, "no weight but 0", "Give weights"),
        (SCORES, {"sizes": {"i": {"a": 2, "b": 3}}}, "i is linked", "linked: []"),
        (SCORES, {"sizes": {"i": {"d": 2}}, "linked": []}, 'no variable "d"', "a, b and c"),
        (SCORES, {"linked": [], "d_studies": {"linked": "i"}}, "not linked in the G study", "Remove it"),
        (SCORES, {"observed_weights": {"t": {"a": 1}}}, 'no composite "t"', "composite"),
        (SCORES[..., :2], {}, "the shape (12, 4, 2)", "a last one"),
        (SCORES, {"bootstrap": True}, "balanced data only", "Remove bootstrap"),
        (without_shared_cells(), {"variables": NAMES[:2]}, '"a" and "b" share no cells', "estimator: reml"),
        (
            relabelled(6),
            {"variables": {"column": "variable", "linked": "i"}},
            "its levels differ",
            "remove it",
        ),
        (relabelled(0), {"variables": {"column": "i"}}, "has another use", "Leave it out"),
        (
            relabelled(0),
            {"variables": {"column": "variable", "names": "a"}},
            "only one variable",
            "two or more",
        ),
        (relabelled(0), {"variables": {"linked": "i"}}, "does not say where", "variables.scores"),
        (
            SCORES[..., 0],
            {"variables": None, "composites": "none"},
            "several variables",
            "Add the key variables",
        ),
    ],
)
def test_bad_input_gets_its_cause_and_remedy(data, keys, cause, remedy):
    with pytest.raises(GenovaError) as raised:
        run(data, **({"variables": NAMES} | keys))
    assert cause in raised.value.cause
    assert remedy in raised.value.remedy


def test_a_linked_facet_inside_an_unlinked_one_is_refused():
    with pytest.raises(GenovaError, match="i cannot be linked, since it is nested in h"):
        run(simulated("p x (i:h)", (5, 2, 3)), "p x (i:h)", variables=NAMES, linked="i")


def test_the_commands_take_variables_and_place_a_mistake(tmp_path):
    path = write(tmp_path, *LAYOUTS["a column each"][:2])
    assert "composite" in genova("analyze", path, "--design", "p x i", "--variables", "a, b").out
    assert (
        "--variables a,b" in genova("analyze", path, "--design", "p x i", "--score", "a", "--score", "b").err
    )
    control = tmp_path / "study.yaml"
    control.write_text("design: p x i\ndata: scores.csv\nvariables: [a, b]\n")
    assert "Variables: a and b" in genova("check", control).out
    control.write_text(control.read_text() + "composites:\n  total: {a: 1, c: 1}\n")
    found = genova("check", control)
    assert (found.status, "line 5" in found.err) == (2, True)
