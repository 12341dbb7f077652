"""Small files read as large ones are: in blocks, after a sample of the first rows."""

from contextlib import contextmanager
from unittest.mock import patch

from genova_py.inputs.data.layouts import matrix
from genova_py.inputs.data.sources import grid, text
from genova_py.inputs.data.sources.text import blocks, plain


@contextmanager
def as_if_large(block=2**16, sample=6):
    with (
        patch.object(text, "LARGE", 0),
        patch.object(matrix, "LARGE", 0),
        patch.object(blocks, "BLOCK", block),
        patch.object(plain, "SMALLEST", 40),
        patch.object(grid, "SAMPLE", sample),
    ):
        yield
