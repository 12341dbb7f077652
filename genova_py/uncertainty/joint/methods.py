"""Standard errors and intervals for composites and pairs of variables, by each method that can be named.

The targets are first restated with their own basics as the parameters. Every method then needs only a few
small covariances, however many variables there are.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from genova_py.dstudy import Scenario
from genova_py.dstudy.joint.composites import Weighted
from genova_py.gstudy.joint.covariances import Pair
from genova_py.gstudy.joint.study import JointGStudy
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.plan import Bootstrap
from genova_py.uncertainty import Interval, Methods, Targets, robust
from genova_py.uncertainty.bootstrap.resamples import Resamples
from genova_py.uncertainty.joint import ends
from genova_py.uncertainty.joint.bootstrap import JointResamples, check_resampling
from genova_py.uncertainty.joint.cell_means import CellMeans
from genova_py.uncertainty.joint.composite_normal import CompositeNormal, relative_scales
from genova_py.uncertainty.joint.findings import NoJointJackknife, ThinnedJackknife
from genova_py.uncertainty.joint.jackknife import JointJackknife, Term
from genova_py.uncertainty.joint.pair_normal import PairNormal
from genova_py.uncertainty.joint.sampling import Sampling
from genova_py.uncertainty.joint.targets import Linear, Parameters, pair_targets
from genova_py.uncertainty.widening import widened


class Results(NamedTuple):
    """Some targets, with their intervals by each method and under each bootstrap plan."""

    targets: Targets
    by_method: list[Interval]
    by_bootstrap: list[Interval]


class _Subject(NamedTuple):
    """Targets whose parameters are `linear` in those of some variables, with their normal theory."""

    targets: Targets
    linear: Linear
    variables: Sequence[int]
    scenario: Callable[[int], Scenario | None]  # that of one of the variables
    sampling: Sampling
    reported: Array  # the covariance behind normal theory's standard errors
    by_pivot: Callable[[bool], Array]  # the ends of the pivot's intervals, robust or not
    widen: Callable[[Targets, Array, Array | float], Array]


class JointMethods:
    """`each` are the variables' own methods. `unjackknifed` says that some target had to do without one."""

    def __init__(self, g: JointGStudy, each: Sequence[Methods]) -> None:
        self.g, self.each, self.options, self.seed = g, each, each[0].options, each[0].seed
        self.numbers, self.cells = Parameters(g), CellMeans(g)
        self.jackknife = JointJackknife(g, g.scores, self.seed) if g.scores else None
        self.resamples: JointResamples | None = None
        self.unjackknifed = False
        self._studies: dict[bytes, Methods] = {}

    def resample(self, options: Bootstrap, own: Sequence[Resamples]) -> None:
        """Add the bootstrap, under the plans of the variables' own."""
        check_resampling(self.g, options)
        self.resamples = JointResamples(self.cells, own, options, self.seed)

    def findings(self) -> Iterator[Finding]:
        """Yield what the user should know of the intervals computed so far."""
        if self.unjackknifed:
            yield NoJointJackknife()
        if self.jackknife is not None and self.jackknife.thinned:
            yield ThinnedJackknife()

    def _weighted(self, weights: Array) -> Methods:
        """Return the methods of a weighted sum of the means in the linked design."""
        if weights.tobytes() not in self._studies:
            self._studies[weights.tobytes()] = Methods(self.cells.weighted(weights), self.options, self.seed)
        return self._studies[weights.tobytes()]

    def of_composite(
        self, composite: Weighted, whole: Targets, names: Sequence[str] | None = None
    ) -> Results:
        """Return a composite's results, by the methods with these names or else by those of the run."""
        mean = whole.basics.index("mean")
        order = [*(k for k in range(len(whole.basics)) if k != mean), mean]
        forms, used = whole.forms[order], np.flatnonzero(whole.forms.any(axis=0))
        targets, linear = replace(whole, forms=np.eye(len(order))[:, order]), Linear(used, forms[:, used])

        def subject() -> _Subject:
            linked = self._weighted(composite.observed * relative_scales(composite))
            matrices, means = self.numbers.unfold(forms[:-1]), forms[-1, self.numbers.means]
            normal = CompositeNormal(self.cells, composite, linked, self.each, matrices, means)
            return _Subject(
                targets,
                linear,
                np.flatnonzero((composite.weights != 0) | (composite.observed != 0)).tolist(),
                composite.joint.each.__getitem__,
                normal.sampling,
                normal.reported,
                lambda is_robust: normal.pivot(is_robust).ends(targets, self.options.level),
                widened,
            )

        return self._results(targets, linear, subject, self.options.methods if names is None else names)

    def of_pair(self, pair: Pair) -> Results:
        """Return the results for the covariances and correlations of two variables."""
        (v, u), own = pair, pair_targets(self.g, pair)
        places = self.numbers.places[self.g.is_linked][:, [v, v, u], [u, v, u]].T.ravel()
        targets = replace(own, forms=np.eye(len(places), len(places) + 1))
        linear = Linear(places, np.eye(len(places) + 1, len(places)))

        def subject() -> _Subject:
            means = [self._of_means(variable) for variable in pair]
            normal = PairNormal(self.cells, pair, means, [self.each[v], self.each[u]])
            return _Subject(
                targets,
                linear,
                pair,
                lambda _: None,
                normal.sampling,
                normal.sampling.covariance,
                lambda is_robust: ends.of_pair(targets, normal.draws(is_robust), self.options.level),
                ends.widened_pair,
            )

        return self._results(targets, linear, subject, self.options.methods)

    def _of_means(self, variable: int) -> Methods:
        """Return the methods of one variable's means in the linked design, which may be its own."""
        if self.cells.study_of(variable) is self.each[variable].g:
            return self.each[variable]
        return self._weighted(np.eye(len(self.each))[variable])

    def _results(
        self, targets: Targets, linear: Linear, make: Callable[[], _Subject], names: Sequence[str]
    ) -> Results:
        subject = make() if names else None
        by_method = [self._interval(subject, name) for name in names if subject]
        by_bootstrap = self.resamples.intervals(targets, linear, self.options.level) if self.resamples else []
        return Results(targets, by_method, by_bootstrap)

    def _terms(self, subject: _Subject, is_robust: bool) -> list[Term] | None:
        """Return the jackknife's terms, with the facets that the variables' own jackknives delete."""
        if self.jackknife is None:
            return None
        own = [
            one.robust.jackknife(one.robust.held(subject.scenario(v))) if is_robust else one.jackknife
            for v in subject.variables
            for one in [self.each[v]]
        ]
        usable = [one for one in own if one is not None and one.covariances]
        solved = sum(len(group.pairs) for group in self.g.products) == len(self.numbers.first) - len(
            self.each
        )
        terms = None
        if solved and len(usable) == len(own):
            terms = self.jackknife.terms(subject.linear, usable, subject.variables)
        self.unjackknifed |= terms is None and len(usable) == len(own)
        return terms

    def _evidence(self, subject: _Subject, terms: Sequence[Term]) -> robust.Evidence:
        sampling = subject.sampling
        return robust.Evidence(
            terms=np.array([term.covariance for term in terms]),
            df=[term.df for term in terms],
            normal=sampling.covariance,
            mean_squares=sampling.mean_squares,
            refitted=None if self.g.fit is None else sampling.by_moments,
            own=None
            if sampling.exact
            else (sampling.mean_squares * 2 / sampling.df) @ sampling.mean_squares.T,
        )

    def _interval(self, subject: _Subject, method: str) -> Interval:
        targets, level = subject.targets, self.options.level
        se = targets.errors(subject.reported)
        if method in ("robust", "normal"):
            margins: Array | float = 0.0
            if method == "robust" and (terms := self._terms(subject, is_robust=True)):
                evidence = self._evidence(subject, terms)
                margins = robust.margins(targets, evidence, level)
                se = np.maximum(se, evidence.errors(targets.gradient))
            found = subject.widen(targets, subject.by_pivot(method == "robust"), margins)
        elif method.startswith("jackknife"):
            se = np.full(len(se), np.nan)
            found = np.array([se, se])
            if terms := self._terms(subject, is_robust=False):
                se = self._evidence(subject, terms).errors(targets.gradient)
                found = ends.by_jackknife(
                    targets, method, se, max(term.pseudo_values for term in terms), level
                )
        else:
            found = ends.classical(targets, method, subject.sampling, level)
        return targets.interval(method, level, se, *found)
