"""The logs of Inspect and lm-evaluation-harness, read as one long table of scores."""

from __future__ import annotations

import re
from pathlib import Path

LOG_NAME = re.compile(r"[^.].*\.(eval|json|jsonl|zip)(\.(gz|bz2|xz|zst))?", re.IGNORECASE)


def may_hold_logs(path: Path) -> bool:
    """Return whether a path is worth a look for logs. A pipe is not, since it can be read only once."""
    try:
        return path.is_dir() or (bool(LOG_NAME.fullmatch(path.name)) and path.is_file())
    except OSError:
        return False
