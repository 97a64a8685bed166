import numpy as np
import pytest
from pydantic import ValidationError
from scipy import integrate, special

from stockflow.inference.fitting import target_of
from stockflow.model.growth import mean_and_sd
from stockflow.settings.biology import Growth
from tests import stocks
from tests.model.random_stocks import RandomStock, seeds
from tests.model.test_gradient import assert_gradient_is_numerical
from tests.model.test_lengths import GROWTH, MALES, SIZED, measured

AGES = np.arange(0.0, 12)
CURVE = {"asymptotic_length": 80.0, "rate": 0.6, "age_at_zero_length": -0.5}


def test_richards_curve_solves_its_differential_equation():
    """dL/da = k p L ((L∞ / L)^(1 / p) - 1)."""
    mean = mean_and_sd(Growth(**CURVE, richards_power=2.5), AGES)[0]
    peer = integrate.solve_ivp(
        lambda _, x: 0.6 * 2.5 * x * ((80 / x) ** 0.4 - 1),
        (0, 11),
        mean[:1],
        t_eval=AGES,
        rtol=1e-10,
    )
    np.testing.assert_allclose(mean, peer.y[0], rtol=1e-6)
    assert mean_and_sd(Growth(**CURVE, richards_power=2.5), np.array([-0.5, 99]))[
        0
    ] == pytest.approx([0, 80])


def test_under_growth_cessation_the_rate_of_growth_falls_logistically():
    def grown(age):
        return integrate.quad(lambda a: special.expit(0.6 * (4 - a)), -0.5, age)[0]

    expected = [80 * grown(age) / grown(np.inf) for age in AGES]
    np.testing.assert_allclose(mean_and_sd(Growth(**CURVE, cessation_age=4), AGES)[0], expected)


def test_a_curve_has_one_form():
    with pytest.raises(ValidationError, match="one of richards_power and cessation_age"):
        Growth(**CURVE, richards_power=2, cessation_age=4)


def with_growth(stock, given):
    """A random stock whose weight, maturity and fecundity follow each sex's growth."""
    form = [{}, {"richards_power": 1.3}, {"cessation_age": 2.0}][stock.ages.size % 3]
    settings, power = dict(stock.settings), {"coefficient": 1e-5, "exponent": 3}
    settings |= {
        "weight": power,
        "mid_year_weight": power,
        "fecundity": {"polynomial": [-9, 2, 0.1]},
    }
    settings["growth"] = {key: given(x) for key, x in (settings["growth"] | form).items()}
    if settings["recruitment"]["lag"]:
        settings["maturity"] = {"intercept": -8, "slope": 0.2}
    if males := settings["males"]:
        settings["males"] = {"growth": {key: given(x) for key, x in males["growth"].items()}}
    return settings


@pytest.mark.parametrize("seed", seeds(18, quick=3))
def test_estimated_growth_at_its_medians_is_fixed_growth_and_has_its_gradient(seed):
    """Fixed growth is what the plain simulator checks."""
    stock = RandomStock(seed, heaviest_catch=0.03)
    tables = stock.tables()

    def about(x):
        # So narrow that the classes of length are those of fixed growth.
        return (
            {"prior": "normal", "mean": x, "sd": 1e-9}
            if x < 0
            else {"prior": "lognormal", "median": x, "log_sd": 1e-10}
        )

    fixed, estimated = (
        stocks.build(tables=tables, settings=with_growth(stock, f)) for f in (float, about)
    )
    assert "growth_rate" in set(estimated.estimated_names) - set(fixed.parameters.names)
    ours, theirs = (stocks.evaluate(model)[0] for model in (estimated, fixed))
    assert ours == pytest.approx(theirs, rel=1e-7)

    def wide(x):
        return {"prior": "uniform", "low": x - 0.1 * abs(x), "high": x + 0.1 * abs(x)}

    stock.model = stocks.build(tables=tables, settings=with_growth(stock, wide))
    stock.position = stock.random.normal(0, 0.5, stock.model.size)
    assert target_of(stock.model, False)(stock.position)[1][
        stock.model.estimated_names.index("growth_rate")
    ]
    assert_gradient_is_numerical(stock, jacobian=False)


def test_a_fit_to_lengths_finds_each_sexs_true_growth():
    def around(x):
        return {"prior": "lognormal", "median": 1.15 * x, "log_sd": 0.3}

    patch = {
        "growth": {key: around(x) for key, x in GROWTH.items()},
        "males": {"growth": MALES["growth"] | {"asymptotic_length": around(52)}},
        "recruitment": {"r0": stocks.R0_PRIOR},
        "length_compositions": {"net": {"likelihood": "multinomial"}},
    }
    tables, settings = (
        measured(20000, np.random.default_rng(3)),
        stocks.changed(stocks.SETTINGS, SIZED),
    )
    found = stocks.at_mode(stocks.build(patch, tables, settings=settings))
    truth = {f"growth_{key}": x for key, x in GROWTH.items()} | {
        "male_growth_asymptotic_length": 60,
        "r0": 6e5,
    }
    assert {name: found[name] for name in truth} == pytest.approx(truth, rel=0.05)
