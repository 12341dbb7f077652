"""What the reading of a deck can have to tell the user."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from genova_py.model.findings import Finding

# Cards of any program. `line` is the line of the deck on which the card starts.


class GuessedProgram(Finding):
    """The cards could be urGENOVA's or jGENOVA's, and are read as this program's."""

    program: str


class UnreadWords(Finding):
    """These parameters mean nothing on their card."""

    line: int
    keyword: str
    words: Sequence[str]


class UnknownCard(Finding):
    """A line has no known keyword, and is skipped."""

    line: int
    text: str


class ForeignCard(Finding):
    """A card belongs to another program than the deck's, and is skipped."""

    line: int
    keyword: str
    program: str


class CardsAfterFinish(Finding):
    """Cards follow FINISH, and are not read."""

    line: int


class RecordsElsewhere(Finding):
    """Lines follow PROCESS, but the records are read from this file."""

    line: int
    source: str


class OutputCard(Finding):
    """A card asks for the original program's output files."""

    line: int
    keyword: str


class OutputFile(Finding):
    """An option names a file for the original program's listing."""

    line: int
    name: str


# Oddities in the records


class Tally(NamedTuple):
    """How many times an oddity came in the records, and on which line of which file it came first."""

    times: int
    line: int
    source: str


class BlankFields(Finding):
    """Fortran fields are blank, and are read as 0."""

    seen: Tally


class SurplusNumbers(Finding):
    """Lines have numbers after their last score."""

    seen: Tally


class SplitNumbers(Finding):
    """Numbers seem to stand across two fields."""

    seen: Tally


class CutNumbers(Finding):
    """The characters that FORMAT skips end inside a number."""

    seen: Tally


class CommasInFields(Finding):
    """Commas end Fortran fields early."""

    seen: Tally


class TabbedLines(Finding):
    """Lines of fixed fields hold tabs, which are taken to separate the scores."""

    seen: Tally


class SkippedLines(Finding):
    """Lines among the records hold none."""

    seen: Tally


class RecordsWithSum(Finding):
    """DSUM leaves out these records, counted from 1, whose scores have this total."""

    total: float
    records: Sequence[int]


# GENOVA


class ReadAsGenova(Finding):
    """The deck is GENOVA's, with this rule for negative estimates."""

    negative: str


class LateOptions(Finding):
    """An OPTIONS card changes the estimates after the G study is done."""

    line: int


class IntegerFields(Finding):
    """The format has I fields, which GENOVA reads as 0."""

    line: int


class DefaultStudyAdded(Finding):
    """The run has no D study, and gets the default one with this object of measurement."""

    target: str


class FacetsWithoutCard(Finding):
    """A D study has no DEFFECT card for these facets."""

    line: int
    study: str
    facets: Sequence[str]


class SkippedStudy(Finding):
    """A D study asks for what the G study cannot give.

    `reason` is nested_in_itself, uncrossed, no_object, single_score, universe_grows or sample_too_large.
    `facet`, its `nests` and its `universe` in the G study are given where they are the cause.
    """

    line: int
    study: str
    reason: str
    facet: str = ""
    nests: Sequence[str] = ()
    universe: float = 0.0


class SkippedScenarios(Finding):
    """These scenarios of a D study, counted from 1, have a sample larger than its universe."""

    study: str
    scenarios: Sequence[int]


class MeanWithoutPoint(Finding):
    """A DCUT card's mean has no decimal point, so GENOVA would ignore it."""

    line: int
    text: str


class SeveralMeans(Finding):
    """A D study gives several means, and takes this last one."""

    line: int
    study: str
    mean: float


class CutsWithoutMean(Finding):
    """A D study has cut scores and no grand mean."""

    line: int
    study: str


class NestedObject(Finding):
    """A D study's object of measurement is nested, which GENOVA does not support."""

    study: str


class RowsMixedUp(Finding):
    """A D study has a nesting for which GENOVA prints values in the wrong rows."""

    study: str


# urGENOVA


class ReadAsUrgenova(Finding):
    """The deck is urGENOVA's, and gets a D study with this object of measurement."""

    target: str


class SurplusSizes(Finding):
    """An effect has more sizes than `nests`, over all variables, and the last of them are not used."""

    line: int
    effect: str
    sizes: int
    nests: int


class RenamedFacet(Finding):
    """A facet differs from another only in case, and gets another name."""

    line: int
    letter: str
    name: str


class DroppedFacets(Finding):
    """These facets have no more than one level in any nest, and are left out."""

    facets: Sequence[str]


class EmptyAmongReplicates(Finding):
    """Cells are empty while others hold replicates. urGENOVA counts them as filled."""


class LargeOffset(Finding):
    """The scores lie so far from 0 that urGENOVA loses digits."""


class NegativeMean(Finding):
    """The grand mean is negative. urGENOVA drops its sign."""


class UnbalancedIntervals(Finding):
    """SECI asks for intervals on unbalanced data, which urGENOVA refuses."""
