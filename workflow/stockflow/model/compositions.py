"""The fit to samples of ages and lengths."""

from typing import Any, NamedTuple, cast

import numpy as np

from stockflow.autodiff import Array, broadcast_to, concatenate, maximum, stack, sums_by_group
from stockflow.compilation import Floats
from stockflow.model import likelihoods
from stockflow.model.growth import Lengths
from stockflow.model.parameters import Values
from stockflow.model.selectivity import Selected
from stockflow.model.structure import Composition, Selectivities

MOST_FISH = 1e9


class CompositionFit(NamedTuple):
    """One series beside the model."""

    predicted: Array
    """Shares by sample and bin."""
    effective_size: Array
    sigma: Array
    """Punt and Kennedy's sigma or the Dirichlet's theta, where the likelihood has one."""
    negative_log_likelihood: Array


def predicted_shares(
    samples: Composition,
    present: Array,
    selectivities: Selectivities,
    selected: list[Selected],
    lengths: Lengths | None,
) -> Array:
    """By sample and bin, from the numbers that are present by year, sex and age."""
    years, rows = samples.view.years, dict[int, Array]()
    for curve, (matrix, season, bin_of_length) in samples.conversions.items():
        own, (at_age, at_length) = years[samples.view.curves == curve], selected[curve]
        fish, into_bins = present[own] * at_age[own], cast(Array, matrix)
        if lengths and season is not None and at_length is not None:
            # An age gives a bin the sum of its selected shares in the bin's narrow classes.
            shares = lengths.shares(season, selectivities.edges) * at_length[own][:, None, None]
            fish = present[own]
            into_bins = into_bins * sums_by_group(shares, bin_of_length, len(samples.bins))
        elif lengths and season is not None:
            legal_size = selectivities.curves[curve].legal_size
            into_bins = into_bins * _kept_at_length(lengths, season, samples.bins[1:], legal_size)
        fish = fish.sum(1) if matrix is None else (fish[..., None] * into_bins).sum((1, 2))
        rows |= zip(own, fish, strict=True)
    fish = stack([rows[year] for year in years])
    return fish * (1 / fish.sum(-1, keepdims=True))


def _kept_at_length(lengths: Lengths, season: int, edges: Array, legal_size: Array) -> Array:
    """Each bin's share of an age's legal fish. Selectivity at age holds how many are legal."""
    if legal_size is None:
        return lengths.shares(season, edges)
    edges = concatenate([stack([legal_size]), maximum(edges, legal_size)])
    shares = lengths.shares(season, edges)[..., 1:]
    return shares / maximum(shares.sum(-1, keepdims=True), likelihoods.TINY)


def fit_composition(samples: Composition, predicted: Array, values: Values) -> CompositionFit:
    """By its likelihood, times its weight."""
    p, fish, sigma = samples.proportion, samples.sample_size, 0.0
    if samples.likelihood == "multinomial":
        by_sample, size = fish * likelihoods.divergence(p, predicted), fish
    elif samples.likelihood == "effective_sample_size":
        by_sample, size = likelihoods.effective_sample_size(p, predicted, fish)
    elif samples.likelihood == "dirichlet_multinomial":
        sigma = theta = values[str(samples.spread.parameter)]
        by_sample = likelihoods.dirichlet_multinomial(p, predicted, fish, theta)
        size = (1 + theta * fish) / (1 + theta)
    else:
        count = (samples.counted * likelihoods.occupied_bins(p)).sum()
        squares = likelihoods.log_ratio_squares(p, predicted)
        squares = likelihoods.inflated(samples.spread, squares, count)
        sigma = likelihoods.sigma_of(
            samples.spread, (samples.counted * squares).sum(), count, values
        )
        by_sample = likelihoods.punt_kennedy(p, squares, sigma)
        # A bin's variance is about sigma^2 p, as in a multinomial sample of this size.
        size = broadcast_to(1 / sigma**2, fish.shape)
    total = samples.weight * (samples.counted * by_sample).sum()
    return CompositionFit(predicted, size, sigma, total)


def sampling_of(samples: Composition, fit: CompositionFit) -> tuple[Any, Floats]:
    """Each sample's whole number of independent fish, and its Dirichlet concentration.

    The concentration is infinite unless the likelihood is the Dirichlet-multinomial.
    """
    size, concentration = fit.effective_size, np.full(samples.sample_size.shape, np.inf)
    if samples.likelihood == "dirichlet_multinomial":
        size, concentration = samples.sample_size, fit.sigma * samples.sample_size
    return np.clip(np.round(size), 1, MOST_FISH).astype(np.int64), concentration


def simulate_composition(
    samples: Composition, fit: CompositionFit, random: np.random.Generator
) -> Composition:
    """The series drawn anew about the fit."""
    shares = likelihoods.draw_sample(fit.predicted, *sampling_of(samples, fit), random)
    return samples._replace(proportion=shares)
