"""Error distributions, each with its canonical link."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from stockflow.regression.design import Vector

# Means stay this far from the edge of their range, so that weights stay above zero.
EDGE = 1e-12


@dataclass(frozen=True)
class Family:
    """With a canonical link, the mean's slope in the predictor equals the variance function."""

    link: Callable[[Vector], Vector]
    mean: Callable[[Vector], Vector]
    variance: Callable[[Vector], Vector]
    unit_deviance: Callable[[Vector, Vector], Vector]
    start: Callable[[Vector, Vector], Vector]
    support: tuple[float, float]
    estimates_dispersion: bool


GAUSSIAN = Family(
    link=lambda mean: mean,
    mean=lambda predictor: predictor,
    variance=np.ones_like,
    unit_deviance=lambda y, mean: (y - mean) ** 2,
    start=lambda y, weights: y,
    support=(-np.inf, np.inf),
    estimates_dispersion=True,
)
POISSON = Family(
    link=np.log,
    mean=lambda predictor: np.maximum(np.exp(np.minimum(predictor, 300)), EDGE),
    variance=lambda mean: mean,
    unit_deviance=lambda y, mean: 2 * special.kl_div(y, mean),
    start=lambda y, weights: y + 0.1,
    support=(0, np.inf),
    estimates_dispersion=False,
)
BINOMIAL = Family(
    link=special.logit,
    mean=lambda predictor: np.clip(special.expit(predictor), EDGE, 1 - EDGE),
    variance=lambda mean: mean * (1 - mean),
    unit_deviance=lambda y, mean: (
        2 * (special.rel_entr(y, mean) + special.rel_entr(1 - y, 1 - mean))
    ),
    start=lambda y, weights: (weights * y + 0.5) / (weights + 1),
    support=(0, 1),
    estimates_dispersion=False,
)
FAMILIES = {
    "gaussian": GAUSSIAN,
    "poisson": POISSON,
    "quasipoisson": replace(POISSON, estimates_dispersion=True),
    "binomial": BINOMIAL,
    "quasibinomial": replace(BINOMIAL, estimates_dispersion=True),
}
