"""A grid file as its reader meets it: its first bytes, its text, and the caller's options."""

import codecs
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from .._messages import FilePath, file_error, file_warning
from .._text import read_lines
from .._unpacking import open_bytes, unpacked_name

HEAD_BYTES = 2**16
MAX_UNPACKED = 2**35
"""The most that is unpacked into a temporary file, in bytes."""


@dataclass(frozen=True)
class GridSource:
    """The arguments of `read_grid` that a format's reader may need."""

    path: FilePath
    variable: str | int | None
    longitude_first: bool | None
    columns: Sequence[str] | Mapping[str, str] | None
    encoding: str | None
    gaps: Sequence[float]
    sheet: str | int | None

    def error(self, cause: str, line: int | None = None) -> ValueError:
        return file_error(self.path, cause, line)

    def warn(self, cause: str, line: int | None = None) -> None:
        file_warning(self.path, cause, line)

    @cached_property
    def name(self) -> str:
        """The file's name once it is unpacked."""
        return unpacked_name(self.path)

    @property
    def suffix(self) -> str:
        """The end of that name, in lower case and without its dot."""
        return Path(self.name).suffix.lower()[1:]

    @cached_property
    def head(self) -> bytes:
        """The first bytes, unpacked."""
        with open_bytes(self.path) as file:
            return file.read(HEAD_BYTES)

    @cached_property
    def head_text(self) -> str:
        """The ASCII of the first bytes in lower case, whether they are UTF-8, UTF-16 or other."""
        text = self.head.replace(b"\0", b"").decode("ascii", "ignore")
        return text.lower().replace("\r\n", "\n").replace("\r", "\n")

    @cached_property
    def lines(self) -> list[str]:
        """The lines of a format whose keywords are ASCII, so that prose may be in any code page."""
        return read_lines(self.path, self.encoding or self._likely_encoding())

    def _likely_encoding(self) -> str:
        """UTF-8 if the first bytes show it; else Latin-1, in which any byte can be read."""
        with suppress(UnicodeDecodeError):
            text = codecs.getincrementaldecoder("utf-8")().decode(self.head)
            if not text.isascii():
                return "utf-8"
        return "latin-1"

    @contextmanager
    def on_disk(self, name: str | None = None) -> Iterator[Path]:
        """The file itself, or a temporary copy if it is packed or must bear another `name`."""
        path = Path(self.path).expanduser().absolute()
        with path.open("rb") as file:
            is_packed = file.read(HEAD_BYTES) != self.head
        needs_renaming = name is not None and name.lower() != path.name.lower()
        if not is_packed and not needs_renaming:
            yield path
            return
        with tempfile.TemporaryDirectory(prefix="geofig-") as folder:
            copy = Path(folder, name or "grid")
            with open_bytes(path) as file, copy.open("wb") as target:
                while block := file.read(2**20):
                    target.write(block)
                    if target.tell() > MAX_UNPACKED:
                        raise self.error(f"it holds over {MAX_UNPACKED:,} bytes; unpack it first")
            yield copy

    def choose_unnamed(self, names: Sequence[str]) -> int:
        """As `choose`, for grids with default names. With only one, no other name can mislead."""
        if len(names) == 1 and isinstance(self.variable, str) and self.variable not in names:
            self.warn("the file holds one grid and no names, so variable= is passed over")
            return 0
        return self.choose(names)

    def choose(self, names: Sequence[str]) -> int:
        """Which of the file's grids `variable` means, by its name or its number from 1."""
        if not names:
            raise self.error(
                "no numbers in it are laid out by latitude and longitude; if it holds scattered "
                "points, load them with xarray or pandas: every function takes a DataFrame"
            )
        if self.variable is None and len(names) == 1:
            return 0
        if names.count(self.variable) == 1:
            return names.index(self.variable)
        if self.variable is not None and self.variable in range(1, len(names) + 1):
            return int(self.variable) - 1
        raise self.error(
            f"choose one of {[*names]} with variable=, by its name or its number from 1; "
            f"got {self.variable!r}"
        )
