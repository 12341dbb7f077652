"""Generalizability theory: variance components, their uncertainty, and D studies.

The names below are the whole public API. Every other module may change between releases.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.1.0"
__all__ = ["GenovaError", "Note", "Results", "Run", "__version__", "analyze", "run"]

if TYPE_CHECKING:
    from genova_py.api import Results, analyze, run
    from genova_py.errors import GenovaError, Note
    from genova_py.results import Run
else:
    # Imported on first use, so that `genova --help` does not wait for numpy.
    _HOMES = {"GenovaError": "errors", "Note": "errors", "Run": "results"}

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"genova_py.{_HOMES.get(name, 'api')}"), name)

    def __dir__() -> list[str]:
        return __all__
