"""Mistakes with a whole deck: sizes to spare, and a listing in its place."""

import pytest

from tests.helpers import SHARED, genova
from tests.inputs.decks.support import run, urgenova_deck


def test_more_sizes_than_nests_run_with_a_warning(tmp_path):
    right = run(urgenova_deck(effects=("* p 3", "h 2", "i:h 2 2")), tmp_path)
    found = run(urgenova_deck(effects=("* p 3", "h 2", "i:h 2 2 5")), tmp_path)
    assert found.table("components") == right.table("components")
    (warning,) = [note for note in found.runs[0].notes if note.severity == "warning"]
    assert warning.code == "deck_surplus_sizes"
    assert warning.message.startswith("Line 5: i:h has 3 sizes where the cards call for 2")


@pytest.mark.parametrize("heading", ["      CONTROL CARDS FOR RUN 1", "1     CONTROL CARD INPUT LISTING"])
@pytest.mark.parametrize("command", ["run", "check", "convert"])
def test_a_listing_is_told_from_a_deck(command, heading, tmp_path):
    (tmp_path / "deck.out").write_text(f"\n{heading}\n{urgenova_deck()}", newline="\r\n")
    options = ["--out", tmp_path / "converted"] if command == "convert" else []
    done = genova(command, tmp_path / "deck.out", *options)
    assert done.status == 2
    assert "line 2: this is a listing of results, not a deck" in done.err


def test_a_title_or_comment_may_quote_a_listing(tmp_path):
    assert run("COMMENT  CONTROL CARDS FOR RUN 1\n" + urgenova_deck(), tmp_path).table("components")


def test_the_listings_of_the_original_programs_are_refused():
    listings = [*SHARED.glob("decks/*/output*.txt"), *SHARED.glob("multivariate/decks/*/output.txt")]
    if not listings:
        pytest.skip("../shared/decks is absent: it is other people's material, and no part of the project")
    assert [path for path in listings if "this is a listing" not in genova("run", path).err] == []
