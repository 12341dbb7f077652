# Brennan, Harris and Hanson (1987), binary scores. Their population is not public, so this one is simulated.
# To run this file by hand, first write the population, from the project's root:
#   genova simulate control_files/papers/brennan-harris-hanson-population.yaml --out build/population
title: Brennan, Harris and Hanson (1987), a simulated binary population, Tables 6 and 7
design: p x i
facets: {p: 200, i: 20}
negative: keep
seed: 16
uncertainty: {level: 0.8, methods: [satterthwaite, jackknife]}  # "make replicate" also tries 0.5 and 0.9
bootstrap: {plans: [auto], replications: 1000}
simulation:
  population: ../../build/population/simulated.csv
  trials: 1000
