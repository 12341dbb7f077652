"""The likelihood of several variables, in matrices of all scores by all scores."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import minimize

from tests.oracles.designs import Table, layout


@dataclass(frozen=True)
class JointTable:
    """Long data with each score's variable. A level of a `linked` facet is the same for every variable."""

    table: Table
    variable: np.ndarray
    linked: str

    @property
    def count(self):
        return self.variable.max() + 1

    def is_linked(self, effect):
        return set(effect) <= set(self.linked)

    def together(self, effect):
        """1 where two scores share a cell of the effect."""
        cells = self.table.cells(effect)
        same = cells[:, None] == cells
        return same if self.is_linked(effect) else same & (self.variable[:, None] == self.variable)

    @cached_property
    def x(self):
        return np.eye(self.count)[self.variable]

    def covariance(self, components):
        return sum(self.together(e) * (self.x @ matrix @ self.x.T) for e, matrix in components.items())

    def take(self, rows):
        return JointTable(self.table.take(rows), self.variable[rows], self.linked)

    def scored(self, y):
        return JointTable(self.table.scored(y), self.variable, self.linked)


def draw_joint(random, design, sizes, linked, missing=0.0, rank=None):
    """Normal scores with random matrices of components. `sizes` has each variable's sizes."""
    parts, count = [layout(design, own) for own in sizes], len(sizes)
    levels = {f: np.concatenate([part.levels[f] for part in parts]) for f in design.facets}
    variable = np.repeat(np.arange(count), [len(part.y) for part in parts])
    data = JointTable(Table(design, levels, 3.0 * variable), variable, linked)
    y = data.table.y
    for effect in design.effects:
        cells = data.table.cells(effect)
        root = random.normal(size=(count if effect == design.effects[-1] else rank or count, count))
        root = root / 2 + np.eye(*root.shape) if data.is_linked(effect) else np.eye(count)
        y = y + (random.normal(size=(cells.max() + 1, len(root))) @ root)[cells, variable]
    return data.scored(y * (1 + variable)).take(random.random(len(y)) >= missing)


def _solved(data, components):
    inverse = np.linalg.inv(data.covariance(components))
    precision = data.x.T @ inverse @ data.x
    to_means = np.linalg.solve(precision, data.x.T @ inverse)
    return inverse, inverse - inverse @ data.x @ to_means, precision, to_means


def means(data, components):
    return _solved(data, components)[3] @ data.table.y


def criterion(data, components, restricted):
    """-2 log likelihood, with the means at their generalized least-squares values."""
    inverse, projection, precision, _ = _solved(data, components)
    y = data.table.y
    found = y @ projection @ y - np.linalg.slogdet(inverse)[1] + len(y) * np.log(2 * np.pi)
    return found + restricted * np.linalg.slogdet(precision / (2 * np.pi))[1]


def slopes(data, components, restricted):
    """For each effect, the criterion's derivative in its matrix."""
    inverse, projection, *_ = _solved(data, components)
    residual = projection @ data.table.y
    slope = (projection if restricted else inverse) - np.outer(residual, residual)
    return {e: data.x.T @ (slope * data.together(e)) @ data.x for e in components}


def information(data, components, entries, restricted):
    """The expected information on some (effect, variable, other) entries."""
    middle = _solved(data, components)[restricted]
    parts = []
    for effect, v, u in entries:
        unit = np.zeros((data.count, data.count))
        unit[v, u] = unit[u, v] = 1
        parts.append(middle @ data.covariance({effect: unit}))
    return np.array([[np.vdot(a.T, b) / 2 for b in parts] for a in parts])


def lowest_criterion(data, effects, restricted):
    """What a general optimiser reaches over the matrices' roots, from identity matrices."""

    def objective(flat):
        roots = dict(zip(effects, flat.reshape(-1, data.count, data.count), strict=True))
        components = {e: root @ root.T for e, root in roots.items()}
        slope = slopes(data, components, restricted)
        return criterion(data, components, restricted), np.ravel([2 * slope[e] @ roots[e] for e in effects])

    return minimize(objective, np.ravel([np.eye(data.count)] * len(effects)), jac=True, method="BFGS").fun
