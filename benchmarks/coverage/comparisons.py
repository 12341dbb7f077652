"""How often `genova compare` finds a difference between equal objects, at a nominal 5%, and how often it
finds one of the size that `detectable_difference` gives."""

import zlib
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

import genova_py
from benchmarks import pages
from genova_py.answers.comparison.cells import cell_means
from genova_py.answers.comparison.estimates import Estimator
from genova_py.answers.comparison.roles import roles_of
from genova_py.answers.comparison.sums import Pairs
from genova_py.answers.comparison.verdicts import holm
from genova_py.gstudy import g_study
from genova_py.inputs.load import from_mapping
from genova_py.model.sequences import from_positions
from genova_py.support.workers import Workers

PAGE = "validation.md"
DATA_SETS = 50
OBJECTS = 40  # in each data set. All 780 pairs count, though they are not independent.
PAIRS = Pairs(*np.triu_indices(OBJECTS, 1))
SCORES = {"normal": None, "binary": [-0.5], "five-point": [-1.8, -1.0, -0.2, 0.8]}
MISSING = (0.0, 0.2)
STRENGTHS = {"none": 0.0, "small": 0.03, "medium": 0.15, "large": 0.6}


class Layout(NamedTuple):
    """A design whose object is m. `steady` has components as shares of the residual's, and those in `varied`
    take each of `STRENGTHS`. Every effect without m has the residual's half."""

    design: str
    sizes: dict
    steady: dict
    varied: tuple
    fixed: tuple = ()
    unequal: str = ""  # a nested facet whose nests keep from a quarter of its levels to all of them
    each: int = 0  # how many levels of the second facet each object meets, if not all


LAYOUTS = {
    "50 questions": Layout("m x q", {"q": 50}, {}, ()),
    **{
        f"80 questions x {n} judges": Layout("m x q x j", {"q": 80, "j": n}, {"mq": 0.5}, ("mj",))
        for n in (2, 3, 4, 6, 10)
    },
    **{
        f"{n} clusters of 12 questions": Layout("m x (q:c)", {"q": 12, "c": n}, {}, ("mc",))
        for n in (2, 3, 4, 8, 25)
    },
    "10 clusters of 5 to 20 questions": Layout("m x (q:c)", {"q": 20, "c": 10}, {}, ("mc",), unequal="q"),
    "40 questions x 5 judges, 3 repeats": Layout(
        "r:(m x q x j)", {"q": 40, "j": 5, "r": 3}, {"mq": 0.5, "mqj": 0.5}, ("mj",)
    ),
    "60 questions x 3 fixed judges": Layout("m x q x j", {"q": 60, "j": 3}, {"mq": 0.5}, ("mj",), ("j",)),
    "6 pupils in each school x 20 items": Layout("(p:m) x q", {"p": 6, "q": 20}, {"mq": 0.1}, ("pm",)),
    "6 of 24 raters for each candidate": Layout("m x r", {"r": 24}, {}, (), each=6),
    "20 clusters of 4 questions x 4 judges": Layout(
        "m x (q:c) x j", {"q": 4, "c": 20, "j": 4}, {"mqc": 0.5}, ("mc", "mj", "mcj")
    ),
    "6 clusters of 8 questions x 4 judges": Layout(
        "m x (q:c) x j", {"q": 8, "c": 6, "j": 4}, {"mqc": 0.5}, ("mc", "mj", "mcj")
    ),
    "30 questions x 4 judges x 4 prompts": Layout(
        "m x q x j x w", {"q": 30, "j": 4, "w": 4}, {"mq": 0.5, "mqj": 0.2}, ("mj", "mw", "mjw")
    ),
}
POWER_LAYOUTS = [f"80 questions x {n} judges" for n in (2, 3, 4, 10)]
POWER_LAYOUTS += [f"{n} clusters of 12 questions" for n in (2, 4, 25)]


def _variances(design, layout, strength):
    variances = {effect: 0.5 for effect in design.effects if design.facet("m") not in effect}
    variances |= {design.effect(name): value for name, value in layout.steady.items()}
    variances |= {design.effect(name): STRENGTHS[strength] for name in layout.varied}
    return variances | {design.residual: 1.0}


