"""The figures in a listing of GENOVA or urGENOVA, each with the place where our tables should hold it."""

import re
from typing import NamedTuple

NUMBER = r"-?\d*\.\d+(?:E[-+]\d+)?"

_VARIANCES = {
    "UNIVERSE SCORE": "universe_variance",
    "EXPECTED OBSERVED SCORE": "observed_variance",
    "LOWER CASE DELTA": "relative_error_variance",
    "UPPER CASE DELTA": "absolute_error_variance",
    "MEAN": "mean_error_variance",
}
_SECTIONS = {
    "CONTROL CARD": None,
    "INPUT RECORD": None,
    "EXPANDED MAIN": None,
    "SUMMARY OF D STUDY": None,
    "CELL MEAN SCORES": "cells",
    "ANOVA TABLE": "anova",
    "G STUDY RESULTS": "components",
    "DATA INPUT FOR GCOMPONENTS": "given",
    "EXPECTED MEAN SQUARE": "equations",
    "(V)": "covariance",
    "CORRELATION MATRIX": "correlation",
    "(W)": "d_covariance",
    "OBJECT OF MEASUREMENT :": "d_study",
    "MEANS FOR MAIN EFFECTS": "means",
    "STANDARD ERRORS AND CONFIDENCE": "intervals",
    "EXPECTED VALUES OF T TERMS": "equations",
}


class Figure(NamedTuple):
    """`study` is a D study's (name, scenario), and `key` tells the row within the table."""

    table: str
    study: tuple
    key: tuple
    column: str
    printed: str

    @property
    def value(self):
        return float(self.printed)

    @property
    def unit(self):
        """One in the last printed digit. Rounding noise in exponent form counts as 0 to five decimals."""
        digits, _, exponent = self.printed.partition("E")
        return (
            1e-5
            if exponent and abs(self.value) < 1e-10
            else 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
        )


def letters(effect):
    return "" if effect.lower() == "mean" else "".join(sorted(effect.replace(":", "").lower()))


def runs(text):
    """The figures of each run."""
    parts = re.split(r"CONTROL CARDS FOR RUN \d+", text)
    return [list(_figures(part)) for part in parts[1:] or parts]


def _figures(text):
    section, study, state = None, (), {}
    for line in text.split("\n"):
        if found := re.search(r"D STUDY DESIGN NUMBER (\d+)-(\d+)", line):
            study = (found[1], int(found[2]))
        elif titles := [name for title, name in _SECTIONS.items() if title in line]:
            state = state if titles[0] == section == "equations" else {}
            section = titles[0]
        elif section:
            for table, key, column, printed in _READERS[section](line, state):
                if "--" in printed:
                    continue
                if table is None:  # a matrix, which only its title tells from the others
                    table, column = section.replace("correlation", "covariance"), section.removeprefix("d_")
                yield Figure(table, study, key, column, printed)


def _row(line):
    """An effect's letters and the words after it, if the line is an effect's row."""
    found = re.fullmatch(r"\s*([A-Za-z:]+)\s+(-?\d.*)", line.replace("(0.0)", "0.0000000").replace("QFM", ""))
    return (
        (letters(found[1]), found[2].split())
        if found and found[1].upper() not in ("MEAN", "TOTAL", "RUN")
        else None
    )


def _anova(line, state):
    if found := re.search(rf"Grand Mean:\s+({NUMBER})", line):
        yield "fit", (), "mean", found[1]
    if row := _row(line):
        key, words = (row[0],), [word for word in row[1] if word != "QF"]
        for column, word in zip(("df", "t_term", "ss", "ms"), words, strict=False):
            yield "anova", key, column, word
        if len(words) == 5:
            yield "components", key, "used", words[4]
        elif len(words) == 7:
            for column, word in zip(("f", "df", "whole_df"), words[4:], strict=True):
                yield "f_ratios", key, column, word


def _components(line, state):
    if row := _row(line):
        for column, word in zip(("algorithm", "ems", "se"), row[1][1:], strict=False):
            yield "components", (row[0],), column, word


