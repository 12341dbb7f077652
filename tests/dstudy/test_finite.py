"""D studies in finite universes, against Brennan (1977) and against all samples from a small universe."""

from itertools import combinations, product

import numpy as np
import pytest

from genova_py import GenovaError
from tests.helpers import column
from tests.oracles.designs import P_I, P_I_O, P_IH, PC_I, draw, random_model
from tests.oracles.product import analyze, assert_parts_add_up, from_components, note, universes, variances

C = {"p": 16, "i": 4, "o": 1, "pi": 64, "po": 2, "io": 3, "pio": 144}
SIZES = {"p": 100, "i": 20, "o": 2}


def crossed(study):
    return from_components(P_I_O, SIZES, C, d_studies=[study])


def test_components_are_those_of_table_15():
    results = crossed({"sizes": {"i": 5, "o": 3}, "universe": {"i": 40}})
    left = 1 - 5 / 40
    published = {
        "p": C["p"] + C["pi"] / 40,
        "I": left * C["i"] / 5,
        "O": C["o"] / 3 + C["io"] / (40 * 3),
        "pI": left * C["pi"] / 5,
        "pO": C["po"] / 3 + C["pio"] / (40 * 3),
        "IO": left * C["io"] / (5 * 3),
        "pIO": left * C["pio"] / (5 * 3),
    }
    assert column(results, "d_components", "estimate") == pytest.approx(published, rel=1e-12)
    equation_32 = C["p"] + C["pi"] / 5 + C["po"] / 3 + C["pio"] / 15
    assert results.table("d_study")[0]["observed_variance"] == pytest.approx(equation_32, rel=1e-12)
    assert_parts_add_up(results)


def test_a_finite_facet_beside_a_fixed_one():
    """Brennan (1977), between equations 32 and 33."""
    results = crossed({"sizes": {"i": 5, "o": 3}, "universe": {"i": 40}, "fixed": "o"})
    tau = C["p"] + C["pi"] / 40 + C["po"] / 3 + C["pio"] / 120
    assert variances(results)[:2] == pytest.approx([tau, (1 - 5 / 40) * (C["pi"] / 5 + C["pio"] / 15)])


def over_all_samples(universe, samples, persons):
    """The variances in a finite population, by Cornfield and Tukey's divisors. `samples` holds each person's
    mean in every sample of conditions, and `persons` is the size of a sample of persons."""
    truth = universe.reshape(len(universe), -1).mean(axis=1)
    errors = np.array(samples) - truth
    relative = errors.var(axis=1, ddof=1).mean()
    means = [np.array(samples)[:, some].mean(axis=1) for some in combinations(range(len(truth)), persons)]
    return [truth.var(ddof=1), relative, relative + (errors.mean(axis=1) ** 2).mean(), np.var(means)]


def census(design, shape, sizes):
    """A whole universe, and the D study at some sizes that its own components give."""
    whole = dict(zip(design.facets, shape, strict=True))
    table = draw(np.random.default_rng(0), design, whole)
    return table.y.reshape(shape), analyze(table, facets=universes(**whole), sizes=sizes, negative="keep")


@pytest.mark.parametrize(("items", "occasions"), [(2, 2), (1, 3), (3, 1)])
def test_crossed_variances_are_those_over_all_samples(items, occasions):
    universe, results = census(P_I_O, (5, 4, 3), {"p": 3, "i": items, "o": occasions})
    samples = [
        universe[np.ix_(range(5), i, o)].mean(axis=(1, 2))
        for i, o in product(combinations(range(4), items), combinations(range(3), occasions))
    ]
    assert variances(results) == pytest.approx(over_all_samples(universe, samples, 3), rel=1e-12)
    assert_parts_add_up(results)


@pytest.mark.parametrize(("items", "strata"), [(2, 2), (2, 3), (3, 1)])
def test_nested_variances_are_those_over_all_two_stage_samples(items, strata):
    universe, results = census(P_IH, (4, 3, 3), {"p": 2, "i": items, "h": strata})
    samples = [
        np.mean([universe[:, i, h].mean(axis=1) for i, h in zip(chosen, some, strict=True)], axis=0)
        for some in combinations(range(3), strata)
        for chosen in product(combinations(range(3), items), repeat=strata)
    ]
    assert variances(results) == pytest.approx(over_all_samples(universe, samples, 2), rel=1e-12)
    assert_parts_add_up(results)


@pytest.mark.parametrize("seed", range(60))
def test_components_add_up_to_the_variances_with_any_mix_of_universes(seed):
    random = np.random.default_rng(seed)
    design = random_model(random, random.integers(3, 6))
    target = str(random.choice(design.effects[:-1]))
    table = draw(random, design, dict.fromkeys(design.facets, 2))
    in_g = {f: int(random.choice([3, 9])) for f in design.facets if random.random() < 0.4}
    narrowed = {f: int(random.choice([2, 3])) for f in design.facets if random.random() < 0.3}
    others = [f for f in design.facets if f not in target]
    fixed = [f for f in others[1:] if f not in narrowed and random.random() < 0.5]
    study = {"object": target, "fixed": fixed, "universe": narrowed, "sizes": {others[0]: 1}}
    assert_parts_add_up(analyze(table, facets=universes(**in_g), d_studies=[study]))


def test_taking_the_whole_universe_leaves_no_error_and_says_so():
    results = from_components(
        P_I, {"p": 9, "i": 4}, {"p": 1, "i": 1, "pi": 2}, d_studies=[{"universe": {"i": 4}}]
    )
    assert variances(results)[:3] == [1.5, 0, 0]
    assert "no error by definition" in note(results, "nothing_random")


@pytest.mark.parametrize(
    ("universe", "study", "cause"),
    [
        (6, {"universe": {"i": 7}}, "larger than the G study's 6"),
        (6, {"sizes": {"i": 7}}, "more than its universe of 6"),
        (6, {"sizes": {"i": 7}, "fixed": "i"}, "larger than the G study's 6"),
        ("fixed", {"spec": "D(p|p|-|I,O)"}, "fixed in the G study"),
    ],
)
def test_a_universe_cannot_be_widened(universe, study, cause):
    table = draw(np.random.default_rng(1), P_I_O, {"p": 5, "i": 4, "o": 2})
    with pytest.raises(GenovaError, match=cause):
        analyze(table, facets=universes(i=universe), d_studies=[study])


def test_objects_that_vary_over_a_finite_nest_have_the_reported_item_variance_in_their_absolute_error():
    facets = {"p": 5, "c": {"size": 3, "universe": 6}, "i": 4}
    components = {"c": 1, "p:c": 2, "i": 0.25, "ci": 3, "pi:c": 5}
    results = from_components(PC_I, facets, components, object="p")
    assert variances(results)[:3] == pytest.approx([1 + 2, (3 + 5) / 4, (0.25 + 3 + 5) / 4])
    assert_parts_add_up(results)
