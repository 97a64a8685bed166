"""Linear mixed models with random intercepts, by restricted maximum likelihood.

The profiled criterion is that of Bates and others (2015). The records are read once, into
cross-products.
"""

from collections.abc import Sequence

import numpy as np
from scipy import linalg, optimize, sparse

from stockflow.regression.design import Vector
from stockflow.regression.glm import Estimates
from stockflow.regression.groups import Codes, Groups, RandomSystem


class ProfiledLikelihood:
    """Minus twice the log-likelihood, in each grouping's standard deviation over sigma."""

    def __init__(
        self, matrix: sparse.csr_array, response: Vector, groups: Groups, restricted: bool
    ) -> None:
        self.groups, self.restricted = groups, restricted
        self.freedom = matrix.shape[0] - restricted * matrix.shape[1]
        fixed = sparse.hstack([matrix, sparse.csr_array(response[:, None])], "csr")
        self.counts = groups.cross_products(np.ones(response.size))
        self.cross = (groups.indicators.T @ fixed).toarray()
        self.gram = (fixed.T @ fixed).toarray()

    def factor(self, ratios: Vector) -> tuple[Vector, Vector, RandomSystem]:
        """The Cholesky factor of what the intercepts leave of X and y, and their fit to those."""
        system = RandomSystem(self.groups, self.counts, ratios)
        scaled = system.scale[:, None] * self.cross
        absorbed = system.solve(scaled)
        return linalg.cholesky(self.gram - scaled.T @ absorbed, lower=True), absorbed, system

    def __call__(self, ratios: Vector) -> float:
        """The criterion, less a constant."""
        try:
            factor, _, system = self.factor(ratios)
        except linalg.LinAlgError:
            return np.inf
        logs = 2 * np.log(np.diag(factor))
        fixed = logs[:-1].sum() if self.restricted else 0.0
        return float(system.log_determinant + fixed + self.freedom * logs[-1])


def fit_mixed(
    matrix: sparse.csr_array, response: Vector, codes: Sequence[Codes], restricted: bool = True
) -> Estimates:
    """`codes` holds, for each set of random intercepts, each record's level counted from 0."""
    groups = Groups(codes)
    criterion = ProfiledLikelihood(matrix, response, groups, restricted)
    # The criterion is even in each ratio, so a variance of zero is an ordinary interior point.
    found = optimize.minimize(
        criterion,
        np.full(len(codes), 0.5),
        method="Nelder-Mead",
        options={"xatol": 1e-7, "fatol": 1e-6, "maxfev": 1000 * len(codes)},
    )
    factor, absorbed, system = criterion.factor(found.x)
    inverse = linalg.solve_triangular(factor[:-1, :-1], np.eye(matrix.shape[1]), lower=True)
    coefficients = inverse.T @ factor[-1, :-1]
    residual = float(factor[-1, -1] ** 2 / criterion.freedom)
    return Estimates(
        coefficients=coefficients,
        covariance=residual * inverse.T @ inverse,
        dispersion=residual,
        converged=bool(found.success),
        variances=[residual * float(ratio) ** 2 for ratio in found.x],
        intercepts=groups.by_grouping(system.scale * (absorbed @ np.append(-coefficients, 1))),
    )
