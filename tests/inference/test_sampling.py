import dataclasses

import numpy as np
import pytest
from scipy import stats

from stockflow.advice.outcomes import outcomes_at
from stockflow.advice.quantities import quantities
from stockflow.inference.fitting import find_mode, sample_posterior
from stockflow.inference.ridge import trace_ridge
from stockflow.inference.sampling import sample
from stockflow.inference.target import Target
from stockflow.inference.transport import map_point, potential
from stockflow.settings.runs import Sampling
from stockflow.simulate import population
from tests import stocks
from tests.inference.densities import twisted, two_peaks
from tests.inference.recovery import LEVELS, PRECISION, assert_levels, assert_twisted

LONG = Sampling(draws=4000)


def draw(target, peaks, settings=LONG, seed=1):
    peaks = [np.array(peak, dtype=float) for peak in peaks]
    return sample(target, peaks, lambda x: x, settings, np.random.default_rng(seed))


def test_a_correlated_non_normal_target_is_recovered():
    posterior = draw(Target(twisted, PRECISION, 5), [np.zeros(5)])
    assert posterior.convergence.passed
    assert posterior.divergences == 0
    assert_twisted(posterior)


def test_a_poor_map_costs_time_but_not_accuracy(monkeypatch):
    normal = np.array([[1.0, 1, 0.5, 0.5, 0.5]])
    wrong = trace_ridge(Target(two_peaks, normal, 3), [normal[0, 2:]], np.random.default_rng(0))
    monkeypatch.setattr("stockflow.inference.sampling.trace_ridge", lambda *_: wrong)
    posterior = draw(Target(twisted, np.eye(3), 3), [np.zeros(3)])
    first = posterior.positions[:, :, 0].reshape(-1, 1)
    assert_levels((first < stats.norm.ppf(LEVELS)).mean(axis=0), posterior)


def test_a_map_that_misses_a_tail_is_noticed(monkeypatch):
    narrow, wide = (Target(two_peaks, np.array([[1.0, sd, 0, 0, 0]]), 3) for sd in (0.3, 1))
    assert draw(wide, [np.zeros(3)]).beyond_ridge < 0.001
    wrong = trace_ridge(narrow, [np.zeros(3)], np.random.default_rng(0))
    monkeypatch.setattr("stockflow.inference.sampling.trace_ridge", lambda *_: wrong)
    # The map ends at 4.5 of its own standard deviations.
    beyond = 2 * stats.norm.sf(4.5 * 0.3)
    assert draw(wide, [np.zeros(3)]).beyond_ridge == pytest.approx(beyond, abs=0.03)


def test_two_peaks_along_the_first_coordinate_get_their_true_weights():
    peaks = np.array([[0.7, 0.3, 0, 0, 0], [0.3, 0.9, 4, 1, 0]])
    posterior = draw(Target(two_peaks, peaks, 3), [peaks[0, 2:]])
    assert posterior.convergence.passed
    first = posterior.positions[:, :, 0].reshape(-1, 1)
    ranks = 0.7 * stats.norm.cdf(first, 0, 0.3) + 0.3 * stats.norm.cdf(first, 4, 0.9)
    assert_levels((ranks < LEVELS).mean(axis=0), posterior)


def test_peaks_that_chains_cannot_cross_fail_the_convergence_check():
    peaks = np.array([[0.5, 1, 0, 0, 0], [0.5, 1, 0, 25, 0]])
    posterior = draw(Target(two_peaks, peaks, 3), peaks[:, 2:], Sampling(max_draws=1000))
    assert posterior.convergence.rhat_max > 1.5
    assert posterior.positions.shape[1] == 1000


def test_the_gradient_and_jacobian_of_the_map_agree_with_differences():
    random = np.random.default_rng(2)
    metric = np.eye(5) + random.normal(0, 0.1, (5, 5))
    transport = trace_ridge(Target(twisted, PRECISION, 5), [np.zeros(5)], random)
    transport = transport._replace(metric=metric)
    target = Target(potential, (twisted, PRECISION, transport), 5)

    def energy(whitened):
        return potential(target.data, whitened)

    def position(whitened):
        return map_point(transport, whitened)[0]

    # The outer points lie beyond the last knots.
    for first in (-7, -4.1, -1.3, 0.2, 3.9, 6):
        point = np.append(first, random.standard_normal(4))
        differences, matrix = (
            [(function(point + step) - function(point - step)) / 2e-6 for step in 1e-6 * np.eye(5)]
            for function in (energy, position)
        )
        value, gradient = target(point)
        assert value == pytest.approx(energy(point))
        np.testing.assert_allclose(gradient, differences, rtol=1e-5, atol=1e-5)
        expected = np.linalg.slogdet(matrix)[1] - np.linalg.slogdet(metric)[1]
        assert map_point(transport, point)[1] - np.log(transport.spacing) == pytest.approx(
            expected, abs=1e-5
        )


@pytest.mark.slow
def test_a_stock_posterior_matches_quadrature_on_the_plain_simulator():
    steepness = {"prior": "uniform", "low": 0.4, "high": 0.95}
    r0 = {"prior": "log_uniform", "low": 7e5, "high": 1e7}
    tables = stocks.data(noise=0.5)
    patch = {
        "recruitment": {"r0": r0, "steepness": steepness},
        "indices": {"survey": {"sigma": 0.5}},
    }
    model, random = stocks.build(patch, tables), np.random.default_rng(3)
    mode = find_mode(model, 4, random)

    def likelihood(log_r0, h):
        biology = dataclasses.replace(stocks.TRUTH, r0=np.exp(log_r0), steepness=h)
        fleets = {"net": population.Fleet(stocks.SELECTIVITY, stocks.CATCH)}
        try:
            numbers = population.simulate(biology, fleets, np.zeros(21)).numbers[:-1]
        except ValueError:
            return 0.0
        seen = numbers @ (stocks.SELECTIVITY * stocks.WEIGHT)
        return np.exp(-20 * np.log(tables["index"]["value"].to_numpy() / seen).var() / (2 * 0.5**2))

    edges = {
        "r0": np.linspace(np.log(7e5), np.log(1e7), 161),
        "steepness": np.linspace(0.4, 0.95, 13),
    }
    across, down = ((ends[1:] + ends[:-1]) / 2 for ends in edges.values())
    mass = np.array([[likelihood(x, h) for h in down] for x in across])
    for settings in (LONG, Sampling(sampler="metropolis", draws=2000, thinning=5)):
        posterior = sample_posterior(model, mode, lambda x: x, settings, random)
        assert posterior.convergence.passed
        drawn = quantities(model, outcomes_at(model, posterior.positions.reshape(-1, 2)))
        for axis, (name, ends) in enumerate(edges.items()):
            below = np.append(0, mass.sum(axis=1 - axis).cumsum()) / mass.sum()
            values = np.log(drawn[name]) if name == "r0" else drawn[name]
            assert_levels(
                (np.interp(values, ends, below)[:, None] < LEVELS).mean(axis=0), posterior
            )


def test_the_same_seed_gives_the_same_draws_and_another_does_not():
    target, short = Target(twisted, PRECISION, 5), Sampling(max_draws=500)
    first, again, other = (draw(target, [np.zeros(5)], short, seed).positions for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
