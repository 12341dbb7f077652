"""What the intervals rest on, and which of them are missing."""

from __future__ import annotations

from collections.abc import Iterator

from genova_py.gstudy import GStudy
from genova_py.model.design import union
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
    yield from _on_jackknives(methods)
    if g.by_henderson is not g:
        yield findings.NotHenderson(likelihood=g.fit is not None)
    if methods.normal.sketched:
        yield findings.RandomProbes()


def _on_jackknives(methods: Methods) -> Iterator[Finding]:
    """Yield why the robust method or the plain jackknife has no jackknife, or what it left out or grouped."""
    asked, names = methods.options.methods, methods.g.design.names
    by_robust = methods.robust.jackknife() if "robust" in asked else None
    plain = any(name.startswith("jackknife") for name in asked)
    if methods.jackknife is None:
        if plain or "robust" in asked:
            yield findings.NoScoresToJackknife()
        return
    jackknives = [one for one in dict.fromkeys([by_robust, methods.jackknife if plain else None]) if one]
    for jackknife in jackknives:
        if not jackknife.covariances:
            yield findings.JackknifeFailed(jackknife.failure, jackknife is by_robust)
        elif left := jackknife.facets_with(1) - jackknife.used:
            yield findings.JackknifeLeftOut(names(left), jackknife is by_robust)
    if grouped := union(one.grouped for one in jackknives if one.covariances):
        yield findings.JackknifeInGroups(names(grouped))


def _on_options(methods: Methods) -> Iterator[Finding]:
    g, options = methods.g, methods.options
    if "ting" in options.methods and not g.anova.balanced:
        yield findings.TingNeedsBalance()
    if options.df_plus_2 and (g.fit or not g.anova.balanced):
        yield findings.DivisorUnused()
    if options.joint:
        yield findings.JointLevel(options.level, methods.level(component_targets(g)))
