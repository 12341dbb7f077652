"""The words for the guesses of `genova init`: each as a question, and as what either answer would mean."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from genova_py.errors import Note, listing, shorten
from genova_py.inputs.data.screening import findings
from genova_py.inputs.data.screening.doubts import Doubt, Figures
from genova_py.report.prose.notes.screening import both_readings, lines, reason


class Question(NamedTuple):
    """A question that the file does not settle. `yes` and `no` say what each answer means."""

    text: str
    yes: str
    no: str

    def meaning(self, answer: bool) -> str:
        return self.yes if answer else self.no


class Guess(NamedTuple):
    """The answer that was taken to a question. `changes` are the keys that the other answer would need."""

    question: Question
    answer: bool
    changes: Mapping[str, object]
    figures: Figures | None

    @property
    def statement(self) -> str:
        return self.question.meaning(self.answer)

    @property
    def is_harmless(self) -> bool:
        """Whether the other answer gives the same figures to two decimals."""
        return self.figures is not None and self.figures.agree


def alternative(guess: Guess) -> str:
    """Return how to take a guess's other reading, and the figures under both."""
    other = guess.question.meaning(not guess.answer)
    if not guess.changes:
        return f"If not, {other}."
    steps = []
    if new := {key: value for key, value in guess.changes.items() if value is not None}:
        steps.append(f"set {lines(new)}")
    if old := [key for key in guess.changes if key not in new]:
        steps.append(f"remove {listing(old)}")
    return f"If instead {other}, {', and '.join(steps)}.{both_readings(guess.figures, 'otherwise')}"


def as_note(guess: Guess) -> Note:
    """Return a guess as `genova init` repeats it: a warning, unless the other reading changes little."""
    if guess.is_harmless:
        return Note("unconfirmed", f"A guess that hardly matters: {guess.statement}. {alternative(guess)}")
    return Note("unconfirmed", f"A guess: {guess.statement}. {alternative(guess)}", "warning")


def _names(names: Sequence[str]) -> str:
    return listing(map(shorten, names))


def _level(facet: str, label: str) -> str:
    label = shorten(label)
    return label if label.lower().startswith(facet.lower()) else f"{facet} {label}"


def same_level(facet: str, label: str, nest: str, nests: Sequence[str], is_person: bool) -> Question:
    """Ask whether a label that recurs in two levels of another facet is one level."""
    level, (first, second) = _level(facet, label), (_level(nest, one) for one in nests)
    return Question(
        f"Is {level} on {first} the same {'person' if is_person else facet} as {level} on {second}?",
        f"{level} is the same {facet} for every {nest} (crossed, not nested)",
        f"each {nest} has its own levels of {facet} (nested, not crossed)",
    )


def is_object(facet: str, other: str) -> Question:
    """Ask which of two facets is the object of measurement."""
    return Question(
        f"Are the scores meant to tell one {facet} from another, rather than one {other} from another?",
        f"the object of measurement is {facet}, not {other}",
        f"the object of measurement is {other}, not {facet}",
    )


def across_nests(facet: str, nest: str) -> Question:
    """Ask whether objects that each meet only one level of a facet are compared across its levels."""
    return Question(
        f"Each {facet} has only one {nest}. Are the differences from {nest} to {nest} true differences "
        f"of {facet}, rather than severity or the like?",
        f"each {facet} has only one {nest}, and the effect of {nest}, which is confounded with true "
        "differences, counts as such",
        f"each {facet} has only one {nest}, whose severity counts as error and not as a true difference",
    )


def holds_scores(column: str, other: str) -> Question:
    """Ask which of two columns holds the scores."""
    column, other = shorten(column), shorten(other)
    return Question(
        f"Are the scores in {column}, rather than in {other}?",
        f"the scores are in {column}, not in {other}",
        f"the scores are in {other}, not in {column}",
    )


def side_by_side(columns: Sequence[str], single: str) -> Question:
    """Ask whether several columns hold scores of one kind, or only one of them does."""
    return Question(
        f"Do {_names(columns)} all hold scores on one scale?",
        f"{_names(columns)} all hold scores on one scale",
        f"only {shorten(single)} holds the scores",
    )


