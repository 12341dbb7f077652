# Verhelst (2000), section 3.2 and Table 8. The scores are simulated.
title: Verhelst (2000), study 3, Table 9
design: p x i x o
facets: {p: 40, i: 15, o: 10}
components: {p: 1, i: 0.49, o: 0.36, pi: 0.25, po: 0.16, io: 0.09, pio: 3}
estimator: verhelst
negative: keep
seed: 20
uncertainty: none
simulation:
  missing: 0  # "make replicate" also tries 0.02, 0.04, 0.08 and 0.16, each with an eighth of the trials
  trials: 4000
