"""What the values of an .xlsx sheet leave out: errors in cells, and words in number formats."""

import io
import re
import zipfile
from typing import NamedTuple
from xml.etree import ElementTree

_RELATION = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|([°′″\'])')
# A cell's tag, with an error other than #N/A, or with a formula and no result.
_ERROR = re.compile(rb'<c ([^>]*t="e"[^>]*)>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>(?!#N/A)')
_UNCALCULATED = re.compile(rb'<c ((?:(?!t="str")[^>])*)><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


class Hidden(NamedTuple):
    """The cells that have no value for a fault, and the texts that are shown beside numbers."""

    faulty_cells: list[str]
    format_texts: list[str]


def _sheet_xml(archive: zipfile.ZipFile, name: str) -> bytes:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    ids = {sheet.get("name"): sheet.get(_RELATION) for sheet in book.iterfind(".//{*}sheet")}
    targets = {relation.get("Id"): relation.attrib["Target"] for relation in relations}
    return archive.read("xl/" + targets[ids[name]].removeprefix("/xl/"))


def _text_in_format(code: str) -> str:
    """What a format writes beside a positive number: ` ft` for `0.00" ft"`. Times have none."""
    positive = code.split(";")[0]
    digits = _LITERAL.sub("", positive)
    if not re.search("[0#]|General", digits) or re.search(r"\[h|ss", digits):
        return ""
    return "".join("".join(parts) for parts in _LITERAL.findall(positive))


def _format_texts(archive: zipfile.ZipFile, sheet: bytes) -> list[str]:
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {
        number_format.get("numFmtId"): number_format.get("formatCode", "")
        for number_format in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    texts = []
    for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        text = _text_in_format(codes.get(style.get("numFmtId"), ""))
        if text and re.search(rb'<c [^>]*\bs="%d"[^>/]*>' % index, sheet):
            texts.append(text)
    return texts


def hidden_in_sheet(data: bytes, name: str) -> Hidden:
    """Look into the XML of a sheet. Workbooks of other formats give nothing."""
    faulty: list[str] = []
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        sheet = _sheet_xml(archive, name)
        for tag in _ERROR.findall(sheet) + _UNCALCULATED.findall(sheet):
            faulty += re.findall(r'\br="(\w+)"', tag.decode())
        return Hidden(faulty, _format_texts(archive, sheet))
    except (zipfile.BadZipFile, KeyError, ElementTree.ParseError):
        return Hidden(faulty, [])
