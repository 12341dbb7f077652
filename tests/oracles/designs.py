"""Designs as sets of letters, and tables of scores for them. An effect is its facets' letters, sorted."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np


def key(name):
    """The effect that a name such as "pI:H" stands for."""
    return "".join(sorted(set(name.lower()) - set(":,")))


def subsets(letters):
    return [key("".join(some)) for size in range(len(letters) + 1) for some in combinations(letters, size)]


@dataclass(frozen=True)
class Model:
    """`nests` maps each facet to all that it is nested in. `mirror` has each crossing written backwards."""

    notation: str
    nests: dict
    mirror: str = ""

    def __repr__(self):
        return self.notation

    @property
    def facets(self):
        return "".join(self.nests)

    @property
    def effects(self):
        return [e for e in subsets(self.facets)[1:] if self.closure(e) == e]

    @property
    def outermost(self):
        return "".join(f for f in self.facets if not self.nests[f])

    def closure(self, letters):
        return key(letters + "".join(self.nests[f] for f in letters))

    def primary(self, effect):
        return "".join(f for f in effect if not any(f in self.nests[g] for g in effect))


def model(notation, **nests):
    return Model(notation, {f: key(nests.get(f, "")) for f in notation if f.isalpha() and f != "x"})


P_I = model("p x i")
P_I_O = model("p x i x o")
P_IH = model("p x (i:h)", i="h")
PC_I = model("(p:c) x i", p="c")
R_PI = model("r:(p x i)", r="pi")


def random_model(random, count):
    def grow(letters):
        if len(letters) == 1:
            return Model(letters, {letters: ""}, letters)
        cut = random.integers(1, len(letters))
        left, right = grow(letters[:cut]), grow(letters[cut:])
        nested = random.random() < 0.4
        inner = {f: key(nests + right.facets * nested) for f, nests in left.nests.items()}
        mirror = f"({left.mirror}:{right.mirror})" if nested else f"({right.mirror} x {left.mirror})"
        return Model(f"({left}{':' if nested else ' x '}{right})", inner | right.nests, mirror)

    return grow("".join(random.permutation(list("abcdefghij"))[:count]))


@dataclass(frozen=True)
class Table:
    """Long data. A nested facet's levels count from 0 in each nest."""

    model: Model
    levels: dict
    y: np.ndarray

    @property
    def columns(self):
        return {**self.levels, "score": self.y}

    def cells(self, effect):
        """A number from 0 for each score's cell."""
        codes = np.zeros(len(self.y), dtype=int)
        for f in effect:
            codes = codes * (self.levels[f].max() + 1) + self.levels[f]
        return np.unique(codes, return_inverse=True)[1]

    def take(self, rows):
        return Table(self.model, {f: level[rows] for f, level in self.levels.items()}, self.y[rows])

    def scored(self, y):
        return Table(self.model, self.levels, np.asarray(y, dtype=float))


def layout(design, sizes):
    grid = np.indices([sizes[f] for f in design.facets]).reshape(len(design.facets), -1)
    return Table(design, dict(zip(design.facets, grid, strict=True)), np.zeros(grid.shape[1]))


def draw(random, design, sizes, missing=0.0, components=None):
    """Normal scores. By default every component is 1."""
    table = layout(design, sizes)
    y = 5.0
    for effect in design.effects:
        cells = table.cells(effect)
        y = y + random.normal(0, (components or {}).get(effect, 1.0) ** 0.5, cells.max() + 1)[cells]
    return table.scored(y).take(np.sort(random.permutation(len(y))[round(missing * len(y)) :]))


def random_table(seed, facets=(2, 4), sizes=(2, 4), missing=0.0):
    """A table of a random design. `facets` and `sizes` are ranges, ends included."""
    random = np.random.default_rng(seed)
    design = random_model(random, random.integers(*facets, endpoint=True))
    drawn = {f: int(random.integers(*sizes, endpoint=True)) for f in design.facets}
    return draw(random, design, drawn, missing)


def sizes_of(table):
    return {f: int(level.max()) + 1 for f, level in table.levels.items()}
