import pytest

from stockflow.errors import InputError
from tests.data.logbooks.cases import warnings_of

SEXES = {"female": ["F", "fem"], "male": ["M"]}
FISH = """\
year,sector,sex,length,age
2000,line,F,30.0,1
2000,line,Fem,31.9,
2000,line,M,30.5,3
2000,line,,36.0,4
2001,line,F,34.0,
"""


def counts(table, column):
    rows = table[table["count"] > 0]
    return rows.set_index(["series", "year", column])["count"].to_dict()


def test_each_sex_has_its_own_key_beside_that_of_all_fish(analyse):
    tables = analyse(FISH, by_sex=SEXES, length_bin=2)
    assert counts(tables["series_ages"], "age") == {
        ("line", 2000, 1): 1.5,
        ("line", 2000, 3): 1.5,
        ("line", 2000, 4): 1,
        ("line_female", 2000, 1): 2,
        ("line_male", 2000, 3): 1,
    }
    assert "25% of the line fish have no sex in 2000" in warnings_of(tables)


def test_lengths_have_every_class_and_the_years_without_ages(analyse):
    lengths = analyse(FISH, by_sex=SEXES, length_bin=2)["series_lengths"]
    assert counts(lengths, "length") == {
        ("line", 2000, 30): 3,
        ("line", 2000, 36): 1,
        ("line", 2001, 34): 1,
        ("line_female", 2000, 30): 2,
        ("line_female", 2001, 34): 1,
        ("line_male", 2000, 30): 1,
    }
    assert lengths["length"].tolist() == [30, 32, 34, 36] * 5
    assert lengths["sample_size"].tolist()[::4] == [4, 1, 2, 1, 1]


def test_a_sex_with_no_otoliths_has_lengths_and_no_ages(analyse):
    tables = analyse(FISH.replace("30.5,3", "30.5,"), by_sex=SEXES)
    assert set(tables["series_ages"]["series"]) == {"line", "line_female"}
    assert "line_male" in set(tables["series_lengths"]["series"])
    assert "No fish were aged for line_male" in warnings_of(tables)


def test_where_leaves_fish_out_and_counts_them(analyse):
    tables = analyse(FISH, where='sex != "m" and year == 2000')
    assert tables["series_lengths"]["count"].sum() == 3
    assert "2 of 5 fish do not meet ages.where" in "".join(tables["notes"]["text"])
    assert "1 fish lack a value that ages.where tests" in warnings_of(tables)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("2000,line,U,30,1", 'row 7: the sex "u" is not listed under ages.by_sex'),
        ("2000,line_male,F,30,1", "two series would be named line_male"),
        ("2000,line,F,99999,1", "row 7: the length 99999 is over 10,000 classes"),
    ],
)
def test_a_fish_that_would_spoil_a_series_is_refused(analyse, row, expected):
    with pytest.raises(InputError, match=expected):
        analyse(FISH + row, by_sex=SEXES)


def test_sectors_that_differ_only_in_punctuation_give_a_warning(analyse):
    assert '"line" and "line." are separate' in warnings_of(analyse(FISH + "2000,Line.,F,30,1"))


def test_a_length_in_millimetres_among_centimetres_brings_a_warning(analyse):
    fish = {"year": 2020, "length": [20, 30, 37, 420, 45], "age": [1, 2, 3, 4, 5]}
    assert "row 5: a length of 420 is far from the median, 37" in warnings_of(analyse(fish))
