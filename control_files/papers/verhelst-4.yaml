# Verhelst (2000), section 3.3. The scores are simulated.
title: Verhelst (2000), study 4, Tables 10 and 11
design: p x i
facets: {p: 40, i: 15}
components: {p: 1, i: 0.49, pi: 3}  # of the latent scores, which are cut at their mean
negative: keep
seed: 21
uncertainty: {methods: [satterthwaite]}  # for its normal-theory standard errors
simulation:
  scores: binary
  missing: 0.16
  estimators: [verhelst, reml, ml]
  trials: 1000
