"""Comparisons and ranks of the objects of measurement. `study.compare` is the stage; docs/methods.md has the
method."""
