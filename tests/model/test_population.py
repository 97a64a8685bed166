import numpy as np
import pytest

from stockflow.advice.outcomes import outcomes_at
from stockflow.autodiff import value_and_gradient
from stockflow.model.fishing import capped
from tests import stocks
from tests.model.plain_stock import PlainStock
from tests.model.random_stocks import CHANGING, RandomStock, seeds


@pytest.mark.parametrize("seed", seeds(60, quick=15) + seeds(16, quick=2, first=CHANGING))
def test_the_model_agrees_with_the_plain_simulator_over_random_settings(seed):
    stock = RandomStock(seed, heaviest_catch=0.03)
    model, fit = stock.model, stocks.evaluate(stock.model, stock.position)[2]
    outcomes, values = outcomes_at(model, stock.position[None]), fit.values
    plain = PlainStock(stock, values, outcomes.deviation[0])
    history, mid_year_weight = plain.history, plain.of_biology("mid_year_weight")
    # A curve by length is summed over classes of about 1 cm, and the plain one over 0.05 cm.
    by_length = model.arrays.selectivities.lengths.size > 0
    close = {"rtol": 5e-3 if by_length else 1e-9}
    numbers = fit.population.years.numbers.reshape(history.numbers.shape)
    np.testing.assert_allclose(numbers, history.numbers, rtol=1e-3 if by_length else 1e-10)
    np.testing.assert_allclose(outcomes.spawning[0], history.spawning, **close)
    own, main = plain.deviation_years()
    assert outcomes.deviation[0, main - 2000].sum() == pytest.approx(0, abs=1e-12)
    np.testing.assert_array_equal(plain.years[outcomes.deviation[0] != 0], own)
    for name, path in plain.changed.items():
        np.testing.assert_allclose(outcomes.changes[name][0], path, rtol=1e-10, err_msg=name)

    expected = {}
    for name, index in stock.settings["indices"].items():
        if "timing" in index:
            weight = mid_year_weight if plain.older(index) else plain.of_biology("weight")
            unit = (weight / 1000) ** ("of" not in index)
            ages = {"first": 0, "last": 99} | index.get("ages", {})
            is_seen = (ages["first"] <= plain.ages) & (plain.ages <= ages["last"])
            expected[name] = ((plain.seen(index) * unit) @ is_seen)[1:]
        else:
            expected[name] = history.numbers[2:, :: stock.ages.size].sum(axis=1)
        expected[name] **= values.get(f"power_{name}", 1)
        if (q := f"q_{name}") in plain.changed:
            ahead = index.get("years_ahead", 0)
            expected[name] *= plain.changed[q][1 + ahead :][: expected[name].size] / values[q]
    for name, fleet in stock.settings["fleets"].items():
        if "effort" in fleet:
            by_weight = fleet["observed_catch"]["measure"] == "weight"
            caught = history.catch_at_age[name] * (mid_year_weight / 1000) ** by_weight
            mortality = values[f"q_{name}"] * stock.amounts[name]
            expected[f"{name}_catch"] = (caught.sum(axis=1) / mortality)[1:]
    for name, totals in expected.items():
        np.testing.assert_allclose(fit.indices[name].modelled, totals, **close)

    views = stock.settings["age_compositions"] | stock.settings["length_compositions"]
    samples = model.samples.assign(row=lambda table: table.groupby("composition").cumcount())
    for _, sample in samples.groupby("composition").nth([0, -1]).iterrows():
        fish = plain.sampled(views[sample["composition"]], sample["year"])
        if fish.any():
            ours = fit.compositions[f"{sample['kind']}_{sample['composition']}"].predicted[
                sample["row"]
            ]
            np.testing.assert_allclose(
                ours, fish / fish.sum(), atol=1e-4 * by_length + 1e-12, **close
            )


def test_an_unfished_stock_stays_at_r0():
    catch = stocks.data()["catch"].assign(catch=[0] * 19 + [1.0])
    numbers = stocks.evaluate(stocks.build(tables={"catch": catch}))[2].population.years.numbers[
        :, 0
    ]
    np.testing.assert_allclose(numbers[:-1, 0], 1e6)
    assert numbers[19, -1] == pytest.approx(1e6 * np.exp(-2.1) / (1 - np.exp(-0.3)))


def test_the_cap_does_nothing_below_its_threshold_and_never_takes_every_fish():
    for demand in (0.85, 0.85 + 1e-6):
        found = value_and_gradient(lambda x: capped("mid_year", x, 0.85), demand)
        assert found == pytest.approx((demand, 1.0), abs=1e-9)
    allowed = capped("mid_year", np.linspace(0.8, 50, 500), 0.85)
    assert (np.diff(allowed) > 0).all()
    assert allowed[-1] < 0.99


@pytest.mark.parametrize(
    ("longevity", "method", "published"), [(10.5, "then", 0.57), (10, "hoenig", 0.42)]
)
def test_mortality_from_longevity_is_the_published_value(longevity, method, published):
    model = stocks.build({"natural_mortality": {"longevity": longevity, "method": method}})
    values = dict(zip(model.parameters.names, model.parameters.fixed, strict=True))
    assert values["natural_mortality"] == pytest.approx(published, abs=0.005)
