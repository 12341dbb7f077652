"""A control file's keys on several variables: `variables`, `composites`, and matrices of components."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from genova_py.errors import GenovaError, at, listing, shorten
from genova_py.inputs.control import values
from genova_py.inputs.control.nodes import Node
from genova_py.inputs.control.variable_keys import SHOWN
from genova_py.model.design import Design, Effect, FacetSet, union
from genova_py.model.design.algebra import fold
from genova_py.model.plan import Data, DStudy, Model
from genova_py.model.variables import (
    DEFAULT_COMPOSITE,
    VARIABLE_FIELD,
    Composite,
    Name,
    Sizes,
    StudyVariables,
    Variables,
    objects_of,
    refuse_linked_in_unlinked,
)
from genova_py.support import limits

Matrix = list[list[float]]


def has_variables(root: Node, design: Design) -> bool:
    """Return whether a run has several variables: by that key, or by {variable} in its headers' pattern."""
    pattern = (
        root["data"].get("pattern", "") if "data" in root and isinstance(root["data"].value, dict) else ""
    )
    return "variables" in root or _in_headers(design, pattern)


def _in_headers(design: Design, pattern: str) -> bool:
    return len(VARIABLE_FIELD.findall(pattern)) == 1 and "variable" not in map(fold, design.facets)


def without_variable(design: Design, options: Data) -> Data:
    """Return the keys of data with {variable} taken out of the pattern, which leaves the facets' fields."""
    if not _in_headers(design, options.pattern or ""):
        return options
    rest = VARIABLE_FIELD.sub("", options.pattern or "")
    return replace(options, pattern=rest if "{" in rest else None)


def refuse_without_variables(root: Node) -> None:
    """Refuse the keys and values that mean something only in a run with several variables."""
    studies = root.each("d_studies")
    tests = [node for node in root.each("require") if isinstance(node.value, dict)]
    sections = [root, *studies, *(node["optimize"] for node in studies if "optimize" in node), *tests]
    for section in sections:
        for key in ("composites", "linked", "observed_weights", "per_object", "variable"):
            if key in section:
                raise section[key].error(
                    f"{key} is for a run with several variables", f"Add the key variables, or remove {key}."
                )
    if root.get("negative") == "nearest":
        raise root["negative"].error("nearest is for the matrices of several variables", "Use zero.")
    for node in root.each("show"):
        if node.value in SHOWN:
            raise node.error(f"{node.value} is for a run with several variables", "Remove it.")
    for name, node in [*root.items("components"), *([("mean", root["mean"])] if "mean" in root else [])]:
        if isinstance(node.value, list):
            raise node.error(
                f"{shorten(name)} has a list", "Give a number. For several variables, add variables.names."
            )


def name_of(node: Node) -> Name:
    """Return a value that names a variable or a composite."""
    return Name(node.value.strip(), node.place)


def variable_of(node: Node) -> Name | None:
    """Return the score that a test or a search names, if it names one."""
    return name_of(node["variable"]) if isinstance(node.value, dict) and "variable" in node else None


def _keys(node: Node) -> dict[Name, Node]:
    return {Name(text.strip(), item.key or item.place): item for text, item in node.value.items()}


def _weights(node: Node) -> dict[Name, float]:
    weights = {name: item.value for name, item in _keys(node).items()}
    if not any(weights.values()):
        raise node.error("this composite has no weight but 0", "Give weights, as in {content: 2, style: 1}.")
    return weights


def _composites(node: Node) -> list[Composite]:
    if node.value == "none":
        return []
    values.keyed(node.value.items(), fold)
    return [
        Composite(name, item.value if isinstance(item.value, str) else _weights(item))
        for name, item in _keys(node).items()
    ]


def study_variables(root: Node, node: Node, design: Design, sizes: tuple[Sizes, ...]) -> StudyVariables:
    """Return what one D study says of the variables. Its own composites take the place of the run's."""
    holder = next((section for section in (node, root) if "composites" in section), None)
    composites = _composites(holder["composites"]) if holder else [DEFAULT_COMPOSITE]
    for name, item in _keys(node["observed_weights"]).items() if "observed_weights" in node else ():
        if not composites:
            raise item.error("there is no composite for these weights", "Add one, under composites.")
        k = name.index_in([composite.name.text for composite in composites], "composites", "composite")
        composites[k] = composites[k]._replace(observed=_weights(item))
    if "mean" in node:
        raise node["mean"].error(
            "one mean cannot serve several variables",
            "Remove it. Without data, give mean a list at the top level.",
        )
    if node.get("per_object") and "components" in root:
        raise node["per_object"].error("per_object needs scores", "Give them under data, or remove it.")
    found = StudyVariables(sizes, tuple(composites), per_object=node.get("per_object", False))
    if "linked" not in node:
        return found
    return found._replace(
        linked=values.facets(design, node.each("linked")), linked_place=node["linked"].place
    )


