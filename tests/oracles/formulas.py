"""Printed formulas, read back as exact linear combinations of their symbols."""

import re
from fractions import Fraction

from tests.helpers import genova
from tests.oracles.designs import key

_SYMBOL = re.compile(r"(σ²|MS|μ)\(([\w:]+)(?:\|[\w,]+)?\)|μ²|μ")
_TOKEN = re.compile(r"v\[\d+\]|[nst]_\w|\d+|[-+/^·()\[\]]")


def explain(*arguments):
    """The lines of each section of `genova explain`, with wrapped lines joined."""
    done = genova("explain", *arguments)
    assert (done.status, done.err) == (0, "")
    blocks = [re.sub(r"\n +", " ", block).strip().split("\n") for block in done.out.split("\n\n")]
    return {lines[0]: lines[2:] for lines in blocks}


def equations(lines):
    """The right side of each equation, by the effect on its left. The mean is ""."""
    pairs = (line.split(" = ") for line in lines)
    return {key(re.search(r"\(([\w:]+)", left)[1].replace("μ", "")): right for left, right in pairs}


def cells(lines):
    """The rows of a table. One with long cells is printed as a line for each row."""
    if not lines[1].startswith("--"):
        return [re.split(r":\s+df\s+|;\s+confounds\s+", line) for line in lines]
    return [re.split(r"\s{2,}", line.strip()) for line in lines[2:]]


def value(text, sizes, symbols=()):
    """Brennan (2007) defines s and t in equations 42 and 45."""
    names = {"v": symbols, "F": Fraction}
    for f, n in sizes.items():
        names |= {f"n_{f}": Fraction(n), f"s_{f}": Fraction(2 * n - 1, n), f"t_{f}": Fraction(n - 1, n)}
    assert not _TOKEN.sub("", text).strip(), text
    source, after_operand = "", False
    for token in _TOKEN.findall(text):
        source += "*" * (after_operand and token not in "-+/^·)]")
        after_operand = token not in "-+/^·(["
        source += (
            f"F({token})"
            if token.isdecimal()
            else {"^": "**", "·": "*", "[": "(", "]": ")"}.get(token, token)
        )
    return eval(source, names)


def coefficients(text, sizes):
    """The coefficient of each effect's symbol, where it is not 0. The mean is ""."""
    found = []

    def number(match):
        found.append(key(match[2] or ""))
        return f"v[{len(found) - 1}]"

    text = _SYMBOL.sub(number, text)
    values = {effect: value(text, sizes, [int(e == effect) for e in found]) for effect in found}
    return {effect: one for effect, one in values.items() if one}


def linear_forms(lines, sizes):
    return {effect: coefficients(right, sizes) for effect, right in equations(lines).items()}
