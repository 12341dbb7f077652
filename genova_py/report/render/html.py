"""The report as one self-contained page."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from genova_py import __version__
from genova_py.errors import printable
from genova_py.report.render.figures import pictures
from genova_py.report.sections import outline
from genova_py.results import Failure, Run
from genova_py.support.extras import require


def page(runs: Sequence[Run], failures: Sequence[Failure]) -> tuple[str, dict[str, str]]:
    """Return the HTML page, and its figures as SVG by file name."""
    jinja = require("jinja2", "plots", "--format html")
    environment = jinja.Environment(
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    template = environment.from_string(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
    several = len(runs) + len(failures) > 1
    figures = [pictures(run, f"run{number}-" if several else "") for number, run in enumerate(runs, 1)]
    articles = [
        {
            "heading": outline.heading(run, several),
            "sections": outline.sections(run),
            "figures": own,
        }
        for run, own in zip(runs, figures, strict=True)
    ]
    text: str = template.render(articles=articles, failures=failures, version=__version__)
    return text + "\n", {f"{picture.name}.svg": picture.svg for own in figures for picture in own}
