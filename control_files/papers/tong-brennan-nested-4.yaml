# Tong and Brennan (2004), Table 1 and section 3.2. The scores are simulated.
title: Tong and Brennan (2004), nested design with 4 levels of h, Tables 12 and 13
design: p x (i:h)
facets: {p: 100, i: 20, h: 4}
components: {p: 16, h: 1, "i:h": 7, ph: 2, "pi:h": 208}
negative: keep
seed: 3
uncertainty: none
bootstrap: {plans: [all, auto], replications: 100}
simulation: {trials: 1000}
