"""How a table's rows and columns stand for facets and scores: long, wide or matrix."""
