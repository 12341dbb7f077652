"""The frozen plan of one run. Control files, decks and the command line all make one."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from genova_py.errors import Place
from genova_py.model.design import Design, Effect, Spec
from genova_py.model.findings import Finding
from genova_py.model.observations import Size
from genova_py.model.variables import Name, StudyVariables, Variables

if TYPE_CHECKING:
    from genova_py.model.comparing import Compare

FIXED = 0.0
"""As a universe size: the levels in the study are the whole universe, however many they are."""

COEFFICIENTS = {"erho2": "Eρ²", "phi": "Φ"}


@dataclass(frozen=True)
class Facet:
    """What the control file says of one facet."""

    column: str | None = None
    size: Size | None = None
    universe: float = math.inf
    label: str = ""
    place: Place | None = None


@dataclass(frozen=True)
class Model:
    """The design, what is known of each of its facets, and the effects that are left out."""

    design: Design
    facets: tuple[Facet, ...]
    omit: tuple[Effect, ...] = ()

    @cached_property
    def effects(self) -> tuple[Effect, ...]:
        """The design's effects, less those that are left out."""
        return tuple(e for e in self.design.effects if e not in self.omit)

    def with_sizes(self, sizes: Mapping[int, Size]) -> Model:
        """Return the model with these sizes stated for some of its facets."""
        facets = (replace(facet, size=sizes.get(f, facet.size)) for f, facet in enumerate(self.facets))
        return replace(self, facets=tuple(facets))


@dataclass(frozen=True)
class Given:
    """What stands in for the scores when a run has none: mean squares or components, and perhaps the mean."""

    mean_squares: Mapping[Effect, float] | None = None
    components: Mapping[Effect, float] | None = None
    mean: float | None = None


@dataclass(frozen=True)
class Estimation:
    """How the components are estimated. The fields are the control file's keys of the same names."""

    estimator: str = "anova"
    drop: str = "residual"
    negative: str = "zero"


@dataclass(frozen=True)
class Files:
    """Several files of scores, from a list or a pattern."""

    paths: tuple[Path, ...]


@dataclass(frozen=True)
class OneVariable:
    """How a source that holds one of several variables reads the key `reverse`.

    `reverse` maps the entries that concern it to what they name within it, "" being all of it. `prefix`, such
    as "scale=A/", confines an entry to it.
    """

    prefix: str
    reverse: Mapping[str, str]


@dataclass(frozen=True)
class Data:
    """Where the scores are and how to read them.

    `source` is a path, "-", `Files`, or data already in memory. `source_columns` is the control file's key
    source: what to call the columns that tell files or sheets apart.
    """

    source: object = None
    layout: str | None = None
    score: str | None = None
    scores: tuple[str, ...] = ()
    pattern: str | None = None
    order: tuple[int, ...] = ()
    missing: tuple[str, ...] = ()
    range: tuple[float, ...] = ()
    ignore: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    recode: Mapping[str, float] = field(default_factory=dict)
    fractions: str | None = None
    reverse: tuple[str, ...] = ()
    relabel: Mapping[str, str] = field(default_factory=dict)
    labels: str | None = None
    unlabelled: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: tuple[str, ...] = ()
    source_columns: tuple[str, ...] = ()
    header_row: int | None = None
    place: Place | None = None
    variable: OneVariable | None = None


@dataclass(frozen=True)
class Uncertainty:
    """Which standard errors and intervals are wanted. With no methods, there are none."""

    methods: tuple[str, ...] = ("robust",)
    level: float = 0.95
    joint: bool = False
    df_plus_2: bool = False


@dataclass(frozen=True)
class Bootstrap:
    """Which bootstraps are wanted.

    Each plan is a set of facets to resample, or "auto", "all" or "residual".
    """

    plans: tuple[Effect | str, ...] = ("auto",)
    replications: int = 1000
    place: Place | None = None


@dataclass(frozen=True)
class Answers:
    """The fields' tables that a run is to give, what they need to know, and the scale.

    `time` and `operator` are the facets with those roles, where a key or a name shows them. `has_object` is
    false for a study of precision, in which nothing is measured to be told apart.
    """

    tables: tuple[str, ...] = ()
    time: int | None = None
    tolerance: float | None = None
    latent: bool = False
    has_object: bool = True
    operator: int | None = None


FIELD_TABLES = ("icc", "change", "gauge", "precision")

SOME_FIELD = "?"
"""As a measure's table: one of those above, until the design and `show` have settled which."""


