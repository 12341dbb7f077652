# Verhelst (2000), section 2.2.2. The scores are simulated.
title: Verhelst (2000), study 2, Tables 4 and 5
design: p x i
facets: {p: 40, i: 15}
components: {p: 1, i: 0.49, pi: 3}  # of the latent scores, which are cut at their mean
negative: keep
seed: 19
uncertainty: none
simulation:
  scores: binary
  missing: 0.16  # "make replicate" also tries 0, 0.02, 0.04 and 0.08
  estimators: [verhelst, verhelst-rows, verhelst-columns, verhelst-total]  # each leaves out one sum of squares
  trials: 1000
