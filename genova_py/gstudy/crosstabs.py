"""Sparse tables of counts between the cells of two effects: Z_a' Z_b."""

from __future__ import annotations

from typing import Any

from scipy import sparse

from genova_py.model.design import Effect
from genova_py.model.observations import Observations


class Crosstabs:
    """The cross-tables of one data set, each made when first asked for."""

    def __init__(self, data: Observations) -> None:
        self.data = data
        self._tables: dict[tuple[Effect, Effect], Any] = {}

    def counts(self, rows: Effect, columns: Effect) -> Any:
        """Return a sparse matrix of the number of scores in each pair of cells."""
        if rows.sort_key() > columns.sort_key():
            return self.counts(columns, rows).T
        if (rows, columns) not in self._tables:
            data, both = self.data, rows | columns
            self._tables[rows, columns] = sparse.csr_array(
                (data.cells(both).counts, (data.parents(both, rows), data.parents(both, columns))),
                shape=(data.count(rows), data.count(columns)),
            )
        return self._tables[rows, columns]
