"""Whether the headers of a wide table name variables, such as a rubric's criteria or a test's subscales."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from genova_py.errors import listing, shorten
from genova_py.init.draft import Draft, Labels
from genova_py.init.shape import ON_ONE_SCALE, Shape
from genova_py.inputs.data.roles import are_dates, are_numbered, role
from genova_py.model.design import Design, FacetSet
from genova_py.report.prose import guesses

_MOST = 12  # more columns than these are likelier the items of one scale
_SHARED = ("rater", "time", "replicate")  # the roles of facets that usually serve every variable
_OCCASIONS = {"pre", "post", "before", "after", "baseline", "followup", "test", "retest", "first", "second"}


def find_variables(down: Sequence[Labels], across: Sequence[Labels], draft: Draft) -> Labels | None:
    """Return the part of the headers that names the variables, if they seem to have any.

    That is a word, not a number, and two facets must be left without it.
    """
    if len(down) + len(across) < 3:
        return None
    for one in across:
        if one.title == "variable":
            return one
        words = one.title in ("item", "set") and not any(are_numbered([name]) for name in one.names)
        other = are_dates(one.names) or any(
            name.lower() in _OCCASIONS or role(name) in ("rater", "time") for name in one.names
        )
        # Without a rater down the rows, whole headers in words may well be the raters' names.
        judged = len(across) > 1 or any(facet.role in _SHARED for facet in down)
        if words and not other and len(one.names) <= _MOST:
            return one if draft.decide(guesses.are_variables(one.names), likelier=judged) else None
    return None


def describe_variables(
    shape: Shape, variables: Labels, across: Mapping[str, Labels], design: Design, draft: Draft
) -> None:
    """Enter the keys that read the variables. `across` are the facets in the headers, by their names."""
    if not across:
        draft.data.pop("layout")
        draft.on_data[:] = [remark for remark in draft.on_data if remark != ON_ONE_SCALE]
        draft.variables = {"scores": [column.name for column in shape.scores]}
        return
    first, last = (shorten(shape.scores[k].name) for k in (0, -1))
    draft.on_design.append(
        f"The {len(shape.scores):,} columns from {first} to {last} are the levels of {listing(across)} in "
        f"the variables {listing(variables.names)}."
    )
    if draft.left_out:
        draft.extend("ignore", (column.name for column in draft.left_out))
    unlinked = FacetSet(
        design.facet(name) for name, one in across.items() if not _is_linked(name, one, variables, draft)
    )
    linked = FacetSet(f for f in design.residual if not design.main(f).meets(unlinked))
    draft.variables = {"linked": design.names(linked)}


def _is_linked(name: str, facet: Labels, variables: Labels, draft: Draft) -> bool:
    """Return whether the same levels of a facet in the headers serve every variable.

    A facet whose name says nothing, as in another language, is taken as linked. If it is not, its covariances
    are estimated near zero, whereas a missed link counts shared error as universe score.
    """
    levels = [set(facet.codes[variables.codes == v].tolist()) for v in range(len(variables.names))]
    return all(own == levels[0] for own in levels) and draft.decide(
        guesses.is_linked(name), facet.role in _SHARED or not facet.role
    )
