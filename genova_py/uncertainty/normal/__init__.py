"""Standard errors and intervals that assume normal scores."""
