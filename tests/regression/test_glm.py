import numpy as np
import pandas as pd
import pytest
from statsmodels.genmod import families
from statsmodels.genmod.generalized_linear_model import GLM

from stockflow.errors import InputError
from stockflow.regression.families import tweedie
from stockflow.regression.fitting import fit_formula


@pytest.mark.parametrize(
    ("family", "response", "peer", "scale"),
    [
        ("gaussian", "size", families.Gaussian, "X2"),
        ("poisson", "count", families.Poisson, 1.0),
        ("quasipoisson", "count", families.Poisson, "X2"),
        ("binomial", "share", families.Binomial, 1.0),
        ("quasibinomial", "share", families.Binomial, "X2"),
    ],
)
def test_each_family_agrees_with_statsmodels(shots, family, response, peer, scale):
    weights = shots["days"].to_numpy() if response == "share" else np.ones(len(shots))
    formula = f"{response} ~ year + gear + depth + I(depth^2) + offset(log(hours))"
    found = fit_formula(formula, family, shots, "a", ["year"], weights).estimates
    dummies = pd.get_dummies(shots[["year", "gear"]].astype(str), drop_first=True, dtype=float)
    design = np.column_stack([np.ones(len(shots)), dummies, shots["depth"], shots["depth"] ** 2])
    offset = np.log(shots["hours"].to_numpy())
    model = GLM(shots[response].to_numpy(), design, peer(), offset=offset, var_weights=weights)
    expected = model.fit(tol=1e-12)
    dispersion = expected.pearson_chi2 / expected.df_resid if scale == "X2" else scale
    assert found.coefficients == pytest.approx(expected.params, abs=1e-6)
    assert found.dispersion == pytest.approx(dispersion, rel=1e-6)
    covariance = expected.normalized_cov_params * dispersion
    assert np.diag(found.covariance) == pytest.approx(np.diag(covariance), rel=1e-4)


def test_a_level_with_no_successes_has_a_finite_fit_and_spoils_no_other():
    table = pd.DataFrame({"gear": list("aaaabbbb"), "caught": [1, 0, 0, 0, 0, 0, 0, 0]})
    intercept, other = fit_formula("caught ~ gear", "binomial", table, "a").estimates.coefficients
    assert intercept == pytest.approx(np.log(1 / 3))
    assert -40 < other < -10


@pytest.mark.parametrize(
    ("formula", "family", "cure"),
    [
        ("count ~ depth", "binomial", "needs 0 to 1"),
        ("size ~ depth", "poisson", "needs 0 to inf"),
        ("log(count) ~ depth", "gaussian", "no finite value"),
        ("size ~ log(count)", "gaussian", "no finite value"),
        ("size ~ dept", "gaussian", 'Did you mean "depth"'),
        ("gear ~ depth", "gaussian", "not a number"),
        ("size ~ log(gear)", "gaussian", "cannot be computed"),
        ("size ~ depth * * hours :", "gaussian", "cannot be read"),
        ("size ~ C(depth)", "gaussian", "too few"),
    ],
)
def test_a_model_that_cannot_be_fitted_says_why(shots, formula, family, cure):
    with pytest.raises(InputError, match=cure):
        fit_formula(formula, family, shots, "a")


@pytest.mark.parametrize("family", ["gamma", "tweedie", "negative_binomial"])
def test_very_skewed_catches_give_each_group_its_own_mean(family):
    random = np.random.default_rng(0)
    group = np.repeat([0, 1, 2], [2000, 2000, 6])
    catch = np.ceil(random.lognormal(np.array([5, 8, -1])[group], 2))
    model = fit_formula(
        "catch ~ gear", family, pd.DataFrame({"gear": group, "catch": catch}), "a", ["gear"]
    )
    means = np.bincount(group, catch) / np.bincount(group)
    assert model.fitted() == pytest.approx(means[group], rel=1e-4)


@pytest.mark.parametrize("dispersion", [1e-5, 1e-30])
def test_a_tweedie_of_tiny_dispersion_has_the_density_of_a_normal_at_its_mean(dispersion):
    found = tweedie(1.9).saturated(np.array([20.0]), np.ones(1), dispersion)
    assert found == pytest.approx(-np.log(2 * np.pi * dispersion * 20**1.9) / 2, abs=1e-4)
