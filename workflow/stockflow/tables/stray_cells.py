"""Cells that lie far from a sheet's table.

A workbook is read as a rectangle from A1 to its farthest cell, so a space typed in row 1,048,576
would take a gigabyte. Such blanks are cleared before it is read.
"""

import io
import re
import zipfile
from xml.etree import ElementTree

from stockflow.errors import InputError
from stockflow.tables.error_cells import TABLE, column_number, xlsx_members

# A sheet may span this many cells, or else this many for each that holds anything.
ALWAYS_SPANNED, MOST_SPANNED_EACH = 2_000_000, 100
XLSX_CELL = re.compile(rb"(?s)<(?:\w+:)?c\s([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>)")
ODS_BLANK = re.compile(
    rb'(<table:table-cell)\s([^>]*value-type="string"[^>]*)(?<!/)>'
    rb"(?:\s|\xc2\xa0|</?text:[^>]*>)*</table:table-cell>"
)
Place = tuple[int, int]


def without_stray_blanks(content: bytes, file: str) -> bytes:
    """The workbook without far blanks. A sheet that still spans too much is refused."""
    if not content.startswith(b"PK"):
        # An .xls sheet ends at row 65,536.
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        is_ods = "content.xml" in archive.namelist()
        cleared = _cleared_ods(archive, file) if is_ods else _cleared_xlsx(archive, file)
        if not cleared:
            return content
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as rewritten:
            for member in archive.namelist():
                rewritten.writestr(member, cleared.get(member) or archive.read(member))
    return copy.getvalue()


def _refuse_sparse(file: str, sheet: str, filled: list[Place]) -> None:
    if not filled:
        return
    lowest, widest = max(filled), max(filled, key=lambda place: place[1])
    if lowest[0] * widest[1] > max(ALWAYS_SPANNED, MOST_SPANNED_EACH * len(filled)):
        row, column = lowest if lowest[0] > len(filled) else widest
        raise InputError(
            f'{file}, sheet "{sheet}", row {row}, column {column}: this cell lies far from the '
            f"rest. With it the sheet spans {lowest[0] * widest[1]:,} cells, of which "
            f"{len(filled):,} hold anything.\nMove it next to the table, or delete it."
        )


def _cleared_xlsx(archive: zipfile.ZipFile, file: str) -> dict[str, bytes]:
    cleared = {}
    for sheet, member in xlsx_members(archive).items():
        xml = archive.read(member)
        if _is_sparse(xml):
            cleared[member], filled = _without_blanks(xml, _blank_strings(archive))
            _refuse_sparse(file, sheet, filled)
    return cleared


def _is_sparse(xml: bytes) -> bool:
    """A quick look, since going cell by cell would double the time that a full sheet takes."""
    rows = map(int, re.findall(rb"""row\s(?:[^>]*?\s)?r=["'](\d+)""", xml))
    columns = map(column_number, map(bytes.decode, set(re.findall(rb"""r=["']([A-Z]+)""", xml))))
    spanned = max(rows, default=0) * max(columns, default=0)
    return spanned > max(ALWAYS_SPANNED, 4 * (xml.count(b"</c>") + xml.count(b":c>")))


def _blank_strings(archive: zipfile.ZipFile) -> set[bytes]:
    """The numbers by which cells refer to shared texts that are only spaces."""
    members = [name for name in archive.namelist() if name.lower() == "xl/sharedstrings.xml"]
    texts = ElementTree.fromstring(archive.read(members[0]) if members else "<none/>")
    return {b"%d" % n for n, text in enumerate(texts) if not "".join(text.itertext()).strip()}


def _without_blanks(xml: bytes, blank_strings: set[bytes]) -> tuple[bytes, list[Place]]:
    filled = []

    def kept(cell: re.Match[bytes]) -> bytes:
        place = re.search(rb"""\br=["']([A-Z]+)(\d+)""", cell[1])
        if place is None:
            return cell[0]
        text = re.sub(rb"<[^>]*>", b"", cell[2] or b"")
        is_shared = re.search(rb"""\bt=["']s["']""", cell[1])
        if text in blank_strings if is_shared else not text.decode().strip():
            return b""
        filled.append((int(place[2]), column_number(place[1].decode())))
        return cell[0]

    return XLSX_CELL.sub(kept, xml), filled


def _cleared_ods(archive: zipfile.ZipFile, file: str) -> dict[str, bytes]:
    def emptied(cell: re.Match[bytes]) -> bytes:
        repeats = re.findall(rb'table:number-columns-repeated="\d+"', cell[2])
        return b" ".join([cell[1], *repeats, b"/>"])

    xml = archive.read("content.xml")
    if not re.search(rb'-repeated="\d{3}', xml):
        return {}
    xml = ODS_BLANK.sub(emptied, xml)
    row, filled = 0, list[Place]()
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag == f"{TABLE}table-row":
            row, column = row + int(element.get(f"{TABLE}number-rows-repeated", 1)), 0
            for cell in element:
                column += int(cell.get(f"{TABLE}number-columns-repeated", 1))
                filled += [(row, column)] if len(cell) else []
            element.clear()
        elif element.tag == f"{TABLE}table":
            _refuse_sparse(file, element.get(f"{TABLE}name", ""), filled)
            row, filled = 0, []
    return {"content.xml": xml}
