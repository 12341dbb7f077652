"""Rubrics and subtests: the intervals of composites, covariances and correlations."""

from functools import partial
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy.stats import multivariate_normal

from benchmarks import pages
from benchmarks.coverage.standard import AIM, LOWEST, span
from genova_py.dstudy.joint.composites import weigh
from genova_py.dstudy.joint.scenario import joint_scenario
from genova_py.gstudy.joint.setup import set_up_jointly
from genova_py.gstudy.joint.study import solve_jointly
from genova_py.inputs.load import from_mapping
from genova_py.model.design import parse_design
from genova_py.model.design.expectation import contains
from genova_py.model.joint_scores import JointScores
from genova_py.model.sequences import from_sequence
from genova_py.support.workers import Workers
from genova_py.uncertainty import Methods, scenario_targets
from genova_py.uncertainty.joint.methods import JointMethods
from genova_py.uncertainty.joint.targets import composite_targets

PAGE = "multivariate.md"
TRIALS = 400
NAMES = ("a", "b", "c")
COMPOSITES = {"total": {"a": 0.5, "b": 0.3, "c": 0.2}, "gap": {"a": 1, "b": -1}}
OF_COMPOSITES = ("universe_variance", "relative_error_variance", "absolute_error_variance", "erho2", "phi")
CUTS = {"binary": [0.0], "rating": [-1.5, -0.5, 0.5, 1.5]}
SCALES = np.array([1.0, 1.2, 0.8])  # of the variables


class Condition(NamedTuple):
    design: str
    sizes: tuple
    linked: str  # the letters of the linked facets
    scores: str = "normal"
    missing: float = 0.0  # for each variable separately
    study: tuple = ()  # keys of the D study
    correlation: float = 0.6  # of the universe scores


CONDITIONS = {
    "Rubric, 60 x 4": Condition("p x i", (60, 4), "pi"),
    "Rubric, 80 x 4, correlations of .95": Condition("p x i", (80, 4), "pi", correlation=0.95),
    "Rubric, 100 x 3": Condition("p x i", (100, 3), "pi", "rating"),
    "Rubric, 100 x 8": Condition("p x i", (100, 8), "pi", "skewed"),
    "Rubric, 100 x 4": Condition("p x i", (100, 4), "pi", "unequal raters"),
    "Rubric, 60 x 8, unlinked in the D study": Condition("p x i", (60, 8), "pi", study=(("linked", ()),)),
    "Rubric, 50 x 6, 15% missing": Condition("p x i", (50, 6), "pi", missing=0.15),
    "Subtests, 100 x 6": Condition("p x i", (100, 6), "p"),
    "Subtests, 100 x 10": Condition("p x i", (100, 10), "p", "binary"),
    "Subtests, 50 x 6, 15% missing": Condition("p x i", (50, 6), "p", missing=0.15),
    "Subtests on occasions, 30 x 4 x 4": Condition("p x o x i", (30, 4, 4), "po"),
}


def matrices(condition):
    """Return each effect's matrix, before any scores are cut."""
    design, found = parse_design(condition.design), []
    for effect in design.effects:
        name = design.name(effect)
        variance, correlation = {
            "p": (0.4, condition.correlation),
            design.name(design.residual): (0.5, 0.25),
        }.get(name, (0.1, 0.4))
        shared = correlation if set(name) <= set(condition.linked) else 0.0
        found.append(variance * np.outer(SCALES, SCALES) * (shared + (1 - shared) * np.eye(3)))
    return np.array(found)


def true_matrices(condition):
    """Return the components of the scores as observed.

    Two scores covary by the sum of the components of the effects that they share. For cut scores that sum is
    a bivariate normal integral, and the components follow by differences.
    """
    latent = matrices(condition)
    if condition.scores not in CUTS:
        return latent
    within = contains(parse_design(condition.design).effects).T * 1.0
    spreads, cuts = np.sqrt(np.diag(latent.sum(axis=0))), CUTS[condition.scores]

    def covariance(r):
        below = multivariate_normal(cov=[[1, r], [r, 1]], allow_singular=True).cdf
        both = (NormalDist().cdf(min(x, y)) if r > 1 - 1e-9 else below([x, y]) for x in cuts for y in cuts)
        return sum(both) - sum(map(NormalDist().cdf, cuts)) ** 2 if r else 0.0

    sums = np.vectorize(covariance, otypes=[float])(
        np.tensordot(within, latent, 1) / np.outer(spreads, spreads)
    )
    found = np.tensordot(np.linalg.inv(within), sums, 1)
    return np.where(latent != 0, (found + found.swapaxes(1, 2)) / 2, 0.0)


