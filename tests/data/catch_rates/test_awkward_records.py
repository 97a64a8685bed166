import numpy as np
import pandas as pd
import pytest

from stockflow.errors import InputError
from tests.data.logbooks.cases import warnings_of

TWO_PARTS = {
    "where": "catch > 0",
    "presence": {"formula": "catch > 0 ~ year", "family": "binomial"},
}


@pytest.fixture
def rows():
    """Every vessel in every region and year, twice."""
    levels = {"year": [2000, 2001, 2002], "region": ["a", "b"], "vessel": ["x1", "y2"], "n": [1, 2]}
    table = pd.MultiIndex.from_product(levels.values(), names=levels).to_frame(index=False)
    random = np.random.default_rng(1)
    return table.assign(
        catch=random.integers(1, 50, 24), hours=2.0, depth=random.integers(10, 99, 24) * 1.0
    )


def dropped(tables):
    return tables["grooming"].set_index("step")["records_dropped"].to_dict()


def is_finite(tables):
    return np.isfinite(tables["catch_rates"].drop(columns="series").to_numpy(dtype=float)).all()


@pytest.mark.parametrize("keys", [[], ["year", "region", "vessel", "n"]])
def test_zero_or_negative_effort_is_dropped_and_counted(standardise, rows, keys):
    rows.loc[[0, 1, 23], "hours"] = [0, -1, np.nan]
    tables = standardise(rows, "log(catch / hours) ~ year", logbook={"one_record_per": keys})
    assert dropped(tables)["zero or negative hours"] == 2
    assert dropped(tables)["no hours"] == 1
    assert tables["catch_rates"]["records"].tolist() == [6, 8, 7]


def test_a_record_of_unknown_depth_is_not_taken_for_a_shallow_one(standardise, rows):
    rows.loc[0, "depth"] = np.nan
    logbook = {"derive": {"deep": "depth > 50"}}
    assert dropped(standardise(rows, "log(catch) ~ year + deep", logbook=logbook))["no deep"] == 1


def test_a_year_in_which_every_trip_has_a_catch_is_finite_with_a_warning(standardise, rows):
    rows.loc[[0, 1, 16], "catch"] = 0
    tables = standardise(rows, "log(catch) ~ year", **TWO_PARTS)
    assert is_finite(tables)
    assert tables["catch_rates"]["probability"].tolist() == pytest.approx([6 / 8, 1, 7 / 8])
    assert "all or none have a catch in 2001" in warnings_of(tables)


@pytest.mark.parametrize("year", [2000, 2001])
def test_a_year_in_which_no_trip_has_a_catch_is_finite_with_a_warning(standardise, rows, year):
    rows.loc[rows["year"] == year, "catch"] = 0
    tables = standardise(rows, "catch ~ year", "quasipoisson")
    means = rows.groupby("year")["catch"].mean().to_numpy()
    assert is_finite(tables)
    assert tables["catch_rates"]["value"].tolist() == pytest.approx(means / means.mean(), abs=1e-6)
    assert tables["catch_rates"].query("year != @year")["cv"].max() < 0.5
    assert f"all or none have a catch in {year}" in warnings_of(tables)


def test_a_two_part_index_says_that_it_lacks_a_year_with_no_catch(standardise, rows):
    rows.loc[(rows["year"] == 2001) | (rows.index % 8 == 0), "catch"] = 0
    tables = standardise(rows, "log(catch) ~ year", **TWO_PARTS)
    assert is_finite(tables)
    assert tables["catch_rates"]["year"].tolist() == [2000, 2002]
    assert "no value for 2001" in warnings_of(tables)


def test_a_covariate_confounded_with_year_is_dropped_and_named(standardise, rows):
    tables = standardise(rows.assign(sonar=rows["year"] // 2001), "log(catch) ~ sonar + year")
    means = np.exp(np.log(rows["catch"]).groupby(rows["year"]).mean().to_numpy())
    assert tables["catch_rates"]["value"].tolist() == pytest.approx(means / means.mean())
    assert "are dropped: sonar" in warnings_of(tables)


def test_a_year_effect_lost_in_an_interaction_is_an_error(standardise, rows):
    rows.loc[rows["year"] == 2001, "depth"] = 20
    with pytest.raises(InputError, match="year effect of 2001 cannot be told"):
        standardise(rows, "log(catch) ~ year * depth")


def test_a_level_absent_from_a_year_is_predicted_or_its_cell_is_named(standardise, rows):
    rows, areas = rows.query("year != 2001 or region != 'b'"), {"column": "region"}
    tables = standardise(rows, "log(catch) ~ year + region", areas=areas)
    assert tables["catch_rates"]["year"].tolist() == [2000, 2001, 2002]
    with pytest.raises(InputError, match="no records for region b with year 2001"):
        standardise(rows, "log(catch) ~ year * region", areas=areas)


def test_vessels_that_never_overlap_cannot_link_the_years(standardise, rows):
    rows.loc[rows["year"] == 2002, "vessel"] += "new"
    with pytest.raises(InputError, match="no vessel links 2002 to the other years"):
        standardise(rows, "log(catch) ~ year + vessel")
    assert "no vessel links 2002" in warnings_of(
        standardise(rows, "log(catch) ~ year + (1|vessel)")
    )


def test_no_result_table_names_a_vessel(standardise, rows):
    tables = standardise(rows, "log(catch) ~ year + region + vessel")
    assert len(tables["catch_rate_coefficients"]) == 4
    assert not any("y2" in table.to_csv() for table in tables.values())


@pytest.mark.parametrize(
    ("formula", "setting", "cure"),
    [
        ("log(catch) ~ year", {}, "row 2: the catch is 0.*\nAdd `catch > 0`"),
        ("catch ~ year", {"presence": TWO_PARTS["presence"]}, "both parts"),
        ("catch ~ region", {}, "no year effect"),
        ("catch ~ year", {"where": "year == 2000"}, "two or more years"),
        ("catch ~ year", {"where": "year > 2010"}, "no record meets it"),
        ("catch^0.25 ~ year", {}, "cannot be recovered"),
        ("y ~ year", {"logbook": {"derive": {"x": "log(catch + 1)", "y": "x"}}}, "not undo"),
        ("catch ~ year + depth", {}, "every record of 2002 lacks"),
        ("catch ~ year", {"areas": {"column": "region", "weights": {"a": 1}}}, "areas are a, b"),
    ],
)
def test_a_model_that_would_give_a_false_index_is_refused(
    standardise, rows, formula, setting, cure
):
    rows.loc[0, "catch"] = 0
    rows.loc[rows["year"] == 2002, "depth"] = np.nan
    with pytest.raises(InputError, match=cure):
        standardise(rows, formula, **setting)
