"""The text report, at most 100 columns wide."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from textwrap import wrap

from genova_py.errors import printable, shorten
from genova_py.report.sections import outline
from genova_py.report.sections.blocks import Grid, Section
from genova_py.results import Failure, Run

WIDTH = 100

_LONGEST_LABEL = 60
_SPELLED = str.maketrans(
    {
        "σ": "sigma",
        "τ": "tau",
        "δ": "delta",
        "Δ": "Delta",
        "Φ": "Phi",
        "ρ": "rho",
        "λ": "lambda",
        "μ": "mu",
        "ν": "nu",
    }
    | {"²": "2", "±": "+-", "·": "*", "×": "x", "γ": "gamma"}
)


def width(text: str) -> int:
    """Return how many columns of a terminal a text fills."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


@dataclass(frozen=True)
class Writer:
    """A writer of text reports for a stream with this encoding. `styled` is for terminals."""

    encoding: str = "utf-8"
    styled: bool = False

    def spell(self, text: str) -> str:
        """Return text that the encoding can hold: Greek is spelled out, and other characters are escaped."""
        text = printable(text)
        if text.isascii():
            return text
        if (
            "σ²".encode(self.encoding, "replace").decode(self.encoding) != "σ²"
            or "ρ".encode(self.encoding, "ignore") == b""
        ):
            text = text.replace("σ²(", "var(").translate(_SPELLED)
        return text.encode(self.encoding, "backslashreplace").decode(self.encoding)

    def emphasised(self, lines: Iterable[str], role: str) -> Iterable[str]:
        """Return lines with the emphasis of their role on a terminal, and unchanged anywhere else."""
        if not self.styled or not role:
            return lines
        from genova_py.report.render.terminal import emphasise

        return [emphasise(line, role) for line in lines]

    def heading(self, text: str, rule: str) -> list[str]:
        """Return a heading's lines, underlined with `rule`."""
        lines = self.paragraph(text)
        underline = rule * max(map(width, lines), default=1)
        return [*self.emphasised(lines, "heading"), underline]

    def paragraph(self, text: str, first: str = "", rest: str = "") -> list[str]:
        """Return text wrapped into lines, with `first` before the first and `rest` before the others."""
        return wrap(
            self.spell(text), WIDTH, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
        )

    def point(self, text: str, bullet: str) -> list[str]:
        """Return the lines of one point of a list. An equation is broken only before a sign."""
        if bullet or " = " not in text:
            return self.paragraph(text, bullet, " " * (len(bullet) or 4))
        first, *terms = re.split(r" (?=[+-] )", self.spell(text))
        lines = [first]
        for term in terms:
            lines[-1:] = (
                [f"{lines[-1]} {term}"] if width(lines[-1] + term) < WIDTH else [lines[-1], f"    {term}"]
            )
        return [part for line in lines for part in wrap(line, WIDTH, subsequent_indent="    ")]

    def grid(self, grid: Grid) -> list[str]:
        """Return a table's lines. One that is too wide is cut into parts, which repeat its key columns."""
        columns = []
        for column in grid.columns:
            cells = [self.spell(cell) for cell in (column.header, *column.cells)]
            cells = cells if column.numeric else [shorten(cell, _LONGEST_LABEL) for cell in cells]
            most = max(map(width, cells))
            padding = [" " * (most - width(cell)) for cell in cells]
            padded = [
                pad + cell if column.numeric else cell + pad for pad, cell in zip(padding, cells, strict=True)
            ]
            columns.append([padded[0], ("-" if column.header else " ") * most, *padded[1:]])
        keys, parts = columns[: grid.keys], [list[list[str]]()]
        for padded in columns[grid.keys :]:
            if parts[-1] and sum(len(one[1]) + 2 for one in (*keys, *parts[-1], padded)) - 2 > WIDTH:
                parts.append([])
            parts[-1].append(padded)
        lines = self.paragraph(f"{grid.caption}:") if grid.caption else []
        for part in parts:
            lines += ["  ".join(row).rstrip() for row in zip(*keys, *part, strict=True)] + [""]
        return lines[:-1]

    def section(self, section: Section) -> Iterator[str]:
        """Yield a section's lines."""
        yield from self.heading(section.heading, "-")
        role = {"Warnings": "warning", "Summary": "summary"}.get(section.heading, "")
        for part in section.parts:
            if isinstance(part, Grid):
                yield from self.emphasised(self.grid(part), "table")
            elif isinstance(part, str):
                yield from self.emphasised(self.paragraph(part), role)
            else:
                bullet = "- " if section.heading in ("Notes", "Warnings") else ""
                yield from self.emphasised(
                    (line for point in part for line in self.point(point, bullet)), role
                )
            yield ""

    def document(self, title: str, sections: Sequence[Section]) -> str:
        """Return a title and its sections as text."""
        return "\n".join(
            [*self.heading(title, "="), "", *(line for one in sections for line in self.section(one))]
        )

    def report(self, runs: Sequence[Run], failures: Sequence[Failure] = ()) -> str:
        """Return the text report of the runs, followed by those that failed."""
        several = len(runs) + len(failures) > 1
        pages = [self.document(outline.heading(run, several), outline.sections(run)) for run in runs]
        if failures:
            pages.append(
                self.document(
                    "Runs that failed", [Section(one.name, [one.message.splitlines()]) for one in failures]
                )
            )
        return "\n\n".join(pages)
