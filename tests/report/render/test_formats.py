"""CSV and JSON: the contract's tables and columns, at full precision."""

import json
import re

import pytest

import genova_py
from genova_py.results import TABLES
from tests.helpers import ROOT, Done, genova

COLUMNS = {
    "facets": "facet levels nested_in universe",
    "anova": "effect df t_term ss ms",
    "components": "effect estimate used percent se lower upper",
    "fit": "estimator scores missing balanced mean criterion iterations converged",
    "covariance": "effect other covariance",
    "d_components": "study scenario effect divisor estimate enters",
    "d_study": "study scenario spec n_p n_r n_t universe_variance relative_error_variance "
    "absolute_error_variance observed_variance mean_error_variance estimation_error_variance "
    "relative_sem absolute_sem erho2 phi relative_signal_noise absolute_signal_noise",
    "cut_scores": "study scenario cut phi_lambda",
    "uncertainty": "study scenario quantity method estimate se level lower upper",
    "bootstrap": "plan effect raw_mean raw_se mean se lower upper chosen",
    "optimum": "study n_p n_r n_t cost erho2 phi chosen",
}


RELEASED = json.loads((ROOT / "tests/release/1.0.0.json").read_text())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    text = (ROOT / "control_files/writing.yaml").read_text("utf-8")
    text += (
        "bootstrap: {plans: [auto, residual], replications: 50}\ndiagnostics: [means, conditional_sem, "
        "influence]\n"
    )
    text += "show: [cell_means, d_covariance, ems, expected_t, f_ratios]\n"
    (folder / "all.yaml").write_text(text, "utf-8")
    assert (
        genova(
            "run", folder / "all.yaml", "--data", ROOT / "sample_data/writing.csv", "--out", folder / "out"
        ).status
        == 0
    )
    return folder / "out"


@pytest.fixture(scope="module")
def document(folder):
    return json.loads((folder / "report.json").read_text(), parse_constant=pytest.fail)


def test_the_json_document(document):
    assert (document["format"], document["version"]) == (1, genova_py.__version__)
    (run,) = document["runs"]
    assert (run["name"], run["design"], run["seed"]) == ("all", "p x (r:t)", 0)
    assert set(run["tables"]) == set(RELEASED["tables"]) - {"simulation"} <= set(TABLES)
    assert all(set(note) == {"code", "message", "severity"} for note in run["notes"])


@pytest.mark.parametrize("name", COLUMNS)
def test_each_table_starts_with_the_contracts_columns(document, name):
    for row in document["runs"][0]["tables"][name]:
        assert list(row)[: len(COLUMNS[name].split())] == COLUMNS[name].split()


def test_each_csv_file_holds_exactly_what_the_json_does(folder, document):
    def cell(value):
        return "" if value is None else value if isinstance(value, str) else json.dumps(value)

    for name, rows in document["runs"][0]["tables"].items():
        written = Done(0, (folder / f"{name}.csv").read_text("utf-8"), "").rows
        assert written == [{"run": "all", **{key: cell(value) for key, value in row.items()}} for row in rows]


def test_the_manual_lists_every_table_and_column(document):
    lines = (ROOT / "docs/commands.md").read_text("utf-8").splitlines()
    for name, rows in document["runs"][0]["tables"].items():
        (line,) = (line for line in lines if line.startswith(f"| `{name}` |"))
        listed = re.findall(r"\w+", " ".join(re.findall("`(.*?)`", line)))
        assert {key for key in rows[0] if not key.startswith("n_")} <= set(listed), name


def test_runs_with_different_facets_share_one_header():
    rows = genova(
        "run",
        *(ROOT / "control_files" / name for name in ("shrout-fleiss.yaml", "published-components.yaml")),
        "--table",
        "d_study",
    ).rows
    assert list(rows[0])[4:9] == ["n_p", "n_i", "n_target", "n_judge", "universe_variance"]
    assert (rows[0]["n_judge"], rows[0]["n_i"], rows[-1]["n_judge"], rows[-1]["n_i"]) == ("1", "", "", "200")
