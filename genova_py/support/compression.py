"""Undoing gzip, bzip2, xz and Zstandard compression, within the limit on expanded bytes."""

from __future__ import annotations

import io
import re
import sys
import zlib
from importlib import import_module
from types import ModuleType

from genova_py.errors import GenovaError, Place
from genova_py.support import limits
from genova_py.support.extras import require

_SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9]1AY&SY",
    "xz": rb"\xfd7zXZ\x00",
    "Zstandard": rb"\x28\xb5\x2f\xfd",
}
_MODULES = {"gzip": "gzip", "bzip2": "bz2", "xz": "lzma"}
_ZSTANDARD = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"


def compression_of(head: bytes) -> str | None:
    """Return the name of the compression that a file's first bytes show, if any."""
    return next((name for name, signature in _SIGNATURES.items() if re.match(signature, head)), None)


def zstandard(purpose: str) -> ModuleType:
    """Return the module for Zstandard, or say that this `purpose` needs an extra."""
    return require(_ZSTANDARD, "formats", purpose)


def expand(raw: bytes, place: Place) -> bytes:
    """Return bytes decompressed, or as they are if they are not compressed."""
    kind = compression_of(raw)
    if kind is None:
        return raw
    module = import_module(_MODULES[kind]) if kind in _MODULES else zstandard("a Zstandard file")
    own_errors = [getattr(module, name) for name in ("LZMAError", "ZstdError") if hasattr(module, name)]
    try:
        # Measure first, in small pieces, so that a file past the limit never fills memory.
        with module.open(io.BytesIO(raw)) as stream:
            while stream.read(2**22):
                limits.EXPANDED_BYTES.check(stream.tell(), place)
        return bytes(module.decompress(raw))
    except (OSError, EOFError, zlib.error, *own_errors):
        raise GenovaError(
            f"the {kind} file is damaged or cut short", "Compress or copy it again.", place
        ) from None
