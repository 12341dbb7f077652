"""Putting measured tables into the manual."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def markdown(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |" for line in lines
    )


def rewrite(page, name, text):
    """Replace what stands between <!-- name --> and <!-- end --> in a page under docs/."""
    path = ROOT / "docs" / page
    pattern = re.compile(rf"(<!-- {re.escape(name)} -->\n).*?(<!-- end -->)", re.DOTALL)
    written, count = pattern.subn(lambda match: f"{match[1]}{text}\n{match[2]}", path.read_text("utf-8"))
    if count != 1:
        raise SystemExit(f"{path} needs one block called {name}")
    path.write_text(written, "utf-8")
