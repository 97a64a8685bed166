"""The fit to series of one value a year. A residual is e = log(observed / (q x seen))."""

import math

from stockflow.compilation import kernel
from stockflow.lanes import blocks, log, total, zeros
from stockflow.model.likelihood import HALF_LOG_TWO_PI, robust_loss, sigma_of
from stockflow.model.observation import see, see_reverse, sighting_of
from stockflow.model.structure import (
    CLOSED_FORM,
    RECRUITS,
    ROBUST,
    SUM_OF_SQUARES,
    Fit,
    Indices,
    Population,
)


@kernel
def median_residual(indices: Indices, s: int, fit: Fit) -> float:
    """The mean of the two middle residuals, whose places it keeps. They may be the same one."""
    first, stop, residual = indices.start[s], indices.start[s + 1], fit.index_residual
    fit.middle[s, 0], fit.middle[s, 1] = first, first
    for i in range(first, stop):
        rank = 0
        for j in range(first, stop):
            rank += residual[j] < residual[i] or (residual[j] == residual[i] and j < i)
        if rank == (stop - first - 1) // 2:
            fit.middle[s, 0] = i
        if rank == (stop - first) // 2:
            fit.middle[s, 1] = i
    return float(residual[fit.middle[s, 0]] + residual[fit.middle[s, 1]]) / 2


@kernel
def look(indices: Indices, state: Population, fit: Fit) -> None:
    """What each observation sees in all, and its residual before catchability."""
    for s in range(indices.weight.size):
        for i in range(indices.start[s], indices.start[s + 1]):
            sighting, seen = sighting_of(indices.sightings, i), zeros()
            if sighting[0] == RECRUITS:
                fit.index_total[i] = state.recruits[sighting[1]] * indices.unit[s, 0]
                continue
            for a in blocks(state.half_survival.size):
                seen += see(sighting, a, state, fit.index_share[i]) * indices.unit[s, a]
            fit.index_total[i] = total(seen)
    for some in blocks(fit.index_total.size):
        fit.index_residual[some] = indices.log_value[some] - log(fit.index_total[some])


@kernel
def look_reverse(indices: Indices, state: Population, slope: Population, fit: Fit) -> None:
    """Carry the slopes in those totals back to the population."""
    for s in range(indices.weight.size):
        for i in range(indices.start[s], indices.start[s + 1]):
            sighting, by_total = sighting_of(indices.sightings, i), fit.total_slope[i]
            if sighting[0] == RECRUITS:
                slope.recruits[sighting[1]] += by_total * indices.unit[s, 0]
                continue
            for a in blocks(state.half_survival.size):
                by_seen = by_total * indices.unit[s, a]
                see_reverse(sighting, a, state, slope, fit.index_share[i], by_seen)


@kernel
def compare(indices: Indices, s: int, state: Population, fit: Fit) -> None:
    """One series' catchability, its residuals, and their sum of squares on its own scale."""
    first, stop, ratios, precisions = indices.start[s], indices.start[s + 1], 0.0, 0.0
    for i in range(first, stop):
        ratios += indices.precision[i] * fit.index_residual[i]
        precisions += indices.precision[i]
    if indices.catchability_slot[s] != CLOSED_FORM:
        log_q = math.log(state.values[indices.catchability_slot[s]])
    else:
        log_q = median_residual(indices, s, fit) if indices.by_median[s] else ratios / precisions
    fit.catchability[s], squares = math.exp(log_q), 0.0
    for i in range(first, stop):
        fit.index_residual[i] -= log_q
        error, stretch = fit.index_residual[i], 1.0
        if indices.likelihood[s] == SUM_OF_SQUARES:
            stretch = fit.catchability[s] * fit.index_total[i]
            error = math.exp(indices.log_value[i]) - stretch
        squares += indices.precision[i] * error**2
        fit.residual_slope[i] = indices.precision[i] * error * stretch
    fit.squares[s] = squares


@kernel
def compare_reverse(
    indices: Indices, s: int, state: Population, slope: Population, fit: Fit, pull: float
) -> None:
    """Carry pull x residual_slope back to the totals, directly and through catchability."""
    first, stop, slot = indices.start[s], indices.start[s + 1], indices.catchability_slot[s]
    by_log_q, precisions = 0.0, 0.0
    for i in range(first, stop):
        by_log_q -= pull * fit.residual_slope[i]
        precisions += indices.precision[i]
    if slot != CLOSED_FORM:
        slope.values[slot] += by_log_q / state.values[slot]
    for i in range(first, stop):
        part_in_q = indices.precision[i] / precisions if slot == CLOSED_FORM else 0.0
        if indices.by_median[s]:
            part_in_q = 0.5 * (i == fit.middle[s, 0]) + 0.5 * (i == fit.middle[s, 1])
        by_log_total = -(pull * fit.residual_slope[i] + by_log_q * part_in_q)
        fit.total_slope[i] = by_log_total / fit.index_total[i]


@kernel
def soften(indices: Indices, s: int, sigma: float, fit: Fit) -> tuple[float, float]:
    """The robust loss, and the squares that still pull. Outliers' slopes shrink."""
    loss, squares = 0.0, 0.0
    for i in range(indices.start[s], indices.start[s + 1]):
        square = indices.precision[i] * (fit.index_residual[i] / sigma) ** 2
        own, pull = robust_loss(square)
        loss += own
        squares += pull * square
        fit.residual_slope[i] *= pull
    return loss, squares


@kernel
def index_loss(indices: Indices, state: Population, slope: Population, fit: Fit) -> float:
    """n log(sigma) + squares / 2 sigma^2, weighted. `look_reverse` finishes its slopes.

    A closed-form sigma minimises this, so the slope through it is zero.
    """
    summed, shared_squares, shared_count = 0.0, 0.0, 0.0
    look(indices, state, fit)
    for s in range(indices.weight.size):
        compare(indices, s, state, fit)
        if indices.shares_sigma[s]:
            shared_squares += indices.weight[s] * fit.squares[s]
            shared_count += indices.weight[s] * (indices.start[s + 1] - indices.start[s])
    for s in range(indices.weight.size):
        count, weight = float(indices.start[s + 1] - indices.start[s]), indices.weight[s]
        inflation, slot = indices.spread.inflation[s], indices.spread.slot[s]
        squares = inflation * fit.squares[s]
        pool = (shared_squares, shared_count) if indices.shares_sigma[s] else (squares, count)
        sigma = sigma_of(indices.spread, s, pool[0], pool[1], state.values)
        squares /= sigma**2
        loss = 0.5 * squares
        if indices.likelihood[s] == ROBUST:
            loss, squares = soften(indices, s, sigma, fit)
        loss += count * (math.log(sigma) + HALF_LOG_TWO_PI) + indices.constant[s]
        fit.sigma[s], fit.index_loss[s] = sigma, weight * loss
        summed += weight * loss
        if slot != CLOSED_FORM:
            slope.values[slot] += weight * (count - squares) / sigma
        compare_reverse(indices, s, state, slope, fit, weight * inflation / sigma**2)
    return summed
