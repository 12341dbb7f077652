"""The Markdown report, read back by a CommonMark parser with GitHub's tables."""

from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

import genova_py
from genova_py.errors import printable
from genova_py.report.render.markdown import escape
from tests.helpers import ROOT, genova

PARSER = MarkdownIt("commonmark").enable(["table", "strikethrough"])
WRITING = ROOT / "control_files" / "writing.yaml"
LABELS = ["a|b", "**bold**", "<img src=x>", "[link](page)", "@team", "#12", "`x`@y|z", "_lean_", "$x$", "a\\"]


def texts(markdown):
    """The text of each heading, paragraph and cell. Any formatting within one fails the test."""
    tokens = PARSER.parse(markdown)
    assert not {"html_block", "fence", "code_block", "blockquote_open", "hr"} & {one.type for one in tokens}
    inline = [one.children for one in tokens if one.type == "inline"]
    assert {part.type for parts in inline for part in parts} <= {"text", "code_inline"}
    return ["".join(part.content for part in parts) for parts in inline]


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.text("ab1 .)-+=#@*_`~|\\[](<>!&;:/$\n", min_size=1, max_size=12).filter(str.strip))
def test_any_text_is_shown_as_it_is(text):
    shown = " ".join(printable(text).split())
    assert texts(escape(text)) == [shown]
    assert texts(f"| h |\n| - |\n| {escape(text, in_table=True)} |") == ["h", shown]


@pytest.mark.parametrize("word", ["@team", "#12", "https://example.org", "www.example.org", ":smile:"])
def test_what_github_would_link_is_code(word):
    assert escape(f"see {word}") == f"see `{word}`"


def test_labels_stay_text():
    data = {
        "p": [p for p in LABELS for _ in range(3)],
        "i": [1, 2, 3] * 10,
        "score": [k * k % 7 for k in range(30)],
    }
    results = genova_py.analyze(data, "p x i", diagnostics=["means"], title="# <b>Title</b>")
    assert {*LABELS, "# <b>Title</b>"} <= set(texts(results.report("markdown")))


@pytest.mark.parametrize(
    "arguments",
    [
        ("run", WRITING),
        ("check", WRITING),
        ("analyze", ROOT / "sample_data" / "quiz.csv", "--design", "person x item"),
        ("simulate", ROOT / "control_files" / "planning.yaml", "--trials", 3),
    ],
)
def test_every_command_has_the_sections_of_its_text_report(arguments):
    lines = genova(*arguments).out.splitlines()
    headings = {line for line, under in pairwise(lines) if under == "-" * len(line) != ""}
    done = genova(*arguments, "--format", "markdown")
    assert done.status == 0
    assert headings
    assert headings <= set(texts(done.out))


def test_out_writes_the_file(tmp_path):
    assert genova("run", WRITING, "--format", "markdown", "--out", tmp_path).status == 0
    assert (tmp_path / "report.md").read_text("utf-8") == genova("run", WRITING, "--format", "markdown").out


def test_a_long_report_keeps_every_summary_and_fits_a_comment():
    rows = [(g, p, i, (g + p * p + i * p) % 5) for g in range(40) for p in range(4) for i in range(3)]
    data = dict(zip(["site", "p", "i", "score"], zip(*rows, strict=True), strict=True))
    report = genova_py.analyze(data, "p x i", by="site", uncertainty="none").report("markdown")
    assert len(report) < 65_536
    assert report.count("### Summary") == 40
    assert "left out for length" in report
