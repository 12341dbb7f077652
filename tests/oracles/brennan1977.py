"""Results of Brennan (1977), Generalizability Analyses: Principles and Procedures, Tables 1-5 and 8-14."""

from tests.oracles.designs import P_I, P_I_O, PC_I, model

P_IS = model("p x (i:s)", i="s")
PC_IST = model("(p:c) x (i:s:t)", p="c", i="st", s="t")

SIZES = {"p": 11, "c": 3, "i": 7, "s": 5, "t": 13, "o": 17}

# Effect: the facets with n - 1 in its df, those with n, its signed mean squares, and the divisor's facets.
G_STUDIES = {
    1: (P_I, {"p": ("p", "", "+p -pi", "i"), "i": ("i", "", "+i -pi", "p"), "pi": ("pi", "", "+pi", "")}),
    2: (
        P_I_O,
        {
            "p": ("p", "", "+p -pi -po +pio", "io"),
            "i": ("i", "", "+i -pi -io +pio", "po"),
            "o": ("o", "", "+o -po -io +pio", "pi"),
            "pi": ("pi", "", "+pi -pio", "o"),
            "po": ("po", "", "+po -pio", "i"),
            "io": ("io", "", "+io -pio", "p"),
            "pio": ("pio", "", "+pio", ""),
        },
    ),
    3: (
        P_IS,
        {
            "p": ("p", "", "+p -ps", "is"),
            "i:s": ("i", "s", "+i:s -pi:s", "p"),
            "s": ("s", "", "+s -i:s -ps +pi:s", "pi"),
            "ps": ("ps", "", "+ps -pi:s", "i"),
            "pi:s": ("pi", "s", "+pi:s", ""),
        },
    ),
    4: (
        PC_I,
        {
            "p:c": ("p", "c", "+p:c -pi:c", "i"),
            "c": ("c", "", "+c -p:c -ci +pi:c", "pi"),
            "i": ("i", "", "+i -ci", "pc"),
            "ci": ("ci", "", "+ci -pi:c", "p"),
            "pi:c": ("pi", "c", "+pi:c", ""),
        },
    ),
    5: (
        PC_IST,
        {
            "p:c": ("p", "c", "+p:c -pt:c", "ist"),
            "c": ("c", "", "+c -p:c -ct +pt:c", "pist"),
            "i:s:t": ("i", "st", "+i:s:t -ci:s:t", "pc"),
            "s:t": ("s", "t", "+s:t -i:s:t -cs:t +ci:s:t", "pci"),
            "t": ("t", "", "+t -s:t -ct +cs:t", "pcis"),
            "ct": ("ct", "", "+ct -cs:t -pt:c +ps:ct", "pis"),
            "cs:t": ("cs", "t", "+cs:t -ci:s:t -ps:ct +pi:cs:t", "pi"),
            "ci:s:t": ("ci", "st", "+ci:s:t -pi:cs:t", "p"),
            "pt:c": ("pt", "c", "+pt:c -ps:ct", "is"),
            "ps:ct": ("ps", "ct", "+ps:ct -pi:cs:t", "i"),
            "pi:cs:t": ("pi", "cst", "+pi:cs:t", ""),
        },
    ),
}

# The components in τ, in both δ and Δ, in Δ alone, and in none. Capitals give the sampling frequency.
D_STUDIES = [
    (P_I_O, "D(p|p|-|I,O)", "p", "pI pO pIO", "I O IO", ""),
    (P_I_O, "D(p|p|I|O)", "p pI", "pO pIO", "O IO", "I"),
    (P_I_O, "D(p|p|O|I)", "p pO", "pI pIO", "I IO", "O"),
    (P_I, "D(p|p|-|I)", "p", "pI", "I", ""),
    (P_IS, "D(p|p|-|I,S)", "p", "pS pI:S", "S I:S", ""),
    (P_IS, "D(p|p|S|I)", "p pS", "pI:S", "I:S", "S"),
    (PC_I, "D(p:c|p|c|I)", "p:c", "pI:c", "I cI", "c"),
    (PC_IST, "D(p:c|p|c|I,S,T)", "p:c", "pT:c pS:cT pI:cS:T", "I:S:T S:T T cT cS:T cI:S:T", "c"),
    (PC_IST, "D(p:c|p|c,S,T|I)", "p:c pT:c pS:cT", "pI:cS:T", "I:S:T cI:S:T", "c S:T T cT cS:T"),
    (PC_I, "D(c|c|-|P,I)", "c", "P:c cI PI:c", "I", ""),
    (PC_I, "D(c|c|P|I)", "c P:c", "cI PI:c", "I", ""),
    (PC_I, "D(c|c|I|P)", "c cI", "P:c PI:c", "", "I"),
    (PC_IST, "D(c|c|-|P,I,S,T)", "c", "P:c cT cS:T cI:S:T PT:c PS:cT PI:cS:T", "I:S:T S:T T", ""),
    (PC_IST, "D(c|c|S,T|P,I)", "c cT cS:T", "P:c cI:S:T PT:c PS:cT PI:cS:T", "I:S:T", "S:T T"),
]


def entering(columns, labels):
    """Each component's label, from the four columns of a D study above."""
    return {name: label for names, label in zip(columns, labels, strict=True) for name in names.split()}
