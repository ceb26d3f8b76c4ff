"""A sheet of a workbook (.xlsx, .xls, .xlsb or .ods) as lines of text, one for each row."""

import csv
import io
from datetime import timedelta
from typing import Any

from .._messages import FilePath, file_error
from ._cells import Source
from ._xlsx import hidden_in_sheet

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def _text(cell: Any) -> str:
    """A cell on one line. A workbook stores the point number 7 as 7.0."""
    if isinstance(cell, timedelta):  # an angle that is kept in the format [h]:mm:ss
        minutes, rest = divmod(abs(cell), timedelta(minutes=1))
        sign = "-" * (cell < timedelta())
        return f"{sign}{minutes // 60}:{minutes % 60:02}:{rest.total_seconds():09.6f}"
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else " ".join(str(cell).split())


def _sheet_rows(path: FilePath, data: bytes, sheet: str | int | None) -> tuple[str, list[list]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names
        if sheet is None:
            chosen = [name for name in names if book.get_sheet_by_name(name).height]
        else:
            chosen = [name for i, name in enumerate(names) if sheet in (name, i)]
        if len(chosen) == 1:
            return chosen[0], book.get_sheet_by_name(chosen[0]).to_python(skip_empty_area=False)
    except CalamineError as error:
        cause = f"this is no workbook, or is damaged or locked ({error}); save the sheet as CSV"
        raise file_error(path, cause) from None
    if sheet is None and not chosen:
        raise file_error(path, "the workbook is empty")
    raise file_error(path, f"choose one of the sheets {chosen or names} with sheet=, got {sheet!r}")


def read_sheet(path: FilePath, data: bytes, sheet: str | int | None) -> Source:
    """A sheet as the source of a table."""
    name, rows = _sheet_rows(path, data, sheet)
    hidden = hidden_in_sheet(data, name)
    source = Source(path, _lines(rows), hidden.format_texts)
    if hidden.faulty_cells:
        source.warn(
            f"the cells {hidden.faulty_cells[:5]} hold an error such as #REF!, or a formula that "
            "was never calculated, and are read as empty; mend them, and save the workbook"
        )
    return source


def _lines(cells: list[list]) -> list[str]:
    """The rows of a sheet with semicolons between the cells, and without empty columns."""
    rows = [[*map(_text, row)] for row in cells]
    columns = [column for column in zip(*rows, strict=True) if any(column)]
    if len(columns) == 1:  # a text file that was pasted into one column
        return list(columns[0])
    text = io.StringIO()
    csv.writer(text, delimiter=";", lineterminator="\n").writerows(zip(*columns, strict=True))
    return text.getvalue().split("\n")
