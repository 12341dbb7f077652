# Tong and Brennan (2004), Table 1 and section 3.2. The scores are simulated.
title: Tong and Brennan (2004), nested design with 2 levels of h, Tables 7-11 and 16
design: p x (i:h)
facets: {p: 100, i: 20, h: 2}
components: {p: 16, h: 1, "i:h": 7, ph: 2, "pi:h": 208}
negative: keep
seed: 2
uncertainty: none
bootstrap: {plans: [all, auto], replications: 100}
simulation: {trials: 1000}
