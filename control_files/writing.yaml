# A writing test: every person answers every task, and each task has raters of its own.
version: 1
title: Writing assessment (simulated scores)
design: p x (r:t)                # x crosses, : nests
facets: {p: person, t: task, r: rater}   # each facet's column
data: ../sample_data/writing.csv # relative to this file

d_studies:
  - name: as given               # no sizes: those of the data
    cut_scores: [3]              # how dependable is a pass mark of 3?
  - name: other sizes
    sizes: {t: [2, 4, 6, 8], r: 1..3}   # every combination
  - name: cheapest
    optimize:
      target: phi >= 0.85
      cost: {t: 10, r*t: 2}      # 10 for each task, and 2 for each rating of it
      limits: {t: 1..12, r: 1..6}

require:                         # exit status 1 if this fails
  - {study: as given, test: phi.lower >= 0.6}
