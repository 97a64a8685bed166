"""Finding a workbook's cells that hold an error, which its reader gives as blank."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

Found = Iterator[tuple[int, int, str]]

UNCALCULATED, OTHER_ERROR = "#UNCALCULATED!", "#ERROR!"
XLS_ERRORS = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}
ERRORS = (*XLS_ERRORS.values(), "#SPILL!", "#CALC!", UNCALCULATED, OTHER_ERROR)
# The records BoolErr and Formula: a row, a column, a format, and a result that is an error.
XLS_RECORDS = (
    rb"(?s)\x05\x02\x08\x00(...\x00)..(.)\x01",
    rb"(?s)\x06\x00..(...\x00)..\x02.(.)...\xff\xff",
)
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
CALCULATED = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def error_cells(content: bytes, sheet: str) -> Found:
    """Each one's row and column, from 0, and its text. A formula with no result is one too."""
    if not content.startswith(b"PK"):
        yield from _in_xls(content)
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            yield from _in_ods(archive.read("content.xml"), sheet)
        else:
            yield from _in_xlsx(archive.read(xlsx_members(archive)[sheet]))


def _known(text: str) -> str:
    return text if text in ERRORS else OTHER_ERROR


def xlsx_members(archive: zipfile.ZipFile) -> dict[str, str]:
    """The part of an .xlsx file that holds each sheet."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.attrib["Target"] for link in links}
    return {
        sheet.attrib["name"]: "xl/" + targets[key].removeprefix("/").removeprefix("xl/")
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/*")
        for attribute, key in sheet.items()
        if attribute.endswith("}id") and key in targets
    }


def column_number(letters: str) -> int:
    """1 for A and 27 for AA. With no letters, 0."""
    return sum((ord(one) - ord("A") + 1) * 26**power for power, one in enumerate(letters[::-1]))


def _in_xlsx(xml: bytes) -> Found:
    # Most sheets have no error or formula, and parsing would be slower than reading them was.
    if not re.search(rb"""t=["']e["']|[<:]f[ >/]""", xml):
        return
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}row"):
            row = int(element.get("r", row + 1))
            yield from _in_xlsx_row(element, row - 1)
            element.clear()


def _in_xlsx_row(cells: Element, row: int) -> Found:
    column = 0
    for cell in cells:
        column = column_number(cell.get("r", "").rstrip("0123456789")) or column + 1
        value, kind = cell.findtext("{*}v"), cell.get("t", "n")
        if kind == "e":
            yield row, column - 1, _known(value or "")
        elif kind == "n" and not value and cell.find("{*}f") is not None:
            yield row, column - 1, UNCALCULATED


def _in_ods(xml: bytes, name: str) -> Found:
    if b'value-type="error"' not in xml:
        return
    tables = ElementTree.fromstring(xml).iter(f"{TABLE}table")
    row = 0
    for cells in next(t for t in tables if t.get(f"{TABLE}name") == name).iter(f"{TABLE}table-row"):
        column = 0
        for cell in cells:
            if cell.get(CALCULATED) == "error":
                yield row, column, _known("".join(cell.itertext()).strip())
            column += int(cell.get(f"{TABLE}number-columns-repeated", 1))
        row += int(cells.get(f"{TABLE}number-rows-repeated", 1))


def _in_xls(content: bytes) -> Found:
    """Those of every sheet, so that a blank may be refused for another sheet's error."""
    for pattern in XLS_RECORDS:
        for place, code in re.findall(pattern, content):
            if code[0] in XLS_ERRORS:
                row, column = struct.unpack("<HH", place)
                yield row, column, XLS_ERRORS[code[0]]
