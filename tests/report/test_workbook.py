import numpy as np
import openpyxl
import pandas as pd

from stockflow.report import workbook
from stockflow.report.blocks import Table


def read(tmp_path, shown=(), **results):
    workbook.write_workbook(tmp_path / "tables.xlsx", "=Title", shown, results)
    return openpyxl.load_workbook(tmp_path / "tables.xlsx")


def test_numbers_stay_whole_and_no_text_becomes_a_formula_or_a_link(tmp_path):
    names = ["=1+1", "{=A1}", "http://example.invalid", "0.40"]
    rows = pd.DataFrame({"=name": names, "value": [0.123456, np.nan, np.inf, 1234.5]})
    book = read(tmp_path, [Table(rows, "=Caption")], fits=rows.assign(passed=True, year=2010))
    assert book.sheetnames == ["Contents", "Table 1", "fits"]
    assert [*book["fits"].values][1:] == [
        (name, value, True, 2010)
        for name, value in zip(names, (0.123456, None, "inf", 1234.5), strict=True)
    ]
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not any(cell.data_type == "f" for cell in cells)
    assert {cell.parent.title for cell in cells if cell.hyperlink} == {"Contents"}
    shown = book["Table 1"]
    assert (shown["A1"].value, shown["B4"].value) == ("=Caption", 0.123456)
    assert (shown["B4"].number_format, shown["B7"].number_format) == ("#,##0.000", "#,##0")


def test_what_excel_cannot_hold_is_left_out_openly(tmp_path):
    long = pd.DataFrame({"draw": np.arange(1_048_577)})
    book = read(tmp_path, draws=long, notes=pd.DataFrame({"text": ["x" * 40_000]}))
    assert book.sheetnames == ["Contents", "notes"]
    said = "Left out for its size, 1,048,577 cells: tables/draws.csv"
    assert ("draws", 1_048_577, said) in book["Contents"].values
    assert book["notes"]["A2"].value.endswith("a cell holds no more]")
