"""A warning opens the report and reaches standard error, in every command, and `--strict` makes it fail."""

import json

import pytest

import genova_py
from genova_py import GenovaError
from tests.helpers import genova
from tests.inputs.data.clean import save
from tests.inputs.data.screening.messy import ratings

HOSTILE = "\x1b[2J<b>a: #{x}"


@pytest.fixture
def study(tmp_path):
    """The third item is scored the other way round."""
    scores = ratings()
    scores[:, 2] = 6 - scores[:, 2]
    save(
        tmp_path, [["person", "a", "b", HOSTILE, "d", "e", "f"], *([k, *row] for k, row in enumerate(scores))]
    )
    return save(tmp_path, "design: person x item\ndata: scores.csv\n", "study.yaml")


@pytest.mark.parametrize("command", ["run", "check", "analyze"])
def test_every_command_warns_alike(study, command):
    given = [study.with_name("scores.csv"), "--design", "person x item"] if command == "analyze" else [study]
    done = genova(command, *given, "--quiet")
    (message,) = (note.message for note in genova_py.run(study).runs[0].notes if note.severity == "warning")
    assert (done.status, done.err) == (0, f"warning: {message}\n".replace("\x1b", "?"))
    assert done.out.split("\n")[3] == "Warnings" and done.out.count("other way round") == 1
    strict = genova(command, *given, "--strict")
    assert (strict.status, strict.out) == (2, done.out)
    assert ('--set "reverse=VALUE"' in strict.err) == (command == "analyze")


def test_the_other_formats_open_with_the_warning(study):
    notes = json.loads(genova("run", study, "--format", "json").out)["runs"][0]["notes"]
    assert (notes[0]["code"], notes[0]["severity"]) == ("reverse_keyed", "warning")
    page = genova("run", study, "--format", "markdown").out
    assert page.index("Warnings") < page.index("Summary") and "\x1b" not in page


def test_the_line_of_a_warning_can_be_pasted_whatever_the_label(study):
    line = genova("run", study).err.partition("To reverse it, set data.")[2].partition(". If")[0]
    study.write_text(f"design: person x item\ndata:\n  file: scores.csv\n  {line}\n")
    assert genova("run", study, "--strict").status == 0


def test_the_library_can_be_strict(study):
    with pytest.raises(GenovaError, match="other way round"):
        genova_py.run(study, strict=True)
    assert len(genova_py.run(study, strict=True, keep_going=True).failures) == 1
    assert genova_py.analyze(ratings(), "p x i", strict=True).passed


@pytest.mark.parametrize("command", ["run", "check"])
def test_a_likelihood_gives_its_own_figures_but_not_in_a_check(study, command):
    study.write_text(study.read_text() + "estimator: ml\n")
    assert ("by ANOVA" in genova(command, study, "--quiet").err) == (command == "check")
