"""The design notation: `x` crosses, `:` nests and binds tighter, brackets group."""

from __future__ import annotations

import re
import unicodedata
from itertools import pairwise
from typing import NamedTuple

from genova_py.errors import GenovaError, Place, shorten
from genova_py.model.design.algebra import Design, fold
from genova_py.model.design.facets import NO_FACETS, Effect, FacetSet
from genova_py.support import limits

_CROSS = {"x", "X", "×", "*"}
_CLOSING = {"(": ")", "[": "]"}
_EXAMPLES = "Write x to cross and : to nest, as in p x i, i:p or p x (i:h)."


class _Token(NamedTuple):
    text: str
    column: int


def is_word_character(character: str) -> bool:
    return character == "_" or unicodedata.category(character)[0] in "LMN"


def parse_design(text: str) -> Design:
    """Return the design that a text such as "p x (i:h)" describes, or raise with the place of its fault."""
    limits.NOTATION.check(len(text))
    parser = _Parser(text)
    parser.crossing(0, nest=False)
    if parser.next.text in _CLOSING.values():
        raise parser.error("this bracket closes nothing", "Remove it, or open it earlier.")
    if parser.next.text:
        raise parser.error(f'expected x or : before "{shorten(parser.next.text)}"', _EXAMPLES)
    if len(parser.names) < 2:
        raise GenovaError("a design needs at least two facets", _EXAMPLES, Place(text=text, width=len(text)))
    return parser.design()


def _tokens(text: str) -> list[_Token]:
    classes = "".join("w" if is_word_character(c) else " " if c.isspace() else "." for c in text)
    words = [_Token(text[m.start() : m.end()], m.start()) for m in re.finditer(r"w+|\.", classes)]
    tokens: list[_Token] = []
    for k, (word, column) in enumerate(words):
        # Next to a bracket only an operator can stand, so the x of "px(" or ")xi" is one.
        before = len(word) > 1 and word[0] in "xX" and text[column - 1 : column] in (")", "]")
        after = len(word) > 1 + before and word[-1] in "xX" and text[column + len(word) :][:1] in _CLOSING
        after = after and k + 1 < len(words)
        cuts = [0, *[1] * before, *[len(word) - 1] * after, len(word)]
        tokens += [_Token(word[a:b], column + a) for a, b in pairwise(cuts)]
    # "pxi" is p x i, unless another word or a spaced operator shows that facets have long names.
    compact = all(re.fullmatch(r".([xX].)*", token.text) for token in tokens)
    if compact and not re.search(r"\s[xX]\s|[×*]", text):
        tokens = [_Token(c, column + k) for word, column in tokens for k, c in enumerate(word)]
    return tokens


class _Parser:
    """A recursive-descent parser.

    `crossing`, `nesting` and `operand` each read one level of the grammar, and return the facets in it.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [_Token("", len(text.rstrip())), *reversed(_tokens(text))]
        self.names: list[str] = []
        self.nests: list[Effect] = []
        self.free: FacetSet = NO_FACETS  # facets written anywhere but after a colon

    @property
    def next(self) -> _Token:
        return self.tokens[-1]

    def place(self) -> Place:
        return Place(text=self.text, column=self.next.column, width=len(self.next.text))

    def error(self, cause: str, remedy: str) -> GenovaError:
        return GenovaError(cause, remedy, self.place())

    def crossing(self, depth: int, nest: bool) -> Effect:
        facets = self.nesting(depth, nest)
        while self.next.text in _CROSS:
            self.tokens.pop()
            start = self.place()
            crossed = self.nesting(depth, nest)
            if any(not self.nests[f] and self._alone(f, facets, crossed) for f in facets & crossed):
                raise GenovaError("a facet is crossed with itself", "Give each facet its own name.", start)
            facets |= crossed
        return facets

    def _alone(self, facet: int, *sides: Effect) -> bool:
        return any(not any(facet in self.nests[g] for g in side) for side in sides)

    def nesting(self, depth: int, nest: bool) -> Effect:
        facets = self.operand(depth, nest)
        while self.next.text == ":":
            self.tokens.pop()
            start = self.place()
            outer = self.operand(depth, nest=True)
            for f in facets:
                self.nests[f] |= outer
            for _ in self.names:
                self.nests = [self.design().closure(n) for n in self.nests]
            if any(f in n for f, n in enumerate(self.nests)):
                raise GenovaError("a facet is nested in itself", "Give each facet its own name.", start)
            facets |= outer
        return facets

    def operand(self, depth: int, nest: bool) -> Effect:
        word = self.next.text
        if word in _CLOSING:
            opening = self.place()
            limits.BRACKETS.check(depth + 1, opening)
            self.tokens.pop()
            facets = self.crossing(depth + 1, nest)
            if not self.next.text:
                raise GenovaError("this bracket is never closed", f'Add "{_CLOSING[word]}".', opening)
            if self.next.text != _CLOSING[word]:
                raise self.error(f'expected x, : or "{_CLOSING[word]}" here', _EXAMPLES)
            self.tokens.pop()
            return facets
        if not word or not is_word_character(word[0]):
            found = f'"{word}"' if word else "the end of the design"
            raise self.error(f"expected a facet, and found {found}", _EXAMPLES)
        folded = [fold(name) for name in self.names]
        if fold(word) not in folded:
            limits.FACETS.check(len(folded) + 1, self.place())
            folded.append(fold(word))
            self.names.append(word)
            self.nests.append(NO_FACETS)
        elif not nest or folded.index(fold(word)) in self.free:
            raise self.error(
                f'the facet "{word}" appears twice',
                "Name each facet once: items nested in persons are i:p, not p x (i:p).",
            )
        facet = FacetSet([folded.index(fold(word))])
        if not nest:
            self.free |= facet
        self.tokens.pop()
        return facet

    def design(self) -> Design:
        return Design(tuple(self.names), tuple(self.nests))
