"""The answers that users come for: comparisons of objects, and the figures that other fields report."""
