"""mGENOVA's decks against its own listings, figure by figure, and the files that it writes beside them."""

import math
from collections import defaultdict
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest

import genova_py
from genova_py.model.plan import Uncertainty
from tests.helpers import folders, shared
from tests.inputs.decks.mgenova_listings import figures

DECKS = folders("multivariate/decks")
OF_SCORES = {
    "universe_variance": ("Univ Score Var", "Universe Score Variance"),
    "relative_error_variance": ("Rel Error Var", "Relative Error Variance", "Relative Mean-square Error"),
    "absolute_error_variance": ("Abs Error Var", "Absolute Error Variance", "Absolute Mean-square Error"),
    "mean_error_variance": ("Er Var for Mean", "Error Variance for Mean"),
    "universe_sd": ("Univ Score SD", "Universe Score Standard Deviation"),
    "relative_sem": ("Rel Error SD", "Relative Error Standard Deviation"),
    "absolute_sem": ("Abs Error SD", "Absolute Error Standard Deviation"),
    "mean_sd": ("Err SD for Mean", "Error Standard Deviation for Mean"),
    "erho2": ("Gen Coefficient", "Generalizability Coefficient"),
    "phi": ("Phi", "Phi"),
    "phi_lambda": ("Phi(L)", "Phi(L)"),
    "relative_signal_noise": ("S/N-Rel", "S/N-Rel"),
    "absolute_signal_noise": ("S/N-Abs", "S/N-Abs"),
}
SHARES = {"Univ Score": "universe_share", "Rel Error": "relative_share", "Abs Error": "absolute_share"}
PROFILES = {
    "V(x)": "observed_variability",
    "V(mu)": "universe_variability",
    "V(d)": "relative_error",
    "V(D)": "absolute_error",
    "V(rse)": "regressed_variability",
    "G": "reliability",
}

# The starts of the keys whose figures are not ours, and why.
EXPLAINED = {
    # The run goes on from the components, so it has no table of the statistics behind them.
    "made-mgenova-c-terms": [("1", "C-terms"), ("3", "C-terms")],
    "made-mgenova-min-v": [("2", "mean squares")],
    # The plain correlation of the persons' means. Ours is the model's, which is the same if balanced.
    "made-mgenova-iwp-unlinked": [("1", "mean squares", "p", 0, 1)],
    # mGENOVA's faults. `test_where_the_listing_is_wrong` has the right values.
    "made-mgenova-faults": [("1.1", "composite", "Composite Phi(L)"), ("2.2",), ("3",)],
}
NOT_REPORTED = ("V(z)", "V(zmu)", "V(zrse)")  # profiles of standard scores; mGENOVA has the last two wrong


@cache
def results(name):
    """A deck's results, without the intervals: mGENOVA has none, and they take most of the time."""
    with patch("genova_py.inputs.control.plans._uncertainty", return_value=Uncertainty(methods=())):
        return genova_py.run(shared("multivariate", "decks", name, "deck.crd"))


def _matrix(found, rows, index, start, value):
    """Enter a matrix as mGENOVA prints it: correlations above the diagonal, and 0 if they are undefined."""
    cells = {(index[row.get("variable")], index[row.get("other")]): row[value] for row in rows}
    for (v, u), cell in cells.items():
        product = (cells.get((v, v)) or 0) * (cells.get((u, u)) or 0)
        found[*start, v, u] = cell if u <= v else cell / product**0.5 if product > 0 else 0.0


def _grouped(rows, *keys):
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in keys)].append(row)
    return groups.items()


def _of_g_study(found, tables, number, index):
    for row in tables["fit"]:
        found[number, "mean", index[row.get("variable")]] = row["mean"]
    for (effect,), rows in _grouped(tables.get("covariance_components", tables["components"]), "effect"):
        _matrix(found, rows, index, (number, "g", effect), "estimate")
    for row in [*tables.get("anova", []), *tables.get("mean_products", [])]:
        place = index[row.get("other", row.get("variable"))], index[row.get("variable")]
        found[number, "mean squares", row["effect"], *place] = row.get("mp", row.get("ms"))
        found[number, "T-terms", row["effect"], *place] = row["t_term"]


