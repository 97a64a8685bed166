"""Generalised linear models on sparse designs, by iteratively reweighted least squares."""

from dataclasses import dataclass, field

import numpy as np
from scipy import linalg, sparse

from stockflow.regression.design import Vector
from stockflow.regression.families import Family

MOST_ITERATIONS = 100
# R's rule for stopping, with its tolerance. Under separation it ends while estimates are finite.
TOLERANCE = 1e-8


@dataclass(frozen=True)
class Estimates:
    """A fitted model. The dispersion of a Gaussian model is its residual variance."""

    coefficients: Vector
    covariance: Vector
    dispersion: float
    converged: bool
    variances: list[float] = field(default_factory=list)
    """Of each set of random intercepts."""


def fit_glm(
    matrix: sparse.csr_array, response: Vector, family: Family, offset: Vector, weights: Vector
) -> Estimates:
    """Maximum likelihood on independent columns, with Pearson's estimate of any dispersion."""
    rows, columns = matrix.shape
    predictor = family.link(family.start(response, weights))
    coefficients, deviance, converged = np.zeros(columns), np.inf, False
    for _ in range(MOST_ITERATIONS):
        mean = family.mean(predictor)
        variance = family.variance(mean)
        working = predictor - offset + (response - mean) / variance
        score = matrix.T @ (weights * variance * working)
        step = _solve_information(matrix, weights * variance, score) - coefficients
        for _ in range(30):
            predictor = matrix @ (coefficients + step) + offset
            trial = float(weights @ family.unit_deviance(response, family.mean(predictor)))
            if trial <= deviance * (1 + TOLERANCE):
                break
            step /= 2
        converged = abs(trial - deviance) < TOLERANCE * (abs(trial) + 0.1)
        coefficients, deviance = coefficients + step, trial
        if converged:
            break
    mean = family.mean(predictor)
    pearson = weights @ ((response - mean) ** 2 / family.variance(mean))
    dispersion = float(pearson / (rows - columns)) if family.estimates_dispersion else 1.0
    inverse = _solve_information(matrix, weights * family.variance(mean), np.eye(columns))
    return Estimates(coefficients, dispersion * inverse, dispersion, bool(converged))


def _solve_information(matrix: sparse.csr_array, weights: Vector, right: Vector) -> Vector:
    """(X'WX)^-1 right."""
    information = matrix.T @ sparse.csr_array(matrix.multiply(weights[:, None]))
    return linalg.cho_solve(linalg.cho_factor(information.toarray()), right)