def draw(condition, random):
    """Return one data set, with the variables on the last axis."""
    design, latent = parse_design(condition.design), matrices(condition)
    scores = np.zeros((*condition.sizes, 3))
    for effect, matrix in zip(design.effects, latent, strict=True):
        shape = [*(n if f in effect else 1 for f, n in enumerate(condition.sizes)), 3]
        values = (
            (random.standard_gamma(4, shape) - 4) / 2
            if condition.scores == "skewed"
            else random.standard_normal(shape)
        )
        if condition.scores == "unequal raters" and effect == design.residual:
            values *= np.sqrt(random.lognormal(-0.18, 0.6, (condition.sizes[-1], 1)))
        scores += values @ np.linalg.cholesky(matrix).T
    if condition.scores in CUTS:
        scores = np.searchsorted(CUTS[condition.scores], scores / np.sqrt(np.diag(latent.sum(axis=0)))) * 1.0
    return np.where(random.random(scores.shape) < condition.missing, np.nan, scores)


def plan_of(condition):
    """Return a plan whose components are the true ones. Its D study has one more level of the last facet."""
    design = parse_design(condition.design)
    control = {
        "design": condition.design,
        "facets": dict(zip(design.facets, condition.sizes, strict=True)),
        "variables": {"names": NAMES, "linked": list(condition.linked)},
        "components": dict(
            zip(map(design.name, design.effects), true_matrices(condition).tolist(), strict=True)
        ),
        "composites": COMPOSITES,
        "d_studies": {"sizes": {design.facets[-1]: condition.sizes[-1] + 1}, **dict(condition.study)},
        "uncertainty": {"methods": ["robust", "normal"]},
    }
    return from_mapping(control, "coverage")


def results(plan, source):
    """Return each quantity's estimate, and the ends of its robust and normal intervals."""
    g, [study] = solve_jointly(set_up_jointly(plan.model, plan.estimation, source)), plan.d_studies
    methods = JointMethods(g, [Methods(own, plan.uncertainty, 0) for own in g.each])
    joint, found = joint_scenario(g, study, study.variables.sizes[0]), {}
    each = [scenario_targets(own, one) for own, one in zip(g.each, joint.each, strict=True)]

    def keep(result, names, of=""):
        for name in names:
            k = result.targets.names.index(name)
            ends = [end[k] for one in result.by_method for end in (one.lower, one.upper)]
            found[name + of] = [result.targets.estimates[k], *ends]

    for composite in (weigh(g, joint, one, g.used) for one in study.variables.composites):
        keep(
            methods.of_composite(composite, composite_targets(g, composite, each)),
            OF_COMPOSITES,
            f" of {composite.name}",
        )
    pair = methods.of_pair((0, 1))
    keep(
        pair,
        [name for name in pair.targets.names if name.startswith("covariance") or name == "correlation(p)"],
    )
    return found


def trials_of(condition, numbers):
    plan, found = plan_of(condition), []
    order = range(len(condition.sizes))
    for number in numbers:
        scores = draw(condition, np.random.default_rng([15, number]))
        each = [
            from_sequence(plan.design, order, dict(enumerate(condition.sizes)), scores[..., v].ravel())
            for v in range(3)
        ]
        found.append(list(results(plan, JointScores(NAMES, tuple(each), plan.variables.linked)).values()))
    return found


def measure(condition, trials, jobs):
    """Return each quantity's coverage by `robust` and by `normal`, and the ratio of their median widths."""
    plan = plan_of(condition)
    truth = results(plan, plan.variables)
    batches = [range(start, min(start + 50, trials)) for start in range(0, trials, 50)]
    found = np.concatenate(list(Workers(jobs).map(partial(trials_of, condition), batches)))
    rows = {}
    for k, (name, (true, *_)) in enumerate(truth.items()):
        lower, upper = found[:, k, 1::2], found[:, k, 2::2]
        covered = ((lower <= true) & (true <= upper)).sum(axis=0) / (~np.isnan(lower)).sum(axis=0)
        widths = np.nanmedian(upper - lower, axis=0)
        rows[name] = [*(100 * covered).tolist(), float(widths[0] / widths[1])]
    return rows


def tables(options):
    rows, short, cells = [], [], []
    for name, condition in CONDITIONS.items():
        found = options.kept(name, partial(measure, condition, options.trials or TRIALS, options.jobs))
        kinds = ("of total", "of gap", "covariance(", "correlation(")
        spans = [span([own[0] for quantity, own in found.items() if kind in quantity]) for kind in kinds]
        spans[-1] = spans[-1].partition(" to ")[0]
        rows.append([name, condition.scores, *spans, span([own[1] for own in found.values()])])
        short += [[name, f"`{q}`", f"{own[0]:.1f}"] for q, own in found.items() if round(own[0], 6) < LOWEST]
        cells += [own[0] for own in found.values()]
        print(name, {quantity: np.round(own, 1).tolist() for quantity, own in found.items()}, flush=True)
    below, above = (np.round(cells, 6) < AIM[0]).sum(), (np.round(cells, 6) > AIM[1]).sum()
    overall = (
        f"Of these {len(cells)} figures for `robust`, the median is {np.median(cells):.1f}%; {below} are "
        f"below 93%, {above} above 97% and {len(short)} below 90%."
    )
    header = ["Design", "Scores", "Total", "Difference", "Covariances", "Correlation", "`normal`, all"]
    parts = [pages.markdown(header, rows), overall]
    if short:
        parts.append(pages.markdown(["Design", "Quantity", "Coverage, %"], short))
    return {"coverage-multivariate": "\n\n".join(parts)}
