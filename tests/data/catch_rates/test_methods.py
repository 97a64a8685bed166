import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from stockflow.data.catch_rates.combining import combine
from stockflow.errors import InputError
from stockflow.settings.catch_rates import CombinedCatchRate
from stockflow.tables.notes import Notes
from tests.data.catch_rates.fisheries import fleet, index_of


def pairs(levels, **columns):
    """Two records a year, whose geometric mean is that year's level."""
    years = np.repeat(list(levels), 2)
    catch = np.outer(list(levels.values()), [0.8, 1.25]).ravel()
    return pd.DataFrame({"year": years, "catch": catch} | columns)


@pytest.mark.parametrize(
    ("response", "root", "means"),
    [("catch^(1/3)", 3, [8 + 3 * 2 * 2, 64 + 3 * 4 * 2]), ("sqrt(catch)", 2, [4 + 2, 16 + 2])],
)
def test_a_root_is_undone_with_its_bias_correction(response, root, means):
    # The roots have means 2 and 4, and a residual variance of 2.
    rows = {"year": [2000, 2000, 2001, 2001], "catch": np.array([1.0, 3, 3, 5]) ** root}
    index = index_of(rows, f"{response} ~ year")["catch_rates"]
    assert index["value"].tolist() == pytest.approx(np.array(means) / np.mean(means))
    plain = np.reshape(rows["catch"], (2, 2)).mean(axis=1)
    assert index["nominal"].tolist() == pytest.approx(plain / plain.mean())


def test_zero_catches_may_have_a_variance_of_their_own():
    random = np.random.default_rng(0)
    rows = fleet(random).assign(catch=random.gamma(20, size=600) * (random.random(600) > 0.1))
    tables = index_of(rows, "catch^(1/3) ~ year + area", dispersion="vessel + I(catch == 0)")
    own = tables["catch_rate_coefficients"].query("part == 'dispersion'")
    # A root of 0 lies about 2.7 from the others, whose own variance is about 0.04.
    assert own["estimate"].iloc[-1] == pytest.approx(np.log(2.7**2 / 0.04), abs=0.3)
    assert not own["term"].str.contains("vessel").any()


def test_a_variance_of_many_zeros_that_collapses_is_refused():
    random = np.random.default_rng(0)
    rows = fleet(random).assign(catch=random.gamma(2, size=600) * (random.random(600) > 0.7))
    with pytest.raises(InputError, match="variance of some records fall to 0"):
        index_of(rows, "catch^(1/3) ~ year + area", dispersion="I(catch == 0)")


def test_thin_cells_take_their_neighbours_or_the_three_nearest_years():
    north = pairs(dict.fromkeys(range(2000, 2009), 10.0), area="north")
    south = pairs({2001: 1.0, 2002: 2, 2003: 6, 2006: 8, 2007: 4}, area="south")
    stray = pd.DataFrame({"year": [2004], "catch": 900.0, "area": "south"})
    areas, notes = {"column": "area", "weights": "equal", "least_records": 2}, Notes("test")
    rows = pd.concat([north, south, stray], ignore_index=True)
    tables = index_of(rows, "log(catch) ~ year * area", areas=areas, notes=notes)
    expected = 10 + np.array([3, 1, 2, 6, 7, 7, 8, 4, 6])
    assert tables["catch_rates"]["value"].tolist() == pytest.approx(expected / expected.mean())
    assert tables["catch_rate_areas"].query("imputed")["year"].tolist() == [2000, 2004, 2005, 2008]
    assert notes.table()["level"].tolist() == ["note"]
    with pytest.raises(
        InputError, match=r"(?s)no records for area south with year 2000.*least_rec"
    ):
        index_of(rows, "log(catch) ~ year * area", areas=areas | {"least_records": None})
    with pytest.raises(InputError, match="north has too few records in every year"):
        index_of(rows, "log(catch) ~ year * area", areas=areas | {"least_records": 3})


def test_an_area_that_was_fished_in_vain_is_not_imputed_as_plenty():
    rows = pd.concat(
        [pairs(dict.fromkeys([2000, 2001, 2002], 5.0), area=area) for area in ("n", "s")] * 5,
        ignore_index=True,
    )
    rows.loc[(rows["area"] == "s") & (rows["year"] == 2001), "catch"] = 0.0
    presence = {"formula": "catch > 0 ~ year * area", "family": "binomial"}
    areas = {"column": "area", "weights": "equal", "least_records": 5}
    tables = index_of(
        rows, "log(catch) ~ year * area", where="catch > 0", presence=presence, areas=areas
    )
    assert tables["catch_rates"]["value"].tolist() == pytest.approx([1.2, 0.6, 1.2], abs=1e-4)


