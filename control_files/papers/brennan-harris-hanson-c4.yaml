# Brennan, Harris and Hanson (1987), equation 28. The scores are simulated. The paper analyses one sample;
# the trials here give the distribution that it was drawn from.
title: Brennan, Harris and Hanson (1987), Table C4
design: p x i
facets: {p: 200, i: 20}
components: {p: 16, i: 16, pi: 64}
mean: 50
negative: keep
seed: 9
uncertainty: {level: 0.8, methods: [satterthwaite, jackknife]}
bootstrap: {plans: [all, residual], replications: 100}
simulation: {trials: 300}
