"""What the intervals rest on, and which of them are missing."""

from __future__ import annotations

from collections.abc import Iterator

from genova_py.gstudy import GStudy
from genova_py.model.findings import Finding
from genova_py.uncertainty import findings
from genova_py.uncertainty.methods import Methods
from genova_py.uncertainty.targets import component_targets

_FEW_DF = 4


def basis_of(methods: Methods) -> list[Finding]:
    """Return what the user should know of the intervals that `methods` has computed so far."""
    withheld = [kind(method, list(names)) for (kind, method), names in methods.withheld.items()]
    return [*_on_facets(methods.g), *_on_methods(methods), *_on_options(methods), *withheld]


def _on_facets(g: GStudy) -> Iterator[Finding]:
    design = g.design
    count = g.data.count if g.data else lambda effect: round(effect.product(g.sizes))
    few = {
        design.facets[f]: count(design.main(f))
        for f in design.residual - g.fixed
        if 0 < count(design.main(f)) - count(design.nests[f]) <= _FEW_DF
    }
    if few:
        yield findings.FewLevels(few)
    if fixed := [design.name(e) for e in g.effects if e <= g.fixed]:
        yield findings.NotSampled(fixed)


def _on_methods(methods: Methods) -> Iterator[Finding]:
    g = methods.g
    if any(name == "robust" or name.startswith("jackknife") for name in methods.options.methods):
        yield from methods.jackknife.findings() if methods.jackknife else [findings.NoScoresToJackknife()]
    if g.by_henderson is not g:
        yield findings.NotHenderson(likelihood=g.fit is not None)
    if methods.normal.sketched:
        yield findings.RandomProbes()


def _on_options(methods: Methods) -> Iterator[Finding]:
    g, options = methods.g, methods.options
    if "ting" in options.methods and not g.anova.balanced:
        yield findings.TingNeedsBalance()
    if options.df_plus_2 and (g.fit or not g.anova.balanced):
        yield findings.DivisorUnused()
    if options.joint:
        yield findings.JointLevel(options.level, methods.level(component_targets(g)))
