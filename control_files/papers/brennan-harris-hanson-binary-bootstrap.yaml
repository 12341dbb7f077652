# Brennan, Harris and Hanson (1987), binary scores. Their population is not public, so this one is simulated.
# To run this file by hand, first write the population, from the project's root:
#   genova simulate control_files/papers/brennan-harris-hanson-population.yaml --out build/population
title: Brennan, Harris and Hanson (1987), a simulated binary population, Table 3
design: p x i
facets: {p: 200, i: 20}
negative: keep
seed: 17
uncertainty: none
bootstrap: {plans: [all], replications: 100}
simulation:
  population: ../../build/population/simulated.csv
  trials: 2000
