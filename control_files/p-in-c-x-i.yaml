# Brennan's (1977) fourth design: persons nested in classes. One G study serves three objects of measurement.
version: 1
title: Pupils in classes (simulated scores)
design: (p:c) x i
facets: {p: pupil, c: class}     # pupils are numbered afresh in each class
data: ../sample_data/classes.csv

d_studies:
  - name: class means
    spec: D(c|c|-|P,I)
    sizes: {p: [10, 20, 30]}
  - name: pupils across classes
    spec: D(p:c|p,c|-|I)
  - name: pupils within a class
    spec: D(p:c|p|c|I)
