"""Names for facets, and the names that all but settle a nesting."""

from __future__ import annotations

import re
from collections.abc import Collection

from genova_py.inputs.data.roles import role
from genova_py.model.design.algebra import fold
from genova_py.model.design.notation import is_word_character

_INITIALS = {
    "i": "item",
    "j": "judge",
    "o": "occasion",
    "p": "person",
    "q": "question",
    "r": "rater",
    "t": "task",
}


def holds(outer: str, inner: str) -> bool:
    """Whether facets with these headers are all but never crossed: no pupil sits in every class."""
    if fold(outer) in ("class", "classroom", "school", "cohort"):
        return role(inner) == "object"
    return fold(outer) in ("subtest", "subscale", "passage", "testlet", "stratum") and fold(inner) in (
        "item",
        "question",
    )


def spelt_out(prefix: str) -> str:
    """The facet that the letters before a number stand for: the R of R2 is a rater."""
    return _INITIALS.get(prefix.lower(), prefix.lower())


def facet_name(header: str, taken: Collection[str]) -> str:
    """A word that the design notation reads as one facet, unlike any that is taken."""
    name = "_".join("".join(c if is_word_character(c) else " " for c in header).split())[:40] or "facet"
    if re.fullmatch(r"x|.(x.)+|residual", fold(name)):
        name += "_"
    used = {fold(other) for other in taken}
    numbered = (f"{name}_{k}" for k in range(2, len(used) + 2))
    return next(one for one in (name, *numbered) if fold(one) not in used)
