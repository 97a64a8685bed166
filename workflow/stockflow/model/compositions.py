"""The fit to samples of ages and lengths."""

import math

from stockflow.compilation import kernel
from stockflow.lanes import blocks, total, zeros
from stockflow.model.likelihood import (
    cross_entropy,
    dirichlet_loss,
    effective_size_loss,
    log_ratio_squares,
    sigma_of,
)
from stockflow.model.observation import see, see_reverse, sighting_of
from stockflow.model.structure import (
    ABSENT,
    CLOSED_FORM,
    DIRICHLET,
    EFFECTIVE_SIZE,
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
    """A sample's expected fish in each bin, and their total."""
    m, sighting, fish = samples.conversion[i], sighting_of(samples.sightings, i), zeros()
    seen = fit.ages_seen[i]
    for a in blocks(seen.size):
        seen[a] = see(sighting, a, state, fit.ages_share[i])
        if m == ABSENT:
            fit.predicted[i, a] = seen[a]
            fish += seen[a]
    if m != ABSENT:
        # Or the padding would keep a NaN from an earlier call.
        for some in blocks(bins):
            fit.predicted[i, some] = 0.0
        for b in range(bins):
            in_bin = zeros()
            for a in blocks(seen.size):
                in_bin += fit.conversion[m, b, a] * seen[a]
            fit.predicted[i, b] = total(in_bin)
            fish += in_bin
    fit.sample_total[i] = total(fish)


@kernel
def predict_reverse(
    samples: Compositions, i: int, bins: int, state: Population, slope: Population, fit: Fit
) -> None:
    """Carry pull x bin_slope back to the population."""
    m, sighting, products = samples.conversion[i], sighting_of(samples.sightings, i), zeros()
    for b in blocks(bins):
        products += fit.bin_slope[i, b] * fit.predicted[i, b]
    common, per_fish = total(products), fit.pull[i] / fit.sample_total[i]
    for a in blocks(state.half_survival.size):
        by_seen = per_fish * (fit.bin_slope[i, a] - common) if m == ABSENT else zeros()
        for one in range(bins if m != ABSENT else 0):
            by_fish = per_fish * (fit.bin_slope[i, one] - common)
            by_seen += by_fish * fit.conversion[m, one, a]
            if samples.conversions.curve[m] != ABSENT:
                fit.conversion_slope[m, one, a] += by_fish * fit.ages_seen[i, a]
        see_reverse(sighting, a, state, slope, fit.ages_share[i], by_seen)


@kernel
def sample_loss(
    samples: Compositions, s: int, i: int, state: Population, slope: Population, fit: Fit
) -> tuple[float, float]:
    """A sample's loss, and the factor that turns `bin_slope` into its slopes.

    Where the effective size is estimated, this is the loss of one fish.
    """
    observed, predicted, bins = samples.proportion[i], fit.predicted[i], samples.bins[s]
    size, slot = samples.sample_size[i], samples.spread.slot[s]
    if samples.likelihood[s] == PUNT_KENNEDY:
        sigma, count = fit.composition_sigma[s], samples.occupied_bins[i]
        pull = samples.spread.inflation[s] / sigma**2
        squares = pull * log_ratio_squares(observed, predicted, bins, fit.bin_slope[i])
        if slot != CLOSED_FORM:
            slope.values[slot] += samples.weight[s] * (count - squares) / sigma
        # A bin's variance is about sigma^2 p, as in a multinomial sample of this size.
        fit.effective_size[i] = 1 / sigma**2
        return count * math.log(sigma) + 0.5 * squares + samples.constant[i], pull
    if samples.likelihood[s] == DIRICHLET:
        theta = state.values[slot]
        loss, by_theta = dirichlet_loss(observed, predicted, bins, size, theta, fit.bin_slope[i])
        slope.values[slot] += samples.weight[s] * by_theta
        fit.effective_size[i] = (1 + theta * size) / (1 + theta)
        return loss + samples.constant[i], 1.0
    divergence = cross_entropy(observed, predicted, bins, fit.bin_slope[i]) + samples.constant[i]
    if samples.likelihood[s] == EFFECTIVE_SIZE:
        return divergence, 1.0
    fit.effective_size[i] = size
    return size * divergence, size


@kernel
def composition_loss(
    samples: Compositions, curves: Curves, state: Population, slope: Population, fit: Fit
) -> float:
    """The weighted loss of every series. `compositions_reverse` finishes its slopes."""
    summed = 0.0
    convert(samples.conversions, curves, state, fit)
    for s in range(samples.weight.size):
        first, stop, bins = samples.start[s], samples.start[s + 1], samples.bins[s]
        squares, count, weight = 0.0, 0.0, samples.weight[s]
        for i in range(first, stop):
            predict(samples, i, bins, state, fit)
        # Short loops let the processor work on several samples at once.
        for i in range(first, stop):
            for b in blocks(bins):
                fit.predicted[i, b] *= 1 / fit.sample_total[i]
            if samples.likelihood[s] == PUNT_KENNEDY:
                observed = samples.proportion[i]
                squares += log_ratio_squares(observed, fit.predicted[i], bins, fit.bin_slope[i])
            count += samples.occupied_bins[i]
        squares *= samples.spread.inflation[s]
        fit.composition_sigma[s] = sigma_of(samples.spread, s, squares, count, state.values)
        fit.composition_loss[s] = 0.0
        for i in range(first, stop):
            fit.sample_loss[i], fit.pull[i] = sample_loss(samples, s, i, state, slope, fit)
        for i in range(first, stop):
            loss, occupied, fish = (
                fit.sample_loss[i],
                samples.occupied_bins[i],
                samples.sample_size[i],
            )
            if samples.likelihood[s] == EFFECTIVE_SIZE:
                loss, fit.pull[i] = effective_size_loss(loss, occupied, fish)
                fit.effective_size[i] = fit.pull[i]
            fit.composition_loss[s] += weight * loss
            fit.pull[i] *= weight
        summed += fit.composition_loss[s]
    return summed


@kernel
def compositions_reverse(
    samples: Compositions, curves: Curves, state: Population, slope: Population, fit: Fit
) -> None:
    """Carry the slopes in every sample's predicted shares back to the population."""
    for s in range(samples.weight.size):
        for i in range(samples.start[s], samples.start[s + 1]):
            predict_reverse(samples, i, samples.bins[s], state, slope, fit)
    convert_reverse(samples.conversions, curves, slope, fit)
