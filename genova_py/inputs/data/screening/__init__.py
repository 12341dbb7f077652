"""Tests on the values of a table for what may have been misread. Each works on margins or a sample."""