def _of_d_studies(found, tables, index):
    components = tables.get("d_covariance_components", tables["d_components"])
    for (study, effect), rows in _grouped(components, "study", "effect"):
        _matrix(found, rows, index, (study, "d", effect.lower()), "estimate")
        for row in (row for row in rows if row.get("variable") == row.get("other")):
            found[study, "d", effect.lower(), index[row.get("variable")], -1] = row["divisor"]
    for (study, matrix), rows in _grouped(tables.get("d_matrices", []), "study", "matrix"):
        _matrix(found, rows, index, (study, "matrices", matrix), "value")
    for row in tables.get("d_matrices", []):  # printed above the mean products if only the object is linked
        if row["study"].endswith(".0") and row["matrix"] == "observed":
            place = index[row["variable"]], index[row["other"]]
            found.setdefault((row["study"][:-2], "mean squares", "p", *place), row["correlation"])
    cuts = {(row["study"], row.get("variable")): row["phi_lambda"] for row in tables.get("cut_scores", [])}
    for row in tables["d_study"]:
        study, name = row["study"], row.get("variable")
        own = row | {"phi_lambda": cuts.get((study, name))}
        for key, variance in (("universe_sd", "universe_variance"), ("mean_sd", "mean_error_variance")):
            own[key] = math.sqrt(max(row[variance], 0))
        for key, (label, *labels) in OF_SCORES.items():
            if name in index:
                found[study, "variables", label, index[name]] = own[key]
            else:
                found |= {(study, "composite", f"Composite {one}", 0): own[key] for one in labels}
        if name is None:
            for matrix, key in zip(("universe", "relative", "absolute", "mean"), OF_SCORES, strict=False):
                found[study, "matrices", matrix, 0, 0] = row[key]


def _of_composites(found, tables, index):
    for row in tables.get("weights", []):
        own = {"w-weights": row["weight"], "a-weights": row["observed_weight"]}
        own |= {f"Comp {label} Var": row[key] and 100 * row[key] for label, key in SHARES.items()}
        found |= {(row["study"], "composite", label, index[row["variable"]]): x for label, x in own.items()}
    for row in (row for row in tables.get("profiles", []) if row["reliability"] is not None):
        own = {label: row[key] for label, key in PROFILES.items()}
        own |= {"R2": own["V(rse)"] / own["V(mu)"], "RV": 1 - own["V(rse)"] / own["V(x)"]}
        found |= {
            (row["study"], part, label, 0): x for label, x in own.items() for part in ("profiles", "raw")
        }
    for (study, name), rows in _grouped(tables.get("regression", []), "study", "variable"):
        fit = rows[0]["r_squared"]
        raw = [*(row["weight"] for row in rows), rows[0]["intercept"], fit, rows[0]["see"]]
        standard = [*(row["standard_weight"] for row in rows), fit, math.sqrt(1 - fit)]
        for part, label, values in (
            ("raw", "Pred Raw Score", raw),
            ("standard", "Pred Stan Score", standard),
        ):
            start = (part, f"Pred for Var {index[name] + 1}") if name in index else ("predicted", label)
            found |= {(study, *start, k): value for k, value in enumerate(values)}
    objects = [row for row in tables.get("d_objects", []) if row["variable"] == "composite"]
    scored = [row | {"score": f"{row['mean'] + 1e-9:.3f}"} for row in objects]
    for (study, score), rows in _grouped(scored, "study", "score"):
        values = []
        for kind in ("absolute", "relative"):
            variance = np.mean([row[f"{kind}_error_variance"] for row in rows])
            values += [math.sqrt(max(variance, 0)), rows[0][f"fitted_{kind}_sem"]]
        found |= {(study, "csem", score, k): value for k, value in enumerate(values)}


