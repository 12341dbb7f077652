"""What a D study assumes that its user did not say, and where its numbers could mislead."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from genova_py.dstudy import weights
from genova_py.dstudy.coefficients import FORMULAS, phi_lambda
from genova_py.dstudy.scenario import Scenario
from genova_py.errors import Note, listing
from genova_py.gstudy import GStudy
from genova_py.gstudy.estimable import twin
from genova_py.model.design import Effect
from genova_py.model.design.expectation import Array
from genova_py.model.plan import COEFFICIENTS

_MATERIAL = 0.02  # a change in a coefficient that its reader would want to know of


def cautions(g: GStudy, found: Sequence[Scenario]) -> list[Note]:
    """For the scenarios of one study."""
    checks = (_on_fixing, _on_pattern, _on_confounding, _on_zeroing, _on_cuts, _on_costs)
    return [note for check in checks for note in check(g, found)]


def _where(one: Scenario) -> str:
    return str(one.study) + f", scenario {one.number}" * (len(one.study.sizes) > 1)


def _coefficients(variances: Array) -> Array:
    return np.array([FORMULAS[name](variances) for name in COEFFICIENTS])


def _largest_change(found: Sequence[Scenario], before: Array, after: Array) -> str:
    """Where a coefficient changes most, if that is material. The arrays are (scenarios, coefficients)."""
    changes = np.nan_to_num(np.abs(after - before))
    if changes.max() < _MATERIAL:
        return ""
    k, j = np.unravel_index(changes.argmax(), changes.shape)
    name = list(COEFFICIENTS.values())[j]
    return f"{name} in {_where(found[k])} would be {after[k, j]:.3f}, not {before[k, j]:.3f}"


def _on_fixing(g: GStudy, found: Sequence[Scenario]) -> Iterator[Note]:
    study, spec = found[0].study, found[0].spec
    if any(not one.spec.random and not one.weights[2].any() for one in found):
        yield Note(
            "nothing_random",
            f"In {study}, a scenario uses every level of every facet's universe, so it has no error by "
            "definition. Its coefficients say nothing about other levels.",
        )
    for f in study.spec.fixed & spec.averaged:
        nests = [h for h in spec.design.nests[f] & spec.random if np.isinf(found[0].universes[h])]
        if nests:
            names = listing(g.design.facets[h] for h in nests)
            yield Note(
                "fixed_in_random",
                f"Fixing {g.design.facets[f]} changes nothing in {study}: it is nested in {names}, and new "
                f"levels of that bring new levels of it. Fix {names} too, or neither.",
            )


def _on_pattern(g: GStudy, found: Sequence[Scenario]) -> Iterator[Note]:
    first, study, spec, names = found[0], found[0].study, found[0].spec, g.design.facets
    if g.data is None or g.data.balanced or first.observed:
        return
    given = study.first_sizes
    if others := [f"{names[f]} = {first.sizes[f]:.4g}" for f in spec.averaged if f not in given]:
        yield Note(
            "effective_sizes",
            f"{study} takes the effective (harmonic mean) size where none is given: {listing(others)}.",
        )
    crossed = [f for f in spec.random if not spec.design.nests[f] & spec.varying and spec.design == g.design]
    shared = {f: weights.overlap(g.data, spec, g.design.main(f)) for f in crossed}
    if apart := listing(names[f] for f, one in shared.items() if one.pairs < 0.5 * one.own.mean()):
        objects = g.design.name(spec.object)
        yield Note(
            "assumed_crossed",
            f"{study} assumes that every {objects} meets the same levels of {apart}, which is not so in "
            f"these data. If each will meet its own, nest {apart} in {objects} in the study's design.",
        )


def _weights_of(g: GStudy, one: Scenario, effect: Effect) -> Array:
    if one.observed and g.data:
        return weights.observed(g.data, one.spec, [effect], one.universes)[:, 0]
    return weights.at_sizes(one.spec, [effect], one.sizes, one.universes)[:, 0]


def _on_confounding(g: GStudy, found: Sequence[Scenario]) -> Iterator[Note]:
    """An effect that was omitted because the data confound it is still there, within its twin's component. A
    study that weighs the two differently rests on how that component divides, which nobody knows."""
    if g.data is None or g.effects == g.design.effects:
        return
    random = g.to_random @ g.used
    variances = [one.weights @ random for one in found]
    for effect in (e for e in g.design.effects if e not in g.effects):
        if (holder := twin(g.data, effect, g.effects)) is None:
            continue
        k = g.effects.index(holder)
        moved = [
            v + (_weights_of(g, one, effect) - one.weights[:, k]) * random[k]
            for one, v in zip(found, variances, strict=True)
        ]
        before, after = (np.array(list(map(_coefficients, some))) for some in (variances, moved))
        if change := _largest_change(found, before, after):
            a, b = g.design.name(effect), g.design.name(holder)
            apart = listing(g.design.names(holder - effect))
            yield Note(
                "undetermined",
                f"These data do NOT determine the results of {found[0].study}. They cannot tell {a} from "
                f"{b}, and the study takes all their variance to be {b}. If it is all {a}, {change}. Keep "
                f"{apart} as in the data, or collect more than one level of it in each cell of {a}.",
            )


def _on_zeroing(g: GStudy, found: Sequence[Scenario]) -> Iterator[Note]:
    if (g.used == g.estimate).all():
        return
    before, after = (
        np.array([_coefficients(one.variances(v)) for one in found]) for v in (g.used, g.estimate)
    )
    if change := _largest_change(found, before, np.clip(after, 0.0, 1.0)):
        others = "negative: ems, " * (g.negative == "zero")
        yield Note(
            "zeroing_matters",
            f"Setting negative estimates to zero matters here: with them kept, {change}. Intervals rest on "
            "the estimates as solved, and are only extended to hold the values shown. Compare "
            f"{others}negative: keep and estimator: reml, or omit effects that cannot be real.",
        )


def _on_cuts(g: GStudy, found: Sequence[Scenario]) -> Iterator[Note]:
    study = found[0].study
    if not study.cut_scores:
        return
    cuts = np.array(study.cut_scores)
    if g.data is not None:
        ends = np.outer([g.data.scores.min(), g.data.scores.max()], [one.scale for one in found])
        if outside := [f"{cut:g}" for cut in cuts if not ends[0].min() <= cut <= ends[1].max()]:
            advice = " For a cut on the sum of the scores, set metric: total." * (study.metric == "mean")
            yield Note(
                "cut_outside",
                f"In {study}, the cut {listing(outside)} lies outside the {study.metric} scores that are "
                f"possible here, {ends[0].min():g} to {ends[1].max():g}, so its Φ(λ) says nothing.{advice}",
            )
    if study.mean is not None:
        return

    own = float(g.mean_weights(found[0].universes) @ g.used)
    worst, message = _MATERIAL, ""
    for one in found:
        variances = one.variances(g.used)
        given, right = (
            phi_lambda(v, one.mean(g) - cuts)
            for v in (variances, np.append(variances[:3], max(own, 0.0) * one.scale**2))
        )
        k = int(np.nan_to_num(np.abs(right - given)).argmax())
        if abs(right[k] - given[k]) > worst:
            worst = abs(right[k] - given[k])
            message = f"Φ({cuts[k]:g}) in {_where(one)} would be {right[k]:.3f}, not {given[k]:.3f}"
    if message:
        yield Note(
            "phi_lambda_mean",
            "Φ(λ) allows for the error of a mean from the D study's sizes, as GENOVA does, but this mean "
            f"is the G study's. With that mean's own error, {message}. The intervals use the G study's.",
        )


def _on_costs(g: GStudy, found: Sequence[Scenario]) -> Iterator[Note]:
    study = found[0].study
    if search := study.search:
        priced = {f for facets, cost in search.cost.items() if cost for f in facets}
        if free := listing(g.design.facets[f] for f in search.limits if f not in priced):
            yield Note(
                "free_facet",
                f"In {study}, levels of {free} cost nothing, so the search takes as many as its limits "
                "allow. Add them to the cost.",
            )
