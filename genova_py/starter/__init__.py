"""A first control file, inferred from a file of scores."""

from genova_py.starter.writing import control_file

__all__ = ["control_file"]
