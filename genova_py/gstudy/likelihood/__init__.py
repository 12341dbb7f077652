"""REML and ML estimates of the variance components."""