def are_variables(names: Sequence[str]) -> Question:
    """Ask whether some words in the headers name variables, or the levels of a facet."""
    return Question(
        f"Are {_names(names)} different things to measure, such as criteria or subscales?",
        f"{_names(names)} are variables, each with its own results",
        f"{_names(names)} are a sample of like levels, such as items or raters",
    )


def is_linked(facet: str) -> Question:
    """Ask whether the same levels of a facet serve every variable."""
    return Question(
        f"Is {facet} 1 the same {facet} for every variable?",
        f"the same levels of {facet} serve every variable (linked)",
        f"each variable has its own levels of {facet} (not linked)",
    )


def no_scores(names: Sequence[str], reasons: Sequence[str]) -> Question:
    """Ask whether some rows or columns are to be left out."""
    why = "; ".join(f"{shorten(name)} {cause}" for name, cause in zip(names[:12], reasons, strict=False))
    verb = "holds" if len(names) == 1 else "hold"
    return Question(
        f"Leave out {_names(names)}? ({why}.)",
        f"{_names(names)} {verb} no scores ({why})",
        f"{_names(names)} {verb} scores",
    )


def words_as_numbers(numbers: Mapping[str, int], missing: Sequence[str]) -> Question:
    """Ask whether the words of a scale have these numbers."""
    pairs = listing(f"{shorten(word)} is {number}" for word, number in numbers.items())
    rest = f", and {listing(map(shorten, missing), 'or')} means no score" if missing else ""
    return Question(
        f"Is it right that {pairs}{rest}?", f"{pairs}{rest}", "correct the numbers under data.recode"
    )


def replicates(count: int, where: str) -> Question:
    """Ask whether the few cells with several scores are meant."""
    return Question(
        f"Only {count:,} of the cells have several scores, as on {where}. Are those meant as replicates?",
        f"the repeated scores in {count:,} of the cells, as on {where}, are replicates",
        "delete the rows that were entered twice, and run genova init again",
    )


def has_no_header() -> Question:
    return Question(
        "The first line looks like scores. Is it right that the file has no header?",
        "the first line holds scores, and is no header",
        "the first line is the header",
    )


def sheets_are_levels() -> Question:
    return Question(
        "The sheets have the same columns. Do they all belong to the study, as with a sheet for each rater?",
        "all the sheets belong to the study",
        "only the first sheet does",
    )


def say_who_marked(columns: Sequence[str]) -> Question:
    """Ask whether some numbered columns name the markers of the columns beside them."""
    return Question(
        f"Do {_names(columns)} say who gave the scores beside them?",
        f"{_names(columns)} say who gave the scores beside them",
        f"{_names(columns)} do not name the markers",
    )


def of_doubt(doubt: Doubt) -> Question:
    """Ask about a doubt of the screening. Yes takes its other reading."""
    names = [suspect.name for suspect in doubt.suspects]
    named, be = _names(names), "is" if len(names) == 1 else "are"
    if isinstance(doubt, findings.MissingCodes):
        codes = listing(names, "or")
        return Question(
            f"Does {codes} mean that there is no score?", f"{codes} means no score", f"{named} {be} real"
        )
    if isinstance(doubt, findings.ReverseKeyed):
        return Question(
            f"{be.title()} {named} scored the other way round from the rest?",
            f"{named} {be} to be reversed",
            f"{named} {be} not to be reversed, despite a negative correlation with the rest",
        )
    if isinstance(doubt, findings.MistypedLabels):
        pairs = listing(f"{shorten(one.name)} for {shorten(one.about[0])}" for one in doubt.suspects)
        return Question(
            f"Is this a slip of typing: {pairs}?", f"it is a slip to write {pairs}", f"{named} {be} as meant"
        )
    of_rows = isinstance(doubt, findings.SummaryRows)
    return no_scores(names, [reason(suspect, of_rows) for suspect in doubt.suspects])
