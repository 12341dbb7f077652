"""What headers say about the part that a column plays, and names for facets.

Words only break ties that the labels leave, and the control file says what was chosen.
"""

from __future__ import annotations

import re
from collections.abc import Collection

from genova_py.model.design.algebra import fold
from genova_py.model.design.notation import is_word_character

_ROLES = {
    "object": "person student subject subj candidate examinee participant patient pupil child case target "
    "respondent ratee applicant learner teacher lecturer doctor system model part batch lot id pid sid name",
    "group": "class classroom school site centre center hospital clinic circuit cohort team form booklet "
    "subtest scale subscale stratum passage testlet section domain station lab",
    "time": "occasion time wave day week session visit",
    "replicate": "rep replicate replication repeat repetition",
    "condition": "rater judge marker examiner observer reader "
    "scorer coder grader annotator assessor reviewer "
    "operator item question query task prompt topic essay criterion trial run method",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_INITIALS = {
    "i": "item",
    "j": "judge",
    "o": "occasion",
    "p": "person",
    "q": "question",
    "r": "rater",
    "t": "task",
}


def role(header: str) -> str:
    """Return the role that a header names, or nothing. "Rater ID" and "essay_rater" are both raters."""
    words = re.findall(r"[^\W_]+", fold(header))
    if len(words) > 1 and words[-1] in ("id", "no", "nr", "number", "num", "code", "name"):
        words.pop()
    elif len(words) > 1 and words[-1] == "time":  # a response time is a measure
        return ""
    word = words[-1] if words else ""
    return next(
        (
            _ROLE_OF[w]
            for w in (word, word.removesuffix("id"), word[:-1] * word.endswith("s"))
            if w in _ROLE_OF
        ),
        "",
    )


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
    return next(n for k in range(1, len(used) + 2) if fold(n := name + f"_{k}" * (k > 1)) not in used)
