"""R's fits of simulated records, which peers/make.R wrote."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stockflow.regression.fitting import fit_formula
from stockflow.regression.residuals import box_cox_profile
from stockflow.regression.terms import drop_one, select_terms

FOLDER = Path(__file__).with_name("peers")
RECORDS = pd.read_csv(FOLDER / "records.csv")
PEERS = json.loads((FOLDER / "fits.json").read_text())


def fit(formula, family="gaussian", **options):
    return fit_formula(formula, family, RECORDS, "a", ["year", "boat", "port"], **options)


def assert_agrees(name, tolerance, **options):
    peer = PEERS["fits"][name]
    model = fit(peer["formula"], peer["family"], **options)
    found = model.estimates
    assert found.coefficients == pytest.approx(peer["estimates"], abs=tolerance)
    assert np.sqrt(np.diag(found.covariance)) == pytest.approx(peer["errors"], rel=tolerance)
    for key in ("dispersion", "shape", "variances"):
        if peer.get(key) is not None:
            assert getattr(found, key) == pytest.approx(peer[key], rel=tolerance)
    return model, peer


@pytest.mark.parametrize("name", ["gamma", "negative_binomial", "tweedie"])
def test_glms_agree_with_r(name):
    assert_agrees(name, 1e-4)


@pytest.mark.parametrize(
    "name",
    [
        *("poisson_crossed", "poisson_nested", "binomial_three"),
        *("gamma_mixed", "negative_binomial_mixed", "tweedie_mixed"),
    ],
)
def test_laplace_fits_agree_with_glmmtmb(name):
    assert_agrees(name, 1e-3)


def test_nested_intercepts_agree_with_lmer_however_they_are_written():
    model, peer = assert_agrees("gaussian_nested", 1e-4)
    assert model.estimates.intercepts[0] == pytest.approx(peer["boat_intercepts"], abs=1e-4)
    short = fit("root ~ factor(year) + gear + (1 | boat/book)")
    assert short.estimates.variances == model.estimates.variances


def test_overdispersed_counts_are_near_penalised_quasi_likelihood():
    # That is another approximation, so the two agree only roughly.
    assert_agrees("penalised_quasi_likelihood", 0.05)


def test_a_dispersion_model_agrees_with_gls():
    model, peer = assert_agrees("dispersion_model", 1e-4, dispersion="gear")
    own, by_gear = model.log_variance, peer["variance_by_gear"]
    variances = np.exp(own.predictor(own.design.rows_for(pd.DataFrame({"gear": list(by_gear)}))))
    assert variances == pytest.approx(list(by_gear.values()), rel=1e-4)


@pytest.mark.parametrize("term", PEERS["curves"])
def test_polynomials_and_splines_predict_as_r_does(term):
    model = fit(f"root ~ year + {term}")
    rows = model.design.rows_for(pd.DataFrame({"year": 2002, "depth": [0.6, 1.7, 2.9]}))
    assert model.predictor(rows) == pytest.approx(PEERS["curves"][term], abs=1e-8)


def test_drop_one_tests_are_those_of_drop1():
    found = drop_one(fit("root ~ year * gear + book + poly(depth, 2)"))
    expected = pd.DataFrame(PEERS["drop_one"])
    assert found[["term", "df"]].to_numpy().tolist() == expected[["term", "df"]].to_numpy().tolist()
    np.testing.assert_allclose(found[["f", "p_value"]], expected[["f", "p"]], rtol=1e-6)


def test_terms_enter_as_they_do_under_step():
    full = fit("root ~ year + hours + gear + book + poly(depth, 2) + port + boat")
    found, expected = select_terms(full, ["year"], 1e-5).dropna(), pd.DataFrame(PEERS["stepwise"])
    assert found["term"].tolist() == expected["term"].tolist()
    assert found["f"].tolist() == pytest.approx(expected["f"].tolist(), rel=1e-6)


def test_the_box_cox_profile_is_that_of_mass():
    found = box_cox_profile(fit("weight ~ year + gear").design.matrix, RECORDS["weight"].to_numpy())
    assert found["log_likelihood"].tolist() == pytest.approx(PEERS["box_cox"], abs=1e-4)
