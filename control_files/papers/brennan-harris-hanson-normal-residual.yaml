# Brennan, Harris and Hanson (1987), equation 28. The scores are simulated. The paper analyses one sample;
# the trials here give the distribution that it was drawn from.
title: Brennan, Harris and Hanson (1987), normal scores, Table 1, boot-p,i,r
design: p x i
facets: {p: 200, i: 20}
components: {p: 4, i: 16, pi: 64}
mean: 50
negative: keep
seed: 5
uncertainty: none
bootstrap: {plans: [residual], replications: 1000}
simulation: {trials: 150}
