import io

import numpy as np
import pandas as pd
import pytest

from stockflow.confidentiality.guards import GUARDED, OPEN
from stockflow.confidentiality.notes import note_uncounted, without_amounts, without_labels
from stockflow.confidentiality.thin_rows import TESTS, Custodian
from stockflow.confidentiality.withholding import withhold
from stockflow.data.catch_rates.counting import coefficient_counts, thinnest_paired
from stockflow.data.logbooks.vessels import (
    Vessels,
    catching,
    fewest,
    from_vessels,
    is_identifying,
    without_names,
)
from stockflow.errors import InputError
from stockflow.jobs.catalogue import PUBLISHED
from stockflow.regression.design import build_design
from stockflow.settings.confidentiality import Confidentiality
from stockflow.settings.syntax import split_formula
from stockflow.tables.notes import Notes

PARTS = "series,by,part,year,catch,vessels_behind,vessels_with_label,label_columns\n"
LEDGER = "logbook,purpose,catch_dropped,catch_left,vessels_behind,vessels_left,vessels_in_year\n"


def text_table(text):
    return pd.read_csv(io.StringIO(text), dtype=str, na_filter=False)


def public(name, text, **settings):
    return withhold(name, text_table(text), Custodian(Confidentiality(**settings)))[0]


def test_every_published_table_is_classified_once():
    names = {name for names in PUBLISHED.values() for name in names}
    assert names ^ (OPEN | set(GUARDED)) == set(), "See confidentiality/guards.py."
    assert OPEN.isdisjoint(GUARDED)
    whens = {guard.when for guards in GUARDED.values() for guard in guards}
    assert {when for when in whens if not when.startswith("vessels")} <= set(TESTS)


def test_a_table_that_is_not_classified_is_not_published():
    with pytest.raises(InputError, match="not classified"):
        public("novel", "a\n1\n")


def test_the_limit_itself_is_enough_and_a_new_column_is_withheld():
    rows = "series,year,catch,novel,vessels_behind\na,1,10,-1,4\na,2,20,-2,5\na,3,0,0,0\na,4,7,7,\n"
    assert public("harvest", rows).to_dict("list") == {
        "series": ["a"] * 4,
        "year": ["1", "2", "3", "4"],
        "catch": ["", "20", "0", "7"],
        "novel": ["", "-2", "0", "7"],
        "withheld": [True, False, False, False],
    }


def test_the_smallest_other_part_goes_with_a_thin_one():
    cells = [("a", 1, 5, 2), ("b", 1, 90, 9), ("c", 1, 20, 6), ("d", 1, 0, 0), ("c", 2, 30, 6)]
    rows = "".join(f"s,zone,{part},{year},{t},{n},9,zone\n" for part, year, t, n in cells)
    assert public("harvest_parts", PARTS + rows)["catch"].tolist() == ["", "90", "", "0", "30"]


@pytest.mark.parametrize(
    ("vessels", "settings", "labels"),
    [
        (9, {}, ["ann", "bob"]),
        (9, {"name_columns": ["crew"]}, ["withheld"]),
        (2, {}, ["withheld"]),
        (2, {"public_columns": ["crew"]}, ["ann", "bob"]),
        ("", {}, ["withheld"]),
        ("", {"fewest_vessels": 1}, ["ann", "bob"]),
    ],
)
def test_labels_that_may_be_names_are_merged(vessels, settings, labels):
    rows = "".join(f"s,crew,{name},1,5,{vessels},{vessels},crew\n" for name in ("ann", "bob"))
    assert public("harvest_parts", PARTS + rows, **settings)["part"].tolist() == labels


def test_running_totals_do_not_give_a_step_away():
    steps = "g,all uses,0,100,0,9,9\ng,all uses,3,97,1,9,9\ng,all uses,7,90,6,9,9\n"
    steps += "g,index,0,90,0,9,\ng,index,2,88,2,9,\ng,index,8,80,5,9,\n"
    table = public("grooming", LEDGER + steps)
    assert table["catch_dropped"].tolist() == ["0", "", "7", "0", "", "8"]
    assert table["catch_left"].tolist() == ["", "97", "90", "90", "", ""]
    with_thin_year = public("grooming", LEDGER + steps.replace("9,9\n", "9,3\n"))
    assert set(with_thin_year["catch_left"]) == {""}


