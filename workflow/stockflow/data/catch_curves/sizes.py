"""Length and otolith size at age, as a bivariate normal about two von Bertalanffy curves.

length ~ N(m[a], V), and otolith | length ~ N(n[a] + slope (length - m[a]), U). A curve is held as
its size at the first age, its first growth rate and k, which stay well behaved as k nears 0.
The nine parameters are the two curves' three each, then log V, the slope and log U.

Fish enter through sums of their `powers`, by version and age.
"""

import numpy as np

from stockflow.data.samples.lengths import Array
from stockflow.settings.survival import KnownGrowth

PARAMETERS = 9
LEAST_DENSITY = 1e-200


def powers(length: Array, otolith: Array) -> Array:
    """1, l, l^2, o, l o and o^2 for each fish. Length alone needs the first three."""
    return np.stack(
        [np.ones_like(length), length, length**2, otolith, length * otolith, otolith**2], axis=-1
    )


def curve(parameters: Array, ages: Array) -> tuple[Array, Array]:
    """Mean size by version and age, and its derivatives in the three parameters."""
    first, growth, rate = parameters.T[:, :, None]
    time = ages - ages[0]
    span = -np.expm1(-rate * time) / rate
    by_rate = growth * (time * np.exp(-rate * time) - span) / rate
    return first + growth * span, np.stack([np.ones_like(span), span, by_rate], axis=-1)


def log_densities(parameters: Array, ages: Array) -> tuple[Array, Array]:
    """Coefficients of `powers` in log f(length | age), and in log f(otolith | length, age)."""
    length, otolith = curve(parameters[:, :3], ages)[0], curve(parameters[:, 3:6], ages)[0]
    log_v, slope, log_u = np.broadcast_arrays(*parameters[:, 6:].T[:, :, None], length)[:3]
    base, one = otolith - slope * length, np.ones_like(length)
    of_length = np.stack([length**2, -2 * length, one], axis=-1) / np.exp(log_v)[..., None]
    squares = [base**2, 2 * base * slope, slope**2, -2 * base, -2 * slope, one]
    of_otolith = np.stack(squares, axis=-1) / np.exp(log_u)[..., None]
    of_length[..., 0] += log_v
    of_otolith[..., 0] += log_u
    return -of_length / 2, -of_otolith / 2


def refit(parameters: Array, ages: Array, measured: Array, weighed: Array) -> Array:
    """A Gauss-Newton step in the curves, and then the variances and the slope that suit them.

    `measured` sums the powers of all fish, and `weighed` of those with an otolith weight.
    """
    length, length_gradient = curve(parameters[:, :3], ages)
    otolith, otolith_gradient = curve(parameters[:, 3:6], ages)
    log_v, slope, log_u = parameters[:, 6:].T[:, :, None]
    jacobian = np.block(
        [
            [length_gradient, np.zeros_like(length_gradient)],
            [-slope[..., None] * length_gradient, otolith_gradient],
        ]
    )
    count, of_length, _, of_otolith, _, _ = np.moveaxis(weighed, -1, 0)
    misses = [
        (measured[..., 1] - measured[..., 0] * length) / np.exp(log_v),
        (of_otolith - count * otolith - slope * (of_length - count * length)) / np.exp(log_u),
    ]
    precision = np.hstack([measured[..., 0] / np.exp(log_v), count / np.exp(log_u)])
    information = jacobian.mT @ (precision[..., None] * jacobian)
    # Damping leaves the maximum where it is, and holds still what the data say nothing of.
    information = information * (1 + 1e-9 * np.eye(6)) + 1e-12 * np.eye(6)
    move = np.linalg.solve(information, jacobian.mT @ np.hstack(misses)[..., None])
    curves = parameters[:, :6] + move[..., 0]
    return np.column_stack([curves, spreads(curves, ages, measured, weighed)])


def spreads(curves: Array, ages: Array, measured: Array, weighed: Array) -> Array:
    """log V, the slope and log U about these curves. With no otoliths the last two are 0."""
    length, otolith = curve(curves[:, :3], ages)[0], curve(curves[:, 3:], ages)[0]

    def products(sums: Array, first: int, second: int, both: int) -> Array:
        """The sum of products of two sizes' residuals, whose powers are in these places."""
        one, other = (length if place == 1 else otolith for place in (first, second))
        crossed = one * sums[..., second] + other * sums[..., first]
        return (sums[..., both] - crossed + one * other * sums[..., 0]).sum(axis=1)

    log_v = np.log(products(measured, 1, 1, 2) / measured[..., 0].sum(axis=1))
    count = weighed[..., 0].sum(axis=1)
    if not count.any():
        return np.column_stack([log_v, np.zeros((len(curves), 2))])
    slope = products(weighed, 1, 3, 4) / products(weighed, 1, 1, 2)
    left = products(weighed, 3, 3, 5) - slope * products(weighed, 1, 3, 4)
    return np.column_stack([log_v, slope, np.log(left / count)])


def first_guess(ages: Array, measured: Array, weighed: Array) -> Array:
    """Curves with k = 0.2 through the aged fish of one version."""
    shape = curve(np.array([[0.0, 1.0, 0.2]]), ages)[0][0]
    design, guesses = np.column_stack([np.ones_like(shape), shape]), []
    for count, total in (measured[0][:, [0, 1]].T, weighed[0][:, [0, 3]].T):
        line = np.linalg.lstsq(design.T @ (count[:, None] * design), design.T @ total)[0]
        guesses += [*line, 0.2]
    curves = np.array([guesses])
    return np.column_stack([curves, spreads(curves, ages, measured, weighed)])


def von_bertalanffy(parameters: Array, first_age: float) -> dict[str, float]:
    """One version's growth in length. A curve that does not level off has no asymptote."""
    first, growth, rate = parameters[:3]
    levels_off = rate > 0 and growth > 0
    asymptote = first + growth / rate if levels_off else np.nan
    return {
        "asymptotic_length": asymptote,
        "rate": rate,
        "age_at_zero_length": first_age + np.log1p(-first / asymptote) / rate,
        "variance": np.exp(parameters[6]),
    }


def known_lengths(growth: KnownGrowth, ages: Array) -> Array:
    """Mean length at age."""
    return -growth.asymptotic_length * np.expm1(-growth.rate * (ages - growth.age_at_zero_length))
