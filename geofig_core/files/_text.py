"""From a file's bytes to lines of text, whatever its encoding."""

import codecs
import io
import re
import unicodedata
from collections.abc import Generator

from ._foreign import foreign_format
from ._messages import FilePath, file_error, file_warning
from ._unpacking import open_bytes, read_bytes

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_USUAL_HIGH_BYTES = b"\0\x03\x04\x20"  # in UTF-16, of Latin, Greek, Cyrillic and the primes
_SHARED_SIGNS = "\xa0°±µ·§«»‘’“”–—"  # the same bytes in the Cyrillic and Western code pages
_WORD_BEYOND_ASCII = re.compile(r"[A-Za-z]*[^\0-\x7f][^\0-@\[-`{-\x7f]*")
_CYRILLIC_WORD = re.compile("[А-ЯЁІЇЄҐЎ]*[а-яёіїєґў]*|м[кГ]+ал")
_LONE_CYRILLIC = set("ВНмпсшвд")  # as in В;L;Н, № п/п and с.ш.
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5\xd0\xd1][\x80-\xbf]|\xe2\x80")
_BLOCK = 2**22  # characters
_LONGEST_LINE = 2**20


def _marked_encoding(path: FilePath, start: bytes) -> str | None:
    """The encoding that a file's first bytes show, if any. A known binary format is refused."""
    if cause := foreign_format(start):
        raise file_error(path, cause)
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    high_bytes = {"utf-16-le": start[1:512:2], "utf-16-be": start[:512:2]}
    for encoding, high in high_bytes.items():
        if b"\0" in high and not high.strip(_USUAL_HIGH_BYTES):
            return encoding
    return None


def _reads_as_cyrillic(data: bytes) -> bool:
    """Whether cp1251 gives whole Cyrillic words, or only signs that other code pages share."""
    text = re.sub(f"[{_SHARED_SIGNS}№]", " ", data.decode("cp1251", "replace"))
    words = set(_WORD_BEYOND_ASCII.findall(text))
    if words <= _LONE_CYRILLIC:
        return True
    return max(map(len, words)) > 1 and all(map(_CYRILLIC_WORD.fullmatch, words))


def _western_word(data: bytes) -> str | None:
    """A word with an accent, if cp1252 gives Latin words and nothing in the file is UTF-8."""
    if _UTF8_LETTER.search(data):
        return None
    words = _WORD_BEYOND_ASCII.findall(data.decode("cp1252", "replace"))
    for word in words:
        is_latin = re.search("[A-Za-z]", word) or len(word) < 3
        if not is_latin or "\N{REPLACEMENT CHARACTER}" in word:
            return None
    return words[0]


def _decoded(path: FilePath, data: bytes, encoding: str | None) -> str:
    """Text in the given encoding; failing one, in UTF-8, cp1251, or cp1252 with a warning."""
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        byte = data[error.start]
        line = data.count(b"\n", 0, error.start) + 1
    if not encoding:
        if b"\0" in data[:512]:
            raise file_error(path, "this is a binary file, of no format that is read here")
        if _reads_as_cyrillic(data):
            return data.decode("cp1251")
        if word := _western_word(data):
            cause = f"this is not UTF-8, so the encoding cp1252 is assumed, which gives {word!r}"
            file_warning(path, f"{cause}; confirm or change it with encoding=", line)
            return data.decode("cp1252")
    raise file_error(
        path,
        f"the byte 0x{byte:02x} is not {encoding or 'UTF-8'} text; name the file's code page, as "
        "in encoding='cp1251', 'cp866', 'koi8-r' or 'cp1250', or save it as UTF-8",
        line,
    )


def read_lines(path: FilePath, encoding: str | None) -> list[str]:
    """Return the lines of a text file."""
    return decode_lines(path, read_bytes(path), encoding)


def decode_lines(path: FilePath, data: bytes, encoding: str | None) -> list[str]:
    """Return the lines of a file that has been read. A byte-order mark overrules `encoding`."""
    text = _decoded(path, data, _marked_encoding(path, data) or encoding)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\0", "").replace("\n\f", "\n")
    text = text.rstrip("\x1a")  # the end-of-file mark of DOS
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
            while block := text.read(_BLOCK):
                rest_of_line = text.readline(_LONGEST_LINE)
                if len(rest_of_line) == _LONGEST_LINE:
                    cause = "this is not a text table: a line is over a megabyte long"
                    raise file_error(path, cause)
                yield (block + rest_of_line).splitlines(keepends=True)
