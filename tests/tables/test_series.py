import pytest

from stockflow.errors import InputError
from stockflow.settings.sources import FishingYear, Tables
from stockflow.tables.notes import Notes
from stockflow.tables.series import read_at_age, read_series, require_years, select_series

HEADER = "series,year,catch\n"


def series(kind, *files, notes=None):
    return read_series(kind, Tables(**{kind: list(files)}), FishingYear(), notes)


def test_a_series_is_found_in_any_letter_case_and_sorted_by_year(write):
    table = series("catch", write(HEADER + "Total,2001,0\nline,2000,9\nTOTAL ,2000,5\nline,2001,1"))
    rows = select_series([table], "total", "catch", "fleet")
    assert rows[["year", "catch", "source_row"]].to_numpy().tolist() == [[2000, 5, 4], [2001, 0, 2]]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("net,2000,1\nnet,2001,\nnet,2002,1", 'row 3: the catch of "net" in 2001 is blank'),
        ("net,2000,1\nnet,2002,1", '"net" has no catch for 2001'),
        ("net,1999,1\nnet,2000,1", 'row 2: "net" has data for 1999, outside'),
        ("net,2000,1\nNet,2000,2", "rows 2, 3: series net, year 2000 appears more than once"),
        ("net,2000,-1", 'row 2: the catch of "net" in 2000 is negative'),
        ("net,,1", "row 2: the year is blank"),
        ("nets,2000,1", 'Did you mean "nets"'),
    ],
)
def test_a_faulty_catch_series_is_refused_by_name_and_year(write, rows, expected):
    def use():
        found = select_series([series("catch", write(HEADER + rows))], "net", "catch", "fleet")
        require_years(found, "catch", range(2000, 2003))

    with pytest.raises(InputError, match=expected):
        use()


def test_a_year_on_which_two_files_differ_names_both(write):
    files = [write(f"{HEADER}net,2000,{n}", name) for n, name in enumerate(("a.csv", "b.csv"))]
    with pytest.raises(InputError, match=r"a\.csv, row 2 and .*b\.csv, row 2"):
        series("catch", *files)


def test_two_sources_of_one_series_are_refused(write):
    tables = [series("catch", write(HEADER + "net,2000,1", name)) for name in ("a.csv", "b.csv")]
    with pytest.raises(InputError, match="Rename one"):
        select_series(tables, "net", "catch", "fleet")


def test_a_misspelt_optional_column_is_reported(write):
    notes = Notes("tables")
    series("index", write("series,year,value,c.v.\na,2000,1,0.2\n"), notes=notes)
    assert "not used: c.v." in notes.table()["text"].item()


@pytest.mark.parametrize("age", ["-9", "999", "2.5", "ten"])
def test_an_impossible_age_is_refused(write, age):
    with pytest.raises(InputError, match='row 2, column "age"'):
        series("ages", write(f"series,year,age,count\na,2000,{age},5\n"))


def test_each_column_of_numbers_at_age_becomes_a_series(write):
    file = write("Age;Weight;Source;Maturity\n0;0,1;survey;0\n1;0,4;survey;1\n")
    table = read_at_age(Tables(at_age=[file]))
    assert table[["series", "age", "value"]].to_numpy().tolist() == [
        ["weight", 0, 0.1],
        ["weight", 1, 0.4],
        ["maturity", 0, 0],
        ["maturity", 1, 1],
    ]