@dataclass(frozen=True)
class Measure:
    """A named quantity of a table, or with `end` its standard error or an end of its interval."""

    quantity: str
    end: str = ""
    table: str = "d_study"
    place: Place | None = field(default=None, compare=False)

    def __str__(self) -> str:
        return f"{self.quantity}.{self.end}" if self.end else self.quantity


@dataclass(frozen=True)
class Threshold:
    """A test such as phi >= 0.8, for one D study or for all."""

    measure: Measure
    operator: str
    value: float
    study: str | None = None
    variable: Name | None = None

    def __str__(self) -> str:
        return f"{self.measure} {self.operator} {self.value:.10g}"


@dataclass(frozen=True)
class Search:
    """What `optimize` aims at, what designs cost, and the sizes that it may try.

    Meet `target` at least cost, or do best on `measure` within `budget`.
    """

    measure: Measure
    maximize: bool
    target: Threshold | None
    budget: float | None
    cost: Mapping[Effect, float]
    limits: Mapping[int, tuple[int, int]]
    variable: Name | None = None


class Pool(NamedTuple):
    """A facet's levels are drawn at random from `size` of them, anew for each cell of `per`.

    A `size` of None says that the facet is crossed. A `per` of None leaves that to the data, or draws for
    each response.
    """

    size: int | None
    per: Effect | None = None


@dataclass(frozen=True)
class DStudy:
    """One D study as the user asked for it.

    `sizes` has one mapping for each scenario. `stated` tells a spec that the user wrote out. `mean_error`
    names the study whose error of the mean Φ(λ) allows for.
    """

    name: str
    spec: Spec
    stated: bool = False
    sizes: tuple[Mapping[int, float], ...] = ({},)
    universes: Mapping[int, float] = field(default_factory=dict)
    metric: str = "mean"
    cut_scores: tuple[float, ...] = ()
    mean: float | None = None
    search: Search | None = None
    title: str = ""
    place: Place | None = None
    pools: Mapping[int, Pool] = field(default_factory=dict)
    mean_error: str = "g_study"
    exact_sizes: bool = False  # whether its sizes are a plan even where they equal the observed ones
    variables: StudyVariables | None = None

    @property
    def first_sizes(self) -> Mapping[int, float]:
        """The sizes of the first scenario, with each facet that is searched at its lower limit."""
        limits = self.search.limits if self.search else {}
        return {**self.sizes[0], **{f: low for f, (low, _) in limits.items()}}

    def __str__(self) -> str:
        return f"D study {self.name}" if self.name[:1].isdigit() else f'D study "{self.name}"'


@dataclass(frozen=True)
class Simulation:
    """What kind of scores to simulate, and in how many trials."""

    scores: str = "normal"
    thresholds: tuple[float, ...] = ()
    skewness: float = 1.0
    missing: float = 0.0
    trials: int | None = None
    population: Data | None = None
    estimators: tuple[str, ...] = ()
    pools: Mapping[int, Pool] = field(default_factory=dict)
    place: Place | None = None


@dataclass(frozen=True)
class Procedure:
    """How scores are analysed: the part of a plan that a simulation repeats in every trial."""

    estimation: Estimation
    d_studies: tuple[DStudy, ...]
    uncertainty: Uncertainty
    bootstrap: Bootstrap | None


@dataclass(frozen=True)
class Plan:
    """All that one run is asked to do. The pipeline holds it, and hands each stage its own part."""

    name: str
    model: Model
    d_studies: tuple[DStudy, ...]
    title: str = ""
    data: Data | None = None
    given: Given = Given()
    by: tuple[str, ...] = ()
    estimation: Estimation = Estimation()
    seed: int = 0
    uncertainty: Uncertainty = Uncertainty()
    bootstrap: Bootstrap | None = None
    diagnostics: tuple[str, ...] = ()
    show: tuple[str, ...] = ()
    answers: Answers = Answers()
    require: tuple[Threshold, ...] = ()
    compare: Compare | None = None
    simulation: Simulation | None = None
    variables: Variables | None = None
    findings: tuple[Finding, ...] = ()  # from reading a deck
    unconfirmed: tuple[str, ...] = ()
    object_assumed: bool = False  # no key names the object, so it is the design's first facet
    inputs: tuple[Path, ...] = ()  # files read along with a deck, which no report may overwrite
    place: Place | None = None

    @property
    def design(self) -> Design:
        return self.model.design

    @property
    def procedure(self) -> Procedure:
        return Procedure(self.estimation, self.d_studies, self.uncertainty, self.bootstrap)
