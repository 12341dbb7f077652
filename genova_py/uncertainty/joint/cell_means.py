"""The variables' means over their unlinked facets, which are all in one design and carry every covariance.

The mean squares and products of these means are independent of each variable's mean squares for its unlinked
effects. So normal theory for several variables is that of the linked design, plus a part for each variable.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from genova_py.gstudy import GStudy, g_study
from genova_py.gstudy.joint.covariances import linked_model
from genova_py.gstudy.joint.matrices import variances, with_variances
from genova_py.gstudy.joint.study import JointGStudy
from genova_py.model.design import Effect
from genova_py.model.design.expectation import Array, expected_mean_squares
from genova_py.model.joint_scores import renumbered
from genova_py.model.plan import Estimation, Given, Model


def cells_of(g: GStudy, effect: Effect) -> float:
    """Return how many cells of an effect a G study has."""
    return g.data.count(effect) if g.data else effect.product(g.sizes)


class CellMeans:
    """The components of the means in the cells of the linked facets, with every facet random."""

    def __init__(self, g: JointGStudy) -> None:
        self.g, self.design = g, g.design.without(g.design.residual - g.linked)
        self.effects = linked_model(g.design, g.linked, g.effects)
        self.to_whole = g.from_linked_model(self.effects)  # (effects of the whole design, `effects`)
        self._studies: dict[int, GStudy] = {}

    @cached_property
    def averaged(self) -> Array:
        """(variables, `effects`, all effects): what averaging leaves of each unlinked component."""
        g = self.g
        found = np.zeros((len(g.names), len(self.effects), len(g.effects)))
        for k, effect in enumerate(g.effects):
            holder = renumbered(effect & g.linked, g.linked)
            if not g.is_linked[k] and holder in self.effects:
                shares = [cells_of(own, effect & g.linked) / cells_of(own, effect) for own in g.each]
                found[:, self.effects.index(holder), k] = shares
        return found

    @cached_property
    def components(self) -> Array:
        """(`effects`, variables, variables), from the estimates as solved."""
        g = self.g
        own = np.array([one.to_random @ one.estimate for one in g.each])
        whole = with_variances(np.tensordot(g.to_random, g.estimate, 1), own.T)
        linked = np.tensordot(self.to_whole.T, whole, 1)
        return with_variances(linked, variances(linked) + np.einsum("vle,ve->lv", self.averaged, own))

    def all_random(self, forms: Array) -> Array:
        """Return forms (forms, effects, V, V) in the G study's components as forms in all-random ones."""
        own = np.einsum("kev,vef->kfv", variances(forms), [one.to_model for one in self.g.each])
        return with_variances(np.einsum("kevu,ef->kfvu", forms, self.g.to_model), own)

    def study_of(self, variable: int) -> GStudy:
        """Return the G study of one variable's means, by Henderson's Method 1."""
        g, own = self.g, self.g.each[variable]
        if g.linked == g.design.residual:
            return own.by_henderson
        if variable not in self._studies:
            omitted = tuple(effect for effect in self.design.effects if effect not in self.effects)
            model = Model(self.design, tuple(own.model.facets[f] for f in g.linked), omitted)
            shared = g.scores.shared([variable]) if g.scores else None
            given = Given(mean_squares=dict.fromkeys(self.design.effects, 1.0))
            source = shared.pattern.with_scores(shared.means[0]) if shared else given
            self._studies[variable] = g_study(model, Estimation(), source)
        return self._studies[variable]

    def weighted(self, weights: Array) -> GStudy:
        """Return the G study of a weighted sum of the means, as far as normal theory needs it.

        It has the sum's components, and the cells of the variable in it that has the fewest.
        """
        cells = [cells_of(own, self.g.linked) for own in self.g.each]
        study = self.study_of(int(np.where(weights != 0, cells, np.inf).argmin()))
        random, anova = self.components @ weights @ weights, study.anova
        if study.exact_mean_squares:
            mean_squares = expected_mean_squares(self.design, study.sizes) @ random
            anova = replace(anova, ss=np.maximum(mean_squares, 0.0) * anova.df)
        estimate = study.to_model @ random
        return replace(study, anova=anova, estimate=estimate, used=estimate)
