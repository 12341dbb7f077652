"""Published bias corrections for the bootstrap. On the right, σ²(α) is a replicate's raw estimate."""

from fractions import Fraction

from tests.oracles.designs import P_I, P_IH, key, model
from tests.oracles.formulas import coefficients

SIZES = {"p": 7, "i": 5, "h": 3}
P_I_H = model("p x i x h")

# Tong and Brennan (2004), Appendices A and B, for one plan of each size. The rest follow by renaming.
# Here P stands for n_p / (n_p - 1), and p' for 1 / (n_p - 1).
_TWO_WAY = {
    "i": {"p": "σ²(p) - i' σ²(pi)", "i": "I σ²(i)", "pi": "I σ²(pi)"},  # also Brennan (2007), equation 25
    "pi": {"p": "P σ²(p) - P i' σ²(pi)", "i": "I σ²(i) - I p' σ²(pi)", "pi": "P I σ²(pi)"},
}
_THREE_WAY = {
    "p": {
        "p": "P σ²(p)",
        "i": "σ²(i) - p' σ²(pi)",
        "h": "σ²(h) - p' σ²(ph)",
        "pi": "P σ²(pi)",
        "ph": "P σ²(ph)",
        "ih": "σ²(ih) - p' σ²(pih)",
        "pih": "P σ²(pih)",
    },
    "pi": {
        "p": "P σ²(p) - P i' σ²(pi)",
        "i": "I σ²(i) - I p' σ²(pi)",
        "h": "σ²(h) - p' σ²(ph) - i' σ²(ih) + p' i' σ²(pih)",
        "pi": "P I σ²(pi)",
        "ph": "P σ²(ph) - P i' σ²(pih)",
        "ih": "I σ²(ih) - I p' σ²(pih)",
        "pih": "P I σ²(pih)",
    },
    "pih": {
        "p": "P σ²(p) - P i' σ²(pi) - P h' σ²(ph) + P i' h' σ²(pih)",
        "i": "I σ²(i) - I p' σ²(pi) - I h' σ²(ih) + I p' h' σ²(pih)",
        "h": "H σ²(h) - H p' σ²(ph) - H i' σ²(ih) + H p' i' σ²(pih)",
        "pi": "P I σ²(pi) - P I h' σ²(pih)",
        "ph": "P H σ²(ph) - P H i' σ²(pih)",
        "ih": "I H σ²(ih) - I H p' σ²(pih)",
        "pih": "P I H σ²(pih)",
    },
}
# Brennan (2007), after equation 34.
_NESTED = {
    "h": {
        "p": "σ²(p) - h' σ²(ph) - h' σ²(pih)/n_i",
        "h": "[σ²(h) + σ²(ih)/(n_i n_h)]/t_h",
        "ih": "σ²(ih)",
        "ph": "[σ²(ph) + σ²(pih)/(n_i n_h)]/t_h",
        "pih": "σ²(pih)",
    }
}


def _renamed(formulas, order):
    letters = str.maketrans("pihPIH", order + order.upper())

    def read(text):
        text = text.translate(letters)
        for f, n in SIZES.items():
            text = text.replace(f"{f}'", f"({Fraction(1, n - 1)})").replace(
                f.upper(), f"({Fraction(n, n - 1)})"
            )
        return coefficients(text, SIZES)

    return {
        key(plan.translate(letters)): {key(e.translate(letters)): read(text) for e, text in rows.items()}
        for plan, rows in formulas.items()
    }


PUBLISHED = [
    (design, plan, rows)
    for design, formulas, orders in [
        (P_I, _TWO_WAY, ["pih", "iph"]),
        (P_I_H, _THREE_WAY, ["pih", "ihp", "hpi"]),
        (P_IH, _NESTED, ["pih"]),
    ]
    for plan, rows in {k: v for order in orders for k, v in _renamed(formulas, order).items()}.items()
]
"""Design, plan, and for each component the coefficients of the raw estimates, at `SIZES`."""
