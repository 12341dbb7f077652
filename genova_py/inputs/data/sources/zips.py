"""The members of a ZIP file, expanded within the limit on their bytes."""

from __future__ import annotations

import io
import zipfile
import zlib
from collections.abc import Mapping

from genova_py.errors import GenovaError, shorten
from genova_py.inputs.data.sources.file import File
from genova_py.support import limits

_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, OverflowError, NotImplementedError)


class Archive:
    """A ZIP file, whose members are expanded within the limit on their bytes together."""

    def __init__(self, file: File) -> None:
        self.file = file
        self._sizes: dict[str, int] = {}
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(file.read()))
        except _ERRORS:
            raise file.damaged("workbook or ZIP") from None
        self.names = [member.filename for member in self._zip.infolist() if not member.filename.endswith("/")]

    def read(self, name: str) -> bytes:
        """Return a member's bytes."""
        member = self._zip.getinfo(name)
        # The other methods expand all that they are given at once, whatever size the member declares.
        if member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            cause = f'"{shorten(name)}" has a password or an unusual compression'
            raise GenovaError(cause, "Unpack the archive, and give the file itself.", self.file.place)
        self.count(name, member.file_size)
        try:
            with self._zip.open(member) as stream:
                return b"".join(iter(lambda: stream.read(2**22), b""))
        except _ERRORS:
            raise self.file.damaged("workbook or ZIP") from None

    def count(self, name: str, size: int) -> None:
        """Count a member's expanded bytes against the limit."""
        limits.EXPANDED_BYTES.check(sum({**self._sizes, name: size}.values()), self.file.place)
        self._sizes[name] = size

    def rewritten(self, members: Mapping[str, bytes]) -> bytes:
        """Return an archive of these members alone."""
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        return stream.getvalue()


def holds_workbook(file: File) -> bool:
    """Return whether a ZIP file is an Excel or OpenDocument workbook."""
    try:
        names = Archive(file).names
    except GenovaError:
        return file.suffix in ("xlsx", "xlsm", "xlsb", "ods")
    return any(name == "content.xml" or name.lower().startswith(("xl/", "xl\\")) for name in names)