def test_indices_combine_on_the_scale_of_the_years_that_they_share():
    levels = {
        "a": {2000: 4.0, 2001: 1, 2002: 3},
        "b": {2001: 30.0, 2002: 10},
        "c": {1990: 1.0, 1991: 2},
    }
    parts = {name: index_of(pairs(own), "log(catch) ~ year") for name, own in levels.items()}
    setting, notes = CombinedCatchRate(weights={"a": 3, "b": 1}), Notes("test")
    table = combine("both", setting, {name: parts[name] for name in "ab"}, notes)
    expected = np.array([2, 0.75 * 0.5 + 0.25 * 1.5, 0.75 * 1.5 + 0.25 * 0.5])
    assert table["value"].tolist() == pytest.approx(expected / expected.mean())
    assert table["records"].tolist() == [2, 4, 4]
    assert "In 2000" in notes.table()["text"][0]
    with pytest.raises(InputError, match="no common scale"):
        combine(
            "x", CombinedCatchRate(weights={"a": 1, "c": 1}), {n: parts[n] for n in "ac"}, notes
        )


def test_stepwise_selection_gives_the_index_of_the_terms_that_matter():
    random = np.random.default_rng(0)
    rows = fleet(random, 3000).assign(depth=random.uniform(size=3000), moon=random.random(3000))
    rows["catch"] = rows["mean"] * random.lognormal(6 * (rows["depth"] - 0.5) ** 2, 0.5)
    stepwise = {"candidates": ["moon", "area", "poly(depth, 2)", "year:area"]}
    chosen = index_of(rows, "log(catch + 1e-6) ~ year", stepwise=stepwise)
    formula = "log(catch + 1e-6) ~ year + poly(depth, 2) + area"
    assert chosen["catch_rate_models"]["formula"][0] == formula
    pd.testing.assert_frame_equal(chosen["catch_rates"], index_of(rows, formula)["catch_rates"])


def test_the_poisson_family_on_clumped_catches_is_warned_of():
    random, notes = np.random.default_rng(0), Notes("test")
    rows = fleet(random)
    index_of(rows.assign(catch=random.poisson(5, 600)), "catch ~ year", "poisson", notes)
    assert not notes.rows
    index_of(rows.assign(catch=10 * random.poisson(5, 600)), "catch ~ year", "poisson", notes)
    assert "intervals are too narrow" in notes.rows[0][2]


@pytest.mark.parametrize(
    ("family", "key", "value"), [("tweedie", "power", 1.3), ("negative_binomial", "size", 7)]
)
def test_a_shape_that_is_given_is_used(family, key, value):
    rows = fleet(random := np.random.default_rng(0)).assign(catch=random.poisson(2, 600))
    models = index_of(rows, "catch ~ year", family, **{key: value})["catch_rate_models"]
    assert models.set_index("quantity")["value"][key] == value


@pytest.mark.parametrize(
    ("formula", "family", "setting", "message"),
    [
        ("catch ~ year", "gamma", {"power": 1.5}, "for the tweedie family"),
        ("catch ~ year + (1 | vessel)", "gaussian", {"dispersion": "area"}, "cannot go with"),
        ("catch ~ year", "gaussian", {"dispersion": "~ area"}, "no ~"),
        ("catch ~ year", "gaussian", {"stepwise": {"candidates": ["(1 | vessel)"]}}, "plain terms"),
        ("catch ~ year", "gamma", {}, "cannot give the response of 0"),
        ("log(catch + 1) ~ year", "tweedie", {}, "cannot be recovered"),
        ("catch ~ year + area", "poisson", {"fishing_power": ["areas"]}, 'Did you mean "area"'),
    ],
)
def test_options_that_cannot_work_are_refused(formula, family, setting, message):
    rows = fleet(random := np.random.default_rng(0)).assign(catch=random.poisson(2, 600))
    with pytest.raises((InputError, ValidationError), match=message):
        index_of(rows, formula, family, **setting)


def test_a_catch_that_is_all_allocated_has_its_days_and_its_control_chart(standardise):
    dates = ["2000-01-01", "2000-12-31", *(f"2001-{month:02}-28" for month in (1, 3, 5, 12))]
    rows = {"date": dates, "species": "whiting", "catch": [8, 12.5] * 3}
    species = {"target": [], "unspecified": ["whiting"]}
    logbook = {"species": species, "allocation": {"periods": [{"ratio": 0.5}]}}
    presence = {"formula": "share_of_days ~ year", "family": "binomial", "unit": "days_in_month"}
    tables = standardise(rows, "log(allocated_catch) ~ year", logbook=logbook, presence=presence)
    assert tables["catch_rates"]["probability"].tolist() == pytest.approx([2 / 366, 4 / 365])
    assert tables["control_chart"]["mean"].tolist() == [5.125, 5.125]
