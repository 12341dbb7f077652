"""The control file's keys: the one definition behind validation, `genova schema` and the manual's test."""

from __future__ import annotations

from genova_py.inputs.control import variable_keys
from genova_py.inputs.control.kinds import (
    Choice,
    Either,
    File,
    Many,
    Named,
    Number,
    Record,
    Schema,
    Text,
    Truth,
)
from genova_py.model.plan import FIELD_TABLES

VERSION = 1
ESTIMATORS = ("anova", "verhelst", "reml", "ml")
METHODS = ("robust", "normal", "satterthwaite", "ting", "jackknife", "jackknife-log", "jackknife-root")

_COLUMN = Text("a column's name")
_FACET = Text("a facet's name")
_UNIVERSE = Text("a number of levels, fixed or infinite")
_SIZE = Number(0, whole=True)
_TEST = Text("a test, as in phi >= 0.8")

_FILES = Many(File("a file's name"))

_FACET_KEYS = Record(
    {
        "column": (_COLUMN, "The column that holds the facet's labels."),
        "size": (Many(_SIZE), "Its number of levels; for a nested facet, in each nest."),
        "universe": (_UNIVERSE, "The levels there could be: a number, fixed, or infinite (the default)."),
        "label": (Text(), "What the report calls it."),
    }
)

DATA = Record(
    {
        "file": (
            _FILES,
            "The scores, relative to the control file: a name, a list or a glob; - is standard input.",
        ),
        "source": (Many(_COLUMN), "With several files or sheets: the facet of which each is a level."),
        "layout": (
            Choice(("long", "wide", "matrix", "pairs")),
            "A row for each score, several scores to a row, numbers only, or markers beside marks.",
        ),
        "score": (_COLUMN, "Long: the column of scores."),
        "scores": (Many(_COLUMN), "Wide: the columns of scores."),
        "pattern": (Text(), "Wide: how the headers name levels, as in T{t}_R{r}."),
        "order": (Many(_FACET), "Wide or matrix: the facets by position, slowest first."),
        "missing": (Many(Text()), "Further codes for a missing score."),
        "range": (Many(Number()), "The lowest and highest possible scores."),
        "ignore": (Many(Text()), "Columns, and labels of rows, to leave out."),
        "keep": (
            Many(Text()),
            "Doubted rows, columns, values, labels and facets that are right as read.",
        ),
        "where": (Named(Many(Text()), "{wave: 1}"), "Read only the rows with these values."),
        "recode": (
            Named(Number(), "{agree: 4}"),
            "The number that each word among the scores stands for.",
        ),
        "fractions": (Choice(("points", "shares")), "Whether 7/10 is 7 or 0.7."),
        "reverse": (Many(Text()), "Columns or levels that are scored the other way round."),
        "relabel": (Named(Text(), "{P-07: P07}"), "Labels to read as other labels."),
        "labels": (
            Choice(("exact", "merge")),
            "Whether labels such as A1 and a1, or 007 and 7, differ.",
        ),
        "unlabelled": (
            Choice(("drop", "keep", "fill")),
            "What to do with scores whose label is empty or NA.",
        ),
        "delimiter": (Text("one character, tab or space"), "What separates columns."),
        "decimal": (Choice((".", ",")), "The decimal mark."),
        "encoding": (Text(), "The text's encoding."),
        "sheet": (Many(Text("a sheet's name or number")), "The sheets of a workbook, or all."),
        "header_row": (_SIZE, "The line of the header, counting from 1; 0 for none."),
    }
)
_DATA = Either(_FILES, DATA)

OPTIMIZE = Record(
    {
        "target": (_TEST, "Find the cheapest design that passes this test."),
        "budget": (Number(0), "Or find the best design that costs no more than this."),
        "maximize": (Text("a quantity, as in phi"), "With budget: what to make largest (phi by default)."),
        "minimize": (Text("a quantity, as in absolute_sem"), "With budget: what to make smallest."),
        "cost": (
            Named(Number(0), "{t: 10, r*t: 2}"),
            "The cost of each level or combination; by default, 1 for each score.",
        ),
        "limits": (
            Named(Text("a range, as in 1..12"), "{t: 1..12}"),
            "The facets to vary, and their ranges.",
        ),
        "variable": (variable_keys.VARIABLE, "The score to aim at; by default the first composite."),
    }
)

