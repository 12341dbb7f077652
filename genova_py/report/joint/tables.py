"""The tables that only a run with several variables has."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from genova_py.dstudy.coefficients import ratio, root
from genova_py.dstudy.joint import prediction
from genova_py.gstudy.joint.matrices import correlations, variances, with_variances
from genova_py.gstudy.joint.study import JointGStudy
from genova_py.model.design import Effect
from genova_py.model.design.expectation import Array, contains
from genova_py.pipeline.joint.record import JointAnalysis, JointEstimates
from genova_py.report.tables.rows import count, rows, scenario_keys
from genova_py.report.tables.uncertainty import uncertainty
from genova_py.results import Row


def _pair_keys(names: tuple[str, ...]) -> Row:
    """Return the names of a flattened matrix's rows and columns."""
    return {"variable": [name for name in names for _ in names], "other": list(names) * len(names)}


def _keys(one: JointEstimates) -> Row:
    return scenario_keys(one.joint.each[0])


def _errors_and_ends(found: JointAnalysis) -> dict[str, Array]:
    """Return the first method's figures as (effects, V, V): the components', and then the correlations'."""
    g, made = found.g, {}
    for half, prefix in enumerate(("", "correlation_")):
        for end in ("se", "lower", "upper"):
            values = np.full(g.used.shape, np.nan)
            for (v, u), pair in found.pairs.items():
                values[g.is_linked, v, u] = values[g.is_linked, u, v] = np.split(pair.part(end), 2)[half]
            own = np.array([one.components.part(end) for one in found.each]).T
            made[prefix + end] = values if prefix else with_variances(values, own)
    return made


def covariance_components(found: JointAnalysis) -> list[Row]:
    """Return a row for each effect and ordered pair of variables. An unlinked effect's covariances are 0."""
    g, ends, table = found.g, _errors_and_ends(found), []
    for k, effect in enumerate(g.effects):
        table += rows(
            effect=g.design.name(effect),
            **_pair_keys(g.names),
            estimate=g.estimate[k].ravel(),
            used=g.used[k].ravel(),
            correlation=correlations(g.used[k]).ravel(),
            **{end: values[k].ravel() for end, values in ends.items()},
            linked=bool(g.is_linked[k]),
        )
    return table


def of_pairs(found: JointAnalysis) -> list[Row]:
    """Return the rows of `uncertainty` for each pair's covariances and correlations."""
    return [
        {**row, "variable": found.g.names[v], "other": found.g.names[u]}
        for (v, u), pair in found.pairs.items()
        for row in uncertainty(replace(found.each[0], components=pair, scenarios=[]))
    ]


def mean_products(g: JointGStudy) -> list[Row]:
    """Return the analysis behind the covariances: that of each pair's means over the unlinked facets."""
    table = []
    for group in g.products:
        assert g.scores is not None
        design, df = group.shared.pattern.design, group.anova.df
        centred = np.tensordot(contains(design.effects).T, group.sums, 1)
        for (v, u), row, column in zip(group.pairs, *group.places, strict=True):
            offset = group.anova.scores * group.shared.centres[row] * group.shared.centres[column]
            table += rows(
                effect=list(map(design.name, design.effects)),
                variable=g.names[v],
                other=g.names[u],
                df=list(map(count, df)),
                t_term=centred[:, row, column] + offset,
                sp=group.sums[:, row, column],
                mp=ratio(group.sums[:, row, column], df),
                cells=group.anova.scores,
            )
    return table


def d_matrices(found: JointAnalysis) -> list[Row]:
    """Return a row for each scenario, matrix and ordered pair of variables."""
    table = []
    for one in found.scenarios:
        universe, relative, absolute, mean = one.joint.matrices(found.g.used)
        named = {"universe": universe, "relative": relative, "absolute": absolute}
        for name, matrix in (named | {"observed": universe + relative, "mean": mean}).items():
            table += rows(
                **_keys(one),
                matrix=name,
                **_pair_keys(found.g.names),
                value=matrix.ravel(),
                correlation=correlations(matrix).ravel(),
            )
    return table


