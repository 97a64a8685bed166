"""The fit to samples of ages and lengths."""

import math

from stockflow.compilation import kernel
from stockflow.model.likelihood import (
    cross_entropy,
    dirichlet_loss,
    effective_size_loss,
    log_ratio_squares,
    sigma_of,
)
from stockflow.model.observation import see, see_reverse
from stockflow.model.structure import (
    ABSENT,
    CLOSED_FORM,
    DIRICHLET,
    MULTINOMIAL,
    PUNT_KENNEDY,
    Compositions,
    Conversions,
    Curves,
    Fit,
    Population,
)


@kernel
def convert(conversions: Conversions, curves: Curves, state: Population, fit: Fit) -> None:
    """Under selectivity by length, an age gives a bin the sum of its selected shares there."""
    for m in range(conversions.curve.size):
        c = conversions.curve[m]
        for b in range(conversions.matrix.shape[1] if c != ABSENT else 0):
            for a in range(curves.ages.size):
                share = 0.0
                for i in range(conversions.first_length[m, b], conversions.first_length[m, b + 1]):
                    share += (
                        curves.at_length[curves.season[c], a, i] * state.length_selectivity[c, i]
                    )
                fit.conversion[m, b, a] = conversions.matrix[m, b, a] * share
                fit.conversion_slope[m, b, a] = 0.0


@kernel
def convert_reverse(conversions: Conversions, curves: Curves, slope: Population, fit: Fit) -> None:
    """Carry the slopes in those matrices back to selectivity at length."""
    for m in range(conversions.curve.size):
        c = conversions.curve[m]
        for b in range(conversions.matrix.shape[1] if c != ABSENT else 0):
            for a in range(curves.ages.size):
                by_share = fit.conversion_slope[m, b, a] * conversions.matrix[m, b, a]
                for i in range(conversions.first_length[m, b], conversions.first_length[m, b + 1]):
                    slope.length_selectivity[c, i] += (
                        by_share * curves.at_length[curves.season[c], a, i]
                    )


@kernel
def predict(samples: Compositions, i: int, bins: int, state: Population, fit: Fit) -> None:
    """A sample's expected share in each bin."""
    see(samples.sightings, i, state, fit.ages_share[i], fit.ages_seen[i])
    m, total = samples.conversion[i], 0.0
    if m == ABSENT:
        for b in range(bins):
            fit.predicted[i, b] = fit.ages_seen[i, b]
            total += fit.ages_seen[i, b]
    else:
        for b in range(bins):
            fish = 0.0
            for a in range(fit.seen_slope.size):
                fish += fit.conversion[m, b, a] * fit.ages_seen[i, a]
            fit.predicted[i, b] = fish
            total += fish
    fit.sample_total[i] = total
    for b in range(bins):
        fit.predicted[i, b] /= total


@kernel
def predict_reverse(
    samples: Compositions,
    i: int,
    bins: int,
    state: Population,
    slope: Population,
    fit: Fit,
    pull: float,
) -> None:
    """Carry pull x bin_slope back to the population."""
    m, common, per_fish = samples.conversion[i], 0.0, pull / fit.sample_total[i]
    for b in range(bins):
        common += fit.bin_slope[b] * fit.predicted[i, b]
    if m == ABSENT:
        for b in range(bins):
            fit.seen_slope[b] = per_fish * (fit.bin_slope[b] - common)
    else:
        for a in range(fit.seen_slope.size):
            fit.seen_slope[a] = 0.0
        for b in range(bins):
            by_fish = per_fish * (fit.bin_slope[b] - common)
            for a in range(fit.seen_slope.size):
                fit.seen_slope[a] += by_fish * fit.conversion[m, b, a]
            for a in range(fit.seen_slope.size if samples.conversions.curve[m] != ABSENT else 0):
                fit.conversion_slope[m, b, a] += by_fish * fit.ages_seen[i, a]
    see_reverse(samples.sightings, i, state, slope, fit.ages_share[i], fit.seen_slope)


@kernel
def sample_loss(
    samples: Compositions, s: int, i: int, state: Population, slope: Population, fit: Fit
) -> tuple[float, float]:
    """A sample's loss, and the factor that turns `bin_slope` into its slopes."""
    observed, predicted, bins = samples.proportion[i], fit.predicted[i], samples.bins[s]
    size, slot = samples.sample_size[i], samples.spread.slot[s]
    if samples.likelihood[s] == PUNT_KENNEDY:
        sigma, count = fit.composition_sigma[s], samples.occupied_bins[i]
        pull = samples.spread.inflation[s] / sigma**2
        squares = pull * log_ratio_squares(observed, predicted, bins, fit.bin_slope)
        if slot != CLOSED_FORM:
            slope.values[slot] += samples.weight[s] * (count - squares) / sigma
        # A bin's variance is about sigma^2 p, as in a multinomial sample of this size.
        fit.effective_size[i] = 1 / sigma**2
        return count * math.log(sigma) + 0.5 * squares + samples.constant[i], pull
    if samples.likelihood[s] == DIRICHLET:
        theta = state.values[slot]
        loss, by_theta = dirichlet_loss(observed, predicted, bins, size, theta, fit.bin_slope)
        slope.values[slot] += samples.weight[s] * by_theta
        fit.effective_size[i] = (1 + theta * size) / (1 + theta)
        return loss + samples.constant[i], 1.0
    divergence = cross_entropy(observed, predicted, bins, fit.bin_slope) + samples.constant[i]
    loss = size * divergence
    if samples.likelihood[s] != MULTINOMIAL:
        loss, size = effective_size_loss(divergence, samples.occupied_bins[i], size)
    fit.effective_size[i] = size
    return loss, size


@kernel
def composition_loss(
    samples: Compositions, curves: Curves, state: Population, slope: Population, fit: Fit
) -> float:
    """The weighted loss of every series. It adds its slopes to `slope`."""
    total = 0.0
    convert(samples.conversions, curves, state, fit)
    for s in range(samples.weight.size):
        first, stop, bins = samples.start[s], samples.start[s + 1], samples.bins[s]
        squares, count, weight = 0.0, 0.0, samples.weight[s]
        for i in range(first, stop):
            predict(samples, i, bins, state, fit)
            if samples.likelihood[s] == PUNT_KENNEDY:
                observed = samples.proportion[i]
                squares += log_ratio_squares(observed, fit.predicted[i], bins, fit.bin_slope)
            count += samples.occupied_bins[i]
        squares *= samples.spread.inflation[s]
        fit.composition_sigma[s] = sigma_of(samples.spread, s, squares, count, state.values)
        fit.composition_loss[s] = 0.0
        for i in range(first, stop):
            loss, pull = sample_loss(samples, s, i, state, slope, fit)
            fit.composition_loss[s] += weight * loss
            predict_reverse(samples, i, bins, state, slope, fit, weight * pull)
        total += fit.composition_loss[s]
    convert_reverse(samples.conversions, curves, slope, fit)
    return total