_POOL_SIZE = Text("a number of levels, or crossed")
_POOL = Named(
    Either(
        _POOL_SIZE,
        Record(
            {
                "size": (_POOL_SIZE, "The number of levels in the pool."),
                "per": (Many(_FACET), "Levels are drawn anew for each combination of these facets."),
            },
            ("size",),
        ),
    ),
    "{rater: 12}",
)

D_STUDY = Record(
    {
        "name": (Text(), "What the tables call the study; by default its number."),
        "title": (Text(), "A line for the report."),
        "spec": (Text("a spec, as in D(p|p|-|I)"), "Brennan's D(object|varying|fixed|random)."),
        "object": (Many(_FACET), "In place of spec: the object of measurement."),
        "fixed": (Many(_FACET), "In place of spec: the fixed facets."),
        "design": (Text("a design"), "A design at least as nested as the G study's."),
        "sizes": (
            Named(variable_keys.PLANNED_SIZES, "{t: 1..6, r: [1, 2]}"),
            "Sizes to try.",
        ),
        "paired": (Truth(), "Read the lists of sizes side by side, not in every combination."),
        "universe": (Named(_UNIVERSE, "{t: 8}"), "Universe sizes, no larger than the G study's."),
        "pool": (_POOL, "Draw a facet's levels at random from so many; crossed gives all objects the same."),
        "metric": (Choice(("mean", "total")), "Whether scores are averaged or summed."),
        "cut_scores": (Many(Number()), "Cuts for Φ(λ), in the study's metric."),
        "mean": (Number(), "The mean score for Φ(λ), in place of the G study's."),
        "mean_error": (
            Choice(("g_study", "d_study")),
            "Whose error of the mean Φ(λ) allows for; d_study is GENOVA's choice.",
        ),
        "optimize": (OPTIMIZE, "Search for sizes."),
        "linked": (
            variable_keys.LINKED,
            "The facets that stay linked; each variable gets its own of the rest.",
        ),
        "composites": (variable_keys.COMPOSITES, "This study's composites, in place of the run's."),
        "per_object": (Truth(), "With variables: give each object's own errors and regressed scores."),
        "observed_weights": (
            variable_keys.OBSERVED_WEIGHTS,
            "Other weights for a composite's observed score.",
        ),
    }
)

UNCERTAINTY = Record(
    {
        "level": (Number(0, 1, inside=True), "The intervals' level."),
        "methods": (Many(Choice(METHODS)), "The first is the one shown beside the estimates."),
        "joint": (Truth(), "Simultaneous intervals over the components."),
        "df_plus_2": (Truth(), "GENOVA's divisor in normal-theory standard errors."),
    }
)

BOOTSTRAP = Record(
    {
        "plans": (Many(Text("auto, all, residual or facets")), 'auto, all, residual, or facets as in "p,i".'),
        "replications": (Number(2, whole=True), "Replicates for each plan."),
    }
)

_SIMULATION = Record(
    {
        "scores": (Choice(("normal", "binary", "ordinal", "skewed")), "The kind of scores."),
        "thresholds": (Many(Number(-10, 10)), "Binary or ordinal: where the standardised score is cut."),
        "skewness": (Number(-20, 20), "Skewed: the skewness of every effect (1 by default)."),
        "missing": (Number(0, 0.999), "The chance that a cell is missing."),
        "pool": (_POOL, "Draw each response's levels of a facet at random from so many."),
        "trials": (Number(2, whole=True), "Run a Monte Carlo study of this many data sets."),
        "population": (_DATA, "Sample levels without replacement from these scores."),
        "estimators": (
            Many(Choice((*ESTIMATORS, "verhelst-rows", "verhelst-columns", "verhelst-total"))),
            "Estimators to compare on the same data sets.",
        ),
    }
)

COMPARE = Record(
    {
        "baseline": (Text("an object's label"), "Compare each object with this one, and not every pair."),
        "adjust": (Choice(("holm", "none")), "How the p values allow for the number of pairs."),
        "better": (Choice(("higher", "lower")), "Which scores are the better ones."),
        "margin": (Number(0), "The largest difference that does not matter."),
        "brief": (Truth(), "Leave the G study out of the report, as genova compare does."),
    }
)

