import numpy as np
import pandas as pd
import pytest

from tests.data.catch_rates.fisheries import fleet, index_of

# The second vessel catches four times as much, and makes a quarter of the first year's records
# and three quarters of the second's. The stock does not change.
VESSELS = np.repeat(["first", "second", "first", "second"], [6, 2, 2, 6])
SHIFT = pd.DataFrame(
    {
        "year": np.repeat([2000, 2001], 8),
        "vessel": VESSELS,
        "catch": np.where(VESSELS == "second", 4.0, 1.0) * np.tile([0.8, 1.25], 8),
    }
)


@pytest.fixture(scope="module")
def shift():
    return index_of(SHIFT, "log(catch) ~ year + vessel")


def test_influence_is_the_mean_effect_of_a_year_over_that_of_all(shift):
    assert shift["catch_rate_influence"]["influence"].tolist() == pytest.approx([4**-0.25, 4**0.25])
    assert shift["fishing_power"]["value"].tolist() == pytest.approx([2 / 3, 4 / 3])


def test_steps_run_from_the_plain_geometric_mean_to_the_index(shift):
    steps = shift["catch_rate_steps"].pivot(index="year", columns="step", values="value")
    assert steps["year alone"].tolist() == pytest.approx([2 / 3, 4 / 3])
    assert steps["+ vessel"].tolist() == pytest.approx([1, 1])


def test_effects_and_their_distribution_are_by_rank_of_vessel(shift):
    assert shift["catch_rate_effects"]["effect"].tolist() == pytest.approx([0.5, 2])
    assert shift["catch_rate_distributions"]["share"].tolist() == [0.75, 0.25, 0.25, 0.75]
    for table in shift.values():
        assert not {"first", "second"} & set(table.astype(str).to_numpy().ravel())


def test_the_effect_of_a_number_has_the_interval_of_its_slope():
    random = np.random.default_rng(0)
    rows = fleet(random).assign(
        depth=random.choice([1.0, 2, 6], 600), catch=random.lognormal(size=600)
    )
    tables = index_of(rows, "log(catch) ~ year + depth")
    slope, deepest = (tables[f"catch_rate_{name}"].iloc[-1] for name in ("coefficients", "effects"))
    upper = (slope["estimate"] + 1.96 * slope["standard_error"]) * (6 - rows["depth"].mean())
    assert (deepest["at"], deepest["upper"]) == pytest.approx((6, np.exp(upper)), rel=1e-4)


def test_fishing_power_recovers_the_vessels_and_the_gear_that_were_simulated():
    random = np.random.default_rng(0)
    rows = fleet(random, 6000)
    rows["sonar"] = 1.0 * (random.random(6000) < (rows["year"] - 2000) / 7)
    power = rows["skill"] + 0.4 * rows["sonar"]
    rows["catch"] = rows["mean"] * random.lognormal(power, 0.5)
    tables = index_of(
        rows, "log(catch) ~ year + area + sonar + (1 | vessel)", fishing_power=["sonar"]
    )
    truth = np.exp(power.groupby(rows["year"]).mean())
    assert tables["fishing_power"]["value"].tolist() == pytest.approx(
        truth / truth.mean(), rel=0.015
    )


@pytest.mark.parametrize("power", [0, 0.35, 1])
def test_the_box_cox_profile_peaks_at_the_power_that_makes_catches_normal(power):
    random = np.random.default_rng(0)
    rows = fleet(random, 6000)
    normal = random.normal(2 + rows["year"] % 3 * 2, 0.4)
    rows["catch"] = normal ** (1 / power) if power else np.exp(normal)
    profile = index_of(rows, "catch ~ year", "gamma")["box_cox"].set_index("power")
    assert profile["log_likelihood"].idxmax() == pytest.approx(power, abs=0.051)


def test_residuals_show_a_year_that_is_more_variable():
    random = np.random.default_rng(0)
    rows = fleet(random, 6000)
    rows["catch"] = random.lognormal(0, np.where(rows["year"] == 2003, 2, 1))
    years = index_of(rows, "log(catch) ~ year")["catch_rate_residuals"].query("view == 'year'")
    widths = years["upper_quartile"] - years["lower_quartile"]
    assert widths.tolist() == pytest.approx(
        1.349 / 1.5**0.5 * np.array([1, 1, 2, 1, 1, 1]), rel=0.1
    )


def test_the_control_chart_adds_up_a_day_and_counts_those_beyond_the_limit():
    dates = pd.to_datetime(["2000-01-01"] * 2 + [f"2001-01-{day:02}" for day in range(1, 25)])
    rows = {"date": dates, "year": dates.year, "vessel": "a", "catch": [60.0, 66] + [1.0] * 24}
    chart = index_of(rows, "log(catch) ~ year")["control_chart"]
    # The 25 days have a mean of 6 and a standard deviation of 25.
    assert chart["upper_limit"].tolist() == pytest.approx([81, 81])
    assert chart[["days", "days_above_limit"]].to_numpy().tolist() == [[1, 1], [24, 0]]


def test_overlap_counts_the_vessels_of_one_year_that_fished_in_another():
    rows = {"year": [2000] * 5 + [2001] * 2, "vessel": list("aabcdde"), "catch": np.arange(1.0, 8)}
    overlap = index_of(rows, "log(catch) ~ year")["vessel_overlap"]
    assert overlap["vessels"].tolist() == [4, 1, 1, 2]
    assert overlap["share"].tolist() == [1, 0.25, 0.5, 1]


def test_diagnostics_can_be_left_out(shift):
    bare = index_of(SHIFT, "log(catch) ~ year + vessel", diagnostics=False)
    assert "catch_rate_steps" not in bare
    pd.testing.assert_frame_equal(bare["catch_rates"], shift["catch_rates"])
