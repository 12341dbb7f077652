"""Estimators, their covariance and the likelihood, in matrices of all scores by all scores."""

import numpy as np
from scipy.optimize import minimize


def together(table, effect):
    """Z Z': 1 where two scores share a cell of the effect."""
    cells = table.cells(effect)
    return (cells[:, None] == cells).astype(float)


def averaging(table, effect):
    """The matrix that replaces each score by the mean of its cell."""
    shared = together(table, effect)
    return shared / shared.sum(axis=1)


def covariance(table, components):
    return sum(value * together(table, effect) for effect, value in components.items())


def unbiased(table, forms, effects):
    """For each effect, the combination A of the quadratic forms for which E y'Ay is its component."""
    expected = [[np.vdot(form, together(table, effect)) for effect in effects] for form in forms]
    return dict(zip(effects, np.tensordot(np.linalg.inv(expected), np.array(forms), 1), strict=True))


def henderson_forms(table, effects=None):
    effects = effects or table.model.effects
    return unbiased(table, [averaging(table, e) - averaging(table, "") for e in effects], effects)


def verhelst_forms(table, drop="residual", effects=None):
    """Verhelst (2000), equations 5-8: each sum of squares is that of a deviation of cell means."""
    effects = effects or table.model.effects

    def deviation(effect, interaction):
        if interaction:
            first, second = (averaging(table, f) for f in effect)
            return averaging(table, effect) - first - second + averaging(table, "")
        return averaging(table, effect) - averaging(table, "")

    facets = table.model.facets
    if len(facets) == 2:
        sums = {"rows": (facets[0], False), "columns": (facets[1], False)}
        sums |= {"total": (facets, False), "residual": (facets, True)}
        deviations = [deviation(*one) for name, one in sums.items() if name != drop]
    else:
        deviations = [deviation(e, len(e) == 2) for e in effects]
    return unbiased(table, [d.T @ d for d in deviations], effects)


def estimates(table, forms):
    return {effect: table.y @ form @ table.y for effect, form in forms.items()}


def henderson(table, effects=None):
    return estimates(table, henderson_forms(table, effects))


def covariance_of_forms(table, forms, components):
    """Cov(y'Ay, y'By) = 2 tr(AVBV) for normal scores."""
    spread = {e: form @ covariance(table, components) for e, form in forms.items()}
    return {(a, b): 2 * np.vdot(spread[a].T, spread[b]) for a in forms for b in forms}


def in_universes(components, universes):
    """Brennan (1977), equation 27."""
    return {
        a: sum(
            value / np.prod([universes.get(f, np.inf) for f in set(b) - set(a)])
            for b, value in components.items()
            if set(a) <= set(b)
        )
        for a in components
    }


def _projection(table, components):
    inverse = np.linalg.inv(covariance(table, components))
    sums = inverse.sum(axis=1)
    return inverse, inverse - np.outer(sums, sums) / sums.sum()


def criterion(table, components, restricted):
    """-2 log likelihood, with the mean at its generalized least-squares value."""
    inverse, projection = _projection(table, components)
    found = table.y @ projection @ table.y - np.linalg.slogdet(inverse)[1]
    return found + (len(table.y) - restricted) * np.log(2 * np.pi) + restricted * np.log(inverse.sum())


def information(table, components, restricted):
    middle = _projection(table, components)[restricted]
    parts = [middle @ together(table, effect) for effect in components]
    return np.array([[np.vdot(a.T, b) / 2 for b in parts] for a in parts])


def maximise(table, start, restricted):
    """The components and criterion that a general bounded optimiser reaches from `start`."""
    shared = [together(table, effect) for effect in start]

    def objective(values):
        components = dict(zip(start, values, strict=True))
        inverse, projection = _projection(table, components)
        residual = projection @ table.y
        slope = (projection if restricted else inverse) - np.outer(residual, residual)
        return criterion(table, components, restricted), np.array([np.vdot(slope, one) for one in shared])

    bounds = [(1e-6 if len(e) == len(table.levels) else 0, None) for e in start]
    options = {"ftol": 1e-14, "gtol": 1e-7}
    found = minimize(objective, list(start.values()), jac=True, bounds=bounds, options=options)
    return dict(zip(start, found.x, strict=True)), found.fun