def d_covariance_components(found: JointAnalysis) -> list[Row]:
    """Return each scenario's variance and covariance components for mean scores, with every facet random."""
    g, table = found.g, []
    random = np.einsum("ef,fvu->evu", g.to_random, g.used) * (1 - np.eye(len(g.names)))
    random += np.einsum("ve,vu->evu", [own.to_random @ own.used for own in g.each], np.eye(len(g.names)))
    for one in found.scenarios:
        spec, scales = one.joint.each[0].spec, np.array([own.scale for own in one.joint.each])
        merged: dict[Effect, list[int]] = {}
        for k, effect in enumerate(g.effects):
            merged.setdefault(spec.design.closure(effect), []).append(k)
        whole = one.joint.weights[0] + one.joint.weights[2]
        for effect, parts in merged.items():
            table += rows(
                **_keys(one),
                effect=spec.design.name(effect, spec.averaged),
                **_pair_keys(g.names),
                divisor=ratio(np.ones(1), whole[parts[-1]]).ravel(),
                estimate=((whole[parts] * random[parts]).sum(axis=0) * np.outer(scales, scales)).ravel(),
            )
    return table


def _shares(matrix: Array, weights: Array) -> Array:
    """Return each variable's part of a composite's variance, w_v (Σw)_v / w'Σw."""
    parts = weights * (matrix @ weights)
    return ratio(parts, parts.sum())


def weights(found: JointAnalysis) -> list[Row]:
    """Return a row for each variable of each composite, with its weight and its shares of the variances."""
    table = []
    for one in found.scenarios:
        universe, relative, absolute, _ = one.joint.matrices(found.g.used)
        for composite in one.composites:
            defined = np.nan if composite.mismatched else 1.0
            table += rows(
                **_keys(one),
                composite=composite.name,
                variable=found.g.names,
                weight=composite.weights,
                universe_share=_shares(universe, composite.weights),
                relative_share=_shares(relative, composite.weights) * defined,
                absolute_share=_shares(absolute, composite.weights) * defined,
                observed_weight=composite.observed,
            )
    return table


def subscores(found: JointAnalysis) -> list[Row]:
    """Return a row for each variable, with how well its own score and the first composite predict it."""
    table = []
    for one in found.scenarios:
        universe, relative = one.joint.matrices(found.g.used)[:2]
        total = one.composites[0].observed if one.composites else np.zeros(len(universe))
        own, by_composite, by_all = prediction.subscores(universe, universe + relative, total)
        table += rows(
            **_keys(one),
            variable=found.g.names,
            prmse_own=own,
            prmse_composite=by_composite,
            prmse_all=by_all,
            adds_value=[None if np.isnan(gain) else bool(gain > 1e-12) for gain in own - by_composite],
            composite=one.composites[0].name if one.composites else None,
        )
    return table


def profiles(found: JointAnalysis) -> list[Row]:
    """Return a row for each scenario, with how far an object's scores on the variables differ."""
    table = []
    for one in found.scenarios:
        universe, relative, absolute, _ = one.joint.matrices(found.g.used)
        first, means = one.joint.each[0], one.joint.means(found.g)
        regressed = prediction.regression_weights(universe, universe + relative) @ universe
        true, observed, estimated = (
            prediction.profile_variability(matrix, means, first.spec.object.product(first.sizes))
            for matrix in (universe, universe + relative, regressed)
        )
        within = [prediction.within_profile(matrix) for matrix in (universe, relative, absolute)]
        table += rows(
            **_keys(one),
            universe_variability=true,
            observed_variability=observed,
            relative_error=within[1],
            absolute_error=within[2],
            reliability=float(ratio(np.array(true), np.array(observed))),
            regressed_variability=estimated,
            shape_reliability=float(ratio(np.array(within[0]), np.array(within[0] + within[1]))),
        )
    return table


def regression(found: JointAnalysis) -> list[Row]:
    """Return the equations that predict each universe score from the observed scores on all variables."""
    g, table = found.g, []
    for one in found.scenarios:
        universe, relative = one.joint.matrices(g.used)[:2]
        slopes = prediction.regression_weights(universe, universe + relative)
        predicted = dict(zip(g.names, np.eye(len(g.names)), strict=True))
        for name, own in (predicted | {c.name: c.weights for c in one.composites}).items():
            true, explained = own @ universe @ own, own @ slopes @ universe @ own
            table += rows(
                **_keys(one),
                variable=name,
                predictor=g.names,
                weight=own @ slopes,
                standard_weight=own @ slopes * root(ratio(variances(universe + relative), true)),
                intercept=(own - own @ slopes) @ one.joint.means(g),
                r_squared=float(ratio(explained, true)),
                see=float(root(true - explained)),
            )
    return table
