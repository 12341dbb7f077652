"""Normal theory for a composite.

For a matrix M of mean products, w'Mw is a mean square. So the linked effects of a composite take the usual
theory of one G study, that of the weighted means, and its unlinked effects take each variable's own.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from genova_py.dstudy import Scenario
from genova_py.dstudy.joint.composites import Weighted
from genova_py.gstudy.joint.matrices import variances
from genova_py.model.design import Spec
from genova_py.model.design.expectation import Array
from genova_py.model.joint_scores import renumbered
from genova_py.model.quantity import ratio, root
from genova_py.uncertainty import Methods, distributions
from genova_py.uncertainty.joint.cell_means import CellMeans
from genova_py.uncertainty.joint.sampling import Sampling, mean_square_terms, pivot_of, unlinked_draws
from genova_py.uncertainty.joint.targets import between
from genova_py.uncertainty.normal.pivot import Pivot

_MEAN_DIMENSION = 97  # of the draws; no mean square takes it


class CompositeNormal:
    """The sampling of a composite's variances in one scenario, and then of its mean.

    `forms` (variances, effects, V, V) are in the G study's components, and `mean` is in the variables' means.
    `linked` is the weighted means' study, and `each` are the variables' own.
    """

    def __init__(
        self,
        cells: CellMeans,
        composite: Weighted,
        linked: Methods,
        each: Sequence[Methods],
        forms: Array,
        mean: Array,
    ) -> None:
        g = cells.g
        self.cells, self.composite, self.linked, self.each = cells, composite, linked, each
        # The last form is the error variance of the G study's mean.
        of_mean = between(g, np.array([own.mean_weights(own.universes) for own in g.each]).T)
        self.forms = np.concatenate([forms, [of_mean * np.outer(mean, mean)]])
        self.random = cells.all_random(self.forms)
        on_means = np.einsum("kevu,el->klvu", self.random, cells.to_whole)
        on_unlinked = variances(self.random) * ~g.is_linked[:, None]
        on_unlinked -= np.einsum("klv,vle->kev", variances(on_means), cells.averaged)
        self.own_forms = {
            v: on_unlinked[..., v] @ own.to_random
            for v, own in enumerate(g.each)
            if on_unlinked[..., v].any()
        }
        self.linked_forms, self.missed = self._as_one_score(on_means)

    def _as_one_score(self, on_means: Array) -> tuple[Array, Array]:
        """Return forms in the weighted means' components that stand for forms in the matrices.

        They are the same thing unless a D study unlinks a facet, or the variables have different cells or
        weights. What they then miss of the covariance comes second: tr(AM) has the variance 2 tr(AMAM)/df.
        """
        normal, weights = self.linked.normal, self.composite.observed * self._scales
        to_random = self.linked.g.to_random @ normal.to_components
        products = np.tensordot(np.linalg.inv(to_random), self.cells.components, 1)
        slopes = np.einsum("klvu,lm->kmvu", on_means, to_random)
        applied, squares = slopes @ products, products @ weights @ weights
        direction = weights * np.abs(variances(products)).sum(axis=0)
        factors = np.nan_to_num(ratio(slopes @ direction @ direction, np.asarray(direction @ weights) ** 2))
        factors += np.nan_to_num(ratio(variances(applied).sum(axis=-1) - factors * squares, squares))
        terms = factors * squares
        missed = (
            np.einsum("kmvu,jmuv,m->kj", applied, applied, 2 / normal.df) - terms * 2 / normal.df @ terms.T
        )
        return factors @ np.linalg.inv(normal.to_components), missed

    @property
    def _scales(self) -> Array:
        return relative_scales(self.composite)

    @property
    def _parts(self) -> list[tuple[Methods, Array]]:
        return [(self.linked, self.linked_forms), *((self.each[v], own) for v, own in self.own_forms.items())]

    def _with_mean(self, covariance: Array) -> Array:
        """Return a covariance in which the mean takes the place of its error variance."""
        found = np.pad(covariance[:-1, :-1], (0, 1))
        found[-1, -1] = np.maximum((self.forms[-1] * self.cells.g.estimate).sum(axis=(1, 2)), 0.0).sum()
        return found

    @cached_property
    def _of_parts(self) -> Array:
        return np.asarray(
            np.sum([forms @ one.normal.covariance[:-1, :-1] @ forms.T for one, forms in self._parts], axis=0)
        )

    @cached_property
    def _covariance(self) -> Array:
        if (fit := self.cells.g.fit) is None:
            return np.asarray(self._of_parts + self.missed)
        flat = self.random.reshape(len(self.random), -1)
        return np.asarray(flat @ fit.covariance.reshape(flat.shape[1], -1) @ flat.T)

    @cached_property
    def sampling(self) -> Sampling:
        terms, df = mean_square_terms(self._parts)
        terms[-1] = 0.0
        exact = all(one.normal.exact for one, _ in self._parts) and self.cells.g.fit is None
        exact = exact and np.allclose(
            self._covariance, self._of_parts, rtol=1e-6, atol=1e-9 * self._of_parts.max()
        )
        return Sampling(
            self._with_mean(self._covariance), self._with_mean(self._of_parts + self.missed), terms, df, exact
        )

    @property
    def reported(self) -> Array:
        """The covariance behind the standard errors, which may have GENOVA's divisor."""
        changes = [f @ (one.covariance - one.normal.covariance)[:-1, :-1] @ f.T for one, f in self._parts]
        return self._with_mean(self._covariance + np.sum(changes, axis=0))

    def pivot(self, robust: bool) -> Pivot:
        """Return the pivot of the variances and the mean, each with the spread of its true variance."""
        joint, g = self.composite.joint, self.cells.g
        drawn = pivot_of(self.linked, robust).draws(
            np.pad(self.linked_forms, [(0, 0), (0, 1)]), self._scenario
        )
        for v, forms in self.own_forms.items():
            drawn += unlinked_draws(pivot_of(self.each[v], robust), forms, v, joint.each[v])
        centre = mean_square_terms(self._parts)[0].sum(axis=1)
        shift = (self.forms * g.estimate).sum(axis=(1, 2, 3)) - sum(
            f @ one.g.estimate for one, f in self._parts
        )
        spread = np.nan_to_num(root(ratio(np.diag(self._covariance), np.diag(self._of_parts))), nan=1.0)
        return _Drawn((centre + shift)[:, None] + spread[:, None] * (drawn - centre[:, None]))

    @property
    def _scenario(self) -> Scenario:
        """The scenario as the weighted means' pivot reads it: in the linked design."""
        first, linked = self.composite.joint.each[0], self.cells.g.linked
        parts = (
            renumbered(facets, linked) for facets in (first.spec.object, first.spec.varying, first.spec.fixed)
        )
        return replace(
            first, spec=Spec(self.cells.design, *parts), weights=first.weights @ self.cells.to_whole
        )


def relative_scales(composite: Weighted) -> Array:
    """Return the factor on each variable's mean score in the D study's metric, the largest being 1."""
    scales = np.array([one.scale for one in composite.joint.each])
    return np.asarray(scales / scales.max())


class _Drawn(Pivot):
    """A pivot whose draws are at hand: those of some variances, and last of the mean's error variance."""

    def __init__(self, drawn: Array) -> None:
        self.drawn = drawn

    def draws(self, forms: Array, scenario: Scenario | None = None) -> Array:
        return np.asarray(forms[:, :-1] @ self.drawn[:-1])

    @cached_property
    def mean_errors(self) -> Array:
        noise = distributions.normal_draws()[distributions.shuffle(_MEAN_DIMENSION)]
        return np.asarray(np.sqrt(np.maximum(self.drawn[-1], 0.0)) * noise)
