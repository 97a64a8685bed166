import numpy as np
import pandas as pd
import pytest
from scipy import stats

from stockflow.advice.outcomes import outcomes_at
from stockflow.inference.fitting import target_of
from stockflow.model.likelihoods import effective_sample_size
from tests import stocks

RESIDUALS = np.log(stocks.data()["index"]["value"].to_numpy() / stocks.true_index())
CENTRED = RESIDUALS - RESIDUALS.mean()


def index_objective(setting, **columns):
    tables = {"index": stocks.data()["index"].assign(**columns)}
    return stocks.evaluate(stocks.build({"indices": {"survey": setting}}, tables))[0]


@pytest.mark.parametrize(
    ("setting", "residuals", "sigma"),
    [
        ({}, CENTRED, CENTRED.std()),
        ({"sigma": 0.3}, CENTRED, 0.3),
        ({"sigma": {"min": 0.4}}, CENTRED, 0.4),
        ({"sigma": {"max": 0.05}}, CENTRED, 0.05),
        ({"sigma": 0.3, "catchability": 0.25}, RESIDUALS + np.log(2), 0.3),
        ({"sigma": 0.3, "catchability": "geometric_mean"}, CENTRED, 0.3),
        ({"sigma": 0.3, "catchability": "median"}, RESIDUALS - np.median(RESIDUALS), 0.3),
        (
            {"sigma": 0.3, "catchability": "median", "exclude_years": [1991]},
            RESIDUALS[1:] - np.median(RESIDUALS[1:]),
            0.3,
        ),
        ({"sigma": 0.3, "exclude_years": [1991]}, RESIDUALS[1:] - RESIDUALS[1:].mean(), 0.3),
    ],
)
def test_an_index_has_normal_log_residuals(setting, residuals, sigma):
    assert index_objective(setting) == pytest.approx(-stats.norm.logpdf(residuals, 0, sigma).sum())


def test_a_cv_gives_each_year_its_own_sigma_and_weight_in_catchability():
    cv = np.linspace(0.1, 0.9, 20)
    sigma = np.sqrt(np.log(1 + cv**2))
    log_q = np.average(RESIDUALS, weights=sigma**-2)
    assert index_objective({}, cv=cv) == pytest.approx(
        -stats.norm.logpdf(RESIDUALS, log_q, sigma).sum()
    )


def test_a_floor_with_divisor_n_minus_1_gives_the_published_form():
    estimate, floor = CENTRED.std(ddof=1), 0.4
    published = 20 * (np.log(floor) + 0.5 * (estimate / floor) ** 2)
    ours = index_objective({"sigma": {"min": floor, "divisor": "n-1"}})
    assert ours - 10 * np.log(2 * np.pi) == pytest.approx(published)


def test_sums_of_squares_are_on_the_index_scale_and_add_up():
    observed = stocks.data()["index"]["value"].to_numpy()
    errors = observed * (1 - np.exp(-CENTRED))
    setting = {"likelihood": "sum_of_squares"}
    expected = -stats.norm.logpdf(errors, 0, np.sqrt(np.mean(errors**2))).sum()
    assert index_objective(setting) == pytest.approx(expected)

    doubled = stocks.data()["index"].assign(series="doubled", value=2 * observed)
    second = stocks.SETTINGS["indices"]["survey"] | setting | {"series": "doubled"}
    tables = {"index": pd.concat([stocks.data()["index"], doubled])}
    model = stocks.build({"indices": {"survey": setting, "second": second}}, tables)
    both = np.append(errors, 2 * errors)
    expected = -stats.norm.logpdf(both, 0, np.sqrt(np.mean(both**2))).sum()
    assert stocks.evaluate(model)[0] == pytest.approx(expected)
    assert stocks.named_at(model)["sum_of_squares"] == pytest.approx(both @ both)


def test_the_robust_likelihood_is_fourniers():
    published = -np.log(np.exp(-(CENTRED**2) / (2 * 0.05**2)) + 0.01).sum()
    constant = 20 * np.log(0.05 * np.sqrt(2 * np.pi))
    assert index_objective({"likelihood": "robust", "sigma": 0.05}) == pytest.approx(
        published + constant
    )


def test_a_weight_multiplies_its_component():
    assert index_objective({"weight": 3}) == pytest.approx(3 * index_objective({}))
    assert index_objective({"weight": 0}) == 0


def test_multinomial_ages_differ_from_scipy_by_the_perfect_fit():
    ages = {"series": "net", "fleet": "net", "likelihood": "multinomial"}
    model = stocks.build({"indices": {"survey": None}, "age_compositions": {"net": ages}})
    counts = stocks.data()["ages"]["count"].to_numpy().reshape(20, 8)
    caught = stocks.true_history().catch_at_age["net"]
    fitted, perfect = (
        stats.multinomial.logpmf(counts, 150, shares / shares.sum(axis=1)[:, None]).sum()
        for shares in (caught, counts)
    )
    assert stocks.evaluate(model)[0] == pytest.approx(perfect - fitted, rel=1e-6)


