import pandas as pd
import pytest

from stockflow.errors import InputError
from stockflow.settings.sources import FishingYear, Tables
from stockflow.tables.notes import Notes
from stockflow.tables.records import ORIGIN
from stockflow.tables.series import read_series, require_years, select_series
from tests import stocks

AGED = {"age_compositions": {"net": {"series": "net", "fleet": "net"}}}


@pytest.fixture
def notes():
    return Notes("tables")


@pytest.fixture
def table(write, notes):
    """Reads text as the file net.csv, under a layout."""

    def table(kind, text, **layout):
        tables = Tables(**{kind: [write(text, "net.csv")]}, layouts={kind: layout})
        return read_series(kind, tables, FishingYear(named_by="second_year"), notes)

    return table


def rows(table):
    values = table.drop(columns=[*ORIGIN, "class_end"], errors="ignore").astype(object)
    return sorted(values.where(values.notna(), None).to_numpy().tolist())


def said(notes):
    return "\n".join(notes.table()["text"])


def test_years_by_fleets_give_a_series_a_column(table, notes):
    found = table("catch", "Landings\n\nYear;Line;Ring net;Remarks\n2016-17;1,5;0;wet\n2018;2;7;\n")
    assert rows(found) == [
        ["line", 2017, 1.5],
        ["line", 2018, 2],
        ["ring net", 2017, 0],
        ["ring net", 2018, 7],
    ]
    assert "wide table, with a column for each series (line, ring net)" in said(notes)
    assert "not used: remarks" in said(notes)


def test_a_blank_catch_in_a_wide_table_is_not_zero(table):
    found = table("catch", "year,line,net\n2000,1,2\n2001,,3\n")
    with pytest.raises(InputError, match='row 3: the catch of "line" in 2001 is blank'):
        require_years(select_series([found], "line", "catch", ""), "catch", range(2000, 2002))


@pytest.mark.parametrize("header", ["survey_cv", "Survey CV", "cv (survey)", "survey.cv"])
def test_an_index_takes_its_own_cv_and_skips_its_blank_years(table, notes, header):
    found = table("index", f"year,survey,cpue,{header}\n2000,3,,0.2\n2001,,5,\n")
    assert rows(found) == [["cpue", 2001, 5, None], ["survey", 2000, 3, 0.2]]
    assert "2 blank cells mean no data" in said(notes)


@pytest.mark.parametrize("headers", ["1,2,3", "age1,Age 2,age_3+", "X1,X2,X3", "a1,a2,a3plus"])
def test_years_by_ages_give_a_row_an_age(table, notes, headers):
    found = table("ages", f"year,{headers},Total,N\n2000,5,0,2,7,40\n2001,,,,,\n")
    assert rows(found) == [["net", 2000, age, n, 40] for age, n in ((1, 5), (2, 0), (3, 2))]
    assert 'gives the series "net"' in said(notes)
    assert "blank rows of 2001 mean no data" in said(notes)


@pytest.mark.parametrize("headers", ["20,22.5", "20-22.4,22.5-24.9", "L20,L22.5", "20 cm,22.5 cm"])
def test_years_by_lengths_give_each_class_its_lower_edge(table, headers):
    found = table("lengths", f"series,year,{headers}\nTrawl,2000,4,9\n")
    assert rows(found) == [["trawl", 2000, 20, 4], ["trawl", 2000, 22.5, 9]]


@pytest.mark.parametrize(
    "text", ["year,sex,3\n2000,F,4\n2000,M,6\n", "year,sex,age,count\n2000,F,3,4\n2000,M,3,6\n"]
)
def test_a_sex_column_gives_a_series_for_each_sex(table, text):
    assert rows(table("ages", text)) == [["net_f", 2000, 3, 4], ["net_m", 2000, 3, 6]]


def test_a_series_of_one_sex_keeps_its_name(table):
    found = table("ages", "series,year,sex,age,count\nhens,2000,F,3,4\n")
    assert rows(found) == [["hens", 2000, 3, 4]]


