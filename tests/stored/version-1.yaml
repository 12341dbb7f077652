# A control file as users stored it with release 1.0.0. Never edit it.
version: 1
title: Stored
design: p x j
facets:
  p: target
  j: {size: 4, universe: 12, label: judge}
object: p
data: {file: ../../sample_data/shrout-fleiss.csv, layout: wide, missing: [99], range: [1, 10]}
estimator: anova
negative: ems
seed: 1
uncertainty: {level: 0.9, methods: [ting], joint: false, df_plus_2: true}
bootstrap: {plans: [p], replications: 20}
d_studies:
  - {name: a, spec: D(p|p|-|J), sizes: {j: 2}, metric: total, cut_scores: [8]}
  - name: b
    design: J:p
    optimize: {target: phi >= 0.6, cost: {j: 2}, limits: {j: 3..4}}
diagnostics: [means, conditional_sem, influence]
show: [cell_means, d_covariance, ems, expected_t, f_ratios]
require:
  - {study: b, test: phi >= 0.6}
