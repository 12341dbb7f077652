"""Reading bytes and text as people save them, and writing reports safely."""

from __future__ import annotations

import codecs
import os
import re
import sys
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from genova_py.errors import GenovaError, Place, shorten
from genova_py.support.compression import expand

STDIN = "-"

_BOMS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_NO_CODE_PAGES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape")
_TYPOGRAPHY = {
    **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " "),
    **dict.fromkeys("\u200b\ufeff\u2060\u00ad\x1a", ""),
    **dict.fromkeys("\u2028\u2029\x85\x0b\x0c", "\n"),
}


def source_name(path: str | Path) -> str:
    """Return what messages call a path, or standard input."""
    return "standard input" if str(path) == STDIN else str(path)


def locate(folder: Path, name: str) -> Path:
    """Return the path of `name` in `folder`, reading backslashes as slashes if only then it exists."""
    path = folder / name
    try:
        other = folder / name.replace("\\", "/")
        return other if not path.exists() and other.exists() else path
    except (OSError, ValueError):
        return path


def matching(folder: Path, pattern: str) -> list[Path] | None:
    """Return the files that a pattern such as rater*.csv names, or None for a name that is no pattern."""
    with suppress(OSError, ValueError):
        if not re.search(r"[*?[]", pattern) or locate(folder, pattern).exists():
            return None
    from glob import glob  # which, unlike pathlib, takes absolute patterns and passes over hidden files

    paths = [folder / name for name in glob(pattern, root_dir=folder, recursive=True)]  # noqa: PTH207
    paths = [path for path in paths if path.is_file() and not path.name.startswith("~$")]  # Excel's locks
    if not paths:
        raise GenovaError(f"there is no file {folder / pattern}", _similar(folder / pattern))
    return sorted(paths, key=lambda path: (len(str(path)), path))


def read_bytes(path: str | Path) -> bytes:
    """Return the bytes of a file or of standard input, decompressed if they are compressed."""
    try:
        if str(path) == STDIN and (sys.stdin is None or sys.stdin.isatty()):
            raise GenovaError("nothing is piped to standard input", "Pipe a file in, or give its name.")
        if str(path) != STDIN and Path(path).is_char_device() and str(path) != os.devnull:
            raise GenovaError(f"{path} is a device", "Give the name of a file.")
        raw = sys.stdin.buffer.read() if str(path) == STDIN else Path(path).read_bytes()
    except FileNotFoundError:
        raise GenovaError(f"there is no file {path}", _similar(Path(path))) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise GenovaError(f"cannot read {path}: {reason}", "Give a file that you may read.") from None
    return expand(raw, Place(source_name(path)))


def _similar(path: Path) -> str:
    """Return the remedy for a file that does not exist, with the nearest name in its folder."""
    from difflib import get_close_matches

    try:
        close = get_close_matches(path.name, [one.name for one in path.parent.iterdir()], n=1, cutoff=0.75)
    except OSError:
        close = []
    guess = f'Did you mean "{close[0]}"? ' if close else "Check the name. "
    return guess + "A path in a control file is relative to that file."


def check_encoding(name: str) -> None:
    """Refuse a name that is not that of a text encoding."""
    try:
        if codecs.lookup(name).name in _NO_CODE_PAGES:
            raise LookupError
        "a".encode(name)
    except (LookupError, ValueError):
        raise GenovaError(f'"{shorten(name)}" is not an encoding', "Try utf-8, cp1252 or utf-16.") from None


def possible_encodings(head: bytes, stated: str | None) -> list[str]:
    """Return the encodings to try, in order, for a text that starts with these bytes."""
    check_encoding(stated or "utf-8")
    for mark, name in _BOMS:
        if head.startswith(mark):
            return [name]
    head = head[:2000]
    if not stated and head.count(0) * 4 > len(head):
        return ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    return [stated] if stated else ["utf-8", "cp1252", "latin-1"]


def decode(raw: bytes, place: Place, encoding: str | None = None) -> tuple[str, str]:
    """Return the text with \\n as its line end, and the name of its encoding unless that is plain UTF-8."""
    for name in possible_encodings(raw, encoding):
        try:
            text = raw.decode(name)
        except UnicodeError as error:
            line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
            failure = GenovaError(
                f"the text is not valid {name}",
                "Save the file as UTF-8, or set data.encoding.",
                Place(place.source, line),
            )
            continue
        try:
            text = without_nuls(text.rstrip("\0"))
        except UnicodeError:
            raise GenovaError(
                "this is not a text file", "Save it as plain text or CSV, in UTF-8.", place
            ) from None
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
        return text.lstrip("\ufeff"), "" if name == "utf-8" else name
    raise failure


def without_nuls(text: str) -> str:
    """Return text with a stray NUL replaced. Raises UnicodeError for NULs close together, as in no text."""
    if "\0" in text and re.search("\0[ -~]?\0", text):
        raise UnicodeError
    return text.replace("\0", "\ufffd")


def decode_cell(cell: bytes, encoding: str | None) -> str:
    """Return a cell of a binary format as text: in the encoding given, or else UTF-8 or Windows-1252."""
    if encoding is None:
        with suppress(UnicodeError):
            return cell.decode()
    return cell.decode(encoding or "cp1252", "backslashreplace")


def typed(text: str) -> str:
    """Return text with a word processor's special spaces and line breaks replaced by plain ones."""
    return (
        text
        if text.isascii() and "\x0c" not in text
        else unicodedata.normalize("NFC", text).translate(_PLAIN)
    )


_PLAIN = str.maketrans(_TYPOGRAPHY)


def check_folder(out: str) -> None:
    """Refuse a value of `--out` that cannot be a folder."""
    if not out or Path(out).is_file():
        raise GenovaError(
            f'--out needs a folder, and "{out}" is none', "Give a folder, which need not exist."
        )


def write_all(folder: Path, contents: Mapping[str, str], inputs: Iterable[Path]) -> None:
    """Write files into a folder: all of them or none, and never over one of `inputs`.

    Each is written under a temporary name, and renamed once all are written.
    """
    inputs = [path for path in inputs if path.exists()]
    staged: dict[Path, Path] = {}
    try:
        for target in (folder / name for name in contents):
            if target.exists() and any(target.samefile(path) for path in inputs):
                raise GenovaError(f"writing {target} would overwrite an input", "Give --out another folder.")
            if target.is_dir():
                raise GenovaError(f"{target} is a folder", "Move it, or give --out another folder.")
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in contents.items():
            staged[folder / name] = folder / f".{name}.{os.getpid()}.part"
            with staged[folder / name].open("x", encoding="utf-8", errors="replace", newline="") as stream:
                stream.write(text)
        for target, temporary in staged.items():
            temporary.replace(target)
    except OSError as error:
        raise GenovaError(
            f"cannot write to {folder}: {error.strerror}", "Give --out a folder that you may write to."
        ) from None
    finally:
        for temporary in staged.values():
            temporary.unlink(missing_ok=True)
