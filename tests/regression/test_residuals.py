import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from stockflow.regression.families import tweedie
from stockflow.regression.fitting import fit_formula
from stockflow.regression.residuals import residuals

DRAWS = {
    "gaussian": lambda random, mean: random.normal(np.log(mean), 0.5),
    "gamma": lambda random, mean: random.gamma(0.8, mean / 0.8),
    "poisson": lambda random, mean: random.poisson(mean),
    "negative_binomial": lambda random, mean: random.negative_binomial(0.7, 0.7 / (0.7 + mean)),
    "tweedie": lambda random, mean: random.gamma(random.poisson(mean**0.5), mean**0.5),
    "binomial": lambda random, mean: random.binomial(1, mean / (1 + mean)),
}


def normality(drawn, fitted):
    random = np.random.default_rng(0)
    depth = random.uniform(-1, 2, 4000)
    table = pd.DataFrame({"depth": depth, "catch": DRAWS[drawn](random, np.exp(depth))})
    kind, values = residuals(fit_formula("catch ~ depth", fitted, table, "a"), random)
    assert kind == "quantile"
    return stats.kstest(values, "norm").pvalue


@pytest.mark.parametrize("family", DRAWS)
def test_quantile_residuals_of_the_true_model_are_standard_normal(family):
    assert normality(family, family) > 0.01


@pytest.mark.parametrize(
    ("drawn", "fitted"), [("negative_binomial", "poisson"), ("gamma", "gaussian")]
)
def test_those_of_a_wrong_model_are_not(drawn, fitted):
    assert normality(drawn, fitted) < 1e-6


@pytest.mark.parametrize("power", [1.1, 1.5, 1.9])
@pytest.mark.parametrize("dispersion", [0.02, 1.0, 40.0])
def test_the_tweedie_density_is_that_of_wrights_function(power, dispersion):
    shape = (2 - power) / (power - 1)
    for catch in (0.003, 0.7, 25.0):
        z = (catch / (power - 1)) ** shape / ((2 - power) * dispersion ** (1 + shape))
        exponent = catch ** (2 - power) / ((1 - power) * (2 - power) * dispersion)
        expected = special.log_wright_bessel(shape, 0, z) - np.log(catch) + exponent
        found = tweedie(power).saturated(np.array([catch]), np.ones(1), dispersion)
        assert found == pytest.approx(expected, rel=1e-6, abs=1e-6)