def _given(line, state):
    if row := _row(line):
        yield "anova", (row[0],), "df", row[1][0]
        yield "components", (row[0],), "used", row[1][-2]
        yield "components", (row[0],), "se", row[1][-1]


def _equations(line, state):
    if found := re.match(r"\s*(EMS|ET)\((\S+)\)\s*=", line):
        state.update(table="ems" if found[1] == "EMS" else "expected_t", effect=letters(found[2]))
    for coefficient, effect in re.findall(rf"({NUMBER})\*VC\((\S+?)\)", line):
        yield state["table"], (state["effect"], letters(effect)), "coefficient", coefficient


def _matrix(line, state):
    if row := _row(line):
        for other, word in zip(state["header"], row[1], strict=False):
            yield None, (row[0], other), None, word
    elif re.fullmatch(r" {15,20}[A-Z:]+(\s{3,}[A-Z:]+)*\s*", line):
        state["header"] = list(map(letters, line.split()))


def _cells(line, state):
    if found := re.search(rf"GRAND MEAN =\s+({NUMBER})", line):
        yield "fit", (), "mean", found[1]
    if found := re.search(r"MEAN SCORES FOR EFFECT:\s+(\S+)", line):
        state["effect"] = letters(found[1])
    for cell, mean in re.findall(rf"\(([\d, ]+)\) =\s+({NUMBER})", line):
        yield "cell_means", (state["effect"], cell.replace(" ", "").replace(",", "/")), "mean", mean


def _means(line, state):
    if found := re.match(r"Means for (\w)", line):
        state.update(facet=found[1], count=0)
    elif state and re.fullmatch(rf"(\s*{NUMBER})+\s*", line):
        for mean in re.findall(NUMBER, line):
            yield "means", (state["facet"], state["count"]), "mean", mean
            state["count"] += 1


def _intervals(line, state):
    if ends := re.search(rf"\(\s*({NUMBER}),\s*({NUMBER})\)", line):
        if row := _row(line):
            state["effect"] = row[0]
            yield "components", (row[0],), "se", row[1][1]
        for column, word in zip(("lower", "upper"), ends.groups(), strict=True):
            yield "uncertainty", (state["effect"], "ting" if row else "satterthwaite"), column, word


def _d_study(line, state):
    if found := re.match(rf"\s*({'|'.join(_VARIANCES)})\s+({NUMBER})\s+({NUMBER})(?:\s+({NUMBER}))?", line):
        name = _VARIANCES[found[1]]
        yield "d_study", (), name, found[2]
        if "DELTA" in found[1]:
            yield "d_study", (), name.replace("error_variance", "sem"), found[3]
        if found[4]:
            yield "uncertainty", (name, "normal"), "se", found[4]
    elif (row := _row(line)) and len(row[1]) == 10:
        for column, k in (("single", 5), ("divisor", 7), ("mean_score", 8), ("mean_score_se", 9)):
            yield "d_components", (row[0],), column, row[1][k]
    for name, value, ratio in re.findall(rf"(COEFFICIENT|PHI) =\s*({NUMBER})\s*\(\s*({NUMBER})", line):
        yield "d_study", (), "phi" if name == "PHI" else "erho2", value
        yield "d_study", (), "absolute_signal_noise" if name == "PHI" else "relative_signal_noise", ratio
    if found := re.search(rf"DBAR =\s*({NUMBER})", line):
        state["mean"] = found[1]
    for cut, value in re.findall(rf"PHI \(LAMBDA =\s*(\S+)\) =\s*({NUMBER})", line):
        yield "cut_scores", (float(state["mean"] if cut == "DBAR" else cut),), "phi_lambda", value


_READERS = {
    "anova": _anova,
    "components": _components,
    "given": _given,
    "equations": _equations,
    "covariance": _matrix,
    "correlation": _matrix,
    "d_covariance": _matrix,
    "cells": _cells,
    "means": _means,
    "intervals": _intervals,
    "d_study": _d_study,
}
