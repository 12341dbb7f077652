"""Notation, facets, effects, degrees of freedom and expectations. Sees no data."""

from genova_py.model.design.algebra import Design, Effect, members, subsets
from genova_py.model.design.notation import parse_design
from genova_py.model.design.spec import Spec, parse_spec, spec_for

__all__ = ["Design", "Effect", "Spec", "members", "parse_design", "parse_spec", "spec_for", "subsets"]
