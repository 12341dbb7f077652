# Brennan's (1977) third design: items nested in subtests.
version: 1
title: A scale with four subtests (simulated scores)
design: p x (i:s)
facets: {p: person, s: 4, i: 5}  # text is a column; a number is a size
data:
  file: ../sample_data/subtests.csv
  order: [s, i]                  # the columns by position, slowest facet first

d_studies:
  - name: random subtests
  - name: fixed subtests         # Eρ² is stratified alpha
    fixed: [s]
  - name: four of ten
    universe: {s: 10}            # a finite universe lies between the two
