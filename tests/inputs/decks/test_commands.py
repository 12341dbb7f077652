"""Decks through the commands: data files, several runs, conversion and the project's own decks."""

import csv

import pytest
import yaml

import genova_py
from tests.helpers import ROOT, column, genova, genova_process
from tests.inputs.decks.support import RECORDS, converted, genova_deck, run, tables, urgenova_deck

OWN = sorted((ROOT / "control_files").glob("*.crd"))


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "my.txt").write_text(RECORDS)
    return tmp_path


def saved(folder, text):
    (folder / "deck.crd").write_text(text, encoding="utf-8")
    return folder / "deck.crd"


def test_the_genova_example_agrees_with_the_control_file():
    found = genova_py.run(ROOT / "control_files" / "writing-genova.crd")
    expected = genova_py.run(ROOT / "control_files" / "writing.yaml")
    ours = {name.lower(): value for name, value in column(found, "components", "estimate").items()}
    assert ours == pytest.approx(column(expected, "components", "estimate"), rel=1e-10)
    assert [row["study"] for row in found.table("d_study")] == ["001"] * 3 + ["002"] * 3 + ["003"]


def test_the_urgenova_example_agrees_with_the_same_scores_from_a_table():
    with (ROOT / "sample_data" / "subtests.csv").open() as stream:
        rows = [
            (row["person"], s, i, float(row[f"S{s}.{i}"]))
            for row in csv.DictReader(stream)
            for s, items in enumerate((5, 3, 4, 2), 1)
            for i in range(1, items + 1)
        ]
    data = dict(zip(("p", "s", "i", "score"), map(list, zip(*rows, strict=True)), strict=True))
    expected = genova_py.analyze(data, "p x (i:s)", uncertainty="none")
    found = genova_py.run(ROOT / "control_files" / "subtests-urgenova.crd")
    assert column(found, "components", "estimate") == pytest.approx(
        column(expected, "components", "estimate"), rel=1e-10
    )


@pytest.mark.parametrize("deck", OWN, ids=lambda path: path.name)
def test_own_decks_check_report_and_convert(deck, tmp_path):
    assert genova("check", deck).status == 0
    assert "simulated scores" in genova("run", deck).out.lower()
    assert converted(deck, tmp_path) == tables(genova_py.run(deck))


@pytest.mark.parametrize(
    "deck",
    [
        urgenova_deck(records=RECORDS.replace("9", "99")),
        urgenova_deck(records=RECORDS.replace("9", "0.1234567890123456e-7")),
        urgenova_deck(effects=("* 1 3", "x 2", "X:x 1 3")),
        urgenova_deck(effects=("* n 3", "y 5", "r:ny 1 1 0 1 1\n0 1 1 1 1\n1 1 1 1 0")),
        genova_deck().replace("TEST", "a: ‘b’, “c” # null"),
        genova_deck().replace("TEST", "写作"),
        genova_deck() + genova_deck(options="ALGORITHM"),
        "GCOMPONENTS\nVCOMP P 1e-5 10\nVCOMP I:P 2e-5 4 8\nENDCOMP / 3\nDSTUDY\nDEFFECT $ P\nDCUT 2\n",
    ],
)
def test_awkward_decks_round_trip(deck, tmp_path):
    assert converted(saved(tmp_path, deck), tmp_path / "out") == tables(run(deck, tmp_path))


def test_what_convert_writes(tmp_path):
    done = genova("convert", saved(tmp_path, urgenova_deck(options='"../report"')), "--out", tmp_path / "out")
    assert {path.name for path in tmp_path.rglob("*")} == {"deck.crd", "out", "control.yaml", "scores.csv"}
    assert (tmp_path / "out" / "scores.csv").read_text().startswith("p,i,score\n1,1,5\n1,2,6\n")
    text = (tmp_path / "out" / "control.yaml").read_text(encoding="utf-8")
    assert yaml.safe_load(text)["negative"] == "keep"
    assert "is not written" in text and "is not written" in done.err


