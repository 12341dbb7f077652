# A simulated stand-in for the binary population of Brennan, Harris and Hanson (1987), which is not public.
# The latent components and the threshold were solved for, so that these 2,000 x 200 scores have the
# components of their Table 3: .0068, .0346 and .1902. They hold for this seed only.
title: A simulated binary population
design: p x i
facets: {p: 2000, i: 200}
components: {p: 4.15, i: 23.58, pi: 72.27}
seed: 15
simulation: {scores: binary, thresholds: [-0.365]}
