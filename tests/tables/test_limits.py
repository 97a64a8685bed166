import gzip
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

from stockflow.archives.storage import read_archive
from stockflow.errors import InputError
from stockflow.tables.workbooks import Workbook

ODS = """<office:document-content xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
 xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
 xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0"><office:body><office:spreadsheet>
<table:table table:name="Sheet"><table:table-row>{weight}</table:table-row>
<table:table-row>{two}</table:table-row>
<table:table-row table:number-rows-repeated="1048573"><table:table-cell/></table:table-row>
<table:table-row><table:table-cell table:number-columns-repeated="25"/>{stray}</table:table-row>
</table:table></office:spreadsheet></office:body></office:document-content>"""


def with_far_cell(folder, program, text):
    """A table of one weight, and `text` in cell Z1048576."""
    path = folder / "log.xlsx"
    if program == "ods":
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        texts = {"weight": "weight", "two": "2", "stray": text.replace(" ", "<text:s/>")}
        with zipfile.ZipFile(path, "w") as book:
            book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            book.writestr("META-INF/manifest.xml", "<manifest/>")
            book.writestr("content.xml", ODS.format(**{k: cell.format(texts[k]) for k in texts}))
    elif program == "openpyxl":
        book = openpyxl.Workbook()
        book.active["A1"], book.active["A2"], book.active["Z1048576"] = "weight", 2, text
        book.save(path)
    else:
        with xlsxwriter.Workbook(path) as book:
            book.add_worksheet("Sheet").write_column("A1", ["weight", 2])
            book.worksheets()[0].write("Z1048576", text)
    return path


@pytest.mark.parametrize("program", ["openpyxl", "xlsxwriter", "ods"])
def test_a_stray_space_in_the_last_row_takes_no_room(read, tmp_path, program):
    file = with_far_cell(tmp_path, program, " ")
    assert Workbook(file.read_bytes(), ".").sheets["Sheet"].end == (1, 0)
    assert read(file, "weight") == {"weight": [2]}


@pytest.mark.parametrize("program", ["openpyxl", "ods"])
def test_a_value_far_from_the_table_is_named(read, tmp_path, program):
    with pytest.raises(InputError, match='"Sheet", row 1048576, column 26: this cell lies far'):
        read(with_far_cell(tmp_path, program, "x"), "weight")


def test_five_gigabytes_of_gzip_are_refused_without_being_held(read, write):
    file = write(gzip.compress(b"weight\n") + gzip.compress(b"1\n" * 5_000_000) * 500)
    tracemalloc.start()
    with pytest.raises(InputError, match=r"unpacks to over \d+ MB, which is the limit"):
        read(file, "weight")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6


def test_a_zip_that_unpacks_too_far_is_refused_as_a_workbook_and_as_an_archive(read, tmp_path):
    with zipfile.ZipFile(file := tmp_path / "log.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/sharedStrings.xml", b" " * 51_000_000)
    for reader in (read, read_archive):
        with pytest.raises(InputError, match="unpacks to over 50 MB"):
            reader(file)


@pytest.mark.parametrize(("rows", "text"), [(13_000_000, "1"), (1000, "1" * 100_000)], ids=[1, 2])
def test_parquet_of_too_many_cells_or_too_much_text_is_refused(read, tmp_path, rows, text):
    column = pa.DictionaryArray.from_arrays(np.zeros(rows, np.int8), [text])
    pq.write_table(pa.table({"weight": column}), tmp_path / "log.parquet", store_schema=False)
    with pytest.raises(InputError, match="unpacks to over 50 MB"):
        read(tmp_path / "log.parquet", "weight")


def test_a_file_of_too_many_bytes_or_columns_is_refused(read, write):
    with pytest.raises(InputError, match="20,001 columns, and the limit is 16,384"):
        read(write("weight" + ",a" * 20_000 + "\n1\n"), "weight")
    with open(file := write(""), "wb") as hollow:
        hollow.truncate(2_000_000_001)
    with pytest.raises(InputError, match="over the limit of 2,000 MB"):
        read(file, "weight")
