"""A mistake in a control file gets its file, its line, a mark and a remedy."""

import pytest

from tests.helpers import genova

GOOD = "design: person x item\nfacets: {person: 10, item: 4}\ncomponents: {person: 1, item: 1, residual: 2}\n"
DATA = "design: p x i\ndata:\n  file: a.csv\n"

# The text, the line, what is marked, and words of the message.
MISTAKES = [
    (GOOD + "estimater: reml", 4, "estimater", 'Did you mean "estimator"?'),
    (GOOD + "estimator: rmel", 4, "rmel", 'Did you mean "reml"?'),
    (GOOD + "design: p x i", 4, "design", "given twice, first on line 1"),
    (GOOD + "Design: p x i", 4, "Design", "given twice"),
    (GOOD + "d_studies:\n  - sizes: {item: 2, item: 3}", 5, "item", "given twice"),
    (GOOD + "d_studies:\n  - sizes: {item: 2, ITEM: 3}", 5, "ITEM", "two spellings"),
    (GOOD + "d_studies:\n  - sizes: {itme: 2}", 5, "itme", 'Did you mean "item"?'),
    (GOOD + "d_studies:\n  - sizes: {item: 1,2,3}", 5, "2", "Put a list in brackets"),
    (GOOD + "d_studies:\n  - sizes:\n      item: 1,2", 6, "1,2", "Put a list in brackets"),
    (GOOD + "d_studies:\n  - sizes: {item: 6..1}", 5, "6..1", "runs backwards"),
    (GOOD + "d_studies:\n  - sizes: {item: 0}", 5, "0", "not a size"),
    (GOOD + "d_studies:\n  - spec: D(person|person|-|Itme)", 5, "Itme", 'Did you mean "item"?'),
    (GOOD + "d_studies:\n  - spec: D(person|person|Item|Item)", 5, "Item", "both F and R"),
    (GOOD + "d_studies:\n  - spec: D(person|Item)", 5, "D(person|Item)", "four parts"),
    (GOOD + "d_studies:\n  - fixed: item", 5, "item", "no facet random"),
    (GOOD + "d_studies:\n  - name: a\n  - name: a", 6, "n", "two D studies"),
    (GOOD + "d_studies:\n  - optimize: {cost: {item: 1}}", 5, "{", "a target or a budget"),
    (GOOD + "sizes: {item: 2}", 4, "sizes", "belongs under d_studies"),
    (GOOD + "object: persn", 4, "persn", 'Did you mean "person"?'),
    (GOOD + "omit: person, item", 4, "person, item", "one effect or several"),
    (GOOD + "omit: residual", 4, "residual", "cannot be omitted"),
    (GOOD + "uncertainty: {level: 95}", 4, "95", "between 0 and 1"),
    (GOOD + "uncertainty:\n  level: 0,9", 5, "0,9", "decimal point"),
    (GOOD + "uncertainty: {level:0.9}", 4, "level:0.9", "space after the colon"),
    (GOOD + "seed: 1.5", 4, "1.5", "a whole number"),
    (GOOD + "require: phi = 0.7", 4, "phi = 0.7", "not a test"),
    (GOOD + "require: ph >= 0.7", 4, "ph >= 0.7", 'Did you mean "phi"?'),
    (GOOD + "require: {study: two, test: phi > 0}", 4, "two", "no D study"),
    (GOOD + "version: 2", 4, "2", "Upgrade"),
    (GOOD + "data: a.csv", 3, "{", "both given"),
    (GOOD + "title: Part 1: reading", 4, ":", "Put text in quotes"),
    (GOOD + "title: [a, b\nseed: 1", 4, "[", "not valid YAML"),
    (GOOD + "title: *name", 4, "*name", "not defined"),
    (GOOD + "---\nseed: 1", 5, "s", "second YAML document"),
    (GOOD.replace("person x item", "person x (item"), 1, "(", "never closed"),
    (GOOD.replace("person x item", '"person by item"'), 1, "by", "expected x or :"),
    (GOOD.replace("item: 1,", "item: 0,5,"), 3, "5", "decimals with a point"),
    (GOOD.replace("item: 1, ", ""), 3, "{", "no value for item"),
    (GOOD.replace(", item: 4", ""), 1, "person x item", "item needs a size"),
    (DATA + "score: mark", 4, "score", "belongs under data"),
    (DATA + "  seed: 1", 4, "seed", "belongs at the top level"),
    (DATA + "\tscore: mark", 4, ":", "tabs and some with spaces"),
    (DATA + "  missing: 98, 99", 4, "98, 99", "one code or several"),
    (DATA + "  range: [5, 1]", 4, "[", "lowest and a highest"),
    (DATA + "  pattern: T{t}", 4, "T{t}", 'no facet "t"'),
    (DATA + "  order: [p, p]", 4, "p", "in order twice"),
    (DATA + "  delimiter: commas", 4, "commas", "cannot be a delimiter"),
    (DATA + "  encoding: base64", 4, "base64", "not an encoding"),
    (DATA.replace("a.csv", '"C:\\data.csv"'), 3, '"', "backslash"),
    (DATA, 3, "a.csv", "there is no file"),
]


@pytest.mark.parametrize(("text", "line", "marked", "words"), MISTAKES, ids=[one[3] for one in MISTAKES])
def test_a_mistake_is_placed_and_explained(tmp_path, text, line, marked, words):
    path = tmp_path / "study.yaml"
    path.write_text(text)
    done = genova("run", path)
    heading, shown, mark, *remedy = done.err.splitlines()
    assert (done.status, done.out) == (2, "")
    assert heading.startswith(f"error: {path}, line {line}: ")
    assert shown[mark.index("^") : len(mark)] == marked
    assert words in done.err
    assert remedy


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", 'needs the key "design"'),
        ("design: p x i", "nothing to analyse"),
        ("p,i,score\n1,1,1", "genova init"),
    ],
)
def test_a_file_that_is_no_whole_control_file(tmp_path, text, words):
    (tmp_path / "study.yaml").write_text(text)
    done = genova("run", tmp_path / "study.yaml")
    assert (done.status, "study.yaml" in done.err, words in done.err) == (2, True, True)