def draw(random, design, layout, strength, scores, missing, gain=0.0):
    """Return one data set. The objects are equal, except that every second one has the `gain`."""
    shape = [{"m": OBJECTS, **layout.sizes}[name] for name in design.facets]
    variances = _variances(design, layout, strength)
    table = np.zeros(shape)
    for effect, variance in variances.items():
        values = random.normal(0, variance**0.5, [n if f in effect else 1 for f, n in enumerate(shape)])
        if layout.fixed and effect == design.facet_set("m " + " ".join(layout.fixed)):
            values -= values.mean(axis=tuple(map(design.facet, layout.fixed)), keepdims=True)
        table += values
    if SCORES[scores]:
        table = np.digitize(table / sum(variances.values()) ** 0.5, SCORES[scores]).astype(float)
    positions = np.indices(shape)
    table += gain * (positions[design.facet("m")] % 2)
    table[random.random(shape) < missing] = np.nan
    if layout.each:
        table[random.random(shape).argsort(axis=1) >= layout.each] = np.nan
    if layout.unequal:
        inner = design.facet(layout.unequal)
        (nest,) = design.nests[inner]
        kept = np.linspace(shape[inner] / 4, shape[inner], shape[nest]).round()
        table[positions[inner] >= kept[positions[nest]]] = np.nan
    return from_positions(design, [one.ravel() for one in positions], table.ravel())


def _plan(layout):
    keys = {"design": layout.design, "object": "m", "d_studies": [{"fixed": list(layout.fixed)}]}
    return from_mapping({**keys, "data": "simulated"}, "coverage")


def _p_values(plan, data):
    """Return the p of each of `PAIRS`. The rest of a comparison would only take time."""
    g, study = g_study(plan.model, plan.estimation, data), plan.d_studies[0]
    roles = roles_of(g.design, study.spec, g.sizes, g.universes, study)
    return Estimator(g, cell_means(data, roles), PAIRS).under(roles).p


def _stream(*names):
    return np.random.default_rng(zlib.crc32(repr(names).encode()))


def false_findings(data_sets, condition):
    """Return the percentages of pairs with p below .05, and of sets of ten objects with any adjusted one."""
    name, strength, scores, missing = condition
    layout, random = LAYOUTS[name], _stream(*condition)
    plan, pairs, sets = _plan(layout), [], []
    for _ in range(data_sets):
        p = _p_values(plan, draw(random, plan.design, layout, strength, scores, missing))
        pairs.append(np.mean(p < 0.05))
        tens, other_tens = (side // 10 for side in PAIRS)
        sets += [(holm(p[(tens == k) & (other_tens == k)]) < 0.05).any() for k in range(OBJECTS // 10)]
    return 100 * float(np.mean(pairs)), 100 * float(np.mean(sets))


def power(data_sets, condition):
    """Return the percentage of pairs found to differ, if they do by the true components' detectable size."""
    name, strength = condition
    layout, random = LAYOUTS[name], _stream(*condition)
    plan, found = _plan(layout), []
    known = _variances(plan.design, layout, strength)
    control = {
        "design": layout.design,
        "object": "m",
        "facets": {"m": OBJECTS, **layout.sizes},
        "components": {plan.design.name(effect): known.get(effect, 0) for effect in plan.design.effects},
    }
    size = genova_py.run(control).table("d_study")[0]["detectable_difference"]
    for _ in range(data_sets):
        data = draw(random, plan.design, layout, strength, "normal", 0.0, size)
        p = _p_values(plan, data)
        found.append(np.mean(p[PAIRS.level % 2 != PAIRS.other % 2] < 0.05))
    return 100 * float(np.mean(found))


def _strengths(layout):
    return list(STRENGTHS) if layout.varied else ["none"]


def _measured(options, what, function, conditions):
    data_sets = max(2, options.trials // 100) if options.trials else DATA_SETS
    work = partial(Workers(options.jobs).map, partial(function, data_sets), conditions)
    return dict(zip(conditions, options.kept(what, lambda: list(work())), strict=True))


def _row(options, name):
    """Return a design's row: the range of the rates over kinds of score and gaps, at each strength."""
    layout = LAYOUTS[name]
    # Objects that are equal on a fixed facet's levels are no longer equal once their scores are cut.
    kinds = ["normal"] if layout.fixed else SCORES
    conditions = list(product([name], _strengths(layout), kinds, MISSING))
    found = _measured(options, f"comparisons {name}", false_findings, conditions)
    cells = []
    for strength in STRENGTHS:
        rates = [pairs for condition, (pairs, _) in found.items() if condition[1] == strength]
        cells.append(f"{min(rates):.1f} to {max(rates):.1f}" if rates else "")
    of_ten = max(np.mean([v[1] for c, v in found.items() if c[1] == one]) for one in _strengths(layout))
    row = [name, *cells, f"{of_ten:.1f}"]
    print(" | ".join(row), flush=True)
    return row


def tables(options):
    found = _measured(options, "comparisons power", power, list(product(POWER_LAYOUTS, STRENGTHS)))
    powers = [[name, *(f"{found[name, one]:.0f}" for one in STRENGTHS)] for name in POWER_LAYOUTS]
    header = ["Design", *map(str.capitalize, STRENGTHS)]
    return {
        "false-findings": pages.markdown([*header, "Any of 45"], [_row(options, name) for name in LAYOUTS]),
        "detectable-power": pages.markdown(header, powers),
    }
