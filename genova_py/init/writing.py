"""`genova init`: a commented control file that runs as it stands."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from genova_py.errors import GenovaError, Place, listing, shorten
from genova_py.gstudy import Setup
from genova_py.init.draft import Draft
from genova_py.init.inference import Inferred, infer
from genova_py.init.sources import open_scores
from genova_py.init.trial import try_out
from genova_py.init.vocabulary import facet_name
from genova_py.inputs.control import shorthand
from genova_py.inputs.control.nodes import from_python, from_yaml
from genova_py.inputs.control.plans import build
from genova_py.inputs.data.layouts.patterns import FIELD
from genova_py.model.plan import Plan
from genova_py.report.prose.notes import word_all
from genova_py.report.prose.yaml_text import comment, value
from genova_py.support.files import STDIN, source_name, typed

_SETTING = "With genova init, give a key as in --set data.KEY=VALUE."


def control_file(data: str | list[str], settings: list[tuple[str, object]]) -> str:
    """Return the text of a control file for a file of scores. `settings` are keys to obey and to write in
    it."""
    try:
        if any(key.lower() == "design" for key, _ in settings):
            raise _not_for_init()
        return _control_file(shorthand.control(data, "", settings))
    except GenovaError as error:
        if " data." in error.remedy:
            error.remedy += f"\n{_SETTING}"
        raise


def _not_for_init() -> GenovaError:
    return GenovaError(
        "genova init works out the design and the facets from labels",
        "Leave out design, facets, order and layout: matrix, and edit the file that it prints.",
    )


def _control_file(given: dict[str, Any]) -> str:
    del given["design"]
    if "facets" in given or "order" in given["data"] or given["data"].get("layout") == "matrix":
        raise _not_for_init()
    # The keys for reading are checked before there is a design, which only a pattern refers to.
    fields = FIELD.findall(str(given["data"].get("pattern", "")))
    design = " x ".join([*fields, facet_name("rows", fields), facet_name("columns", fields)])
    reading: dict[str, object] = {
        "design": design,
        **{key: given[key] for key in ("data", "by") if key in given},
    }
    plan, draft = build(from_python(reading, Place()), "", Path(), given["data"]["file"]), Draft()
    assert plan.data is not None
    table, options = open_scores(plan.data, draft)
    is_paired = draft.data.get("layout") == "pairs"
    draft.on_data += [note.message for note in word_all(table.findings)]
    found = infer(table, options, plan.by, draft)
    if is_paired:
        draft.data["layout"] = "pairs"
    keys = _keys(given, found, draft)
    plan = build(from_python(keys, Place()), "", Path(), table)
    assert plan.data is not None
    g, omit = try_out(replace(plan, data=replace(plan.data, place=None)))
    if omit:
        keys["omit"] = [plan.design.name(effect) for effect in omit]
    text = "\n".join([*_lines(keys, found, draft, g), *_hints(keys, plan, g)]) + "\n"
    build(from_yaml(typed(text), "the control file"), "", Path())
    return text


def _keys(given: dict[str, Any], found: Inferred, draft: Draft) -> dict[str, Any]:
    data = {"file": given["data"]["file"], **given["data"], **draft.data}
    if "ignore" in draft.data and (ignored := given["data"].get("ignore")):
        data["ignore"] = [*(ignored if isinstance(ignored, list | tuple) else [ignored]), *data["ignore"]]
    facets = {"facets": found.columns} if found.columns else {}
    return {"design": found.design.notation(), **facets, "object": found.object, **given, "data": data}


def _levels(g: Setup) -> str:
    assert g.data is not None
    parts = []
    for f, name in enumerate(g.design.facets):
        counts, nests = g.data.levels_within(f), g.design.names(g.design.primary(g.design.nests[f]))
        span = f"{counts.min():,}" + f" to {counts.max():,}" * bool(counts.min() < counts.max())
        parts.append(f"{name} {span}" + f" in each {listing(nests)}" * bool(nests))
    return (
        f"Levels: {'; '.join(parts)}. Scores: {len(g.data.scores):,}, {'un' * (not g.data.balanced)}balanced."
    )


def _lines(keys: dict[str, Any], found: Inferred, draft: Draft, g: Setup) -> list[str]:
    file = keys["data"]["file"]
    named = source_name(file) if isinstance(file, str) else listing(file, most=3)
    lines = comment(
        f"A control file for {named}, written by genova init. Check the design and the object, "
        "then give this file to genova run."
    )
    lines += ["", *comment("x crosses and : nests.", *draft.on_design)]
    lines += comment("In the first group of by:" * ("by" in keys), _levels(g))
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
        "omit": ["These effects cannot be told from higher ones in these data, which take them in."],
        "data": [
            "Pipe the scores in, or name their file."
            if file == STDIN
            else "The path is relative to this file.",
            *draft.on_data,
            *(f'Left out: "{shorten(column.name)}" {why}.' for column, why in draft.left_out.items()),
        ],
    }
    for key, item in keys.items():
        if key in ("data", "facets"):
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
