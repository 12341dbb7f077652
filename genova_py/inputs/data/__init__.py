"""Reads files, data frames and arrays into the same coded observations."""

from genova_py.inputs.data.reading import Group, read

__all__ = ["Group", "read"]
