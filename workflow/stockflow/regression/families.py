"""Error distributions, each with its usual link: identity, logit, or log."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from stockflow.regression.design import Vector

# Means stay this far from the edge of their range, so that weights stay above zero.
EDGE = 1e-12
MOST_SUMMED_CATCHES = 1e7


@dataclass(frozen=True)
class Family:
    """A response's variance is dispersion x variance(mean) / weight."""

    name: str
    link: Callable[[Vector], Vector]
    mean: Callable[[Vector], Vector]
    slope: Callable[[Vector], Vector]
    """The derivative of the mean in the predictor, from the mean."""
    variance: Callable[[Vector], Vector]
    unit_deviance: Callable[[Vector, Vector], Vector]
    start: Callable[[Vector, Vector], Vector]
    support: tuple[float, float]
    estimates_dispersion: bool
    saturated: Callable[[Vector, Vector, float], float] | None
    """The log-likelihood of a perfect fit, from response, weights and dispersion. None if quasi."""
    bending: Callable[[Vector], Vector | float] = lambda mean: 0.0
    """The derivative of log(variance / slope) in the predictor, which is 0 for a canonical link."""
    shape: float | None = None
    """The negative binomial's size, or the Tweedie's power."""

    def derivatives(self, response: Vector, predictor: Vector) -> tuple[Vector, Vector]:
        """In the predictor: the gradient of minus half the deviance, and minus its curvature."""
        mean = self.mean(predictor)
        slope = self.slope(mean)
        ratio = slope / self.variance(mean)
        score = (response - mean) * ratio
        return score, slope * ratio + score * self.bending(mean)

    def expected_curvature(self, mean: Vector) -> Vector:
        """The mean of that curvature over responses."""
        return self.slope(mean) ** 2 / self.variance(mean)

    def with_shape(self, shape: float) -> "Family":
        """The same kind of family, with another shape."""
        return tweedie(shape) if self.name == "tweedie" else negative_binomial(shape)


def _saturated_binomial(y: Vector, trials: Vector, _: float) -> float:
    hits, misses = trials * y, trials * (1 - y)
    ways = special.gammaln(trials + 1) - special.gammaln(hits + 1) - special.gammaln(misses + 1)
    return float(np.sum(ways + special.xlogy(hits, y) + special.xlogy(misses, 1 - y)))


def _saturated_gamma(y: Vector, weights: Vector, dispersion: float) -> float:
    shape = weights / dispersion
    return float(np.sum(shape * (np.log(shape) - 1) - special.gammaln(shape) - np.log(y)))


GAUSSIAN = Family(
    name="gaussian",
    link=lambda mean: mean,
    mean=lambda predictor: predictor,
    slope=np.ones_like,
    variance=np.ones_like,
    unit_deviance=lambda y, mean: (y - mean) ** 2,
    start=lambda y, weights: y,
    support=(-np.inf, np.inf),
    estimates_dispersion=True,
    saturated=lambda y, weights, variance: -0.5 * np.log(2 * np.pi * variance / weights).sum(),
)
POISSON = Family(
    name="poisson",
    link=np.log,
    mean=lambda predictor: np.maximum(np.exp(np.minimum(predictor, 150)), EDGE),
    slope=lambda mean: mean,
    variance=lambda mean: mean,
    unit_deviance=lambda y, mean: 2 * special.kl_div(y, mean),
    start=lambda y, weights: y + 0.1,
    support=(0, np.inf),
    estimates_dispersion=False,
    saturated=lambda y, weights, _: weights @ (special.xlogy(y, y) - y - special.gammaln(y + 1)),
)
BINOMIAL = Family(
    name="binomial",
    link=special.logit,
    mean=lambda predictor: np.clip(special.expit(predictor), EDGE, 1 - EDGE),
    slope=lambda mean: mean * (1 - mean),
    variance=lambda mean: mean * (1 - mean),
    unit_deviance=lambda y, mean: (
        2 * (special.rel_entr(y, mean) + special.rel_entr(1 - y, 1 - mean))
    ),
    start=lambda y, weights: (weights * y + 0.5) / (weights + 1),
    support=(0, 1),
    estimates_dispersion=False,
    saturated=_saturated_binomial,
)
GAMMA = replace(
    POISSON,
    name="gamma",
    variance=np.square,
    unit_deviance=lambda y, mean: 2 * (y / mean - 1 - np.log(y / mean)),
    start=lambda y, weights: (y + y.mean()) / 2,
    estimates_dispersion=True,
    saturated=_saturated_gamma,
    bending=lambda mean: 1.0,
)


