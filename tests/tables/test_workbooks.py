import datetime

import openpyxl
import pytest

from stockflow.errors import InputError
from stockflow.settings.sources import FileFormat, FishingYear
from stockflow.tables.notes import Notes
from stockflow.tables.records import read_records


@pytest.fixture
def workbook(tmp_path):
    def workbook(*rows, merged=None, **others):
        book = openpyxl.Workbook()
        for name, own in {"Sheet": rows, **others}.items():
            sheet = book[name] if name in book else book.create_sheet(name)
            for row in own:
                sheet.append(row)
        if merged:
            book.active.merge_cells(merged)
        book.save(tmp_path / "log.xlsx")
        return tmp_path / "log.xlsx"

    return workbook


@pytest.mark.parametrize("column", ["gear", "weight"])
@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A", "#REF!", "#VALUE!"])
def test_an_error_cell_is_refused_and_not_read_as_blank(read, workbook, error, column):
    file = workbook(["Title"], [None, "x", column], [None, 1, 2], [None, 1, error])
    with pytest.raises(InputError, match=f'row 4, column "{column}": "{error}" is a spreadsheet'):
        read(file, column)


def test_a_last_row_that_holds_only_an_error_is_not_lost(read, workbook):
    with pytest.raises(InputError, match="row 3"):
        read(workbook(["weight"], [1], ["#NUM!"]), "weight")


def test_a_formula_that_was_never_calculated_is_refused(read, workbook):
    with pytest.raises(InputError, match=r"row 2.*UNCALCULATED"):
        read(workbook(["gear", "weight"], ["net", "=1+1"]), "weight")


def test_an_error_may_be_listed_as_missing_or_lie_where_nothing_is_read(read, workbook):
    file = workbook(["gear", "weight"], ["net", "#N/A"], other=[["#REF!"], ["#REF!"]])
    assert read(file, "gear") == {"gear": ["net"]}
    assert read(file, "gear weight", missing_values=["#N/A"]) == {"gear": ["net"], "weight": [None]}


def test_an_error_saved_as_text_is_not_a_label(read, write):
    with pytest.raises(InputError, match="spreadsheet's error"):
        read(write("gear\nnet\n#REF!\n"), "gear")


def test_a_merged_label_belongs_to_each_row_and_a_merged_number_is_refused(read, workbook):
    rows = ["date", "weight"], [datetime.date(2017, 3, 25), 1], [None, 2]
    assert read(workbook(*rows, merged="A2:A3"), "date")["date"] == ["2017-03-25"] * 2
    with pytest.raises(InputError, match=r"row 3.*is merged"):
        read(workbook(["gear", "weight"], ["net", 1], ["line", None], merged="B2:B3"), "weight")


def test_a_sheet_may_be_named_and_those_not_read_are_noted(read, workbook):
    file, notes = workbook(["weight"], [1], later=[["Kg"], [2]], empty=[]), Notes("test")
    read_records([str(file)], {"w": "weight"}, {}, FileFormat(), "", FishingYear(), notes=notes)
    assert notes.table()["text"].tolist() == ['log.xlsx: the sheet "Sheet" is read, and not later.']
    assert read(file, "kg", sheet="Later") == {"kg": [2]}
    with pytest.raises(InputError, match='Did you mean "later"'):
        read(file, "kg", sheet="latter")
