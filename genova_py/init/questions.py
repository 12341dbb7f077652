"""Finds which guesses matter by trying the other answer to each, and puts them to the user if asked to."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from genova_py.errors import GenovaError
from genova_py.init.draft import NeedsEditing
from genova_py.init.proposal import Keys, Proposal, Proposer
from genova_py.inputs.data.screening.doubts import Figures
from genova_py.report.prose.guesses import Guess

Ask = Callable[[str, bool], bool | None]
"""Puts a question with its likelier answer, and returns the user's, or None for no answer."""


class Outcome(NamedTuple):
    """The final proposal, and the guesses in it that nobody has confirmed."""

    proposal: Proposal
    guesses: list[Guess]


def settle(proposer: Proposer, ask: Ask | None) -> Outcome:
    """Return the proposal that follows from the user's answers, or from the likelier ones."""
    answers: dict[str, bool] = {}
    unanswered: set[str] = set()
    while True:
        proposal = proposer.propose(answers)
        open_guesses = list(_guesses(proposer, proposal, answers))
        for guess in open_guesses:
            text = guess.question.text
            if ask is None or text in unanswered or guess.is_harmless:
                continue
            if (answer := ask(text, guess.answer)) is None:
                unanswered.add(text)
                continue
            answers[text] = answer
            if answer != guess.answer:
                break  # the later questions may no longer arise
        else:
            return Outcome(proposal, [guess for guess in open_guesses if guess.question.text not in answers])


def _guesses(proposer: Proposer, proposal: Proposal, answers: Mapping[str, bool]) -> Iterator[Guess]:
    """Yield the unanswered questions, but for those whose other answer gives no usable reading."""
    for question, taken in proposal.draft.asked.items():
        if question.text in answers:
            continue
        try:
            other = proposer.propose({**answers, question.text: not taken})
        except NeedsEditing:
            yield Guess(question, taken, {}, None)
        except GenovaError:
            continue
        else:
            if changes := _changes(proposal.keys, other.keys):
                figures = Figures(proposal.trial.figures, other.trial.figures, proposal.trial.by_anova)
                yield Guess(question, taken, changes, figures)


def _changes(old: Keys, new: Keys) -> dict[str, object]:
    """Return the keys that differ, with their new values: None for one that is to go."""

    def flat(keys: Keys) -> Keys:
        return {**keys, "data": None, **{f"data.{key}": value for key, value in keys["data"].items()}}

    before, after = flat(old), flat(new)
    return {key: after.get(key) for key in {**after, **before} if before.get(key) != after.get(key)}
