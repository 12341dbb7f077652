"""The part that a facet plays in a field's study, as far as its name or its column's says."""

from __future__ import annotations

import re

from genova_py.model.plan import Model

_WORDS = {
    "time": "time|day|week|month|occasion|wave|session|visit|beep",
    "item": "item|question",
    "rater": "rater|judge|observer|reader|coder|annotator|examiner|marker|grader|assessor",
    "part": "part|piece|sample|specimen|unit",
    "operator": "operator|appraiser|inspector|technician|analyst",
    "replicate": "replicate|replication|rep|repeat|repetition|trial|measurement|reading",
    "model": "model|system|llm|agent",
    "day": "day",
    "run": "run",
    "material": "sample|level|material|specimen|concentration|analyte|control",
}


def facet_called(model: Model, role: str) -> int | None:
    """Return the facet whose name or column is a word for the role, if there is just one.

    A plural, or an ending such as ID, does not matter.
    """
    pattern = re.compile(rf"(?i)({_WORDS[role]})s?([ _.]?(id|no|nr|num|number))?")
    names = enumerate(zip(model.design.facets, model.facets, strict=True))
    fitting = [f for f, (name, facet) in names if any(map(pattern.fullmatch, (name, facet.column or "")))]
    return fitting[0] if len(fitting) == 1 else None
