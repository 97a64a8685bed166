"""Negative log-likelihoods. Each returns its weighted loss and adds its slopes to `slope`."""

import math

from stockflow.compilation import Floats, kernel
from stockflow.model.observation import see, see_reverse
from stockflow.model.structure import (
    CLOSED_FORM,
    Compositions,
    Deviations,
    Fit,
    Indices,
    Population,
    Spread,
)

# These keep logarithms finite where a fit is perfect, or an observed age is all but impossible.
LEAST_SIGMA = 1e-8
LEAST_PROPORTION = 1e-12
LEAST_EFFECTIVE_SIZE = 2.0
HALF_LOG_TWO_PI = 0.5 * math.log(2 * math.pi)


@kernel
def sigma_of(spread: Spread, s: int, squares: float, count: int, values: Floats) -> float:
    """The parameter, or else sqrt(squares / count) held between its bounds."""
    if spread.slot[s] != CLOSED_FORM:
        return float(values[spread.slot[s]])
    return float(min(max(math.sqrt(squares / count), spread.low[s], LEAST_SIGMA), spread.high[s]))


@kernel
def index_loss(indices: Indices, state: Population, slope: Population, fit: Fit) -> float:
    """n log(sigma) + sum of p e^2 / 2 sigma^2, where e = log(observed / (q x seen)).

    Closed-form q and sigma minimise this, so the slope through them is zero.
    """
    total = 0.0
    for s in range(indices.weight.size):
        first, stop, weight = indices.start[s], indices.start[s + 1], indices.weight[s]
        ratios, precisions = 0.0, 0.0
        for i in range(first, stop):
            see(indices.sightings, i, state, fit.index_share[i], fit.index_seen[i])
            seen = 0.0
            for a in range(fit.seen_slope.size):
                seen += fit.index_seen[i, a] * indices.unit[s, a]
            fit.index_total[i] = seen
            fit.index_residual[i] = indices.log_value[i] - math.log(seen)
            ratios += indices.precision[i] * fit.index_residual[i]
            precisions += indices.precision[i]
        q_slot, sigma_slot = indices.catchability_slot[s], indices.spread.slot[s]
        log_q = ratios / precisions if q_slot == CLOSED_FORM else math.log(state.values[q_slot])
        squares, count = 0.0, stop - first
        for i in range(first, stop):
            fit.index_residual[i] -= log_q
            squares += indices.precision[i] * fit.index_residual[i] ** 2
        squares *= indices.spread.inflation[s]
        sigma = sigma_of(indices.spread, s, squares, count, state.values)
        loss = count * (math.log(sigma) + HALF_LOG_TWO_PI) + 0.5 * squares / sigma**2
        fit.catchability[s], fit.sigma[s] = math.exp(log_q), sigma
        fit.index_loss[s] = weight * (loss + indices.constant[s])
        total += fit.index_loss[s]

        if sigma_slot != CLOSED_FORM:
            slope.values[sigma_slot] += weight * (count - squares / sigma**2) / sigma
        pull = weight * indices.spread.inflation[s] / sigma**2
        for i in range(first, stop):
            by_log_predicted = -pull * indices.precision[i] * fit.index_residual[i]
            if q_slot != CLOSED_FORM:
                slope.values[q_slot] += by_log_predicted / state.values[q_slot]
            by_total = by_log_predicted / fit.index_total[i]
            for a in range(fit.seen_slope.size):
                fit.seen_slope[a] = by_total * indices.unit[s, a]
            see_reverse(indices.sightings, i, state, slope, fit.index_share[i], fit.seen_slope)
    return total


@kernel
def effective_size_loss(divergence: float, bins: float, fish: float) -> tuple[float, float]:
    """T D - (bins - 1) log(T) / 2, and T = (bins - 1) / 2D held between 2 and the fish sampled."""
    if bins < 2:
        return 0.0, 0.0
    half_freedom = 0.5 * (bins - 1)
    size = min(max(half_freedom / max(divergence, 1e-300), LEAST_EFFECTIVE_SIZE), fish)
    return size * divergence - half_freedom * math.log(size), size


@kernel
def composition_loss(ages: Compositions, state: Population, slope: Population, fit: Fit) -> float:
    """From each sample's divergence D = sum of p log(p / predicted). The multinomial is n D.

    Under either likelihood the slope by D is the sample size in use.
    """
    total, bins = 0.0, fit.seen_slope.size
    for s in range(ages.weight.size):
        fit.ages_loss[s] = 0.0
        for i in range(ages.start[s], ages.start[s + 1]):
            see(ages.sightings, i, state, fit.ages_share[i], fit.ages_seen[i])
            seen = 0.0
            for a in range(bins):
                seen += fit.ages_seen[i, a]
            divergence, common, per_fish = -ages.entropy[i], 0.0, 1 / seen
            for a in range(bins):
                predicted = fit.ages_seen[i, a] * per_fish
                fit.seen_slope[a] = ages.proportion[i, a] / (predicted + LEAST_PROPORTION)
                common += fit.seen_slope[a] * predicted
                if ages.proportion[i, a] > 0:
                    divergence -= ages.proportion[i, a] * math.log(predicted + LEAST_PROPORTION)
            size = ages.sample_size[i]
            if ages.is_multinomial[s]:
                loss = size * divergence
            else:
                loss, size = effective_size_loss(divergence, ages.occupied_bins[i], size)
            fit.effective_size[i] = size
            fit.ages_loss[s] += ages.weight[s] * loss

            pull = ages.weight[s] * size * per_fish
            for a in range(bins):
                fit.seen_slope[a] = pull * (common - fit.seen_slope[a])
            see_reverse(ages.sightings, i, state, slope, fit.ages_share[i], fit.seen_slope)
        total += fit.ages_loss[s]
    return total


@kernel
def deviation_loss(deviations: Deviations, state: Population, slope: Population, fit: Fit) -> float:
    """Sum of e^2 / 2 sigma^2. A closed-form sigma adds n (log(sigma) + log(2 pi) / 2).

    Where sigma is a parameter, scaling the coordinates by it cancels the term in log(sigma).
    """
    count, spread, squares = deviations.years, deviations.spread, 0.0
    if count == 0:
        return 0.0
    first = deviations.first_year
    for y in range(first, first + count):
        squares += spread.inflation[0] * state.deviation[y] ** 2
    sigma = sigma_of(spread, 0, squares, count, state.values)
    loss = 0.5 * squares / sigma**2
    if spread.slot[0] == CLOSED_FORM:
        loss += count * (math.log(sigma) + HALF_LOG_TWO_PI)
    else:
        slope.values[spread.slot[0]] -= deviations.weight * squares / sigma**3
    for y in range(first, first + count):
        slope.deviation[y] += (
            deviations.weight * spread.inflation[0] * state.deviation[y] / sigma**2
        )
    fit.recruitment_sd[0], fit.recruitment_loss[0] = sigma, deviations.weight * loss
    return deviations.weight * loss
