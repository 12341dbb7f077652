"""A G study of several variables: covariance components beside the variance components."""
