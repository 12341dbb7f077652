"""What each field's table rests on, and what it means, in sentences."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from genova_py.answers.change import Change
from genova_py.answers.field import Answer
from genova_py.answers.gauge import Gauge
from genova_py.answers.icc import Icc
from genova_py.errors import listing
from genova_py.gstudy import GStudy
from genova_py.model.design import Effect, FacetSet
from genova_py.report.prose import wording
from genova_py.report.prose.wording import coefficient, figure

_ENOUGH_CATEGORIES = 5
_NO_VARIATION = 1e-7  # of the total standard deviation: rounding error


def _percent(value: float) -> str:
    return f"{value:.2f}%" if math.isfinite(value) else "undefined"


def _stated(answer: Answer, quantity: str, write: Callable[[float], str] = coefficient) -> str:
    """Return a quantity's estimate, with its interval if it has one."""
    estimate, lower, upper = (answer.value(quantity, end) for end in ("", "lower", "upper"))
    if answer.interval is None or math.isnan(lower + upper):
        return write(estimate)
    return f"{write(estimate)} ({100 * answer.interval.level:g}% interval {write(lower)} to {write(upper)})"


def _called(g: GStudy, facet: int) -> str:
    return wording.called(g.model, FacetSet([facet]))[0]


def _objects(g: GStudy, answer: Answer) -> str:
    return " by ".join(wording.called(g.model, g.design.primary(answer.field.target)))


def _effects(g: GStudy, effects: Sequence[Effect]) -> str:
    return listing(g.design.name(effect) for effect in effects if effect in g.effects)


def _icc(g: GStudy, answer: Answer) -> tuple[str, str]:
    field, names = answer.field, answer.targets.names
    assert isinstance(field, Icc)
    rater, objects, k = _called(g, field.rater), _objects(g, answer), figure(answer.sizes[field.rater])
    basis = f"Each {objects} is rated by k = {k} levels of {rater}"
    if not g.anova.balanced:
        basis += (
            ", as a harmonic mean. The ratings are incomplete, so these are the forms that keep every score."
        )
    elif field.options.latent:
        basis += ". These are the correlations of the latent scores."
    else:
        basis += (
            ". The first names are Shrout and Fleiss's, and the second McGraw and Wong's. The figures come "
            "from the mean squares, with negative estimates kept, and the intervals are the customary F "
            "intervals"
        )
        basis += ", approximate for ICC(2,1) and ICC(2,k)." if field.crossed else "."
        basis += " The D study has other intervals for Eρ² and Φ, by the run's own method."
    single, mean = ("ICC(A,1)", "ICC(A,k)") if "ICC(A,1)" in names else ("ICC(2,1)", "ICC(2,k)")
    if not field.crossed:
        single, mean = "ICC(1,1)", "ICC(1,k)"
    advice = (
        f"If one {rater} will score each {objects}, report {single}, which is {_stated(answer, single)}. If "
        f"the mean of {k} will be used, as here, report {mean}, which is {_stated(answer, mean)}."
    )
    if "ICC(Q,1)" in names:
        advice += " Where only the order of the scores matters, report ICC(Q,1) or ICC(Q,k) instead."
    elif field.crossed:
        advice += (
            f" Where only the order matters and every {objects} meets the same {rater}, report ICC(3,1) or "
            "ICC(3,k) instead."
        )
    if "ICC(1,1)" in names and field.crossed:
        advice += f" ICC(1,1) and ICC(1,k) are for studies in which each {objects} has raters of its own."
    return basis, advice


def _change(g: GStudy, answer: Answer) -> tuple[str, str]:
    field, names = answer.field, answer.targets.names
    assert isinstance(field, Change)
    time, item = (_called(g, facet) for facet in (field.time, field.item))
    k, m = (figure(answer.sizes[facet]) for facet in (field.time, field.item))
    basis = (
        f"Time is the facet {time}, with k = {k} levels for each {_objects(g, answer)}. The scale has {m} "
        f"fixed levels of {item}."
    )
    if not g.anova.balanced:
        basis += " Those numbers are harmonic means."
    within, between = ("Rc", "RkR") if "Rc" in names else ("Rcn", "RkRn")
    return basis, (
        f"Change in one {_objects(g, answer)} from {time} to {time} is measured with a reliability, "
        f"{within}, of {_stated(answer, within)}. That of the mean over {k} random levels of {time}, "
        f"{between}, is {_stated(answer, between)}."
    )