def negative_binomial(size: float) -> Family:
    """Counts whose variance is mean + mean^2 / size."""

    def unit_deviance(y: Vector, mean: Vector) -> Vector:
        excess = np.maximum((y - mean) / (mean + size), EDGE - 1)
        return 2 * (special.rel_entr(y, mean) - (y + size) * np.log1p(excess))

    def saturated(y: Vector, weights: Vector, _: float) -> float:
        ways = -special.betaln(size, y + 1) - np.log(size + y)
        return float(weights @ (ways - size * np.log1p(y / size) + special.rel_entr(y, y + size)))

    return replace(
        POISSON,
        name="negative_binomial",
        variance=lambda mean: mean + mean**2 / size,
        unit_deviance=unit_deviance,
        start=GAMMA.start,
        saturated=saturated,
        bending=lambda mean: mean / (mean + size),
        shape=size,
    )


def tweedie(power: float) -> Family:
    """A Poisson number of gamma catches, whose variance goes as mean^power for 1 < power < 2."""
    low, high = 1 - power, 2 - power

    def unit_deviance(y: Vector, mean: Vector) -> Vector:
        return 2 * (y**high / (low * high) - y * mean**low / low + mean**high / high)

    def saturated(y: Vector, weights: Vector, dispersion: float) -> float:
        y, scale = y[y > 0], dispersion / weights[y > 0]
        # The series of very many catches is lost in rounding, and the saddlepoint is then exact.
        many = y**high / (scale * high) > MOST_SUMMED_CATCHES
        total = -np.log(2 * np.pi * scale[many] * y[many] ** power).sum() / 2
        y, scale = y[~many], scale[~many]
        series = _tweedie_series(y, scale, power) + y**high / (low * high * scale)
        return float(total + series.sum())

    return replace(
        GAMMA,
        name="tweedie",
        variance=lambda mean: mean**power,
        unit_deviance=unit_deviance,
        saturated=saturated,
        bending=lambda mean: power - 1,
        shape=power,
    )


def _tweedie_series(y: Vector, scale: Vector, power: float) -> Vector:
    """log(W / y), where W sums over the number of catches (Dunn and Smyth, 2005).

    SciPy's Wright function is this sum, but is too slow for a large logbook. Terms fall away like
    a normal curve, so where they are many, every few of them stand for the rest.
    """
    shape = (2 - power) / (power - 1)
    log_z = shape * np.log(y / (power - 1)) - (1 + shape) * np.log(scale) - np.log(2 - power)
    peak = np.maximum(np.round(y ** (2 - power) / (scale * (2 - power))), 1)
    stride = np.maximum(np.floor(0.6 * np.sqrt(peak / (1 + shape))), 1)

    def log_term(count: Vector, rows: Vector | slice) -> Vector:
        return count * log_z[rows] - special.gammaln(count + 1) - special.gammaln(shape * count)

    top, total = log_term(peak, slice(None)), np.ones(y.size)
    for direction in (1, -1):
        rows, count = np.arange(y.size), peak
        while rows.size:
            count = count + direction * stride[rows]
            rows, count = rows[count >= 1], count[count >= 1]
            ratio = np.exp(log_term(count, rows) - top[rows])
            total[rows] += ratio
            rows, count = rows[ratio > 1e-14], count[ratio > 1e-14]
    return top + np.log(total * stride / y)


def _quasi(family: Family) -> Family:
    return replace(family, name=f"quasi{family.name}", estimates_dispersion=True, saturated=None)


FAMILIES = {
    family.name: family
    for family in (
        *(GAUSSIAN, GAMMA, POISSON, _quasi(POISSON), negative_binomial(1.0), tweedie(1.5)),
        *(BINOMIAL, _quasi(BINOMIAL)),
    )
}
