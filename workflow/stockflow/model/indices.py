"""The fit to indices, which are q times the selected biomass or numbers, or the recruits."""

from typing import NamedTuple

import numpy as np

from stockflow.autodiff import Array, exp, log, maximum, median, sqrt
from stockflow.compilation import Floats
from stockflow.model.likelihoods import (
    HALF_LOG_TWO_PI,
    TINY,
    draw_lognormal,
    draw_normal,
    inflated,
    robust,
    sigma_of,
)
from stockflow.model.parameters import Values
from stockflow.model.selectivity import Selected, in_force
from stockflow.model.structure import Biology, Index


class IndexFit(NamedTuple):
    """One series beside the model."""

    catchability: Array
    modelled: Array
    """What each observation measures, before catchability."""
    residual: Array
    """log(observed / predicted), of every observation, whether it is counted or not."""
    precision: Array
    squares: Array
    """Their weighted sum on the likelihood's own scale."""
    sigma: Array = 0.0
    negative_log_likelihood: Array = 0.0


def unit_of(index: Index, biology: Biology) -> Array:
    """What one fish adds."""
    weight = getattr(biology, index.weighs) if index.weighs else np.ones(biology.weight.shape)
    return weight * index.ages


def measured(index: Index, biology: Biology, present: Array, selected: list[Selected]) -> Array:
    """Each observation's selected biomass or numbers, from the numbers present in every year."""
    _, curves, years = index.view
    each = unit_of(index, biology)[years]
    if curves.size:
        each = each * in_force(selected, curves, years)
    return (present[years] * each).sum((1, 2))


def modelled(index: Index, total: Array, values: Values, changed: Values) -> Array:
    """That total to the index's power, times any change of catchability from its base."""
    if index.power is not None:
        total = total ** values[index.power]
    if (q := index.catchability) in changed:
        total = total * (changed[q][index.view.years] / values[q])
    return total


def compare(index: Index, total: Array, values: Values) -> IndexFit:
    """Unless it is a parameter, q is the weighted geometric mean of the ratios, or their median."""
    own = index.precision
    if index.extra_sd is not None:
        own = 1 / (1 / sqrt(own) + values[index.extra_sd]) ** 2
    log_ratio, precision = index.log_value - log(total), index.counted * own
    if index.catchability is not None:
        log_q = log(values[index.catchability])
    elif index.by_median:
        log_q = median(log_ratio, index.counted)
    else:
        log_q = (precision * log_ratio).sum() / maximum(precision.sum(), TINY)
    residual = error = log_ratio - log_q
    if index.likelihood == "sum_of_squares":
        error = exp(index.log_value) - exp(log_q) * total
    return IndexFit(exp(log_q), total, residual, own, (precision * error**2).sum())


def fit_indices(
    indices: dict[str, Index], totals: dict[str, Array], values: Values
) -> dict[str, IndexFit]:
    """n log(sigma) + squares / 2 sigma^2 for each series, times its weight."""
    fits = {name: compare(index, totals[name], values) for name, index in indices.items()}
    sharing = {name: index for name, index in indices.items() if index.shares_sigma}
    shared = (
        sum(index.weight * fits[name].squares for name, index in sharing.items()),
        sum(index.weight * index.counted.sum() for index in sharing.values()),
    )
    for name, index in indices.items():
        fit, count = fits[name], index.counted.sum()
        squares = inflated(index.spread, fit.squares, count)
        pooled_squares, pooled_count = shared if index.shares_sigma else (squares, count)
        sigma = sigma_of(index.spread, pooled_squares, pooled_count, values)
        misfit = 0.5 * squares / sigma**2
        if index.likelihood == "robust":
            misfit = (index.counted * robust(fit.precision * (fit.residual / sigma) ** 2)).sum()
        scale = count * (log(sigma) + HALF_LOG_TWO_PI)
        constant = -0.5 * (index.counted * log(fit.precision)).sum()
        total = index.weight * (misfit + scale + constant)
        fits[name] = fit._replace(sigma=sigma, negative_log_likelihood=total)
    return fits


def yearly_sigma(fit: IndexFit) -> Floats:
    """Of each observation."""
    return fit.sigma / np.sqrt(fit.precision)


def simulate_index(index: Index, fit: IndexFit, random: np.random.Generator) -> Index:
    """The series drawn anew about the fit, with the error that its likelihood assumes."""
    draw = draw_normal if index.likelihood == "sum_of_squares" else draw_lognormal
    expected = index.log_value - fit.residual
    return index._replace(log_value=draw(expected, yearly_sigma(fit), random))
