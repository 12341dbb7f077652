"""The fields' tables, by name."""

from __future__ import annotations

from genova_py.answers.change import Change
from genova_py.answers.field import Field
from genova_py.answers.gauge import Gauge
from genova_py.answers.icc import Icc
from genova_py.answers.precision import Precision
from genova_py.model.design import Design, FacetSet, Spec, parse_design
from genova_py.model.plan import Answers

FIELDS: dict[str, type[Field]] = {kind.table: kind for kind in (Icc, Change, Gauge, Precision)}


def example(table: str) -> Field:
    """Return a table's field for its example design, which shows the quantities that it can have."""
    design = parse_design(FIELDS[table].example)
    return FIELDS[table](design, FacetSet([design.nests.index(FacetSet())]), Answers(time=1))


def field_for(table: str, design: Design, spec: Spec, options: Answers) -> Field:
    """Return a table's field for a G study's design and the object of a D study's `spec`."""
    return FIELDS[table](design, design.closure(spec.design.primary(spec.object)), options)
