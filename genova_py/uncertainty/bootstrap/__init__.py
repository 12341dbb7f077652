"""Standard errors and intervals from resampling levels of the facets."""
