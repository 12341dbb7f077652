"""A first control file, inferred from a file of scores."""

from genova_py.init.writing import control_file

__all__ = ["control_file"]