def _band(percent: float) -> str:
    """Return the customary verdict on a gauge that takes this percent of the variation or the tolerance."""
    if percent < 10:
        return "acceptable (under 10%)"
    return "marginal (10% to 30%)" if percent <= 30 else "not acceptable (over 30%)"


def _verdict(answer: Answer, quantity: str) -> str:
    estimate, lower, upper = (answer.value(quantity, end) for end in ("", "lower", "upper"))
    if math.isnan(estimate):
        return ""
    doubt = ", though the interval reaches beyond that band"
    unsure = not math.isnan(lower + upper) and _band(lower) != _band(upper)
    return f": by the customary bands that is {_band(estimate)}{doubt if unsure else ''}"


def _gauge(g: GStudy, answer: Answer) -> tuple[str, str]:
    field = answer.field
    assert isinstance(field, Gauge)
    operators = _effects(g, field.operators) or "0, as no facet stands for operators"
    basis = (
        f"Part variation is {_effects(g, field.parts)}; reproducibility is {operators}; repeatability is the "
        "residual. Study variation is 6 SD."
    )
    if answer.interval is not None and answer.interval.method == "robust":
        basis += (
            " The intervals allow for operators or parts that differ in repeatability; the method normal "
            "gives the customary, narrower ones."
        )
    if answer.value("grr") <= _NO_VARIATION * answer.value("total"):
        return basis, (
            "No part's measurements ever differ, so this study cannot rate the gauge. Most often its "
            "resolution is too coarse: record another digit."
        )
    text = f"%GRR is {_stated(answer, 'grr.percent_study', _percent)} of the study variation"
    text += f"{_verdict(answer, 'grr.percent_study')}."
    if tolerance := field.options.tolerance:
        text += (
            f" Of the tolerance of {tolerance:g} it is {_stated(answer, 'grr.percent_tolerance', _percent)}"
        )
        text += f"{_verdict(answer, 'grr.percent_tolerance')}."
    text += f" The number of distinct categories is {_stated(answer, 'ndc', figure)}"
    return basis, f"{text}; {_ENOUGH_CATEGORIES} or more are customarily asked for."


def _precision(g: GStudy, answer: Answer) -> tuple[str, str]:
    basis = (
        "A between_ level is what one source adds, and a within_ level is all that varies while it stays "
        "the same."
    )
    if answer.interval is not None:
        basis += (
            f" The intervals of the between_ levels are {answer.interval.method}; the others are the "
            "customary χ² intervals, on Satterthwaite's df."
        )
    clauses = []
    for level, name in (("repeatability", "The repeatability SD"), ("total", "the total SD")):
        cv = answer.value(f"{level}.cv")
        with_cv = f", a CV of {_percent(cv)}" if math.isfinite(cv) else ""
        clauses.append(f"{name} is {_stated(answer, level, figure)}{with_cv}")
    text = f"{'; '.join(clauses)}. The total takes in {listing(wording.called(g.model, g.design.residual))}."
    if g.mean is not None and g.mean <= 0:
        text += " There are no CVs, since the mean is not positive."
    return basis, text


_WORDS = {"icc": _icc, "change": _change, "gauge": _gauge, "precision": _precision}


def of_answer(g: GStudy, answer: Answer) -> tuple[str, str]:
    """Return the paragraph that opens a table's section, and the one for the summary."""
    basis, summary = _WORDS[answer.field.table](g, answer)
    if answer.field.options.latent:
        summary += " These figures are of latent scores, not of the scores that are actually given."
    return basis, summary
