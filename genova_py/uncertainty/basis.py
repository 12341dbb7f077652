"""Notes on what the intervals rest on, and on those that are missing."""

from __future__ import annotations

from collections.abc import Iterator

from genova_py.errors import Note, listing
from genova_py.gstudy import GStudy
from genova_py.uncertainty.methods import Methods
from genova_py.uncertainty.targets import component_targets

_FEW_DF = 4
_WITHHELD = {
    "negative": ("jackknife_negative", "The {} variance was negative, and counts as zero, for {}."),
    "not_positive": (
        "no_interval",
        "There is no {} interval for {}: an estimate is not positive. Try jackknife-root.",
    ),
    "below_error": (
        "no_interval",
        "There is no {} interval for {}: the estimate is below its standard error.",
    ),
}


def _on_facets(g: GStudy) -> Iterator[Note]:
    design = g.design
    count = g.data.count if g.data else lambda effect: round(effect.product(g.sizes))
    few = [
        f"{design.facets[f]} ({count(design.main(f))} levels)"
        for f in design.residual - g.fixed
        if 0 < count(design.main(f)) - count(design.nests[f]) <= _FEW_DF
    ]
    if few:
        yield Note(
            "few_levels",
            f"So few levels of {listing(few)} say little about how much levels differ. Intervals that "
            "depend on that variance are therefore wide; only more levels can narrow them.",
        )
    if fixed := [design.name(e) for e in g.effects if e <= g.fixed]:
        yield Note(
            "fixed_effect",
            f"No standard error is given for {listing(fixed)}: all the levels are in the study, so the "
            "component describes them and is not a sampled variance.",
        )


def _on_basis(methods: Methods) -> Iterator[Note]:
    g = methods.g
    if any(name == "robust" or name.startswith("jackknife") for name in methods.options.methods):
        message = (
            "Without scores there is no jackknife. Errors and intervals are those of normal theory, and "
            "assume normal scores."
        )
        yield from methods.jackknife.notes() if methods.jackknife else [Note("no_jackknife", message)]
    if g.by_henderson is not g:
        source = "the expected information matrix" if g.fit else "Verhelst's quadratic forms"
        yield Note(
            "interval_basis",
            f"Normal-theory errors come from {source}, and intervals from the mean squares that the "
            "estimates imply. The jackknife does not refit this estimator: it widens them as much as it "
            "widens those of Henderson's Method 1 on the same scores.",
        )
    if methods.normal.sketched:
        yield Note(
            "random_probes",
            "For speed, normal-theory errors are computed with random probes, so they vary with the seed "
            "by about 1%.",
        )


def _on_options(methods: Methods) -> Iterator[Note]:
    g, options = methods.g, methods.options
    if "ting" in options.methods and not g.anova.balanced:
        yield Note("no_interval", "Ting et al.'s interval needs balanced data. Use the method robust.")
    if options.df_plus_2 and (g.fit or not g.anova.balanced):
        yield Note("df_plus_2", "The divisor df + 2 is for a balanced ANOVA, and was not used.")
    if options.joint:
        each = methods.level(component_targets(g))
        yield Note(
            "joint",
            f"The components' intervals are simultaneous at {100 * options.level:g}%: each has the level "
            f"{100 * each:.4g}%.",
        )


def caveats(methods: Methods) -> list[Note]:
    """For the intervals computed so far."""
    withheld = [
        Note(_WITHHELD[reason][0], _WITHHELD[reason][1].format(method, listing(names)))
        for (reason, method), names in methods.withheld.items()
    ]
    return [*_on_facets(methods.g), *_on_basis(methods), *_on_options(methods), *withheld]
