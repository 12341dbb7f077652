"""The words for the findings on legacy decks."""

from __future__ import annotations

from genova_py.errors import listing, shorten
from genova_py.inputs.decks import dialect, findings
from genova_py.report.prose.notes import note, warning


@note(findings.GuessedProgram, "deck_dialect")
def _guessed_program(found: findings.GuessedProgram) -> str:
    return dialect.how_to_settle(found.program)


@note(findings.UnreadWords, "deck_unread")
def _unread_words(found: findings.UnreadWords) -> str:
    text = shorten(" ".join(found.words[:20]))
    return f'Line {found.line}: "{text}" on the {found.keyword} card is not read.'


@note(findings.UnknownCard, "deck_unread")
def _unknown_card(found: findings.UnknownCard) -> str:
    return f'Line {found.line}: "{shorten(found.text)}" is not a card, and is skipped.'


@note(findings.ForeignCard, "deck_unread")
def _foreign_card(found: findings.ForeignCard) -> str:
    return f"Line {found.line}: {found.program} has no {found.keyword} card; skipped."


@note(findings.CardsAfterFinish, "deck_unread")
def _cards_after_finish(found: findings.CardsAfterFinish) -> str:
    return f"Line {found.line}: what follows FINISH is not read."


@note(findings.RecordsElsewhere, "deck_unread")
def _records_elsewhere(found: findings.RecordsElsewhere) -> str:
    return (
        f"Line {found.line}: the records come from {found.source}, so the lines after PROCESS are not read."
    )


@note(findings.OutputCard, "deck_output")
def _output_card(found: findings.OutputCard) -> str:
    return f"Line {found.line}: {found.keyword} is skipped. To save the results, give --out DIR."


@note(findings.OutputFile, "deck_output")
def _output_file(found: findings.OutputFile) -> str:
    return f'Line {found.line}: "{shorten(found.name)}" is not written. To save the results, give --out DIR.'


def _tally(seen: findings.Tally) -> str:
    return f"{seen.times:,}, the first on line {seen.line} of {seen.source}"


@note(findings.BlankFields, "deck_blank")
def _blank_fields(found: findings.BlankFields) -> str:
    return f"Blank fields are read as 0, as in GENOVA, and not as missing scores: {_tally(found.seen)}."


@note(findings.SurplusNumbers, "deck_surplus")
def _surplus_numbers(found: findings.SurplusNumbers) -> str:
    return (
        "Numbers after a line's last score are not read. Check the sizes and FORMAT. "
        f"Lines: {_tally(found.seen)}."
    )


@note(findings.SplitNumbers, "deck_split")
def _split_numbers(found: findings.SplitNumbers) -> str:
    return (
        "A number seems to stand across two fields, and is read as two. Check FORMAT. "
        f"Fields: {_tally(found.seen)}."
    )


@note(findings.CutNumbers, "deck_cut")
def _cut_numbers(found: findings.CutNumbers) -> str:
    return (
        "The skip in FORMAT ends inside a number, whose remainder is read as a score. "
        f"Lines: {_tally(found.seen)}."
    )


@note(findings.CommasInFields, "deck_comma")
def _commas_in_fields(found: findings.CommasInFields) -> str:
    return f"A comma ends its field, as in GENOVA, and is no decimal mark. Fields: {_tally(found.seen)}."


@note(findings.TabbedLines, "deck_tabs")
def _tabbed_lines(found: findings.TabbedLines) -> str:
    return (
        f"Tabs are taken to separate the scores, whatever the widths in FORMAT. Lines: {_tally(found.seen)}."
    )


@note(findings.SkippedLines, "deck_skipped")
def _skipped_lines(found: findings.SkippedLines) -> str:
    return f"Lines that hold no record are skipped: {_tally(found.seen)}."


@note(findings.RecordsWithSum, "deck_dsum")
def _records_with_sum(found: findings.RecordsWithSum) -> str:
    return f"DSUM leaves out the records that sum to {found.total:g}: {listing(found.records) or 'none'}."


@note(findings.ReadAsGenova, "deck")
def _read_as_genova(found: findings.ReadAsGenova) -> str:
    rule = "follow its EMS rule" if found.negative == "ems" else "become 0"
    return (
        f"Read as a GENOVA deck: negative estimates {rule}, and normal-theory standard errors divide by "
        "df + 2."
    )


@note(findings.LateOptions, "deck_unread")
def _late_options(found: findings.LateOptions) -> str:
    return (
        f"Line {found.line}: the G study is done by now, so this choice of estimates holds from the next "
        "run on."
    )


@note(findings.IntegerFields, "deck_differs")
def _integer_fields(found: findings.IntegerFields) -> str:
    return f"Line {found.line}: I fields are read as whole numbers. GENOVA reads every one of them as 0."


@note(findings.DefaultStudyAdded, "deck_default")
def _default_study_added(found: findings.DefaultStudyAdded) -> str:
    return f"D study 000 is added, with the G study's sizes and {found.target} as the object of measurement."


