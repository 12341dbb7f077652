"""A design's algebra as formulas: in symbols, or in numbers for the sizes that are given."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from genova_py.model.design import NO_FACETS, Effect, FacetSet
from genova_py.model.design.algebra import Design
from genova_py.model.design.spec import Spec
from genova_py.model.design.symbols import Ratio, signed_sum

Section = tuple[str, list[list[str]]]
"""A heading, and rows: [left, right] of an equation, or cells of a table whose first row is its header."""

_MOST_CORRECTED = 127  # effects; past this the corrections take minutes to derive and pages to print


@dataclass(frozen=True)
class Explanation:
    """The formulas of one design. `sizes` has None for a facet whose size stays a symbol."""

    design: Design
    sizes: Sequence[int | None]

    def sections(self, resampled: FacetSet = NO_FACETS, spec: Spec | None = None) -> list[Section]:
        """Return the formulas under their headings, with those of a bootstrap plan and a D study if given."""
        design = self.design
        effects, name = design.effects, design.name
        sections: list[Section] = [
            (
                "Effects",
                [["effect", "df", "confounds"]]
                + [[name(e), self._df(e), ", ".join(self._confounded(e))] for e in effects],
            ),
            ("Score effects in terms of means", [[f"ν({name(e)})", self._score_effect(e)] for e in effects]),
            ("Expected mean squares", [[f"EMS({name(e)})", self._ems(e, NO_FACETS)] for e in effects]),
            (
                "Expected T terms",
                [[f"ET({name(e) or 'μ'})", self._et(e, NO_FACETS)] for e in (*effects, NO_FACETS)],
            ),
            ("Estimators", [[f"σ²({name(e)})", self._estimator(e)] for e in effects]),
        ]
        if resampled:
            sections += self._bootstrap(resampled)
        if spec is not None:
            sections += Explanation(spec.design, self.sizes)._d_study(spec, design)
        return sections

    def _ratio(self, sizes: FacetSet = NO_FACETS, less: FacetSet = NO_FACETS) -> Ratio:
        facets = range(len(self.design.facets))
        return Ratio.of((int(f in sizes) for f in facets), (int(f in less) for f in facets))

    def _term(self, ratio: Ratio, symbol: str = "") -> tuple[int, str]:
        sign, above, below = ratio.write(self.design.facets, self.sizes)
        text = " ".join(filter(None, [above, symbol])) or "1"
        return sign, text + ("" if not below else f"/({below})" if "·" in below else f"/{below}")

    def _df(self, effect: Effect) -> str:
        primary = self.design.primary(effect)
        text = self._term(self._ratio(effect - primary, primary))[1]
        return text if "·" in text else text.strip("()")

    def _confounded(self, effect: Effect) -> list[str]:
        primary = self.design.primary(effect)
        return [self.design.join(primary | nests) for nests in (effect - primary).subsets()]

    def _score_effect(self, effect: Effect) -> str:
        name = self.design.name
        return signed_sum(
            ((-1) ** len(s), f"μ({name(effect - s)})" if effect - s else "μ")
            for s in sorted(self.design.primary(effect).subsets(), key=len)
        )

    def _estimator(self, effect: Effect) -> str:
        """Return a component in terms of mean squares (Brennan, 1977, Algorithm 2)."""
        design = self.design
        added = sorted(design.above(effect).subsets(), key=len)
        total = signed_sum(((-1) ** len(s), f"MS({design.name(effect | s)})") for s in added)
        divisor = self._ratio(design.residual - effect).inverse()
        return self._term(divisor, f"[{total}]" if len(added) > 1 else total)[1]

    def _weighted(self, sizes: Effect, s: Effect, t: Effect, effect: Effect) -> tuple[int, str]:
        factors = [
            f"{letter}_{n}" for letter, facets in (("t", t), ("s", s)) for n in self.design.names(facets)
        ]
        return self._term(self._ratio(sizes), " ".join([*factors, f"σ²({self.design.name(effect)})"]))

    def _ems(self, effect: Effect, resampled: Effect) -> str:
        """Return an expected mean square (Brennan, 2007, equation 44 and the EMS rule)."""
        design = self.design
        t = resampled & design.primary(effect)
        return signed_sum(
            self._weighted(design.residual - other, resampled & other - effect, t, other)
            for other in reversed(design.effects)
            if effect <= other
        )

    def _et(self, effect: Effect, resampled: Effect) -> str:
        """Return an expected T term (Brennan, 2007, equation 43)."""
        design = self.design
        terms = [
            self._weighted(effect | design.residual - other, resampled & other - effect, NO_FACETS, other)
            for other in reversed(design.effects)
        ]
        return signed_sum([self._term(self._ratio(design.residual), "μ²"), *terms])

    def _bootstrap(self, resampled: Effect) -> list[Section]:
        design = self.design
        effects, name = design.effects, design.name
        plan = ",".join(design.names(resampled))
        factors = [
            [f"{letter}_{design.facets[f]}", self._term(ratio)[1]]
            for f in resampled
            for letter, ratio in (("s", self._s(f)), ("t", self._t(FacetSet([f]))))
        ]
        sections: list[Section] = [
            (f"Factors under boot-{plan}", factors),
            (
                f"Expected T terms under boot-{plan}",
                [[f"ET({name(e) or 'μ'}|{plan})", self._et(e, resampled)] for e in (*effects, NO_FACETS)],
            ),
            (
                f"Expected mean squares under boot-{plan}",
                [[f"EMS({name(e)}|{plan})", self._ems(e, resampled)] for e in effects],
            ),
        ]
        if len(effects) > _MOST_CORRECTED:
            return [*sections, ("For the bias corrections, solve the equations above", [])]
        corrections = self.corrections(resampled)
        rows = [
            [f"σ²({name(e)})", signed_sum(self._term(r, f"σ²({name(b)}|{plan})") for b, r in terms)]
            for e in effects
            for terms in [[(b, corrections[e][b]) for b in effects if b in corrections[e]]]
        ]
        return [*sections, (f"Bias corrections under boot-{plan}", rows)]

    def _t(self, facets: Effect) -> Ratio:
        return self._ratio(less=facets) * self._ratio(facets).inverse()

    def _s(self, facet: int) -> Ratio:
        return self._ratio() + self._t(FacetSet([facet]))

    def corrections(self, resampled: Effect) -> dict[Effect, dict[Effect, Ratio]]:
        """Return the bootstrap's bias corrections as formulas.

        [a][b] is the coefficient of the raw bootstrap estimate of σ²(b) in the unbiased σ²(a).

        A replicate's MS(a) is a sum of its raw components; equate that to EMS(a) under the plan, and solve
        from the highest effect down.
        """
        design = self.design
        solved: dict[Effect, dict[Effect, Ratio]] = {}
        for effect in reversed(design.effects):
            row = {effect: self._t(resampled & design.primary(effect)).inverse()}
            for other, terms in solved.items():
                if not effect <= other:
                    continue
                weight = self._ratio(other - effect).inverse()
                parts = [(other, weight * row[effect])]
                for f in resampled & other - effect:
                    weight *= self._s(f)
                for raw, ratio in parts + [(raw, -(weight * ratio)) for raw, ratio in terms.items()]:
                    row[raw] = row[raw] + ratio if raw in row else ratio
            solved[effect] = {raw: ratio for raw, ratio in row.items() if ratio.terms}
        return solved

    def _d_study(self, spec: Spec, g_design: Design) -> list[Section]:
        design = self.design
        letters = {"tau": "τ", "delta": "δ", "Delta": "Δ"}
        rows = [["component", "from the G study", "divisor", "enters"]]
        sums: dict[str, list[str]] = {key: [] for key in letters}
        for effect in design.effects:
            name = f"σ²({design.name(effect, spec.averaged)})"
            merged = [f"σ²({g_design.name(e)})" for e in g_design.effects if design.closure(e) == effect]
            divisor = self._term(self._ratio(effect & spec.averaged))[1].replace("n_", "n'_")
            rows.append(
                [name, " + ".join(merged), divisor, ", ".join(map(letters.__getitem__, spec.enters(effect)))]
            )
            for key in spec.enters(effect):
                sums[key].append(name)
        totals = [[f"σ²({letters[key]})", " + ".join(names)] for key, names in sums.items()]
        ratios = [["Eρ²", "σ²(τ) / [σ²(τ) + σ²(δ)]"], ["Φ", "σ²(τ) / [σ²(τ) + σ²(Δ)]"]]
        return [(f"D study {spec}", rows), ("Universe-score and error variances", totals + ratios)]
