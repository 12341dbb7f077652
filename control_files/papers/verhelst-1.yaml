# Verhelst (2000), section 2.2.1. The scores are simulated.
title: Verhelst (2000), study 1, Tables 2 and 3
design: p x i
facets: {p: 40, i: 15}
components: {p: 1, i: 0.49, pi: 3}
negative: keep
seed: 18
uncertainty: none
simulation:
  missing: 0.16  # "make replicate" also tries 0, 0.02, 0.04 and 0.08
  estimators: [verhelst, verhelst-rows, verhelst-columns, verhelst-total]  # each leaves out one sum of squares
  trials: 1000
