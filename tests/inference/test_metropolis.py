import numpy as np
import pytest
from arviz_stats.base import array_stats
from pydantic import ValidationError
from scipy import stats

from stockflow.inference.annealing import anneal_and_sample
from stockflow.inference.convergence import CHAINS
from stockflow.inference.metropolis import Jumps, Walker
from stockflow.jobs.fits import fit_model
from stockflow.model.objective import Weights, objective
from stockflow.settings.runs import Sampling
from tests import stocks
from tests.inference.densities import twisted, two_peaks
from tests.inference.recovery import LEVELS, PRECISION, assert_levels, assert_twisted
from tests.model.random_stocks import RandomStock

# Of nine normal differences, one passes this in under 1 run in 200.
MOST_ERRORS = 3.5


def draw(walker, peaks, seed=1, **settings):
    peaks = [np.array(peak, dtype=float) for peak in peaks]
    settings = Sampling(sampler="metropolis", **settings)
    return anneal_and_sample(walker, peaks, lambda x: x, settings, np.random.default_rng(seed))


def test_a_correlated_non_normal_target_is_recovered():
    posterior = draw(Walker(twisted, PRECISION), [np.zeros(5)], draws=4000)
    assert posterior.convergence.passed
    assert_twisted(posterior)


def test_two_peaks_get_their_true_weights():
    peaks = np.array([[0.7, 0.3, 0, 0], [0.3, 0.9, 3, 1]])
    posterior = draw(Walker(two_peaks, peaks), [peaks[0, 2:]], draws=4000)
    assert posterior.convergence.passed
    first = posterior.positions[:, :, 0].reshape(-1, 1)
    ranks = 0.7 * stats.norm.cdf(first, 0, 0.3) + 0.3 * stats.norm.cdf(first, 3, 0.9)
    assert_levels((ranks < LEVELS).mean(axis=0), posterior)


def test_a_scaling_factor_multiplies_a_normal_variance():
    walker, jumps = (
        Walker(two_peaks, np.array([[1.0, 2, 0]])),
        Jumps(np.eye(1), np.ones((4, 1)), 10.0, 0.0),
    )
    drawn = walker.walk(
        np.zeros((4, 1)), jumps._replace(gain=0.01), 2000, 10, np.random.default_rng(1)
    )
    assert drawn.var() == pytest.approx(10 * 2**2, rel=0.07)
    # Gelman, Roberts and Gilks (1996): 44 % are accepted at 2.4 standard deviations.
    assert jumps.lengths == pytest.approx(2.4 * 40**0.5, rel=0.25)


def test_a_narrow_peak_that_hot_chains_leave_fails_the_check_within_the_budget():
    peaks = np.array([[0.3, 0.2, 0, 0, 0], [0.7, 1, 20, 0, 0]])
    posterior = draw(Walker(two_peaks, peaks), [peaks[0, 2:]], max_draws=1000)
    assert posterior.convergence.rhat_max > 1.1
    assert posterior.positions.shape == (CHAINS, 1000, 3)


def test_chains_grow_until_they_converge():
    posterior = draw(Walker(twisted, np.eye(3)), [np.zeros(3)], draws=100, thinning=1)
    assert posterior.convergence.passed
    assert 100 < posterior.positions.shape[1] < Sampling().max_draws


def test_the_same_seed_gives_the_same_draws_and_another_does_not():
    walker = Walker(twisted, PRECISION)
    first, again, other = (
        draw(walker, [np.zeros(5)], seed, max_draws=500).positions for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(
    "settings",
    [{"thinning": 100}, {"annealing": 5000}, {"sampler": "metropolis", "warmup": 1000}],
    ids=["thinning", "annealing", "warmup"],
)
def test_a_setting_of_the_other_sampler_is_refused(settings):
    with pytest.raises(ValidationError, match="This is for sampler"):
        Sampling(**settings)


def test_the_value_alone_is_the_objective():
    for seed in range(3):
        stock = RandomStock(seed)
        value = Walker(objective, (stock.model.arrays, Weights(1.0, 1.0)))(stock.position[None])
        assert value == pytest.approx(stocks.evaluate(stock.model, stock.position, True)[0])


def fitted(model, **settings):
    result = fit_model(model, Sampling(**settings), np.random.default_rng(1))
    assert result.summary["status"] == "ok"
    return result


def errors_apart(first, second):
    """The largest difference in a mean or an outer quantile, in Monte Carlo standard errors."""
    apart = []
    for name in ("r0", "depletion", "msy"):
        pair = [result.draws[name].reshape(CHAINS, -1) for result in (first, second)]
        for level in (None, 0.025, 0.975):
            method = "quantile" if level else "mean"
            one, other = (np.quantile(draws, level) if level else draws.mean() for draws in pair)
            error = np.hypot(*(array_stats.mcse(x, method=method, prob=level) for x in pair))
            apart.append(abs(one - other) / error)
            print(f"{name} {level or method}: {one:.5g} {other:.5g} ± {error:.2g}, {apart[-1]:.1f}")
    return np.max(apart)


def test_the_samplers_agree_on_horse_mackerel(repository):
    model = stocks.models_of(repository / "config" / "horse_mackerel.yaml")["model_1"]
    nuts, metropolis = fitted(model), fitted(model, sampler="metropolis", annealing=200, thinning=3)
    assert errors_apart(nuts, metropolis) < MOST_ERRORS
    assert list(metropolis.draws) == list(nuts.draws)
    checks = [set(result.tables["diagnostics"]["check"]) for result in (nuts, metropolis)]
    assert checks[0] ^ checks[1] == {"divergences", "tail"}


def test_the_comparison_fails_without_the_jacobian(monkeypatch):
    # Horse mackerel's r0 is too well known for the Jacobian to matter. This steepness is not.
    steepness = {"prior": "beta", "mean": 0.7, "sd": 0.1}
    model = stocks.build({"recruitment": {"r0": stocks.R0_PRIOR, "steepness": steepness}})
    nuts = fitted(model)
    assert errors_apart(nuts, fitted(model, sampler="metropolis", thinning=5)) < MOST_ERRORS
    monkeypatch.setattr(
        "stockflow.inference.fitting.Walker",
        lambda function, _: Walker(function, (model.arrays, Weights(priors=1.0, jacobian=0.0))),
    )
    # With no Jacobian the coordinates have no proper density, so the chains may not converge.
    wrong = fit_model(model, Sampling(sampler="metropolis", thinning=5), np.random.default_rng(1))
    assert errors_apart(nuts, wrong) > MOST_ERRORS
