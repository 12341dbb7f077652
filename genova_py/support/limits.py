"""Bounds on input, set well above real use, so that a mistake is refused at once. See docs/limits.md."""

from __future__ import annotations

from dataclasses import dataclass

from genova_py.errors import GenovaError, Place


@dataclass(frozen=True)
class Limit:
    """The most that input may have of something, and what to do about more."""

    name: str
    most: int
    remedy: str

    def check(self, amount: float, place: Place | None = None) -> None:
        """Refuse an amount that is past the limit."""
        if amount > self.most:
            raise self.error(place)

    def error(self, place: Place | None = None) -> GenovaError:
        """Return the error for input that is past the limit."""
        return GenovaError(f"past the limit on {self.name}, which is {self.most:,}", self.remedy, place)


_MB = 2**20

SHORT_TEXT = 100
"""So many bytes of each cell do not count toward `LONG_TEXT_BYTES`."""

FACETS = Limit("facets in a design", 10, "Merge facets that need not be told apart.")
BRACKETS = Limit("the depth of brackets", 32, "Remove the surplus brackets.")
NOTATION = Limit("characters in a design", 2_000, "Shorten the facets' names.")
CONTROL_BYTES = Limit("bytes in a control file", _MB, "Keep scores in a data file, and name it under data.")
CONTROL_VALUES = Limit("values in a control file, with aliases expanded", 200_000, "Use fewer aliases.")
SIZE = Limit("a facet's size", 10**9, "For an infinite universe, give no universe size.")
VARIABLES = Limit("variables", 100, "Make items levels of a facet, and keep variables for the subscales.")
SCENARIOS = Limit("D-study scenarios", 10_000, "List fewer sizes, or let optimize search them.")
SCENARIO_EFFECTS = Limit("D-study scenarios times effects", 500_000, "List fewer sizes or cut scores.")
REPLICATIONS = Limit("bootstrap replications", 100_000, "1,000 replications are enough for intervals.")
REPLICATE_VALUES = Limit(
    "bootstrap plans times replications times effects", 30_000_000, "Ask for fewer plans or replications."
)
TRIALS = Limit("simulation trials", 100_000, "2,000 trials give a coverage to within half a point.")
TRIAL_VALUES = Limit(
    "simulation trials times quantities times methods", 20_000_000, "Ask for fewer trials or scenarios."
)
GROUPS = Limit("groups under by", 10_000, "Group by a column with fewer values.")
GENERATED = Limit("scores that sizes alone call for", 100_000_000, "Check the facets' sizes.")
UNIVERSE_CELLS = Limit("cells in a simulated finite universe", 1_000, "Use simulation.population instead.")
EXPANDED_BYTES = Limit(
    "the expanded bytes of a compressed file", 512 * _MB, "Decompress the file, and give the plain one."
)
SHEET_CELLS = Limit("cells in a workbook's sheet", 20_000_000, "Save the sheet as CSV.")
TABLE_CELLS = Limit(
    "cells in a Parquet, Feather, JSON or statistics file", 200_000_000, "Save only the columns needed."
)
LONG_TEXT_BYTES = Limit(
    "the bytes of long texts, with every repeat counted", 512 * _MB, "Use short labels in place of the texts."
)
JSON_VALUES = Limit("values in a JSON file", 50_000_000, "Save the table as CSV or Parquet.")
JSON_DEPTH = Limit("the depth of brackets in a JSON file", 500, "Save only the fields needed.")
R_VALUES = Limit(
    "strings in an R file", 4_000_000, "Save the labels as factors, or the table as CSV or Parquet."
)
FIT_MB = Limit(
    "the megabytes that a REML or ML fit would need", 2_000, "Use estimator: anova, or omit interactions."
)
UNBALANCED_WORK = Limit(
    "scores times pairs of effects in unbalanced data", 2 * 10**10, "Omit interactions or merge facets."
)
PAIRS = Limit("pairs of objects to compare", 500_000, "Name a baseline, or compare within groups with by.")
COMPARED_CELLS = Limit(
    "objects times the cells that they are compared on", 50_000_000, "Compare within groups with by."
)
SEARCH = Limit("combinations of sizes in optimize, less its widest facet", 5_000_000, "Narrow the limits.")
INTERVAL_SEARCH = Limit("designs whose intervals optimize must compute", 100_000, "Narrow the limits.")


def check_table_cells(cells: int, size: int, place: Place) -> None:
    """Refuse a file of `size` bytes with too many cells. One with a byte for each 100 may have any number."""
    if cells > 100 * size:
        TABLE_CELLS.check(cells, place)
