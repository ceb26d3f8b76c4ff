"""The one place that opens a file and unpacks it."""

import bz2
import errno
import gzip
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple

from ._messages import FilePath, file_error

MAX_BYTES = 2**31
"""The most that is held in memory at once, after unpacking. Models are streamed instead."""


class _Compression(NamedTuple):
    name: str
    mark: bytes  # a pattern for the first bytes
    open: Callable


_COMPRESSIONS = [
    _Compression("gzip", rb"\x1f\x8b", gzip.open),
    _Compression("xz", rb"\xfd7zXZ\0", lzma.open),
    _Compression("bzip2", rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
]
_ZIP_MARK = b"PK\x03\x04"
_EMPTY_ZIP_MARK = b"PK\x05\x06"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def _members(archive: zipfile.ZipFile) -> list[str]:
    """The files in a zip archive, without its folders and what macOS adds."""
    return [n for n in archive.namelist() if not re.search(r"/$|^__MACOSX/|\.DS_Store$", n)]


def _only_member(path: FilePath, names: list[str]) -> str:
    if "word/document.xml" in names:
        raise file_error(path, "this is a Word document; copy its table into a spreadsheet")
    for name in names:
        # A shapefile or a KMZ has several parts, and is refused by the name of its main one.
        if name.lower().endswith((".shp", ".kml")):
            return name
    if len(names) == 1:
        return names[0]
    listed = ", ".join(names[:10])
    if len(names) > 10:
        listed += ", …"
    cause = f"this zip archive holds {len(names)} files ({listed})"
    raise file_error(path, f"{cause}; unpack it, and read the one that you need")


def _unzipped(path: FilePath, file: Any) -> Any:
    """The one file in a zip archive. A workbook, which is a zip archive too, stays as it is."""
    archive = zipfile.ZipFile(file)
    names = _members(archive)
    if _WORKBOOK_PARTS & set(names):
        file.seek(0)
        return file
    try:
        return archive.open(_only_member(path, names))
    except RuntimeError as error:  # a password, or a method that Python lacks
        raise file_error(path, f"the zip archive must be unpacked first ({error})") from None


@contextmanager
def open_bytes(path: FilePath) -> Iterator[Any]:
    """Open a file for reading, and unpack gzip, xz, bzip2 or a zip archive of one file."""
    with ExitStack() as stack:
        file = stack.enter_context(open(os.path.expanduser(path), "rb"))
        container = ""
        try:
            if file.peek(4).startswith((_ZIP_MARK, _EMPTY_ZIP_MARK)):
                container = "zip archive or workbook"
                file = stack.enter_context(_unzipped(path, file))
            for compression in _COMPRESSIONS:
                if re.match(compression.mark, file.peek(10)):
                    container = f"{compression.name} file"
                    file = stack.enter_context(compression.open(file))
            yield file
        except (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
            is_system_error = getattr(error, "errno", None) not in (None, errno.EINVAL)
            if is_system_error or not container:
                raise
            raise file_error(path, f"the {container} is cut short or damaged ({error})") from None


def unpacked_name(path: FilePath) -> str:
    """A file's name as it would be after unpacking: a.gtx for a.gtx.xz, or for a zip of a.gtx."""
    name = os.path.basename(path)
    with open(os.path.expanduser(path), "rb") as file:
        if file.read(4) == _ZIP_MARK:
            with suppress(zipfile.BadZipFile), zipfile.ZipFile(file) as archive:
                members = _members(archive)
                if len(members) == 1:
                    name = os.path.basename(members[0])
    return re.sub(r"(?i)\.(gz|xz|bz2)$", "", name)


def read_bytes(path: FilePath) -> bytes:
    """Return a whole file, unpacked."""
    data = bytearray()
    with open_bytes(path) as file:
        while block := file.read(2**24):
            data += block
            if len(data) > MAX_BYTES:
                raise file_error(path, f"the file is larger than the limit of {MAX_BYTES:,} bytes")
    return bytes(data)
