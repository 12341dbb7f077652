"""The comparison of a G study's objects: their ranking, their pairs, and what limits the answer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from genova_py.answers.comparison import cautions
from genova_py.answers.comparison.cells import CellMeans, cell_means
from genova_py.answers.comparison.estimates import Differences, Estimator, from_origin
from genova_py.answers.comparison.gate import Check, Names, checks
from genova_py.answers.comparison.ranking import Ranking, Standings, rank_ranges, ranking, standings
from genova_py.answers.comparison.roles import Roles, roles_of
from genova_py.answers.comparison.sums import Pairs
from genova_py.answers.comparison.verdicts import Judged, judge
from genova_py.dstudy.scenario import settle
from genova_py.errors import GenovaError
from genova_py.gstudy import GStudy
from genova_py.model.comparing import Compare
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations
from genova_py.model.plan import DStudy
from genova_py.support import limits


@dataclass(frozen=True)
class Comparison:
    """All that comparing the objects found.

    `judged` has every pair, or those with the baseline. `if_fixed` has the same pairs for each random facet
    that could be taken as fixed. `level` is that of the intervals.
    """

    options: Compare
    level: float
    roles: Roles
    baseline: int | None
    ranking: Ranking
    judged: Judged
    if_fixed: dict[int, Judged]
    checks: Sequence[Check]
    findings: Sequence[Finding]


def compare(g: GStudy, study: DStudy, options: Compare, level: float) -> Comparison:
    """Compare the objects of a D study, with its fixed facets, on the scores of the G study."""
    assert g.data is not None
    roles = roles_of(g.design, settle(g, study), g.sizes, g.universes, study)
    table = cell_means(g.data, roles)
    names = Names(g.data.cell_labels(roles.object, roles.object), roles.design.name(roles.object))
    baseline = None if options.baseline is None else names.find(options.baseline, options.place)
    places = standings(table, options.better)
    families = {
        "means": from_origin(table),
        "every": _all_pairs(places, required=baseline is None),
        "against": _against(baseline, places),
        "named": names.pairs(options.tests),
    }
    shown = "every" if baseline is None else "against"
    if not len(families[shown].level):
        remedy = "Objects are compared within each level of a fixed nest. Leave the nest random."
        raise GenovaError(f"there is no pair of {names.facet} to compare", remedy, options.place)
    batch = _Batch(g, table, families)
    found = batch.under(roles, level)
    judged = {
        name: judge(families[name], found[name], options, level)
        for name in dict.fromkeys([shown, "every", "named"])
        if len(families[name].level)
    }
    ranges = rank_ranges(judged["every"], places.groups) if "every" in judged else None
    checked = checks(options.tests, names, list(judged.values()))
    return Comparison(
        options=options,
        level=level,
        roles=roles,
        baseline=baseline,
        ranking=ranking(table, places, found["means"].se, found["means"].df, ranges, level),
        judged=judged[shown],
        if_fixed={
            f: judge(families[shown], batch.under(roles.fixing(f), level)[shown], options, level)
            for f in _could_be_fixed(g.data, roles)
        },
        checks=checked,
        findings=[
            *cautions.on_sides(options),
            *cautions.on_agreement(table, judged[shown], checked, options.margin, level, names.labels),
            *cautions.on_pairs(table, judged[shown], names.labels),
        ],
    )


class _Batch:
    """Several families of pairs, estimated in one pass over the scores."""

    def __init__(self, g: GStudy, table: CellMeans, families: dict[str, Pairs]) -> None:
        ends = np.cumsum([len(one.level) for one in families.values()]).tolist()
        self.rows = dict(zip(families, map(slice, [0, *ends], ends), strict=False))
        self.estimator = Estimator(g, table, Pairs(*np.hstack(list(families.values()))))

    def under(self, roles: Roles, level: float) -> dict[str, Differences]:
        """Return each family's differences, with the errors that they have when these facets are fixed."""
        found = self.estimator.under(roles, level)
        return {name: found.select(rows) for name, rows in self.rows.items()}


_NO_PAIRS = Pairs(np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp))


def _all_pairs(places: Standings, required: bool) -> Pairs:
    """Return every pair within each group, the higher in rank first; none if they are too many and only the
    ranges of the ranks need them."""
    sizes = np.bincount(places.groups)
    count = int(sizes @ (sizes - 1)) // 2
    if count > limits.PAIRS.most and not required:
        return _NO_PAIRS
    limits.PAIRS.check(count)
    found = [
        members[np.array(np.triu_indices(len(members), 1))]
        for members in np.split(places.order, np.cumsum(sizes)[:-1])
    ]
    return Pairs(*np.hstack(found))


def _against(baseline: int | None, places: Standings) -> Pairs:
    """Return the pairs of the baseline with each other object of its group, in order of rank."""
    if baseline is None:
        return _NO_PAIRS
    order, groups = places.order, places.groups
    levels = order[(groups[order] == groups[baseline]) & (order != baseline)]
    return Pairs(levels, np.full(len(levels), baseline))


def _could_be_fixed(data: Observations, roles: Roles) -> list[int]:
    """Return the random shared facets but the one with the most levels, which stands for the questions."""
    return sorted(roles.random & roles.shared, key=lambda f: data.count(roles.design.main(f)))[:-1]
