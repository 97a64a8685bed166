"""A Gaussian model whose log variance has a linear model of its own, fitted by REML."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from stockflow.regression.design import Vector
from stockflow.regression.families import GAMMA, GAUSSIAN
from stockflow.regression.glm import MOST_ITERATIONS, Estimates, fit_glm
from stockflow.regression.inverses import row_variances

LEAST_VARIANCE_RATIO = 1e-4


class CollapseError(ArithmeticError):
    """Some records are fitted exactly, so that their variance falls to 0 and they rule the mean."""


def fit_with_dispersion(
    matrix: sparse.csr_array, response: Vector, of_variance: sparse.csr_array
) -> tuple[Estimates, Estimates]:
    """The mean's estimates and the log variance's, in turn (Lee and Nelder, 2001).

    The variance's is a gamma GLM of e^2 / (1 - h) with weights (1 - h) / 2, for leverages h.
    """
    zeros, variance, start = np.zeros(response.size), np.ones(response.size), None
    for _ in range(MOST_ITERATIONS):
        mean = fit_glm(matrix, response, GAUSSIAN, zeros, 1 / variance)
        mean = replace(mean, covariance=mean.covariance / mean.dispersion)
        left = np.maximum(1 - row_variances(matrix, mean.covariance) / variance, 1e-9)
        squares = (response - matrix @ mean.coefficients) ** 2 / left
        squares = np.maximum(squares, 1e-12 * squares.mean())
        spread = fit_glm(of_variance, squares, GAMMA, zeros, left / 2, start)
        start, before, variance = (
            spread.coefficients,
            variance,
            np.exp(of_variance @ spread.coefficients),
        )
        if variance.min() < LEAST_VARIANCE_RATIO * variance.max():
            raise CollapseError
        if converged := np.abs(np.log(variance / before)).max() < 1e-7:
            break
    return (
        replace(mean, dispersion=float(np.exp(np.log(variance).mean())), converged=bool(converged)),
        replace(spread, covariance=spread.covariance / spread.dispersion, dispersion=1.0),
    )
