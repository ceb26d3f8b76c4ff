"""Rows of binary numbers below a header of fixed length, as in .gtx and .byn files."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..._inputs.arrays import Array
from ._source import GridSource
from ._stored import TRANSLATE, Shape, Window


@contextmanager
def open_rows(source: GridSource, header_bytes: int, dtype: str, shape: Shape) -> Iterator[Window]:
    """Check the file's length, and yield a reader of its numbers as they are stored."""
    value_bytes = np.dtype(dtype).itemsize
    with source.on_disk() as path, path.open("rb") as file:
        check_length(source, path.stat().st_size, header_bytes, value_bytes, shape)

        def window(rows: slice, columns: slice) -> Array:
            values = np.empty((rows.stop - rows.start, columns.stop - columns.start), dtype)
            for i, row in enumerate(values, rows.start):
                file.seek(header_bytes + value_bytes * (i * shape.columns + columns.start))
                file.readinto(row)
            return values

        yield window


def check_length(
    source: GridSource, found: int, header_bytes: int, value_bytes: int, shape: Shape
) -> None:
    """Refuse a binary file whose length is not the one that its header implies."""
    needed = header_bytes + value_bytes * shape.size
    if found == needed:
        return
    cause = f"{shape.rows} by {shape.columns} nodes take {needed} bytes, but there are {found}"
    if found > needed and source.suffix not in ("gtx", "byn", "grd"):
        # Other formats, such as the US NGS's, begin with the same numbers.
        raise source.error(f"its format is not known, for {cause}; {TRANSLATE}")
    raise source.error(f"{cause}: the file is cut short or damaged")
