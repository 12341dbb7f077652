"""The tables of the fields, and of the latent scale."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from genova_py.report.tables.rows import count, plain, rows
from genova_py.results import Row

if TYPE_CHECKING:
    from genova_py.answers.field import Answer
    from genova_py.answers.latent.study import Latent


def field_table(answer: Answer) -> list[Row]:
    """Return a row for each quantity. One called ROW.COLUMN fills that column, and two for its interval."""
    shown = [quantity for quantity in answer.targets.quantities if quantity.meaning]
    names = {quantity.name for quantity in shown}
    parts = list(dict.fromkeys(one.name.partition(".")[2] for one in shown if "." in one.name))

    def value(name: str, end: str = "") -> float | None:
        return answer.value(name, end) if name in names else None

    table = []
    for quantity in (one for one in shown if "." not in one.name):
        name = quantity.name
        row: Row = {"quantity": name, "estimate": value(name)}
        row |= {end: value(name, end) for end in ("lower", "upper")}
        row |= {part: value(f"{name}.{part}") for part in parts}
        row |= {column: values.get(name) for column, values in answer.columns.items()}
        for part in parts:
            row |= {f"{part}_{end}": value(f"{name}.{part}", end) for end in ("lower", "upper")}
        # A field's own method for this row, if it names one, goes last like the run's.
        row["method"] = row.pop("method", answer.interval.method if answer.interval else None)
        table.append({column: plain(cell) for column, cell in row.items()})
    return table


def thresholds(latent: Latent) -> list[Row]:
    """Return a row for each point at which the latent score passes from one category into the next."""
    categories = list(map(count, latent.categories))
    return rows(
        threshold=list(range(1, len(categories))),
        estimate=latent.thresholds,
        below=categories[:-1],
        above=categories[1:],
        share_below=np.cumsum(latent.counts)[:-1] / latent.counts.sum(),
    )
