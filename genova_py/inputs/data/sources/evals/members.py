"""The members of an `.eval` archive, read one at a time from the disk, since a log can be gigabytes long."""

from __future__ import annotations

import io
import json
import struct
import zipfile
import zlib
from collections import Counter
from dataclasses import replace
from typing import Any, BinaryIO

from genova_py.inputs.data.sources.file import File
from genova_py.support import limits
from genova_py.support.compression import zstandard

_ZSTANDARD = 93  # its number among ZIP's methods; Inspect's default
_LOCAL_HEADER = struct.Struct("<26xHH")  # ends with the lengths of the name and of the extra field
_REMEDY = "A finished log needs only its summaries. Let the run end, or convert the log to JSON with Inspect."


class Members:
    """The JSON members of an archive. All that are read count together against the limit on expanded bytes.

    Where a name recurs, the last member counts. A damaged archive raises ValueError.
    """

    def __init__(self, file: File, stream: BinaryIO) -> None:
        self._file, self._stream, self._expanded = file, stream, 0
        try:
            self._zip = zipfile.ZipFile(stream)
        except (zipfile.BadZipFile, NotImplementedError, OSError) as error:
            raise ValueError(error) from None
        self.counts = Counter(self._zip.namelist())

    def fit(self, names: list[str]) -> bool:
        """Return whether these members could be read within the limit."""
        sizes = (self._zip.getinfo(name).file_size for name in names)
        return self._expanded + sum(sizes) <= limits.EXPANDED_BYTES.most

    def load(self, name: str) -> Any:
        """Return a member's JSON value."""
        member = self._zip.getinfo(name)
        self._expanded += member.file_size
        replace(limits.EXPANDED_BYTES, remedy=_REMEDY).check(self._expanded, self._file.place)
        if member.compress_type == _ZSTANDARD:
            return json.loads(self._from_zstandard(member))
        # ZIP's other methods expand all that they are given at once, whatever size the member declares.
        if member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("not a compression that Inspect writes")
        try:
            with self._zip.open(member) as stream:
                return json.loads(stream.read(member.file_size + 1))
        except (zipfile.BadZipFile, NotImplementedError, zlib.error, EOFError, OSError) as error:
            raise ValueError(error) from None

    def _from_zstandard(self, member: zipfile.ZipInfo) -> bytes:
        """Return a member's bytes. `zipfile` cannot before Python 3.14, nor if it has several frames."""
        zstd = zstandard("an Inspect log in this format")
        try:
            self._stream.seek(member.header_offset)
            self._stream.seek(sum(_LOCAL_HEADER.unpack(self._stream.read(_LOCAL_HEADER.size))), io.SEEK_CUR)
            with zstd.open(
                io.BytesIO(self._stream.read(min(member.compress_size, self._file.size)))
            ) as stream:
                content: bytes = stream.read(member.file_size + 1)
        except (zstd.ZstdError, struct.error, EOFError, OSError) as error:
            raise ValueError(error) from None
        if len(content) != member.file_size or zlib.crc32(content) != member.CRC:
            raise ValueError("the member is not what the archive says")
        return content
