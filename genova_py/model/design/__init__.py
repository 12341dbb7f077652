"""The algebra of a design: notation, facets, effects, degrees of freedom and expectations. Sees no data."""

from genova_py.model.design.algebra import Design
from genova_py.model.design.facets import NO_FACETS, Effect, FacetSet, union
from genova_py.model.design.notation import parse_design
from genova_py.model.design.spec import Spec, parse_spec, spec_for

__all__ = [
    "NO_FACETS",
    "Design",
    "Effect",
    "FacetSet",
    "Spec",
    "parse_design",
    "parse_spec",
    "spec_for",
    "union",
]