def test_ratios_to_a_thin_first_year_are_withheld():
    rows = (
        "series,year,value,log_ratio_to_first,vessels_behind\na,1,1,0,2\na,2,2,0.7,9\nb,1,1,0,9\n"
    )
    table = public("catch_rates", rows)
    assert table["value"].tolist() == ["", "2", "1"]
    assert table["log_ratio_to_first"].tolist() == ["", "", "0"]


def test_a_series_is_followed_through_its_scenario_and_past_excluded_years():
    vessels = {("index", "cpue"): pd.Series({1: 9, 2: 2, 3: 9, 4: 9, 5: 9})}
    uses = {
        "+m": {"fitted": {"i": ("index", "CPUE", [3])}},
        "b": {"fitted": {"i": ("index", "x", [])}},
    }
    custodian = Custodian(Confidentiality(), vessels, uses)
    rows = "scenario,series,year,observed,naive\n'+m,i,2,2,1\n'+m,i,4,4,2\n'+m,i,5,5,4\nb,i,2,2,1\n"
    table, lost = withhold("hindcasts", text_table(rows), custodian)
    assert table["observed"].tolist() == ["", "4", "5", "2"]
    assert table["naive"].tolist() == ["1", "", "4", "1"]
    assert lost == 2
    archived = text_table("series,year\nCPUE,1\nCPUE,2\nx,2\n")
    assert TESTS["series"](archived, custodian).tolist() == [False, True, False]


def test_mean_f_is_withheld_in_a_year_of_thin_catch():
    vessels = {("catch", "net"): pd.Series({1: 9, 2: 2})}
    custodian = Custodian(Confidentiality(), vessels, {"a": {"fleets": {"net": "net"}}})
    rows = "a,mean_fishing_mortality,1,0.1\na,mean_fishing_mortality,2,0.2\na,total_biomass,2,9\n"
    whole = text_table("scenario,quantity,year,median\n" + rows)
    assert withhold("trajectories", whole, custodian)[0]["median"].tolist() == ["0.1", "", "9"]


def test_a_maps_own_limit_takes_the_place_of_the_assessments():
    rows = "series,south,vessels,vessels_needed\na,1,3,\na,2,5,\nown,3,3,3\n"
    assert public("fishing_grounds", rows)["south"].tolist() == ["2", "3"]


def test_a_logbook_with_no_vessels_is_warned_of():
    notes, steps = (
        Notes("test"),
        "blind,all uses,0,1,,,\nseen,all uses,0,1,,,\nseen,all uses,0,1,0,9,9",
    )
    note_uncounted(text_table(LEDGER + steps), 5, notes)
    ((_, level, text),) = notes.rows
    assert level == "warning"
    assert '"blind" has no vessel column' in text


def test_notes_lose_thin_amounts_and_names():
    note = "3 records with no date (1.2e+03 t) are not in the harvest."
    assert without_amounts(note + from_vessels(5), 5) == note + " That catch is from 5 vessels."
    assert without_amounts(note + from_vessels(4), 5) == note.replace(
        "1.2e+03 t", "a withheld amount"
    )
    texts = pd.Series(["See Sea_Queen_2001.csv, row 2001.", "The queen is at sea."])
    found = without_labels(texts, ["sea queen", "2001", "at"])
    assert found.tolist() == ["See (a name)_2001.csv, row 2001.", "The queen is at sea."]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("depth > 3 and vessel != 'Ann B'", "depth > 3 and vessel != ..."),
        ('skipper_id not in ["a", "b"] and zone == "n"', 'skipper_id not in ... and zone == "n"'),
        ("I(1234 == boat) + vessel_age", "I(... == boat) + vessel_age"),
    ],
)
def test_conditions_lose_the_names_that_they_test(text, expected):
    assert without_names(text) == expected


