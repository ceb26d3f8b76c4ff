"""A sheet of a workbook (.xlsx, .xls, .xlsb or .ods) as lines of text, one for each row."""

import csv
import io
from datetime import timedelta
from typing import Any

from .._messages import FilePath, file_error
from ._source import TableSource
from ._xlsx import hidden_in_sheet

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_sheet(path: FilePath, data: bytes, sheet: str | int | None) -> TableSource:
    """A sheet as the source of a table."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        name = _chosen_sheet(path, book, sheet)
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except CalamineError as error:
        cause = f"this is no workbook, or is damaged or locked ({error}); save the sheet as CSV"
        raise file_error(path, cause) from None
    hidden = hidden_in_sheet(data, name)
    source = TableSource(path, _lines(rows), hidden.format_texts)
    if hidden.faulty_cells:
        source.warn(
            f"the cells {hidden.faulty_cells[:5]} hold an error such as #REF!, or a formula that "
            "was never calculated, and are read as empty; mend them, and save the workbook"
        )
    return source


def _chosen_sheet(path: FilePath, book: Any, sheet: str | int | None) -> str:
    """The name of the sheet that the caller means, or else of the only one that is filled."""
    names = book.sheet_names
    if sheet is None:
        chosen = [name for name in names if book.get_sheet_by_name(name).height]
        if not chosen:
            raise file_error(path, "the workbook is empty")
    else:
        chosen = [name for place, name in enumerate(names) if sheet in (name, place)]
    if len(chosen) != 1:
        cause = f"choose one of the sheets {chosen or names} with sheet=, got {sheet!r}"
        raise file_error(path, cause)
    return chosen[0]


def _text(cell: Any) -> str:
    """A cell on one line."""
    if isinstance(cell, float):  # a workbook stores the point number 7 as 7.0
        return repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):  # an angle that is kept in the format [h]:mm:ss
        if cell < timedelta():
            return f"-{_text(-cell)}"
        whole_minutes, rest = divmod(cell, timedelta(minutes=1))
        degrees, minutes = divmod(whole_minutes, 60)
        return f"{degrees}:{minutes:02}:{rest.total_seconds():09.6f}"
    return " ".join(str(cell).split())


def _lines(rows: list[list]) -> list[str]:
    """The rows of a sheet with semicolons between the cells, and without empty columns."""
    texts = [[_text(cell) for cell in row] for row in rows]
    columns = [column for column in zip(*texts, strict=True) if any(column)]
    if len(columns) == 1:  # a text file that was pasted into one column
        return list(columns[0])
    table = io.StringIO()
    csv.writer(table, delimiter=";", lineterminator="\n").writerows(zip(*columns, strict=True))
    return table.getvalue().split("\n")
