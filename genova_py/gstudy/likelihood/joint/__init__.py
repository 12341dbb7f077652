"""REML and ML for several variables at once, with every matrix of components positive semi-definite.

`fit.py` is the way in. `strata.py` and `unbalanced.py` give the likelihood, and `newton.py` climbs it.
"""