_REQUIREMENT = Record(
    {
        "study": (Text(), "The D study's name."),
        "test": (_TEST, "A test, as in phi >= 0.7."),
        "variable": (variable_keys.VARIABLE, "The score that is tested; by default the first composite."),
        "compare": (Many(Text("an object's label")), "The pair that is tested, as in [new, old]."),
    },
    ("test",),
)

CONTROL = Record(
    {
        "version": (Number(1, whole=True), "The control file's format."),
        "title": (Text(), "The report's heading."),
        "design": (Text("a design, as in p x (r:t)"), "x crosses and : nests, as in p x (r:t)."),
        "facets": (
            Named(Either(Many(Text("a column or a size")), _FACET_KEYS), "{p: person, i: 20}"),
            "Each facet's column or size, or more about it.",
        ),
        "object": (
            Many(_FACET),
            "The object of measurement; by default the first facet that is nested in nothing.",
        ),
        "data": (_DATA, "The scores."),
        "unconfirmed": (Many(Text()), "The guesses of genova init. Each is a warning until it is deleted."),
        "mean_squares": (
            Named(Number(0), "{p: 10.3, i: 11.6, pi: 2.8}"),
            "In place of data: each effect's mean square.",
        ),
        "components": (
            Named(variable_keys.Numbers(2), "{p: 0.63, i: 0.88, pi: 2.79}"),
            "In place of data: each effect's variance, or with variables its matrix.",
        ),
        "mean": (variable_keys.Numbers(1), "Without data: the grand mean, or each variable's."),
        "by": (Many(_COLUMN), "One run for each group."),
        "estimator": (Choice(ESTIMATORS), "anova is Henderson's Method 1 when the data are unbalanced."),
        "drop": (
            Choice(("residual", "rows", "columns", "total")),
            "The sum of squares that Verhelst's two-way estimator leaves out.",
        ),
        "omit": (Many(Text("an effect")), "Effects to leave out of the model."),
        "negative": (Choice(("zero", "ems", "keep", "nearest")), "What becomes of negative estimates."),
        "seed": (
            Number(0, 2.0**64, whole=True),
            "For the bootstrap, simulation, and shortcuts on large data.",
        ),
        "uncertainty": (
            Either(Choice(("none",)), UNCERTAINTY),
            "Standard errors and intervals; none skips them.",
        ),
        "bootstrap": (Either(Truth(), BOOTSTRAP), "Bias-corrected bootstrap of balanced data."),
        "d_studies": (Many(D_STUDY), "By default one, at the G study's sizes and universes."),
        "variables": (
            variable_keys.VARIABLES,
            "Several scores for each object, such as a rubric's criteria.",
        ),
        "composites": (variable_keys.COMPOSITES, "Weighted sums of the variables."),
        "diagnostics": (
            Many(Choice(("means", "conditional_sem", "influence"))),
            "Tables about single levels.",
        ),
        "show": (
            Many(
                Choice(
                    (
                        "cell_means",
                        "covariance",
                        "d_components",
                        "d_covariance",
                        "ems",
                        "expected_t",
                        "f_ratios",
                        *FIELD_TABLES,
                        *variable_keys.SHOWN,
                    )
                )
            ),
            "Further tables for the report.",
        ),
        "compare": (Either(Truth(), COMPARE), "Rank the objects, and say which pairs differ."),
        "time": (_FACET, "For the table change: the facet that is time."),
        "tolerance": (
            Number(0, inside=True),
            "For the table gauge: the upper specification limit less the lower.",
        ),
        "scale": (Choice(("observed", "latent")), "latent is the continuum behind binary or ordinal scores."),
        "require": (Many(Either(_TEST, _REQUIREMENT)), "Tests whose failure gives exit status 1."),
        "simulation": (_SIMULATION, "Read by genova simulate."),
    },
    ("design",),
)


def json_schema() -> Schema:
    """Return the JSON Schema of a control file, for editors."""
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "genova control file",
        **CONTROL.schema(),
    }