def test_only_vessels_with_a_catch_count_and_blanks_may_be_one():
    rows = pd.DataFrame(
        {"year": [1, 1, 1, 2, 2, 3], "boat": ["a", "a", "b", None, None, "a"], "catch": 1.0}
    )
    rows.loc[[2, 5], "catch"] = 0.0
    assert catching(rows, rows["catch"], rows["year"]).tolist() == [1, 1, 0]
    assert Vessels.of(rows).by(rows["year"]).tolist() == [2, 1, 1]
    assert Vessels.of(rows[["year"]]).by(rows["year"]).isna().all()
    np.testing.assert_equal(fewest([0, 0, np.nan, 7], [3, np.nan, np.nan, 4]), [3, 0, np.nan, 4])


def test_names_are_known_by_their_column_or_by_belonging_to_one_vessel():
    rows = pd.DataFrame({"vessel": list("abcd"), "who": list("wxyz"), "fishery": list("ppqq")})
    rows = rows.assign(port=rows["who"], master_name=rows["fishery"])
    assert [name for name in rows if is_identifying(rows, name)] == ["vessel", "who", "master_name"]


@pytest.mark.parametrize(
    ("terms", "counts"),
    [
        ("gear", [6, 2]),
        ("zone", [2, 2]),
        ("sonar", [6, 1]),
        ("gear * half", [1, 1, 1, 1]),
    ],
)
def test_a_coefficient_counts_the_vessels_that_it_is_set_against(terms, counts):
    rows = pd.DataFrame({"vessel": list("abcdefab"), "gear": list("llllllnn"), "y": 1.0})
    rows = rows.assign(zone=list("ssssssee"), half=list("xyxyxyxy"))
    rows["sonar"] = (rows["vessel"] != "f").astype(float)
    design = build_design(split_formula(f"y ~ {terms}"), rows, [], "test")
    found = coefficient_counts(design, rows, Vessels.of(rows), frozenset(), pd.Series())
    assert found["vessels_behind"].tolist() == counts


@pytest.mark.parametrize(
    ("counts", "paired"),
    [
        ([9, 2, 8, 7], [9, 2, 8, 2]),
        ([7, 2, 8, 7], [7, 2, 8, 2]),
        ([6, 2, 8, 7], [2, 2, 8, 7]),
        ([3, 9, 3, 3], [3, 9, 3, 3]),
        ([np.nan] * 4, [np.nan] * 4),
    ],
)
def test_no_limit_withholds_just_one_year_of_an_index(counts, paired):
    yearly = pd.Series(counts, index=range(2001, 2005), dtype=float)
    np.testing.assert_equal(thinnest_paired(yearly).to_numpy(), paired)


@pytest.mark.parametrize(
    ("yearly", "counts"), [([3, 3, 3], [3, 3]), ([3, 1, 3], [1, 3]), ([1, 3, 3], [1, 1])]
)
def test_a_years_coefficient_counts_no_more_than_its_index_or_the_first_years(yearly, counts):
    rows = pd.DataFrame({"vessel": list("abc") * 3, "year": np.repeat([1, 2, 3], 3), "y": 1.0})
    design = build_design(split_formula("y ~ year"), rows, ["year"], "test")
    by_year = pd.Series(yearly, index=[1, 2, 3])
    found = coefficient_counts(design, rows, Vessels.of(rows), frozenset(), by_year)
    assert found["vessels_behind"].tolist()[1:] == counts


def test_what_changed_since_last_year_loses_its_thin_values():
    revised = "kind,series,year,old,new,vessels_behind\nindex,a,2000,1,2,4\nindex,a,2001,3,4,5\n"
    assert public("revised_series", revised)[["old", "new"]].to_numpy().tolist() == [
        ["", ""],
        ["3", "4"],
    ]
    quotas = "order,basis,quota,vessels_behind\n0,thin,800,2\n0,given,900,\n"
    assert public("quota_bridge", quotas)["quota"].tolist() == ["", "900"]
