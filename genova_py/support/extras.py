"""Optional dependencies, imported on the path that needs them."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType

from genova_py.errors import GenovaError


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import and return an optional module, or refuse with the extra that `purpose` needs."""
    try:
        return import_module(module)
    except ImportError:
        raise GenovaError(
            f'{purpose} needs the {extra} extra: run pip install ".[{extra}]" in the genova-py folder'
        ) from None
