import numpy as np
import pytest

from stockflow.advice.outcomes import outcomes_at
from stockflow.model.removals import capped
from tests import stocks
from tests.model.plain_stock import PlainStock
from tests.model.random_stocks import RandomStock


@pytest.mark.parametrize("seed", range(60))
def test_kernels_agree_with_the_plain_simulator_over_random_settings(seed):
    stock = RandomStock(seed, heaviest_catch=0.03)
    model, work = stock.model, stocks.evaluate(stock.model, stock.position)[2]
    values = dict(zip(model.parameters.names, work.state.values, strict=True))
    plain = PlainStock(stock, values, work.state.deviation)
    history, biology = plain.history, plain.biology
    # A curve by length is summed over classes of about 1 cm, and the plain one over 0.05 cm.
    by_length = model.arrays.curves.lengths.size > 0
    close = {"rtol": 5e-3 if by_length else 1e-9}
    np.testing.assert_allclose(
        work.state.numbers, history.numbers, rtol=1e-3 if by_length else 1e-10
    )
    spawning = outcomes_at(model, stock.position[None]).spawning[0]
    np.testing.assert_allclose(spawning, history.spawning, **close)
    assert work.state.deviation.sum() == pytest.approx(0, abs=1e-12)

    expected = {}
    for name, index in stock.settings["indices"].items():
        if "timing" in index:
            weight = biology.mid_year_weight if plain.older(index) else biology.weight
            unit = (weight / 1000) ** ("of" not in index)
            expected[name] = (plain.seen(index) @ unit)[1:]
        else:
            expected[name] = history.numbers[2:, :: stock.ages.size].sum(axis=1)
    for name, fleet in stock.settings["fleets"].items():
        if "effort" in fleet:
            by_weight = fleet["observed_catch"]["measure"] == "weight"
            caught = history.catch_at_age[name] * (biology.mid_year_weight / 1000) ** by_weight
            mortality = values[f"q_{name}"] * stock.amounts[name]
            expected[f"{name}_catch"] = (caught.sum(axis=1) / mortality)[1:]
    for name, totals in expected.items():
        rows = model.observations["index"] == name
        np.testing.assert_allclose(work.fit.index_total[rows], totals, **close)

    views = stock.settings["age_compositions"] | stock.settings["length_compositions"]
    for i, sample in model.samples.groupby("composition").nth([0, -1]).iterrows():
        fish = plain.sampled(views[sample["composition"]], sample["year"])
        if fish.any():
            ours = work.fit.predicted[i, : fish.size]
            np.testing.assert_allclose(
                ours, fish / fish.sum(), atol=1e-4 * by_length + 1e-12, **close
            )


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
