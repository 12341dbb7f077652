"""The control file's keys for several variables, as kinds of value. `schema.py` puts them in their places."""

from __future__ import annotations

from dataclasses import dataclass, replace

from genova_py.inputs.control.kinds import Choice, Either, Kind, Many, Named, Number, Record, Schema, Text
from genova_py.inputs.control.nodes import Node


@dataclass(frozen=True)
class Numbers(Kind):
    """A number, or with several variables a list of them, or lists of lists up to this `depth`."""

    depth: int

    def wanted(self) -> str:
        return "a number"

    def _inner(self) -> Kind:
        return Numbers(self.depth - 1) if self.depth > 1 else Number()

    def schema(self) -> Schema:
        return {"anyOf": [Number().schema(), {"type": "array", "items": self._inner().schema()}]}

    def check(self, node: Node, name: str) -> Node:
        if not isinstance(node.value, list):
            return Number().check(node, name)
        return replace(node, value=[self._inner().check(item, name) for item in node.value])


_COLUMNS = Many(Text("a column's name"))
_SIZES = Many(Text("a size, or a range as in 1..6"))
_WEIGHTS = Named(Number(), "{content: 0.6, style: 0.4}")

LINKED = Many(Text("a facet's name"))
VARIABLE = Text("the name of a variable or a composite")
OBSERVED_WEIGHTS = Named(_WEIGHTS, "{total: {content: 2, style: 1}}")
COMPOSITES = Either(
    Choice(("none",)),
    Named(
        Either(Choice(("proportional", "equal", "optimal")), _WEIGHTS), "{total: {content: 0.6, style: 0.4}}"
    ),
)
PLANNED_SIZES = Either(
    _SIZES,
    Named(
        Either(_SIZES, Record({"each": (_SIZES, "A size for each nest.")}, ("each",))),
        "{algebra: 6, geometry: 4}, or {each: [2, 4, 2]}",
    ),
)
VARIABLES = Either(
    _COLUMNS,
    Record(
        {
            "scores": (_COLUMNS, "A column of scores for each variable."),
            "column": (Text("a column's name"), "Or the column that names each score's variable."),
            "names": (
                Many(Text()),
                "The variables to use, in order; for an array or components, their names.",
            ),
            "linked": (LINKED, "The facets whose levels serve every variable. The object's always do."),
            "sizes": (
                Named(Named(Number(1, 1e9, whole=True), "{algebra: 6}"), "{item: {algebra: 6, geometry: 4}}"),
                "The G study's sizes of unlinked facets, by variable.",
            ),
        }
    ),
)
SHOWN = ("d_matrices", "mean_products", "profiles", "regression", "subscores", "variables")
