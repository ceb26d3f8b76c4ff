"""The one place that opens a file, unpacks it and decodes text, and the form of its errors."""

import bz2
import codecs
import errno
import gzip
import io
import lzma
import os
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeAlias

from .._inputs.caution import warn
from ._foreign import foreign_format

FilePath: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 2**31
"""The most that is held in memory at once, after unpacking. Models are streamed instead."""

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PACKINGS: dict[bytes, tuple[str, Any]] = {
    rb"\x1f\x8b": ("gzip", gzip.open),
    rb"\xfd7zXZ\0": ("xz", lzma.open),
    rb"BZh[1-9](1AY&SY|\x17rE8P)": ("bzip2", bz2.open),
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_SHARED_SIGNS = "\xa0°±µ·§«»‘’“”–—"  # the same bytes in the Cyrillic and Western code pages


def file_error(path: FilePath, cause: str, line: int | None = None) -> ValueError:
    """The error for a bad file: its name, the line if one is to blame, and the cause."""
    return ValueError(f"{os.fspath(path)}{f', line {line}' if line else ''}: {cause}")


@contextmanager
def advising(advice: str) -> Iterator[None]:
    """Add a sentence of general advice to the message about any bad file."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{error}. {advice}") from None


def _members(archive: zipfile.ZipFile) -> list[str]:
    """The files in a zip archive, without its folders and what macOS adds."""
    return [n for n in archive.namelist() if not re.search(r"/$|^__MACOSX/|\.DS_Store$", n)]


def _unzipped(path: FilePath, file: Any) -> Any:
    """The one file in a zip archive. A workbook, which is a zip archive too, stays as it is."""
    archive = zipfile.ZipFile(file)
    names = _members(archive)
    if _WORKBOOK_PARTS & set(names):
        file.seek(0)
        return file
    if "word/document.xml" in names:
        raise file_error(path, "this is a Word document; copy its table into a spreadsheet")
    # A shapefile or a KMZ has several parts, and is refused by the name of its main one.
    names = [name for name in names if name.lower().endswith((".shp", ".kml"))][:1] or names
    if len(names) != 1:
        listed = ", ".join(names[:10]) + (", …" if len(names) > 10 else "")
        cause = f"this zip archive holds {len(names)} files ({listed})"
        raise file_error(path, f"{cause}; unpack it, and read the one that you need")
    try:
        return archive.open(names[0])
    except RuntimeError as error:  # a password, or a method that Python lacks
        raise file_error(path, f"the zip archive must be unpacked first ({error})") from None


@contextmanager
def open_bytes(path: FilePath) -> Iterator[Any]:
    """Open a file for reading, and unpack gzip, xz, bzip2 or a zip archive of one file."""
    with ExitStack() as stack:
        file, packing = stack.enter_context(open(os.path.expanduser(path), "rb")), ""
        try:
            if file.peek(4)[:4] in (b"PK\x03\x04", b"PK\x05\x06"):
                packing = "zip archive or workbook"
                file = stack.enter_context(_unzipped(path, file))
            for mark, (name, unpack) in _PACKINGS.items():
                if re.match(mark, file.peek(10)):
                    packing, file = f"{name} file", stack.enter_context(unpack(file))
            yield file
        except (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
            if not packing or getattr(error, "errno", None) not in (None, errno.EINVAL):
                raise
            raise file_error(path, f"the {packing} is cut short or damaged ({error})") from None


def unpacked_name(path: FilePath) -> str:
    """A file's name as it would be after unpacking: a.gtx for a.gtx.xz, or for a zip of a.gtx."""
    name = os.path.basename(path)
    with open(os.path.expanduser(path), "rb") as file:
        if file.read(4) == b"PK\x03\x04":
            with suppress(zipfile.BadZipFile), zipfile.ZipFile(file) as archive:
                names = _members(archive)
                name = os.path.basename(names[0]) if len(names) == 1 else name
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


def _marked_encoding(path: FilePath, start: bytes) -> str | None:
    """The encoding that a file's first bytes show, if they show one."""
    if cause := foreign_format(start):
        raise file_error(path, cause)
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for encoding, high in (("utf-16-le", start[1:512:2]), ("utf-16-be", start[:512:2])):
        if b"\0" in high and not high.strip(b"\0\x03\x04\x20"):  # Latin, Greek, Cyrillic, primes
            return encoding
    return None


def _reads_as_cyrillic(data: bytes) -> bool:
    """Whether cp1251 gives whole Cyrillic words, or only signs that other code pages share."""
    text = re.sub(f"[{_SHARED_SIGNS}]", " ", data.decode("cp1251", "replace"))
    words = set(re.findall(r"[A-Za-z]*[^\0-\x7f][^\0-@\[-`{-\x7f]*", text.replace("№", " ")))
    return words <= set("ВНмпсшвд") or (  # lone letters as in В;L;Н, № п/п and с.ш.
        max(map(len, words)) > 1
        and all(re.fullmatch("[А-ЯЁІЇЄҐЎ]*[а-яёіїєґў]*|м[кГ]+ал", word) for word in words)
    )


def _western_word(data: bytes) -> str | None:
    """A word with an accent, if cp1252 gives Latin words and nothing in the file is UTF-8."""
    found = re.findall(r"[A-Za-z]*[^\0-\x7f][^\0-@\[-`{-\x7f]*", data.decode("cp1252", "replace"))
    latin = all(re.search("[A-Za-z]", word) or len(word) < 3 for word in found)
    mixed = re.search(rb"[\xc2-\xc5\xd0\xd1][\x80-\xbf]|\xe2\x80", data)
    return found[0] if latin and not mixed and "\ufffd" not in "".join(found) else None


def _decoded(path: FilePath, data: bytes, encoding: str | None) -> str:
    """Text in the given encoding; failing one, in UTF-8, cp1251, or cp1252 with a warning."""
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        byte, line = data[error.start], data.count(b"\n", 0, error.start) + 1
    if not encoding:
        if b"\0" in data[:512]:
            raise file_error(path, "this is a binary file, of no format that is read here")
        if _reads_as_cyrillic(data):
            return data.decode("cp1251")
        if word := _western_word(data):
            cause = f"this is not UTF-8, so the encoding cp1252 is assumed, which gives {word!r}"
            warn(str(file_error(path, f"{cause}; confirm or change it with encoding=", line)))
            return data.decode("cp1252")
    raise file_error(
        path,
        f"the byte 0x{byte:02x} is not {encoding or 'UTF-8'} text; name the file's code page, as "
        "in encoding='cp1251', 'cp866', 'koi8-r' or 'cp1250', or save it as UTF-8",
        line,
    )


def read_lines(path: FilePath, encoding: str | None = None) -> list[str]:
    """Return the lines of a text file."""
    return decode_lines(path, read_bytes(path), encoding)


def decode_lines(path: FilePath, data: bytes, encoding: str | None) -> list[str]:
    """Return the lines of a file that has been read. A byte-order mark overrules `encoding`."""
    text = _decoded(path, data, _marked_encoding(path, data) or encoding)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\0", "").replace("\n\f", "\n").rstrip("\x1a")
    if not text or text.isspace():
        raise file_error(path, "the file is empty")
    return unicodedata.normalize("NFC", text).split("\n")


def stream_lines(path: FilePath) -> Generator[list[str], None, None]:
    """Yield lines, with their ends, a few megabytes at a time.

    This is for formats whose keywords and numbers are ASCII: prose may be in any code page.
    """
    with open_bytes(path) as file:
        encoding = _marked_encoding(path, file.peek(512)) or "utf-8"
        with io.TextIOWrapper(file, encoding, errors="replace") as text:
            while block := text.read(2**22):
                rest = text.readline(2**20)
                if len(rest) == 2**20:
                    raise file_error(
                        path, "this is not a text table: a line is over a megabyte long"
                    )
                yield (block + rest).splitlines(keepends=True)
