"""Standard errors from deleting levels of the facets, one at a time."""