def ages_objective(**setting):
    ages = {"series": "net", "fleet": "net"} | setting
    model = stocks.build({"indices": {"survey": None}, "age_compositions": {"net": ages}})
    caught = stocks.true_history().catch_at_age["net"]
    counts = stocks.data()["ages"]["count"].to_numpy().reshape(20, 8)
    return stocks.evaluate(model)[0], counts, caught / caught.sum(axis=1)[:, None]


@pytest.mark.parametrize("theta", [0.05, 4.0])
def test_the_dirichlet_multinomial_is_scipys(theta):
    ours, counts, shares = ages_objective(likelihood="dirichlet_multinomial", theta=theta)
    peer = stats.dirichlet_multinomial.logpmf(counts.astype(int), theta * 150 * shares, 150)
    assert ours == pytest.approx(-peer.sum(), rel=1e-8)


def test_punt_and_kennedys_likelihood_is_the_published_one():
    """Equations A.21 and A.22 of Furman and Butterworth (2011)."""
    ours, counts, shares = ages_objective(likelihood="punt_kennedy")
    p, fitted = counts[counts > 0] / 150, shares[counts > 0]
    squares = p * np.log(p / fitted) ** 2
    sigma = np.sqrt(squares.mean())
    assert ours == pytest.approx(np.sum(np.log(sigma / np.sqrt(p)) + squares / (2 * sigma**2)))


@pytest.mark.parametrize(
    ("divergence", "bins", "fish", "size"),
    [(0.05, 5, 500, 40), (0.05, 5, 30, 30), (0.0, 5, 500, 500), (4.0, 5, 500, 2)],
)
def test_effective_sample_size_lies_between_2_and_the_fish_sampled(divergence, bins, fish, size):
    by_hand = size * divergence - 2 * np.log(size)
    # All the rest is predicted to lie in a bin where no fish was found.
    observed = np.append(np.full(bins, 1 / bins), 0)
    predicted = np.append(observed[:-1] * np.exp(-divergence), -np.expm1(-divergence))
    assert effective_sample_size(observed, predicted, fish) == pytest.approx((by_hand, size))


def test_a_sample_with_one_age_adds_nothing():
    assert effective_sample_size(np.array([1.0, 0]), np.array([0.5, 0.5]), 100)[0] == 0


def test_deviations_are_independent_normals_that_sum_to_zero():
    model = stocks.build({"indices": {"survey": None}, "recruitment": {"deviations": {"sd": 0.4}}})
    position = np.random.default_rng(1).standard_normal(19)
    deviation = outcomes_at(model, position[None]).deviation
    assert stocks.evaluate(model, position)[0] == pytest.approx(np.sum(deviation**2) / (2 * 0.4**2))
    basis = outcomes_at(model, np.eye(19)).deviation[:, :20]
    np.testing.assert_allclose(basis.T @ basis, 0.4**2 * (np.eye(20) - 1 / 20), atol=1e-12)


@pytest.mark.parametrize(
    ("prior", "peer"),
    [
        ({"prior": "uniform", "low": 0.2, "high": 0.5}, stats.uniform(0.2, 0.3)),
        ({"prior": "log_uniform", "low": 0.1, "high": 0.6}, stats.loguniform(0.1, 0.6)),
        ({"prior": "normal", "mean": 0.3, "sd": 0.2}, stats.truncnorm(-1.5, np.inf, 0.3, 0.2)),
        (
            {"prior": "normal", "mean": 0.3, "sd": 0.1, "low": 0.2, "high": 0.5},
            stats.truncnorm(-1, 2, 0.3, 0.1),
        ),
        (
            {"prior": "lognormal", "median": 0.3, "log_sd": 0.3, "shift": 0.1},
            stats.lognorm(0.3, 0.1, 0.2),
        ),
        (
            {"prior": "beta", "mean": 0.3, "sd": 0.1, "low": 0.1, "high": 0.6},
            stats.beta(2, 3, 0.1, 0.5),
        ),
    ],
)
def test_with_no_data_the_sampled_density_is_the_prior(prior, peer):
    patch = {"indices": {"survey": None}, "natural_mortality": prior, "recruitment": {"r0": 1e14}}
    model = stocks.build(patch)
    coordinates = np.linspace(-12, 8, 801) if "high" not in prior else np.linspace(-12, 12, 801)
    density = np.exp(-target_of(model, jacobian=True).at_rows(coordinates[:, None])[0])
    mortality = outcomes_at(model, coordinates[:, None]).values[:, 2]
    below = (np.cumsum(density) - density / 2) / density.sum()
    np.testing.assert_allclose(below, peer.cdf(mortality), atol=2e-4)
