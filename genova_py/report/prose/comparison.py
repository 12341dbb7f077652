"""What a comparison means, in plain sentences."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from genova_py.answers.comparison.ranking import Ranking
from genova_py.answers.comparison.study import Comparison
from genova_py.answers.comparison.verdicts import BETTER, EQUIVALENT, UNDECIDED, VERDICTS, WORSE, Judged
from genova_py.errors import listing
from genova_py.model.design import FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.plan import Model
from genova_py.report.prose.wording import called

_MOST_NAMED = 3  # pairs; of more, the verdicts are counted
_CLAIMS = {
    BETTER: "{} is better than {}",
    WORSE: "{} is worse than {}",
    EQUIVALENT: "{} is equivalent to {}",
    UNDECIDED: "The data cannot tell whether {} is better or worse than {}",
}


def _short(value: float) -> str:
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e15 else f"{value:z.3g}"


def _typical(values: Array) -> float:
    """Return the median of the values that are defined."""
    defined = values[np.isfinite(values)]
    return float(np.median(defined)) if len(defined) else math.nan


def _name(model: Model, facet: int) -> str:
    return called(model, FacetSet([facet]))[0]


def objects(model: Model, target: FacetSet) -> str:
    """Return what the objects are called."""
    return " by ".join(called(model, model.design.primary(target)))


def _of_pair(found: Comparison, row: int) -> str:
    judged, labels = found.judged, found.ranking.labels
    claim = _CLAIMS[judged.verdict[row]].format(*(labels[side[row]] for side in judged.pairs))
    if judged.verdict[row] == EQUIVALENT:
        claim += f", within the margin of {found.options.margin:g}"
    text = f"{claim}: the difference is {_short(judged.found.difference[row])}"
    if math.isnan(p := judged.p_adjusted[row]):
        return f"{text}."
    adjusted = "adjusted " if len(judged.p) > 1 and found.options.adjust != "none" else ""
    ends = f"{_short(judged.lower[row])} to {_short(judged.upper[row])}"
    size = "< 0.001" if p < 0.001 else f"= {p:.3f}"
    return f"{text} ({100 * found.level:g}% interval {ends}; {adjusted}p {size})."


def _of_verdicts(found: Comparison) -> str:
    """Return the sentence that counts the verdicts."""
    counts, pairs = np.bincount(found.judged.verdict, minlength=4), len(found.judged.p)
    if found.baseline is None:
        opening, tally = f"Of the {pairs:,} pairs", {"different": counts[BETTER] + counts[WORSE]}
    else:
        opening = f"Of the {pairs:,} that are compared with {found.ranking.labels[found.baseline]}"
        tally = {"better": counts[BETTER], "worse": counts[WORSE]}
    if found.options.margin is not None:
        tally["equivalent"] = counts[EQUIVALENT]
    tally["undecided"] = counts[UNDECIDED]
    return f"{opening}, {listing(f'{n:,} {_is(n)} {word}' for word, n in tally.items())}."


def _is(count: int) -> str:
    return "is" if count == 1 else "are"


def _of_leader(found: Comparison) -> str:
    """Return the sentences on the object with the best mean, and on those that could be the best."""
    ranking = found.ranking
    if ranking.rank_range is None or found.roles.varying != found.roles.object:
        return ""
    first, *rest = ranking.order.tolist()
    rivals = [ranking.labels[k] for k in rest if ranking.rank_range[0][k] == 1]
    text = f"{ranking.labels[first]} has the best mean of the {len(rest) + 1:,}"
    if rivals:
        return f"{text}, but {listing(rivals, 'or', most=4)} could also rank first. "
    return f"{text}, and no other could rank first. "


def _of_power(found: Comparison) -> Iterator[str]:
    judged = found.judged
    if (size := _typical(judged.detectable)) > 0 and (judged.verdict == UNDECIDED).any():
        pair = "" if len(judged.p) == 1 else " in a typical pair, tested alone"
        yield f"A true difference of {_short(size)} would be found 80% of the time{pair}."


def _of_limit(found: Comparison, model: Model) -> Iterator[str]:
    """Yield the sentence on the random facet that has a part in most of the error."""
    roles, shares = found.roles, found.judged.found.by_facet
    shares = shares[np.isfinite(shares).all(axis=1)]
    if not len(shares) or not shares.any():
        return
    share = shares.mean(axis=0)
    # Of facets that have a part in the same error, the one with the fewest levels is the cheapest to double.
    facet = max(roles.random, key=lambda f: (round(float(share[f]), 9), -roles.sizes[f]))
    if len(roles.random & roles.shared or roles.random) == 1 and share[facet] > 0.999:
        yield f"What limits the comparison is the number of levels of {_name(model, facet)}."
    else:
        yield (
            f"What limits the comparison most is {_name(model, facet)}: more of its levels would reduce "
            f"{share[facet]:.0%} of the error variance of a difference."
        )


def _if_fixed(found: Comparison, name: str, fixed: Judged) -> str:
    """Return the sentence on what would change if a facet were fixed."""
    before, after = (_short(_typical(one.found.se)) for one in (found.judged, fixed))
    text = f"If {name} were fixed, so that the answer held for these levels of {name} only, "
    typical = "" if len(fixed.p) == 1 else "typical "
    change = f"stay {before}" if after == before else f"be {after} in place of {before}"
    text += f"the {typical}standard error would {change}, and "
    if (fixed.verdict == found.judged.verdict).all():
        return f"{text}no verdict would change."
    if len(fixed.p) == 1:
        return f'{text}the verdict would be "{VERDICTS[fixed.verdict[0]]}".'
    decided, now = (np.count_nonzero(one.verdict != UNDECIDED) for one in (fixed, found.judged))
    if decided == now:
        return f"{text}{np.count_nonzero(fixed.verdict != found.judged.verdict):,} verdicts would change."
    return f"{text}{decided:,} of the pairs would be decided in place of {now:,}."


def sentences(found: Comparison, model: Model) -> list[str]:
    """Return the paragraphs that say what a comparison means."""
    pairs = len(found.judged.p)
    if pairs <= _MOST_NAMED:
        lines = [_of_pair(found, row) for row in range(pairs)]
    else:
        lines = [_of_leader(found) + _of_verdicts(found)]
    lines.append(" ".join([*_of_power(found), *_of_limit(found, model)]))
    lines += [
        _if_fixed(found, _name(model, facet), fixed)
        for facet, fixed in found.if_fixed.items()
        if np.isfinite(fixed.found.se).any()
    ]
    if fixed := called(model, found.roles.fixed - found.roles.object):
        lines.append(f"The answer holds for these levels of {listing(fixed)} only, since they are fixed.")
    return list(filter(None, lines))


def method(found: Comparison, model: Model) -> str:
    """Return the paragraph that says how the table of pairs is to be read."""
    random, options = listing(called(model, found.roles.random)), found.options
    text = (
        f"The errors count the sampling of {random}. The {100 * found.level:g}% intervals are for one pair "
        "at a time."
    )
    if len(found.judged.p) > 1 and options.adjust == "holm":
        text += f" The verdicts follow p values that are adjusted for {len(found.judged.p):,} pairs (Holm)."
    if options.margin is not None:
        text += f" A pair is equivalent if its interval lies within ±{options.margin:g}."
    return f"{text} Lower scores are better." if options.better == "lower" else text


def of_lone_object(found: Ranking, level: float) -> str:
    """Return the sentences on an object that has none to be compared with."""
    text = f"There is only {found.labels[0]}, so nothing is compared. Its mean is {found.mean[0]:.4g}"
    if math.isnan(found.se[0]):
        return f"{text}."
    return f"{text} ({100 * level:g}% interval {found.lower[0]:.4g} to {found.upper[0]:.4g})."