def test_a_layout_names_the_columns_and_the_series(table):
    text = "Season,Tonnes,cpue\n2000,5,1.2\n"
    layout = {"columns": {"year": "Season", "catch": "Tonnes"}, "series": "All", "shape": "long"}
    assert rows(table("catch", text, **layout)) == [["all", 2000, 5]]
    found = table("index", text, columns={"year": "Season"}, ignore_columns=["Tonnes"])
    assert rows(found) == [["cpue", 2000, 1.2]]


def test_each_table_may_be_a_sheet_of_one_workbook(tmp_path):
    file = str(tmp_path / "stock.xlsx")
    with pd.ExcelWriter(file) as book:
        for sheet, value in (("Catch", 5), ("Index", 0.5)):
            pd.DataFrame({"year": [2000], "net": value}).to_excel(book, sheet_name=sheet)
    with pytest.raises(InputError, match=r"tables\.layouts\.index\.sheet"):
        read_series("index", Tables(index=[file]), FishingYear())
    tables = Tables(index=[file], layouts={"index": {"sheet": "index"}})
    assert rows(read_series("index", tables, FishingYear())) == [["net", 2000, 0.5]]


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        ("catch", "fleet,year,t\na,2000,1\nb,2000,1", r'(?s)"a" is not a number.*catch\.columns'),
        ("catch", "series,year,cacth\na,2000,1", 'Did you mean "cacth"'),
        ("catch", "fleet,year,catch\na,2000,1", 'no column "series"'),
        ("catch", "fleet,2000,2001\na,1,2", 'no column "year"'),
        ("catch", "year,a\n2000,1\n2000,1", "rows 2, 3: series a, year 2000 appears more"),
        ("catch", "year,a\n2000,1\nTotal,1", "totals row"),
        ("catch", "year,a,,b\n2000,1,2,3", "column 3 has values and no header"),
        ("index", "year,a,b,cv\n2000,1,2,0.1", "not clear whose cv"),
        ("ages", "year,1,2,total\n2000,1,2,30", '"30" is not the sum of its row'),
        ("ages", "year,1,2+,3\n2000,1,2,3", "only the last age can take a plus"),
        ("ages", "year,1,age1\n2000,1,2", "two columns are of age 1"),
        ("ages", "year,1,trips\n2000,1,2", '"trips": this is not an age'),
        ("ages", "year,-1,1\n2000,1,2", '"-1": this is not an age'),
        ("ages", "year,1,301\n2000,1,2", "not an age from 0 to 300"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(table, kind, text, expected):
    with pytest.raises(InputError, match=expected):
        table(kind, text)


def test_a_stray_full_stop_in_a_series_is_warned_of(table, notes):
    table("ages", "series,year,age,count\nnet,2000,1,4\nnet.,2000,2,5\nnet,2000,3,6\n")
    assert "only in punctuation" in said(notes)
    assert "net.csv, row 3" in said(notes)


def wide_ages(last):
    ages = stocks.data()["ages"]
    ages["age"] = ages["age"].clip(upper=last)
    wide = ages.pivot_table(index="year", columns="age", values="count", aggfunc="sum")
    return wide.rename(columns={last: f"{last}+"})


def test_wide_ages_give_the_model_what_long_ones_do(table):
    (found,) = stocks.build(
        AGED, {"ages": table("ages", wide_ages(8).to_csv())}
    ).arrays.compositions.values()
    (expected,) = stocks.build(AGED).arrays.compositions.values()
    assert found.proportion.tolist() == expected.proportion.tolist()
    assert found.sample_size.tolist() == expected.sample_size.tolist()


def test_a_blank_among_a_years_counts_is_not_zero(table):
    wide = wide_ages(8).astype(float)
    wide.loc[1995, 3] = None
    with pytest.raises(InputError, match="at age 3 in 1995 is blank"):
        stocks.build(AGED, {"ages": table("ages", wide.to_csv())})
