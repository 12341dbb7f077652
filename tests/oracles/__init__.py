"""Slow, plain versions of the methods, written from their definitions. None uses the package's algebra."""