def variables(root: Node, model: Model, studies: Sequence[DStudy]) -> Variables:
    """Return where a run's variables are, and which facets they share."""
    design, node = model.design, root["variables"] if "variables" in root else Node({}, root["data"].place)
    node = node if isinstance(node.value, dict) else Node({"scores": node}, node.place)
    _check_sources(root, node)
    limits.VARIABLES.check(max(len(node.each("names")), len(node.each("scores"))), node.place)
    linked = None
    if "linked" in node:
        linked = values.facets(design, node.each("linked")) | objects_of(
            design, [study.spec for study in studies]
        )
        with at(node["linked"].place):
            refuse_linked_in_unlinked(design, linked)
    sizes = {
        f: {name: own.value for name, own in _keys(item).items()}
        for f, item in values.keyed(node.items("sizes"), design.facet).items()
    }
    names = tuple(map(name_of, node.each("names")))
    place = node["linked"].place if "linked" in node else node.place
    found = Variables(node.get("scores", ()), node.get("column"), names, linked, sizes=sizes, place=place)
    return _with_components(root, model, studies, found) if "components" in root else found


def _check_sources(root: Node, node: Node) -> None:
    data = root["data"] if "data" in root and isinstance(root["data"].value, dict) else Node({}, root.place)
    if "scores" in node and "column" in node:
        raise node["column"].error(
            "scores and column both say where the variables are",
            "Keep scores if each variable has a column, or column if one column names the variable.",
        )
    for key in ("score", "scores", "pattern"):
        if "scores" in node and key in data:
            raise data[key].error(
                f"variables.scores and data.{key} both say where the scores are",
                f"Remove data.{key}. For headers such as content_R1, give only data.pattern: "
                '"{variable}_R{rater}".',
            )
    if "mean_squares" in root:
        raise root["mean_squares"].error(
            "mean squares give no covariances",
            "Give the scores, or a matrix for each effect under components.",
        )
    if "components" in root and root.get("estimator") in ("reml", "ml"):
        raise root["estimator"].error("a joint fit needs the scores", "Remove estimator, or give data.")


def _with_components(root: Node, model: Model, studies: Sequence[DStudy], found: Variables) -> Variables:
    """Return the variables with the matrices that stand in for their scores."""
    design = model.design
    names = found.names or tuple(Name(text, found.place) for text in found.scores)
    if len({fold(name.text) for name in names}) < max(2, len(names)):
        raise GenovaError(
            "matrices of components need the names of their variables",
            "List two or more, each once, as in variables: {names: [content, style]}.",
            found.place,
        )
    nodes = values.keyed(root.items("components"), design.effect)
    if lacking := [design.name(effect) for effect in model.effects if effect not in nodes]:
        raise root["components"].error(
            f"components has no matrix for {listing(lacking)}", "Give one, or list the effect under omit."
        )
    matrices = {effect: _matrix(nodes[effect], len(names)) for effect in model.effects}
    full = [effect for effect in model.effects if isinstance(nodes[effect].value[0].value, list)]
    linked = (
        union(full) | objects_of(design, [study.spec for study in studies])
        if found.linked is None
        else found.linked
    )
    _check_shapes(design, linked, matrices, full, nodes)
    means = root.get("mean", ())
    if "mean" in root and (
        not isinstance(means, tuple) or [type(one) for one in means] != [float] * len(names)
    ):
        raise root["mean"].error(
            f"mean needs {len(names)} numbers", "Give a list, with one mean for each variable."
        )
    return found._replace(names=names, linked=linked, components=matrices, means=means)


def _matrix(node: Node, count: int) -> Matrix:
    """Return a full matrix from a whole one, its lower triangle, or a list of variances."""
    given = node.plain()
    if isinstance(given, tuple) and [type(one) for one in given] == [float] * count:
        return [[given[v] if v == u else 0.0 for u in range(count)] for v in range(count)]
    rows = given if isinstance(given, tuple) else ()
    lengths = [len(row) if isinstance(row, tuple) else 0 for row in rows]
    if lengths not in ([count] * count, list(range(1, count + 1))):
        raise node.error(
            f"this is not a matrix for {count} variables",
            f"Give {count} rows of {count} numbers, or their lower triangle. For an effect with an unlinked "
            f"facet, give a list of {count} variances.",
        )
    matrix = [[rows[max(v, u)][min(v, u)] for u in range(count)] for v in range(count)]
    if any(list(row) != own[: len(row)] for row, own in zip(rows, matrix, strict=True)):
        raise node.error("this matrix is not symmetric", "Correct it, or give only its lower triangle.")
    return matrix


def _check_shapes(
    design: Design,
    linked: FacetSet,
    matrices: Mapping[Effect, Matrix],
    full: Sequence[Effect],
    nodes: Mapping[Effect, Node],
) -> None:
    for effect, matrix in matrices.items():
        name = design.name(effect)
        if effect <= linked and effect not in full:
            raise nodes[effect].error(
                f"{name} is linked, so it needs a whole matrix",
                "Give its covariances too, as rows in brackets. The facets that are linked are "
                f"{listing(design.names(linked))}; variables.linked says so outright.",
            )
        if not effect <= linked and any(any(row[:v]) for v, row in enumerate(matrix)):
            raise nodes[effect].error(
                f"{name} has covariances, but {listing(design.names(effect - linked))} is not linked",
                "Give a list of its variances, or add the facet to variables.linked.",
            )
