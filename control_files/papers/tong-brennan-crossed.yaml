# Tong and Brennan (2004), Table 1 and section 3. The scores are simulated.
title: Tong and Brennan (2004), crossed design, Tables 2-6 and 16
design: p x i x h
facets: {p: 100, i: 20, h: 2}
components: {p: 16, i: 4, h: 1, pi: 64, ph: 2, ih: 3, pih: 144}
negative: keep
seed: 1
uncertainty: none
bootstrap: {plans: [all, auto], replications: 100}
simulation: {trials: 1000}
