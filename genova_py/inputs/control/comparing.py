"""A control file's key `compare`, and its requirements on pairs of objects."""

from __future__ import annotations

from dataclasses import replace

from genova_py.errors import nearest, shorten
from genova_py.inputs.control import values
from genova_py.inputs.control.nodes import Node
from genova_py.inputs.control.variables import variable_of
from genova_py.model.comparing import PAIR_QUANTITIES, Compare, PairTest
from genova_py.model.plan import Measure

_MEASURES = (*PAIR_QUANTITIES, "difference.lower", "difference.upper", "difference.se")


def _measure(node: Node, text: str) -> Measure:
    word = text.strip().lower()
    if word not in _MEASURES:
        raise node.error(f'a pair has no quantity "{shorten(word)}"', nearest(word, _MEASURES, "quantities"))
    quantity, _, end = word.partition(".")
    return Measure(quantity, end)


def _pair_test(requirement: Node, has_baseline: bool) -> PairTest:
    keys = requirement.value if isinstance(requirement.value, dict) else {"test": requirement}
    test = keys["test"]
    threshold = replace(values.threshold(test, read_measure=_measure), variable=variable_of(requirement))
    if "study" in keys:
        raise keys["study"].error("a comparison always has the first D study's objects", "Remove study.")
    if "compare" not in keys:
        if not has_baseline:
            raise test.error(
                "this test does not say which pair it is for",
                "Give a baseline (--baseline, or compare.baseline), or name the pair, as in "
                f"{{compare: [new, old], test: {threshold}}}.",
            )
        return PairTest(threshold, None, test.place)
    names = requirement.get("compare")
    if len(names) != 2:
        raise keys["compare"].error("this is not a pair", "Name two, as in compare: [new, old].")
    return PairTest(threshold, (names[0], names[1]), keys["compare"].place)


def compare(root: Node, has_scores: bool) -> Compare | None:
    """Return how objects are to be compared, if they are. A requirement on a pair asks for it too."""
    requirements = [one for one in root.each("require") if values.is_on_pairs(one)]
    given = root.get("compare")
    if given is False and requirements:
        raise requirements[0].error("this tests a comparison, and compare is false", "Remove one of the two.")
    if given is False or (given is None and not requirements):
        return None
    node = root["compare"] if "compare" in root else requirements[0]
    if not has_scores:
        raise node.error("compare needs scores", "Give them under data.")
    keys = given if isinstance(given, dict) else {}
    tests = tuple(_pair_test(one, "baseline" in keys) for one in requirements)
    return Compare(**keys, tests=tests, place=(node["baseline"] if "baseline" in keys else node).place)
