"""Reads the scores of several variables: each as one variable is read, and then the links between them."""
