# Brennan, Harris and Hanson (1987), equation 28. The scores are simulated. The paper analyses one sample;
# the trials here give the distribution that it was drawn from.
title: Brennan, Harris and Hanson (1987), normal scores, Tables 1 and 2
design: p x i
facets: {p: 200, i: 20}
components: {p: 4, i: 16, pi: 64}
mean: 50
negative: keep
seed: 5
uncertainty: {level: 0.8, methods: [satterthwaite, jackknife, jackknife-log]}
bootstrap: {plans: [all, auto], replications: 1000}
simulation: {trials: 1000}
