import numpy as np
import pandas as pd
import pytest

from tests.data.logbooks.cases import Case, spotted_mackerel, spotted_mackerel_table


@pytest.fixture(scope="module")
def indices(repository):
    case = spotted_mackerel(repository)
    names = ("no_power", "half_power", "full_power", "probability_full_power")
    return {name: case.index(name) for name in names}


@pytest.fixture(scope="module")
def truth(repository):
    return spotted_mackerel_table(repository, "truth.csv")["exploitable_biomass"].loc[1990:]


def logs(tables, column="value"):
    return np.log(tables["catch_rates"][column].to_numpy())


@pytest.mark.slow
def test_each_step_of_standardising_comes_closer_to_the_true_biomass(indices, truth):
    series = [logs(indices["no_power"], "nominal"), *map(logs, indices.values())]
    errors = [np.std(one - np.log(truth)) for one in series]
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < errors[0] / 2


def test_the_size_of_a_catch_recovers_the_simulated_hyperstability_and_variances(indices, truth):
    slope = np.polyfit(np.log(truth), logs(indices["full_power"]), 1)[0]
    fitted = indices["full_power"]["catch_rate_models"].set_index("quantity")["value"]
    assert slope == pytest.approx(0.5, abs=0.1)
    assert np.sqrt(fitted["dispersion"]) == pytest.approx(0.8, rel=0.05)
    assert np.sqrt(fitted["variance_fisher"]) == pytest.approx(0.45, rel=0.1)


@pytest.mark.parametrize(("name", "share"), [("half_power", 0.5), ("full_power", 1)])
def test_an_offset_divides_the_index_by_fishing_power(repository, indices, name, share):
    power = spotted_mackerel_table(repository, "effort.csv")["fishing_power"].loc[1990:].to_numpy()
    change = logs(indices[name]) - logs(indices["no_power"])
    assert change - change[0] == pytest.approx(-share * np.log(power / power[0]), abs=1e-6)


def test_the_zero_hours_of_the_shipped_logbooks_are_counted(indices):
    ledger = indices["no_power"]["grooming"].set_index("step")
    zeros = ledger.loc["zero or negative hours"]
    # One simulated row in 500 has zero hours.
    assert zeros["records_dropped"] / zeros["records_left"] == pytest.approx(0.002, rel=0.3)


def test_real_trawl_tows_give_the_year_effects_that_r_gives(shared):
    case = Case(shared / "examples" / "trawl" / "trawl.yaml")
    expected = pd.read_csv(shared / "examples" / "trawl" / "expected.csv")
    found = pd.concat(case.index(name)["catch_rates"] for name in case.settings.catch_rates)
    found = found[list(expected)].reset_index(drop=True)
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=0, atol=1e-4)
