"""`genova init`: a commented control file that runs as it stands."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from genova_py.errors import GenovaError, Note, listing, shorten
from genova_py.gstudy import Setup
from genova_py.init.draft import Draft
from genova_py.init.inference import Inferred
from genova_py.init.proposal import Proposer
from genova_py.init.questions import Ask, settle
from genova_py.init.suggestions import suggestions
from genova_py.inputs.control import shorthand
from genova_py.inputs.control.nodes import from_yaml
from genova_py.inputs.control.plans import build
from genova_py.inputs.from_logs import logs_named
from genova_py.model.plan import Plan
from genova_py.report.prose import guesses
from genova_py.report.prose.guesses import Guess
from genova_py.report.prose.notes import word_all
from genova_py.report.prose.yaml_text import comment, value
from genova_py.support.files import STDIN, source_name, typed

_SETTING = "With genova init, give a key as in --set data.KEY=VALUE."


def control_file(
    data: str | list[str],
    settings: list[tuple[str, object]],
    ask: Ask | None = None,
    tell: Callable[[Note], None] | None = None,
) -> str:
    """Return the text of a control file for some scores. `settings` are keys to obey and to write in it.

    `ask` puts the open questions to the user. `tell` is given each guess and doubt that remains.
    """
    try:
        if any(key.lower() == "design" for key, _ in settings):
            raise _not_for_init()
        given = shorthand.control(data, "", settings)
        del given["design"]
        if (
            given.keys() & {"facets", "variables"}
            or "order" in given["data"]
            or given["data"].get("layout") == "matrix"
        ):
            raise _not_for_init()
        if logs := logs_named(given):
            from genova_py.init.logs import for_logs

            return for_logs(given, logs, tell)
        proposal, open_guesses = settle(Proposer(given), ask)
    except GenovaError as error:
        if " data." in error.remedy:
            error.remedy += f"\n{_SETTING}"
        raise
    serious = [guess for guess in open_guesses if not guess.is_harmless]
    lines = _lines(proposal.keys, proposal.found, proposal.draft, proposal.trial.g)
    lines += [*_unconfirmed(serious), *_harmless([one for one in open_guesses if one.is_harmless])]
    lines += suggestions(proposal.plan)
    text = "\n".join([*lines, *_hints(proposal.keys, proposal.plan, proposal.trial.g)]) + "\n"
    build(from_yaml(typed(text), "the control file"), "", Path())
    if tell:
        for note in [*map(guesses.as_note, open_guesses), *word_all(proposal.trial.doubts)]:
            tell(note)
    return text


def _unconfirmed(open_guesses: Sequence[Guess]) -> list[str]:
    if not open_guesses:
        return []
    lines = [
        "",
        *comment("These are guesses. Every run warns of each, until you delete its line."),
        "unconfirmed:",
    ]
    for guess in open_guesses:
        lines += [f"  {line}" for line in comment(guesses.alternative(guess))]
        lines.append(f"  - {value(guess.statement)}")
    return lines


def _harmless(open_guesses: Sequence[Guess]) -> list[str]:
    remarks = [guesses.as_note(guess).message for guess in open_guesses]
    return ["", *comment(*remarks)] if remarks else []


def _not_for_init() -> GenovaError:
    return GenovaError(
        "genova init works out the design and the facets from labels",
        "Leave out design, facets, variables, order and layout: matrix, and edit the file that it prints.",
    )


def _levels(g: Setup) -> str:
    assert g.data is not None
    parts = []
    for f, name in enumerate(g.design.facets):
        counts, nests = g.data.levels_within(f), g.design.names(g.design.primary(g.design.nests[f]))
        span = " to ".join(f"{count:,}" for count in sorted({int(counts.min()), int(counts.max())}))
        parts.append(f"{name} {span} in each {listing(nests)}" if nests else f"{name} {span}")
    balance = "balanced" if g.data.balanced else "unbalanced"
    return f"Levels: {'; '.join(parts)}. Scores: {g.data.size:,}, {balance}."


def _lines(keys: dict[str, Any], found: Inferred, draft: Draft, g: Setup) -> list[str]:
    file = keys["data"]["file"]
    named = source_name(file) if isinstance(file, str) else listing(file, most=3)
    lines = comment(
        f"A control file for {named}, written by genova init. Check the design and the object, "
        "then give this file to genova run."
    )
    lines += ["", *comment("x crosses and : nests.", *draft.on_design)]
    lines += comment(
        "In the first group of by:" if "by" in keys else "",
        "In the first variable:" if "variables" in keys else "",
        _levels(g),
    )
    lines.append(f"design: {keys['design']}")
    if found.alternatives:
        lines += comment(
            "The labels cannot tell crossed from nested here: a label that recurs is taken for the same "
            "level. If the numbering only starts again in each nest, use one of these designs instead."
        )
        lines += [f"# design: {other.notation()}   # if {meaning}" for other, meaning in found.alternatives]
    remarks = {
        "facets": ["The column of each facet that is not called by its header."],
        "object": ["The object of measurement: what the scores are meant to tell apart."],
        "omit": ["These effects cannot be told from others in these data, which take them in."],
        "variables": [
            "Each variable gets its own results, and so does their composite. Linked facets have the same "
            "levels for every variable. The key composites gives other weights."
        ],
        "data": [
            "Pipe the scores in, or name their file."
            if file == STDIN
            else "The path is relative to this file.",
            *draft.on_data,
            *(f'Left out: "{shorten(column.name)}" {why}.' for column, why in draft.left_out.items()),
        ],
    }
    for key, item in keys.items():
        if key in ("data", "facets", "variables"):
            lines += ["", *comment(*remarks[key]), f"{key}:"]
            lines += [f"  {value(inner)}: {value(one)}" for inner, one in item.items()]
        elif key != "design":
            lines += ["", *comment(*remarks.get(key, [])), f"{key}: {value(item)}"]
    return lines


def _hints(keys: dict[str, Any], plan: Plan, g: Setup) -> list[str]:
    if "d_studies" in keys:
        return []
    design, random = plan.design, plan.d_studies[0].spec.random.members
    sizes = {
        design.facets[f]: sorted({max(1, round(g.sizes[f] * factor)) for factor in (0.5, 1, 2)})
        for f in random[:3]
    }
    lines = [
        "",
        *comment(
            "By default there is one D study, at the sizes in the data. For others, remove the # marks:"
        ),
    ]
    lines += ["# d_studies:", "#   - name: other sizes", f"#     sizes: {value(sizes)}"]
    if len(random) > 1:
        outer = design.facets[min(random, key=lambda f: (len(design.nests[f]), g.sizes[f]))]
        lines += [f"#   - name: {value(f'fixed {outer}')}", f"#     fixed: {value([outer])}"]
    return [*lines, "#   - name: fewest scores", "#     optimize: {target: phi >= 0.8}"]