@note(findings.FacetsWithoutCard, "deck_default")
def _facets_without_card(found: findings.FacetsWithoutCard) -> str:
    return (
        f"Line {found.line}: D study {found.study} has no DEFFECT card for {listing(found.facets)}, and "
        "takes the G study's."
    )


@note(findings.SkippedStudy, "deck_skipped_study")
def _skipped_study(found: findings.SkippedStudy) -> str:
    reasons = {
        "nested_in_itself": f"{found.facet} is nested in itself",
        "uncrossed": f"{found.facet} is nested in {listing(found.nests)}, and cannot become crossed",
        "no_object": "one DEFFECT card, and no more, must mark the object of measurement with $",
        "single_score": "its object of measurement is the single score, so nothing is averaged over",
        "universe_grows": f"the universe of {found.facet} cannot grow beyond the G study's "
        f"{found.universe:g}",
        "sample_too_large": "a sample size is larger than its universe",
    }
    return f"Line {found.line}: D study {found.study} is skipped: {reasons[found.reason]}."


@note(findings.SkippedScenarios, "deck_skipped_study")
def _skipped_scenarios(found: findings.SkippedScenarios) -> str:
    names = listing(f"{found.study}-{number:03}" for number in found.scenarios)
    return (
        f"Skipped, as in GENOVA, for a sample larger than its universe: {names}. The other scenarios of the "
        "set are numbered without gaps."
    )


@note(findings.MeanWithoutPoint, "deck_differs")
def _mean_without_point(found: findings.MeanWithoutPoint) -> str:
    return f"Line {found.line}: the mean {found.text} is used. GENOVA ignores one that has no decimal point."


@note(findings.SeveralMeans, "deck_unread")
def _several_means(found: findings.SeveralMeans) -> str:
    return f"Line {found.line}: D study {found.study} takes the last of its means, {found.mean:g}."


@note(findings.CutsWithoutMean, "deck_differs")
def _cuts_without_mean(found: findings.CutsWithoutMean) -> str:
    return (
        f"Line {found.line}: D study {found.study} has no Φ(λ), because no grand mean is given; GENOVA "
        "would take it to be 0. Give it after the cuts, as in DCUT 4 / 4.75."
    )


@note(findings.NestedObject, "deck_differs")
def _nested_object(found: findings.NestedObject) -> str:
    return (
        "GENOVA does not support a nested object of measurement, so disregard what it prints for D study "
        f"{found.study}. The results here hold for the spec that the report shows."
    )


@note(findings.RowsMixedUp, "deck_differs")
def _rows_mixed_up(found: findings.RowsMixedUp) -> str:
    return (
        f"With nesting like that of D study {found.study}, GENOVA 3.1 can put components or their standard "
        "errors in each other's rows, so its listing may differ."
    )


@note(findings.ReadAsUrgenova, "deck")
def _read_as_urgenova(found: findings.ReadAsUrgenova) -> str:
    return (
        "Read as a urGENOVA deck, so negative estimates are kept. urGENOVA has no D study: the one shown has "
        f"the observed design, with {found.target} as the object of measurement."
    )


@warning(findings.SurplusSizes, "deck_surplus_sizes")
def _surplus_sizes(found: findings.SurplusSizes) -> str:
    return (
        f"Line {found.line}: {found.effect} has {found.sizes:,} sizes where the cards call for "
        f"{found.nests:,}, and the rest are not used. If a nest is missing from an earlier card, its scores "
        "are NOT in these results: correct that card, or remove the surplus sizes."
    )


@note(findings.RenamedFacet, "deck_renamed")
def _renamed_facet(found: findings.RenamedFacet) -> str:
    return (
        f"Line {found.line}: {found.letter} is called {found.name} here, since facets must differ in more "
        "than case."
    )


@note(findings.DroppedFacets, "deck_dropped")
def _dropped_facets(found: findings.DroppedFacets) -> str:
    return (
        "Left out of the design, as in urGENOVA, for having no more than one level in any nest: "
        f"{listing(found.facets)}."
    )


@note(findings.EmptyAmongReplicates, "deck_differs")
def _empty_among_replicates(found: findings.EmptyAmongReplicates) -> str:
    return (
        "urGENOVA counts an empty cell as filled when other cells hold replicates. Here it is empty, so the "
        "degrees of freedom and the components differ from urGENOVA's."
    )


@note(findings.LargeOffset, "deck_differs")
def _large_offset(found: findings.LargeOffset) -> str:
    return (
        "The scores lie far from 0 for their spread. urGENOVA works in single precision and loses digits on "
        "such scores, so its components may differ from these."
    )


@note(findings.NegativeMean, "deck_differs")
def _negative_mean(found: findings.NegativeMean) -> str:
    return "The grand mean is negative. urGENOVA prints it without its sign."


@note(findings.UnbalancedIntervals, "deck_differs")
def _unbalanced_intervals(found: findings.UnbalancedIntervals) -> str:
    return "urGENOVA gives no standard errors or intervals for unbalanced data; these are robust."
