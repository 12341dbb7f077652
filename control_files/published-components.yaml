# No scores: a D study from published components. These are the parameters of the binary population of
# Brennan, Harris and Hanson (1987, Table 3), whose samples had 200 persons and 20 items.
version: 1
title: From published components
design: p x i
facets: {p: 200, i: 20}          # the G study's sizes, on which the standard errors rest
components: {p: 0.0068, i: 0.0346, pi: 0.1902}

uncertainty:
  methods: [normal, satterthwaite]    # the jackknife and the bootstrap would need the scores

d_studies:
  - name: longer tests
    sizes: {i: [20, 50, 100, 200]}
