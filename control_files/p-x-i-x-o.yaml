# Brennan's (1977) second design: the same items on several occasions.
version: 1
title: A questionnaire given twice (simulated scores)
design: p x i x o
facets: {p: person}
data:
  file: ../sample_data/retest.csv
  pattern: "day{o}_item{i}"      # the headers name the levels

d_studies:
  - name: both random
    spec: D(p|p|-|I,O)           # object | varying | fixed | random
    sizes: {i: [8, 16], o: 1..3}
  - name: these items
    spec: D(p|p|I|O)             # items fixed: stability over occasions alone
    sizes: {o: 1}
