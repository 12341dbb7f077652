# Brennan's (1977) first design: persons crossed with items.
version: 1
title: A quiz (simulated scores)
design: p x i
facets: {p: person}              # i has no column: each of the other columns is an item
data: ../sample_data/quiz.csv

d_studies:
  - name: test length
    sizes: {i: [10, 20, 30, 40]}
  - name: number right
    metric: total                # sums of item scores, not means
    cut_scores: [12]
  - name: own items
    design: I:p                  # each person draws different items, so Eρ² equals Φ

bootstrap:
  plans: [auto]                  # the facet to resample is chosen for each component
