"""What a header or a label says about the part that it plays. Words only support what the values show."""

from __future__ import annotations

import re
from collections.abc import Sequence

from genova_py.model.design.algebra import fold

_ROLES = {
    "object": "person student subject subj candidate examinee participant patient pupil child case target "
    "respondent ratee applicant learner teacher lecturer doctor system model llm agent part batch lot id pid "
    "sid name",
    "group": "class classroom school site centre center hospital clinic circuit cohort team form booklet "
    "subtest scale subscale stratum passage testlet section domain station lab",
    "time": "occasion time wave day week session visit",
    "replicate": "rep replicate replication repeat repetition",
    "rater": "rater judge marker examiner observer reader scorer coder grader annotator assessor reviewer "
    "operator",
    "condition": "item question query problem task prompt topic essay criterion trial run method",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_DATE = re.compile(
    r"(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3(\d{4}|(?<=/)\d\d))([ T]\d\d?:\d\d.*)?|(19|20)\d\d-[01]\d"
)


def role(header: str) -> str:
    """Return the role that a header names, or nothing. "Rater ID" and "essay_rater" are both raters."""
    words = re.findall(r"[^\W_]+", fold(header))
    if len(words) > 1 and words[-1] in ("id", "no", "nr", "number", "num", "code", "name"):
        words.pop()
    elif len(words) > 1 and words[-1] == "time":  # a response time is a measure
        return ""
    word = words[-1] if words else ""
    spellings = (word, word.removesuffix("id"), word.removesuffix("s"))
    return next((_ROLE_OF[spelling] for spelling in spellings if spelling in _ROLE_OF), "")


def are_dates(labels: Sequence[str]) -> bool:
    """Return whether the labels that are not empty are all dates, judging by the first fifty."""
    texts = [label.strip() for label in labels[:50] if label.strip()]
    return bool(texts) and all(map(_DATE.fullmatch, texts))


def are_numbered(labels: Sequence[str]) -> bool:
    """Return whether labels are numbers or letters, as in 1, R1 or A, which may start again in each nest."""
    return all(len(label) <= 1 or any(map(str.isdigit, label)) for label in labels) and not are_dates(labels)
