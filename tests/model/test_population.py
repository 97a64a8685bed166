import numpy as np
import pytest

from stockflow.model.removals import capped
from stockflow.simulate import population
from tests import stocks
from tests.model.random_stocks import RandomStock


def selectivity(stock, values, name):
    """By year and age, from the settings and the published formulas."""
    ages, setting = stock.ages, stock.settings["selectivity"][name]
    table = np.zeros((stock.years.size + 1, ages.size))
    for year, curve in [(2000, setting), *setting.get("blocks", {}).items()]:
        suffix = name if year == 2000 else f"{name}_{year}"
        if curve["form"] == "logistic":
            middle = values[f"age_50_{suffix}"]
            row = population.logistic_curve(ages, middle, middle + values[f"width_{suffix}"])
        elif curve["form"] == "kinked_dome":
            past = np.clip(ages - curve["decline_age"], 0, None)
            rise = np.clip(ages / values[f"kink_age_{suffix}"], 0, 1)
            row = rise * np.exp(-values[f"decline_{suffix}"] * past)
        else:
            row = stock.at_age["tabled"]
        table[year - 2000 :] = row
    return table


def simulated(stock, values, deviations):
    settings, ratio = stock.settings, values.get("compensation_ratio")
    biology = population.Biology(
        *(stock.at_age[name] for name in ("weight", "mid_year", "maturity")),
        values["natural_mortality"],
        values["r0"],
        ratio / (4 + ratio) if ratio else values["steepness"],
        settings["recruitment"]["lag"],
        settings["ages"]["plus_group"],
    )
    fleets = {}
    for name, fleet in settings["fleets"].items():
        curve, amount = selectivity(stock, values, fleet["selectivity"])[:-1], stock.amounts[name]
        driver = (amount, None) if "catch" in fleet else (None, values[f"q_{name}"] * amount)
        fleets[name] = population.Fleet(curve, *driver)
    return population.simulate(biology, fleets, deviations)


def seen(stock, values, history, view):
    """Numbers at age that a survey sees, in each year of fishing."""
    numbers = history.numbers[:-1] * selectivity(stock, values, view["selectivity"])[:-1]
    if view["timing"] != "start_of_year":
        numbers *= np.exp(-values["natural_mortality"] / 2)
    return numbers * np.sqrt(history.fishing_survival if view["timing"] == "mid_catch" else 1)


@pytest.mark.parametrize("seed", range(40))
def test_kernels_agree_with_the_plain_simulator_over_random_settings(seed):
    stock = RandomStock(seed, heaviest_catch=0.03)
    model, work = stock.model, stocks.evaluate(stock.model, stock.position)[2]
    values = dict(zip(model.parameters.names, work.state.values, strict=True))
    history = simulated(stock, values, work.state.deviation)
    np.testing.assert_allclose(work.state.numbers, history.numbers, rtol=1e-10)
    np.testing.assert_allclose(work.state.spawning, history.spawning, rtol=1e-10)
    assert work.state.deviation.sum() == pytest.approx(0, abs=1e-12)

    expected = {}
    for name, index in stock.settings["indices"].items():
        if "timing" in index:
            weight = stock.at_age["weight" if index["timing"] == "start_of_year" else "mid_year"]
            expected[name] = (seen(stock, values, history, index) @ weight / 1000)[1:]
        else:
            expected[name] = history.numbers[2:, 0]
    for name, fleet in stock.settings["fleets"].items():
        if "effort" in fleet:
            by_weight = fleet["observed_catch"]["measure"] == "weight"
            caught = history.catch_at_age[name] * (stock.at_age["mid_year"] / 1000) ** by_weight
            mortality = values[f"q_{name}"] * stock.amounts[name]
            expected[f"{name}_catch"] = (caught.sum(axis=1) / mortality)[1:]
    for name, totals in expected.items():
        rows = model.observations["index"] == name
        np.testing.assert_allclose(work.fit.index_total[rows], totals, rtol=1e-10)

    for name, ages in stock.settings["age_compositions"].items():
        fish = (
            history.catch_at_age[ages["fleet"]]
            if "fleet" in ages
            else seen(stock, values, history, ages)
        )
        rows = model.samples["composition"] == name
        fish, ours = fish[model.samples["year"][rows] - 2000], work.fit.ages_seen[rows]
        fished = fish.any(axis=1)
        shares = [one[fished] / one[fished].sum(axis=1, keepdims=True) for one in (ours, fish)]
        np.testing.assert_allclose(*shares, rtol=1e-9)


def test_an_unfished_stock_stays_at_r0():
    catch = stocks.data()["catch"].assign(catch=[0] * 19 + [1.0])
    work = stocks.evaluate(stocks.build(tables={"catch": catch}))[2]
    np.testing.assert_allclose(work.state.numbers[:-1, 0], 1e6)
    assert work.state.numbers[19, -1] == pytest.approx(1e6 * np.exp(-2.1) / (1 - np.exp(-0.3)))


def test_the_cap_does_nothing_below_its_threshold_and_never_takes_every_fish():
    assert capped(0.85, 0.85) == (0.85, 1.0)
    assert capped(0.85 + 1e-6, 0.85) == pytest.approx((0.85 + 1e-6, 1.0), abs=1e-9)
    allowed = np.array([capped(demand, 0.85)[0] for demand in np.linspace(0.8, 50, 500)])
    assert (np.diff(allowed) > 0).all()
    assert allowed[-1] < 0.99


@pytest.mark.parametrize(
    ("longevity", "method", "published"), [(10.5, "then", 0.57), (10, "hoenig", 0.42)]
)
def test_mortality_from_longevity_is_the_published_value(longevity, method, published):
    model = stocks.build({"natural_mortality": {"longevity": longevity, "method": method}})
    values = dict(zip(model.parameters.names, model.parameters.fixed, strict=True))
    assert values["natural_mortality"] == pytest.approx(published, abs=0.005)
