"""A program written against a release keeps working. Each VERSION.json records one, and is never edited."""

import json
from pathlib import Path

import pytest

from tests.helpers import ROOT, genova
from tests.release import interface

RECORDS = sorted(Path(__file__).parent.glob("*.json"))


@pytest.fixture(scope="module", params=RECORDS, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def test_commands_keep_their_options_and_need_no_new_one(released):
    now = interface.commands()
    for command, options in released["commands"].items():
        for name, old in options.items():
            new = now[command][name]
            assert new["flag"] == old["flag"], (command, name)
            assert new["required"] <= old["required"], (command, name)
            assert new["several"] >= old["several"], (command, name)
            assert set(new["choices"]) >= set(old["choices"]), (command, name)
        assert not [name for name, new in now[command].items() if new["required"] and name not in options]


def test_the_library_keeps_its_names_and_signatures(released):
    now = interface.library()
    for name, old in released["library"].items():
        new = {parameter[0]: parameter for parameter in now[name]}
        for position, (parameter, kind, default) in enumerate(old):
            assert new[parameter][1] == kind, name
            assert default in (new[parameter][2], "required"), name
            assert kind != "POSITIONAL_OR_KEYWORD" or list(new).index(parameter) == position, name
            new[parameter] = None
        assert all(added[2] != "required" for added in new.values() if added), name


def test_tables_keep_their_columns_and_new_ones_go_at_the_end(released):
    keys, tables = interface.report()
    for name, columns in released["tables"].items():
        assert tables[name][: len(columns)] == columns, name
    for part, old in released["json"].items():
        assert set(old) <= set(keys[part]), part


def test_control_files_keep_their_keys_and_choices(released):
    assert set(released["control_keys"]) <= set(interface.control_keys())


def test_notes_keep_their_codes(released):
    assert set(released["note_codes"]) <= set(interface.note_codes())


@pytest.mark.parametrize(
    ("status", "options"),
    [
        (0, []),
        (1, ["--set", "require=phi >= 0.99"]),
        (2, ["--estimator", "guess"]),
        (2, ["--no-such-option"]),
    ],
)
def test_exit_statuses(status, options):
    done = genova("analyze", ROOT / "sample_data/quiz.csv", "--design", "person x item", *options)
    assert done.status == status
    assert bool(done.out) == (status < 2)


def test_a_fault_of_the_program_has_exit_status_3(monkeypatch):
    monkeypatch.setattr("numpy.einsum", None)
    monkeypatch.delenv("GENOVA_DEBUG", raising=False)
    assert genova("analyze", ROOT / "sample_data/quiz.csv", "--design", "person x item").status == 3
