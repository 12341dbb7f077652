# Brennan's (1977) fifth design: persons in classes, crossed with items in subtests in tests.
version: 1
title: A test battery (simulated scores)
design: (p:c) x (i:s:t)
facets:
  p: pupil
  c: class
  t: {universe: fixed, label: test}   # the battery has these two tests and no others
  s: {label: subtest}
  i: {label: item}
data:
  file: ../sample_data/battery.csv
  pattern: "T{t}S{s}I{i}"

d_studies:
  - name: pupils
    object: p                    # compared across classes, since c is not fixed
  - name: class means
    object: c
    sizes: {p: [6, 12, 24]}
