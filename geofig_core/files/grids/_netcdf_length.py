"""The length that a classic netCDF file should have.

The netCDF library pads a file that is cut short with zeros, and trusts the counts in its header.
"""

import math
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO, NamedTuple, TypeVar

T = TypeVar("T")

_TYPE_BYTES = dict(enumerate([1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8], 1))


class _IntegerSizes(NamedTuple):
    count_bytes: int
    offset_bytes: int


_INTEGER_SIZES = {
    b"CDF\1": _IntegerSizes(count_bytes=4, offset_bytes=4),
    b"CDF\2": _IntegerSizes(count_bytes=4, offset_bytes=8),
    b"CDF\5": _IntegerSizes(count_bytes=8, offset_bytes=8),
}


class _Variable(NamedTuple):
    begin: int  # its place in the file
    size: int  # in bytes; of one record, if it has records
    has_records: bool


def _padded(size: int) -> int:
    """Everything in the file takes a multiple of four bytes."""
    return size + -size % 4


class _Header:
    """Steps through the header of the versions 1, 2 and 5, which differ in their integers."""

    def __init__(self, file: BinaryIO, length: int) -> None:
        self.file = file
        self.length = length
        self.sizes = _INTEGER_SIZES[file.read(4)]

    def _check_room(self, size: int) -> None:
        if self.file.tell() + size > self.length:
            raise ValueError("its header runs past its end")

    def skip(self, size: int) -> None:
        self._check_room(size)
        self.file.seek(_padded(size), 1)

    def integer(self, size: int) -> int:
        self._check_room(size)
        return int.from_bytes(self.file.read(size))

    def count(self) -> int:
        return self.integer(self.sizes.count_bytes)

    def value_bytes(self) -> int:
        """The size of the type whose code comes next."""
        return _TYPE_BYTES[self.integer(4)]

    def named(self, item: Callable[[], T]) -> list[T]:
        """A tag, a count, and that many items, each after its name."""
        self.skip(4)
        items = []
        for _ in range(self.count()):
            name_bytes = self.count()
            if not name_bytes:
                raise ValueError("a name in its header is empty")
            self.skip(name_bytes)
            items.append(item())
        return items

    def attribute(self) -> None:
        self.skip(self.value_bytes() * self.count())

    def variable(self, dimensions: list[int]) -> _Variable:
        shape = [dimensions[self.count()] for _ in range(self.count())]
        self.named(self.attribute)
        # The dimension of the records has the length 0.
        size = self.value_bytes() * math.prod(length for length in shape if length)
        self.count()  # the stated size, which overflows for a large variable
        return _Variable(self.integer(self.sizes.offset_bytes), size, has_records=0 in shape)


def check_length(path: Path) -> None:
    """Raise ValueError or LookupError unless the header is sound and the values are all there."""
    with path.open("rb") as file:
        header = _Header(file, path.stat().st_size)
        records = header.count()
        dimensions = header.named(header.count)
        header.named(header.attribute)
        variables = header.named(lambda: header.variable(dimensions))

    sizes = [variable.size for variable in variables if variable.has_records]
    if len(sizes) > 1:  # the records of a lone variable are not padded
        sizes = [_padded(size) for size in sizes]
    record_size = sum(sizes)
    needed = 0
    for variable in variables:
        end = variable.begin + variable.size
        if variable.has_records:
            end += (records - 1) * record_size
        needed = max(needed, end)
    if needed > header.length:
        raise ValueError(f"it needs {needed} bytes, and has {header.length}")
