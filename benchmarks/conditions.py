"""The conditions of the coverage study, as control files' keys."""

# The 200 x 20 components give binary scores like those of Brennan, Harris and Hanson (1987). The 100 x 20 x 2
# and 100 x (5:4) components are those of Tong and Brennan (2004).
TWO_WAY = {"p": 30, "i": 10, "pi": 60}
THREE_WAY = {"p": 30, "i": 8, "o": 4, "pi": 15, "po": 6, "io": 2, "pio": 35}
NESTED = {"p": 30, "h": 5, "i:h": 10, "ph": 10, "pi:h": 45}

COMPLETE = {
    "p x i, 200 x 20": ("p x i", {"p": 200, "i": 20}, {"p": 4.5, "i": 22, "pi": 73.5}),
    "p x i, 30 x 8": ("p x i", {"p": 30, "i": 8}, TWO_WAY),
    "p x i x o, 50 x 6 x 4": ("p x i x o", {"p": 50, "i": 6, "o": 4}, THREE_WAY),
    "p x i x o, 100 x 20 x 2": (
        "p x i x o",
        {"p": 100, "i": 20, "o": 2},
        {"p": 16, "i": 4, "o": 1, "pi": 64, "po": 2, "io": 3, "pio": 144},
    ),
    "i:p, 4:40": ("i:p", {"p": 40, "i": 4}, {"p": 30, "i:p": 70}),
    "p x (i:h), 30 x (3:3)": ("p x (i:h)", {"p": 30, "i": 3, "h": 3}, NESTED),
    "p x (i:h), 100 x (5:4)": (
        "p x (i:h)",
        {"p": 100, "i": 5, "h": 4},
        {"p": 16, "h": 1, "i:h": 7, "ph": 2, "pi:h": 208},
    ),
    "(p:c) x i, (10:12) x 8": (
        "(p:c) x i",
        {"p": 10, "c": 12, "i": 8},
        {"c": 10, "p:c": 25, "i": 10, "ci": 5, "pi:c": 50},
    ),
    "p x (i:h), 60 x (5:3), h fixed": (
        "p x (i:h)",
        {"p": 60, "i": 5, "h": {"size": 3, "universe": 3}},
        NESTED,
    ),
    "p x i, 60 x 10 of 25": ("p x i", {"p": 60, "i": {"size": 10, "universe": 25}}, TWO_WAY),
}
INCOMPLETE = {
    "p x i, 40 x 15": ("p x i", {"p": 40, "i": 15}, TWO_WAY),
    "p x i x o, 30 x 6 x 5": ("p x i x o", {"p": 30, "i": 6, "o": 5}, THREE_WAY),
}

# Each kind of score, and a cut score off its mean.
SCORES = {
    "normal": ({"scores": "normal"}, 5),
    "binary": ({"scores": "binary", "thresholds": [-0.4]}, 0.5),
    "five-point": ({"scores": "ordinal", "thresholds": [-1.8, -1.0, -0.2, 0.8]}, 3),
    "skewed": ({"scores": "skewed", "skewness": 1}, 5),
}


def control(layout, scores, missing=0.0):
    design, facets, components = layout
    simulation, cut = SCORES[scores]
    return {
        "design": design,
        "facets": facets,
        "components": components,
        "object": "p",
        "d_studies": [{"cut_scores": [cut]}],
        "simulation": {**simulation, "missing": missing},
    }


def conditions():
    """(design's name, kind of score, share missing, control) for every condition."""
    for name, layout in COMPLETE.items():
        for scores in SCORES:
            yield name, scores, 0.0, control(layout, scores)
    for name, layout in INCOMPLETE.items():
        for missing in (0.16, 0.5):
            for scores in ("normal", "binary"):
                yield name, scores, missing, control(layout, scores, missing)
