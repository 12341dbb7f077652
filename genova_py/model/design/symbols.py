"""Just enough symbolic arithmetic to print formulas in the sample sizes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

Powers = tuple[int, ...]


@dataclass(frozen=True)
class Ratio:
    """A formula in the sample sizes n.

    Σ coefficient · Π n^power over `terms`, times Π (n - 1)^power over `less`. Powers may be negative.
    """

    terms: Mapping[Powers, int]
    less: Powers

    @staticmethod
    def of(powers: Iterable[int], less: Iterable[int] | None = None, coefficient: int = 1) -> Ratio:
        """Return a single term with these powers of each n and each n - 1."""
        powers = tuple(powers)
        return Ratio({powers: coefficient}, (0,) * len(powers) if less is None else tuple(less))

    def __mul__(self, other: Ratio) -> Ratio:
        terms: Counter[Powers] = Counter()
        for a, x in self.terms.items():
            for b, y in other.terms.items():
                terms[_add(a, b)] += x * y
        return Ratio({p: c for p, c in terms.items() if c}, _add(self.less, other.less))

    def __add__(self, other: Ratio) -> Ratio:
        less = tuple(map(min, self.less, other.less))
        terms = Counter(self._over(less))
        terms.update(other._over(less))
        return Ratio({p: c for p, c in terms.items() if c}, less)._factored()

    def __neg__(self) -> Ratio:
        return Ratio({p: -c for p, c in self.terms.items()}, self.less)

    def inverse(self) -> Ratio:
        """Return the reciprocal of a single term with coefficient 1."""
        (powers,) = self.terms
        return Ratio.of((-p for p in powers), (-p for p in self.less))

    def _over(self, less: Powers) -> Mapping[Powers, int]:
        zero = (0,) * len(less)
        expanded = Ratio(self.terms, zero)
        for f, (own, common) in enumerate(zip(self.less, less, strict=True)):
            for _ in range(own - common):
                expanded *= Ratio({_unit(f, len(less)): 1, zero: -1}, zero)
        return expanded.terms

    def _factored(self) -> Ratio:
        """Return the same value with every factor n - 1 taken out of the sum."""
        for f in range(len(self.less)):
            remainder: Counter[Powers] = Counter()
            quotient: Counter[Powers] = Counter()
            lowest = min((p[f] for p in self.terms), default=0)
            for p, c in self.terms.items():
                remainder[(*p[:f], *p[f + 1 :])] += c
                quotient.update({(*p[:f], k, *p[f + 1 :]): c for k in range(lowest, p[f])})
            if self.terms and not any(remainder.values()):
                less = _add(self.less, _unit(f, len(self.less)))
                return Ratio({p: c for p, c in quotient.items() if c}, less)._factored()
        return self

    def write(self, names: Sequence[str], sizes: Sequence[int | None]) -> tuple[int, str, str]:
        """Return the sign, numerator and denominator as text, with numbers for the known sizes. 1 is left
        empty.
        """
        known = [(f, n) for f, n in enumerate(sizes) if n is not None]
        terms: dict[Powers, Fraction] = {}
        for powers, coefficient in self.terms.items():
            value = Fraction(coefficient)
            for f, n in known:
                value *= Fraction(n) ** powers[f] * Fraction(n - 1) ** self.less[f]
            key = tuple(p if n is None else 0 for p, n in zip(powers, sizes, strict=True))
            terms[key] = terms.get(key, Fraction(0)) + value
        terms = {key: value for key, value in terms.items() if value} or terms
        common = tuple(min(column) for column in zip(*terms, strict=True))
        factors = [(f"n_{name}", p) for name, p in zip(names, common, strict=True)]
        factors += [(f"(n_{names[f]} - 1)", p) for f, p in enumerate(self.less) if sizes[f] is None]
        scale = next(iter(terms.values())) if len(terms) == 1 else Fraction(1)
        if len(terms) > 1:
            parts = [
                (c, _product(abs(c), [(f"n_{n}", p - k) for n, p, k in zip(names, ps, common, strict=True)]))
                for ps, c in sorted(terms.items(), reverse=True)
            ]
            factors.append((f"({signed_sum((1 if c > 0 else -1, text or '1') for c, text in parts)})", 1))
        below = [(text, -p) for text, p in factors]
        return (
            (1 if scale > 0 else -1),
            _product(abs(scale.numerator), factors),
            _product(scale.denominator, below),
        )


def signed_sum(parts: Iterable[tuple[int, str]]) -> str:
    """Return (sign, text) pairs written as a sum, such as "a - b + c"."""
    text = " ".join(f"{'+' if sign > 0 else '-'} {part}" for sign, part in parts)
    return text.removeprefix("+ ")


def _product(number: Fraction | int, factors: Iterable[tuple[str, int]]) -> str:
    words = [text if power == 1 else f"{text}^{power}" for text, power in factors if power > 0]
    return "·".join([str(number)] * (number != 1) + words)


def _add(a: Powers, b: Powers) -> Powers:
    return tuple(x + y for x, y in zip(a, b, strict=True))


def _unit(facet: int, length: int) -> Powers:
    return tuple(int(f == facet) for f in range(length))
