"""Conditions that strain an interval: few and unlike raters, rare scores, sparse panels and lost scores.

The robust rule was chosen on data drawn from `TUNED`. Nothing was changed for the sake of `HELD_OUT`, and a
condition that comes to guide a change must move to `TUNED`.
"""

from dataclasses import dataclass, field
from statistics import NormalDist

from benchmarks.conditions import NESTED


@dataclass(frozen=True)
class Condition:
    """A design with its true components, and how its scores depart from the model.

    `spread` is the SD of the logarithms of the error variances of the last facet's levels. `slopes` is the SD
    of those levels' slopes on the object's universe score, which average 1.
    """

    design: str
    facets: dict
    components: dict
    simulation: dict = field(default_factory=dict)
    spread: float = 0.0
    slopes: float = 0.0
    estimator: str = "anova"

    def control(self):
        keys = {name: getattr(self, name) for name in ("design", "facets", "components", "estimator")}
        return {**keys, "object": "p", "simulation": {"scores": "normal", **self.simulation}}


RATERS = {"p": 1, "r": 0.2, "pr": 0.6}
NOISY_RATERS = {"p": 1, "r": 0.5, "pr": 1.5}
ITEMS = {"p": 0.3, "i": 0.15, "pi": 0.55}
OTHER_ITEMS = {"p": 0.4, "i": 0.2, "pi": 0.4}
TASKS = {"p": 1, "i": 0.3, "r": 0.2, "pi": 0.4, "pr": 0.3, "ir": 0.05, "pir": 0.8}
MODES = {"p": 4, "i": 0.3, "m": 2, "pi": 0.5, "pm": 0.3, "im": 0.05, "pim": 0.5}
DOMINANT = {"p": 1, "i": 80, "r": 0.3, "pi": 0.5, "pr": 0.2, "ir": 0.1, "pir": 1}


def raters(persons, count, components=RATERS, **rest):
    return Condition("p x r", {"p": persons, "r": count}, components, **rest)


def items(persons, count, right, components=ITEMS):
    binary = {"scores": "binary", "thresholds": [NormalDist().inv_cdf(1 - right)]}
    return Condition("p x i", {"p": persons, "i": count}, components, binary)


def panel(persons, count, pool, components=RATERS, **rest):
    return raters(persons, count, components, simulation={"pool": {"r": pool}}, **rest)


def fixed(persons, count, modes, missing, **rest):
    facets = {"p": persons, "i": count, "m": {"size": modes, "universe": modes}}
    return Condition("p x i x m", facets, MODES, {"missing": missing}, **rest)


def dominant(**rest):
    return Condition("p x i x r", {"p": 20, "i": 6, "r": 5}, DOMINANT, {"missing": 0.2}, **rest)


TUNED = {
    "200 x 3, s = 0.6": raters(200, 3, spread=0.6),
    "200 x 4, s = 0.6": raters(200, 4, spread=0.6),
    "50 x 3, s = 0.6": raters(50, 3, spread=0.6),
    "100 x 5 x 3, s = 0.6": Condition("p x i x r", {"p": 100, "i": 5, "r": 3}, TASKS, spread=0.6),
    "100 x (4:3), s = 0.6": Condition("p x (i:h)", {"p": 100, "i": 4, "h": 3}, NESTED, spread=0.6),
    "200 x 3, slopes with SD 0.3": raters(200, 3, slopes=0.3),
    "100 x 10, binary, 90% right": items(100, 10, 0.9),
    "100 x 10, binary, 50% right": items(100, 10, 0.5),
    "100 persons, 2 of 20 raters": panel(100, 2, 20),
    "40 x 6 x 2 fixed, 5% missing": fixed(40, 6, 2, 0.05),
    "20 x 6 x 5, σ²(i) dominant, 20% missing": dominant(),
    "REML: 100 persons, 2 of 20 raters": panel(100, 2, 20, estimator="reml"),
    "REML: 20 x 6 x 5, σ²(i) dominant, 20% missing": dominant(estimator="reml"),
    "100 x 3, normal": raters(100, 3),
    "100 x 8, normal": raters(100, 8),
}
HELD_OUT = {
    "80 x 3, noisier raters, s = 0.6": raters(80, 3, NOISY_RATERS, spread=0.6),
    "500 x 3, s = 0.6": raters(500, 3, spread=0.6),
    "60 x 4, noisier raters, s = 0.6": raters(60, 4, NOISY_RATERS, spread=0.6),
    "100 x 6, s = 0.6": raters(100, 6, spread=0.6),
    "30 x 3, s = 1": raters(30, 3, spread=1.0),
    "100 x 4, slopes with SD 0.4": raters(100, 4, slopes=0.4),
    "60 x 20, binary, 85% right": items(60, 20, 0.85, OTHER_ITEMS),
    "200 x 8, binary, 95% right": items(200, 8, 0.95),
    "50 x 25, binary, 50% right": items(50, 25, 0.5, OTHER_ITEMS),
    "150 persons, 3 of 12 noisier raters": panel(150, 3, 12, NOISY_RATERS),
    "30 x 4 x 3 fixed, 10% missing": fixed(30, 4, 3, 0.1),
    "40 x 5, σ²(p) dominant, 20% missing": raters(
        40, 5, {"p": 100, "r": 0.5, "pr": 1}, simulation={"missing": 0.2}
    ),
    "40 x 8, σ²(r) dominant, 20% missing": raters(
        40, 8, {"p": 1, "r": 50, "pr": 1}, simulation={"missing": 0.2}
    ),
    "REML: 30 x 4 x 3 fixed, 10% missing": fixed(30, 4, 3, 0.1, estimator="reml"),
    "40 x 12, normal": raters(40, 12, NOISY_RATERS),
    "200 x 2, s = 0.6": raters(200, 2, spread=0.6),
}