def test_an_output_file_on_a_card_is_never_written(tmp_path):
    for deck in (urgenova_deck(options=f'"{tmp_path}/x"'), genova_deck(after=f"OUTPUT {tmp_path}/x")):
        done = genova("run", saved(tmp_path, deck), "--out", tmp_path / "out")
        assert (done.status, "--out DIR" in done.err) == (0, True)
        assert {path.name for path in tmp_path.iterdir()} == {"deck.crd", "out"}


@pytest.mark.parametrize(("command", "name"), [("convert", "scores.csv"), ("run", "anova.csv")])
def test_a_data_file_is_never_overwritten(command, name, tmp_path):
    (tmp_path / name).write_text(RECORDS)
    done = genova(command, saved(tmp_path, urgenova_deck(records="", process=f'"{name}"')), "--out", tmp_path)
    assert (done.status, (tmp_path / name).read_text()) == (2, RECORDS)
    assert "would overwrite an input" in done.err


@pytest.mark.parametrize("name", ['"sub/my.txt"', "“sub\\my.txt”", "sub/my.txt"])
def test_a_file_on_the_card_is_relative_to_the_deck(name, folder):
    assert tables(run(urgenova_deck(records="", process=name), folder)) == tables(
        run(urgenova_deck(), folder)
    )


@pytest.mark.parametrize("options", [{"process": "8", "records": ""}, {"records": " 1 1 1 2\n" * 3}])
def test_data_replaces_the_records(options, folder):
    found = run(genova_deck(**options), folder, data=folder / "sub" / "my.txt")
    assert tables(found) == tables(run(genova_deck(), folder))


def test_records_from_standard_input(tmp_path):
    deck = saved(tmp_path, genova_deck(records="", process="8 DEFAULT") * 2)
    done = genova_process("run", deck, "--data", "-", "--table", "fit", input=RECORDS.encode())
    assert [(row["run"], row["scores"]) for row in done.rows] == [("deck-1", "12"), ("deck-2", "12")]


@pytest.mark.parametrize(
    ("deck", "data", "words"),
    [
        (genova_deck(records="", process="8"), False, "Give that unit's file with --data"),
        (urgenova_deck(records="", process='"sub/me.txt"'), False, 'Did you mean "my.txt"?'),
        (
            urgenova_deck(records="", process='"sub/my.txt"', effects=("* p 2", "i 4")),
            False,
            "my.txt, line 3",
        ),
        (genova_deck(records="", process="8") + genova_deck(records="", process="9"), True, "gives one file"),
        ("GCOMPONENTS\nVCOMP P 1 10\nVCOMP I:P 2 4\nENDCOMP", True, "no records to replace"),
        ("FINISH\nEFFECT P 3", False, "has no run"),
    ],
)
@pytest.mark.parametrize("command", ["run", "convert"])
def test_faults_in_finding_the_records(command, deck, data, words, folder):
    done = genova(
        command, saved(folder, deck), "--out", folder / "out", *["--data", folder / "sub/my.txt"] * data
    )
    assert (done.status, words in done.err) == (2, True), done.err


def test_a_deck_takes_no_data_from_memory(tmp_path):
    with pytest.raises(genova_py.GenovaError, match="reads its records from text"):
        run(genova_deck(), tmp_path, data={"score": [1, 2]})


def test_a_bad_run_does_not_stop_the_others(tmp_path):
    deck = saved(tmp_path, urgenova_deck() + urgenova_deck(records=RECORDS[:18]) + urgenova_deck())
    done = genova("run", deck, "--table", "fit", "--seed", 3)
    assert (done.status, [row["run"] for row in done.rows]) == (2, ["deck-1", "deck-3"])
    assert "run deck-2" in done.err and "line 17" in done.err
    assert genova("convert", deck, "--out", tmp_path / "out").status == 2
    assert not (tmp_path / "out").exists()


def test_convert_refuses_what_it_cannot_do(tmp_path):
    assert (
        "needs no converting" in genova("convert", ROOT / "control_files/writing.yaml", "--out", tmp_path).err
    )
    assert "needs a folder" in genova("convert", OWN[0], "--out", OWN[1]).err
