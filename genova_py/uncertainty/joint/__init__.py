"""Standard errors and intervals for covariances, correlations and composites, by every method."""
