"""Generalised linear models on sparse designs, by iteratively reweighted least squares."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import optimize, sparse

from stockflow.regression.design import Vector
from stockflow.regression.families import GAUSSIAN, Family
from stockflow.regression.inverses import Covariance, Inverse
from stockflow.regression.likelihood import Spread

MOST_ITERATIONS = 100
# R's rule for stopping, with its tolerance. Under separation it ends while estimates are finite.
TOLERANCE = 1e-8
SETTLED_SHAPE = 1e-4
LONGEST_STEP = 4.0


@dataclass(frozen=True)
class Estimates:
    """A fitted model. The dispersion of a Gaussian model is its residual variance."""

    coefficients: Vector
    covariance: Covariance
    dispersion: float
    converged: bool
    variances: list[float] = field(default_factory=list)
    """Of each set of random intercepts."""
    intercepts: list[Vector] = field(default_factory=list)
    """The conditional modes of each set, by level."""
    shape: float | None = None


def fit_glm(
    matrix: sparse.csr_array,
    response: Vector,
    family: Family,
    offset: Vector,
    weights: Vector,
    start: Vector | None = None,
) -> Estimates:
    """Maximum likelihood on independent columns, with Pearson's estimate of any dispersion."""
    rows, columns = matrix.shape
    coefficients = np.zeros(columns) if start is None else start
    if start is None:
        predictor, deviance = family.link(family.start(response, weights)), np.inf
    else:
        predictor = matrix @ start + offset
        deviance = float(weights @ family.unit_deviance(response, family.mean(predictor)))
    for _ in range(MOST_ITERATIONS):
        # Newton's method, since Fisher scoring is slow where the link is not canonical.
        score, curvature = family.derivatives(response, predictor)
        if deviance == np.inf:
            # But nothing can shorten the first step, and Fisher's does not overshoot.
            curvature = family.expected_curvature(family.mean(predictor))
        right = matrix.T @ (weights * (curvature * (predictor - offset) + score))
        inverse = Inverse(sparse_information(matrix, weights * curvature))
        step = inverse @ right - coefficients
        moves = matrix @ step
        promised = float((weights * score) @ moves)
        if family.link is np.log and deviance < np.inf:
            # Far above a catch the curvature is slight, and a whole step would end far below it.
            step /= max(1.0, np.abs(moves[response > 0]).max(initial=0) / LONGEST_STEP)
        for _ in range(30):
            predictor = matrix @ (coefficients + step) + offset
            trial = float(weights @ family.unit_deviance(response, family.mean(predictor)))
            if trial <= deviance * (1 + TOLERANCE):
                break
            step /= 2
        # A step that was cut short changes little, however far off the optimum is.
        change = max(abs(trial - deviance), promised / 100)
        converged = family is GAUSSIAN or change < TOLERANCE * (abs(trial) + 0.1)
        coefficients, deviance = coefficients + step, trial
        if converged:
            break
    mean = family.mean(predictor)
    dispersion = pearson(family, response, mean, weights) / (rows - columns)
    dispersion = dispersion if family.estimates_dispersion else 1.0
    if family is not GAUSSIAN:
        inverse = Inverse(sparse_information(matrix, weights * family.expected_curvature(mean)))
    covariance = inverse.as_covariance(dispersion)
    return Estimates(coefficients, covariance, dispersion, bool(converged), shape=family.shape)


def fit_glm_and_shape(
    matrix: sparse.csr_array, response: Vector, family: Family, offset: Vector, weights: Vector
) -> Estimates:
    """Coefficients and shape in turn. They are nearly independent, so few turns are needed."""
    estimates = fit_glm(matrix, response, family, offset, weights)
    spread = Spread(family, estimates.dispersion, free_shape=True)
    for _ in range(MOST_ITERATIONS):
        mean = family.mean(matrix @ estimates.coefficients + offset)
        before, spread = spread, likeliest_spread(spread, response, mean, weights)
        estimates = fit_glm(
            matrix, response, spread.family, offset, weights, estimates.coefficients
        )
        if np.abs(spread.coordinates() - before.coordinates()).max() < SETTLED_SHAPE:
            return estimates
    return replace(estimates, converged=False)


def likeliest_spread(start: Spread, response: Vector, mean: Vector, weights: Vector) -> Spread:
    """The free dispersion and shape at their maximum likelihood, for given means."""

    def objective(coordinates: Vector) -> float:
        spread = start.at(coordinates)
        short = spread.misfit(response, mean, weights) - spread.constant(response, weights)
        return short / response.size

    options = {"gtol": 1e-7, "ftol": 1e-14}
    found = optimize.minimize(
        objective, start.coordinates(), method="L-BFGS-B", jac="3-point", options=options
    )
    return start.at(found.x)


def pearson(family: Family, response: Vector, mean: Vector, weights: Vector) -> float:
    """The sum of squared Pearson residuals."""
    return float(weights @ ((response - mean) ** 2 / family.variance(mean)))


def information(matrix: sparse.csr_array, weights: Vector) -> Vector:
    """X'WX, as a dense matrix."""
    return np.asarray(sparse_information(matrix, weights).toarray())


def sparse_information(matrix: sparse.csr_array, weights: Vector) -> sparse.csr_array:
    """X'WX."""
    data = matrix.data * np.repeat(weights, np.diff(matrix.indptr))
    weighted = sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)
    return sparse.csr_array(matrix.T @ weighted)