def ours(name):
    """Our figures, under the keys of the listing's."""
    found = {}
    for run in results(name).runs:
        tables = run.tables
        index = {row.get("variable"): v for v, row in enumerate(tables["fit"])}
        _of_g_study(found, tables, tables["d_study"][0]["study"].split(".")[0], index)
        _of_d_studies(found, tables, index)
        _of_composites(found, tables, index)
    return found


def agrees(key, printed, value):
    """To one in the last digit, or 0.0001 where mGENOVA rounds first. It prints 0 for undefined."""
    allowed = 1e-4 if key[1] == "csem" else 10.0 ** -len(printed.split(".")[1])
    return abs((value or 0.0) - float(printed)) <= allowed * 1.0001


@pytest.mark.parametrize("name", DECKS)
def test_every_figure_of_the_listing(name):
    printed = figures(shared("multivariate", "decks", name, "output.txt").read_text(errors="replace"))
    found, explained = ours(name), EXPLAINED.get(name, [])
    wrong = {
        key: (text, found.get(key, "absent"))
        for key, text in printed.items()
        if key[2] not in NOT_REPORTED and not any(key[: len(start)] == start for start in explained)
        if key not in found or not agrees(key, text, found[key])
    }
    assert len(printed) > 20
    assert wrong == {}


def test_where_the_listing_is_wrong():
    """The right values are those of the deck's SOURCE.txt, which were computed separately."""
    found = ours("made-mgenova-faults")
    assert found["1.1", "composite", "Composite Phi(L)", 0] == pytest.approx(0.84952, abs=1e-5)
    for matrix in ("relative", "absolute"):
        cells = [found["2.2", "matrices", matrix, *place] for place in ((0, 0), (1, 1), (1, 0))]
        assert cells == pytest.approx([0.28, 0.19, 0.06])
    variances = [found["3", "g", effect, v, v] for effect in ("p", "h", "i:h", "ph", "pi:h") for v in (0, 1)]
    right = [1.31634, 0.62691, 0.03737, 0.07749, 0.09259, 0.19577, 0.08038, 0.41299, 0.67884, 0.57566]
    assert variances == pytest.approx(right, abs=1e-5)
    assert [found["3", "mean", v] for v in (0, 1)] == pytest.approx([5.24, 4.86])
    printed = figures(shared("multivariate", "decks", "made-mgenova-faults", "output.txt").read_text())
    for key in (("3", "g", effect, 1, 0) for effect in ("p", "h", "ph")):
        assert agrees(key, printed[key], found[key])


def _side_files(pattern):
    """Yield our rows for each object, by variable, beside the numbers of a file that mGENOVA wrote."""
    paths = list(shared("multivariate", "decks").glob(f"*/deck.crd.{pattern}[0-9].[0-9]"))
    assert paths
    for path in paths:
        rows = [row for row in results(path.parent.name).table("d_objects") if row["study"] == path.name[-3:]]
        lines = [line.split() for line in path.read_text().splitlines()]
        printed = np.array([line[1:] for line in lines if line and line[0].isdigit()], dtype=float)
        yield [own for _, own in _grouped(rows, "variable")], printed


def test_the_conditional_errors_of_each_object():
    keys = ("mean", "absolute_error_variance", "relative_error_variance", "absolute_sem", "relative_sem")
    for (*_, composite), printed in _side_files("csem"):
        assert np.array([[row[key] for key in keys] for row in composite]) == pytest.approx(printed, abs=1e-5)


def test_the_regressed_scores_of_each_object():
    for (*variables, _), printed in _side_files("rseb"):
        for key, first in (("mean", 0), ("universe_score", len(variables) + 3)):
            found = np.array([[row[key] for row in rows] for rows in variables]).T
            assert found == pytest.approx(printed[:, first : first + len(variables)], abs=1e-5)
    for (*_, composite), printed in _side_files("rseb"):
        assert [row["universe_score"] for row in composite] == pytest.approx(printed[:, -1], abs=1e-5)
