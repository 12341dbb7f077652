"""Reads a run's data into the scores of several variables, one set for each group."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from genova_py.errors import GenovaError, at, listing, shorten
from genova_py.inputs.data import Group, read
from genova_py.inputs.data.joint.links import check_links, guess_links
from genova_py.inputs.data.joint.splitting import Split, split
from genova_py.inputs.data.screening.doubts import Target
from genova_py.inputs.data.sources import opening
from genova_py.model.design import FacetSet
from genova_py.model.findings import Finding
from genova_py.model.joint_scores import JointScores
from genova_py.model.observations import Observations
from genova_py.model.plan import Data, Model
from genova_py.model.variables import Variables, in_variable
from genova_py.support import limits


@dataclass(frozen=True, kw_only=True)
class JointGroup(Group):
    """The scores of several variables. `each` has every variable's own group, and `findings` the rest."""

    scores: JointScores
    each: tuple[Group, ...]


def read_jointly(
    model: Model, options: Data, by: Sequence[str], target: Target, variables: Variables, objects: FacetSet
) -> Iterator[Group]:
    """Return a `JointGroup` for each level of the columns `by`, or a group that says why there is none.

    `objects` are the facets of the objects of measurement, which are always linked.
    """
    with at(options.place if opening.is_file(options.source) else None):
        parts = split(model, options, by, variables)
    names = _chosen(list(parts.sources), variables)
    groups: dict[str, dict[str, Group]] = {}
    for v, name in enumerate(names):
        with in_variable(name):
            for group in read(
                model.with_sizes(variables.sizes_of(v, names)), parts.sources[name], by, target
            ):
                groups.setdefault(group.label, {})[name] = group
    for label, each in groups.items():
        try:
            joined = _joined(label, names, each, parts, variables, objects)
            yield replace(joined, origin=_origin(joined.origin, opening.name_of(options.source), parts.how))
        except GenovaError as error:
            yield Group(label, error)


def _chosen(found: Sequence[str], variables: Variables) -> list[str]:
    """Return the variables to analyse, in order: those under `names`, or else all that were found."""
    names = list(dict.fromkeys(found[name.index_in(found)] for name in variables.names)) or list(found)
    if len(names) < 2:
        raise GenovaError(
            f'there is only one variable, "{shorten(names[0])}"' if names else "there are no variables",
            "Give two or more. For one, remove variables, and name its column with data.score.",
            variables.place,
        )
    limits.VARIABLES.check(len(names), variables.place)
    return names


def _joined(
    label: str,
    names: Sequence[str],
    groups: Mapping[str, Group],
    parts: Split,
    variables: Variables,
    objects: FacetSet,
) -> JointGroup:
    each = tuple(_scores_of(name, groups.get(name)) for name in names)
    design = each[0].design
    scores = JointScores(
        tuple(names), each, design.residual if variables.linked is None else variables.linked
    )
    found: list[Finding] = []
    with at(variables.place):
        if variables.linked is None and not parts.side_by_side:
            linked, found = guess_links(scores, objects, parts.unlabelled)
            scores = replace(scores, linked=linked)
        elif not parts.side_by_side:
            found = list(check_links(scores, objects, variables.place))
        if unmatched := listing(design.names(scores.linked & parts.unlabelled)):
            raise GenovaError(
                f"{unmatched} has no column, so its levels cannot be matched between the variables",
                "Give it a column of labels, or give each variable a column of its own (variables.scores).",
            )
    own = tuple(groups[name] for name in names)
    return JointGroup(label, each[0], own[0].origin, tuple(found), scores=scores, each=own)


def _scores_of(name: str, group: Group | None) -> Observations:
    with in_variable(name):
        if group is None:
            raise GenovaError("this group has no scores", "Leave the variable out, with variables.names.")
        if isinstance(group.data, GenovaError):
            raise group.data
    return group.data


def _origin(first: str, source: str, how: str) -> str:
    """Return where the scores came from: what the first variable's origin says of them all."""
    layout, *found = first.removeprefix(source).partition(" (")[2].removesuffix(")").split("; ")
    shared = [one for one in found if not one.startswith("scores in")]
    return f"{source} ({'; '.join([layout, how, *shared])})" if how else first
