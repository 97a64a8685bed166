import pytest
from pydantic import ValidationError

from stockflow.errors import InputError
from stockflow.settings.ages import AgeSamples

EDGES = {"new": [0], "intermediate": [1, 2], "Wide": [3]}
SPRING = {"months": [10, 11], "add": {"new": 0, "intermediate": 0, "Wide": 1}}
AUTUMN = {"months": [4], "add": {"new": -1, "intermediate": 0, "Wide": 0}}
RULE = {"edges": EDGES, "seasons": [SPRING, AUTUMN]}
SHARED = {"edges": EDGES, "seasons": [SPRING | {"without_edge": {"new": 0.77, "Wide": 0.23}}]}
HEADER = "date,length,increments,edge\n"


def counts(tables):
    return tables["series_ages"].groupby("age")["count"].sum().to_dict()


def test_each_edge_gives_the_age_group_of_the_published_appendix(analyse):
    rows = [(month, edge) for month in ("10", "04") for edge in ("0", "1", "2", "3.0")]
    fish = "".join(f"2001-{month}-15,{90 + i},2,{edge}\n" for i, (month, edge) in enumerate(rows))
    keys = analyse(HEADER + fish, age_groups=RULE)["age_length_keys"]
    assert keys.sort_values("length_class")["age"].tolist() == [2, 2, 2, 3, 1, 2, 2, 2]


def test_a_month_column_stands_in_for_the_date(analyse):
    fish = "year,month,length,increments,edge\n2001,10,90,2,3\n2001,4,90,2,3\n2001,,90,,\n"
    assert counts(analyse(fish, age_groups=RULE)) == {2: 1.5, 3: 1.5}


def test_otoliths_with_no_edge_are_shared_and_count_once(analyse):
    fish = HEADER + "2000-10-15,90,0,\n" + "2000-10-15,99,2,\n" * 100 + "2000-10-15,99,,\n" * 100
    tables = analyse(fish, age_groups=SHARED | {"youngest": 1})
    assert counts(tables) == pytest.approx({1: 1, 2: 154, 3: 46})
    assert tables["series_ages"]["sample_size"].unique().tolist() == [101]
    assert tables["series_lengths"]["count"].sum() == 201


def test_otoliths_with_no_edge_are_in_no_growth_curve(analyse):
    known = "".join(f"2001-10-15,{100 - 80 / 2**age},{age},0\n" for age in range(1, 6))
    growth = analyse(HEADER + known + "2001-10-15,30,4,\n", age_groups=SHARED)["growth"]
    assert growth[["estimate", "fish"]].iloc[0].tolist() == pytest.approx([100, 5])


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("2001-07-15,90,2,0", "row 3: no season has the month 7"),
        ("2001-10-15,90,2,4", 'row 3: the edge "4" is not listed under ages.age_groups.edges'),
        ("2001-10-15,90,2,", "row 3: the increments have no edge.\n.*seasons.0.without_edge"),
        ("2001-04-15,90,0,0", "row 3: 0 increments in month 4 give an age group below 0"),
        ("2001-10-15,90,2.5,0", 'row 3, column "increments"'),
    ],
)
def test_an_otolith_that_the_rule_cannot_place_is_refused(analyse, row, expected):
    with pytest.raises(InputError, match=expected):
        analyse(f"{HEADER}2001-10-15,90,2,0\n{row}\n", age_groups=RULE)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (None, "needs the setting age_groups"),
        (RULE | {"seasons": [SPRING, SPRING]}, '"10" is listed twice'),
        (RULE | {"edges": EDGES | {"new": [0, 1]}}, '"1" is listed twice'),
        (RULE | {"edges": EDGES | {"narrow": [4]}}, 'what the edge "narrow" adds'),
        (RULE | {"seasons": [SPRING | {"without_edge": {"Wide": 0.23}}]}, "add up to 0.23"),
        (RULE | {"seasons": [SPRING | {"without_edge": {"wid": 1}}]}, 'no type of edge "wid"'),
    ],
)
def test_a_rule_with_a_gap_or_an_overlap_is_refused(rule, expected):
    columns = {name: name for name in HEADER.strip().split(",")}
    with pytest.raises(ValidationError, match=expected):
        AgeSamples(file=["fish.csv"], columns=columns, age_groups=rule)
