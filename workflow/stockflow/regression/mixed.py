"""Linear mixed models with random intercepts, by restricted maximum likelihood.

The profiled criterion is that of Bates and others (2015). The records are read once, into
cross-products. The grouping with most levels has a diagonal block, and is eliminated first.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize, sparse

from stockflow.regression.design import Vector
from stockflow.regression.glm import Estimates


class RestrictedLikelihood:
    """Minus twice the REML log-likelihood, in each grouping's standard deviation over sigma."""

    def __init__(
        self, matrix: sparse.csr_array, response: Vector, groups: Sequence[NDArray[np.intp]]
    ) -> None:
        rows, self.columns = matrix.shape
        self.freedom = rows - self.columns
        sizes = [int(codes.max()) + 1 for codes in groups]
        self.largest = int(np.argmax(sizes))
        indicators = [
            sparse.csr_array((np.ones(rows), (np.arange(rows), codes))) for codes in groups
        ]
        eliminated = indicators.pop(self.largest)
        owners = np.repeat(np.arange(len(sizes)), sizes)
        self.owners = owners[owners != self.largest]
        rest = sparse.hstack([*indicators, matrix, sparse.csr_array(response[:, None])], "csr")
        self.counts = np.bincount(groups[self.largest])
        self.cross = (eliminated.T @ rest).toarray()
        self.gram = (rest.T @ rest).toarray()

    def factor(self, ratios: Vector) -> tuple[Vector, float]:
        """The Cholesky factor of what elimination leaves, and the eliminated log determinant."""
        diagonal = 1 + ratios[self.largest] ** 2 * self.counts
        absorbed = self.cross * (ratios[self.largest] / np.sqrt(diagonal))[:, None]
        scale = np.concatenate([ratios[self.owners], np.ones(self.columns + 1)])
        system = (self.gram - absorbed.T @ absorbed) * np.outer(scale, scale)
        system[np.diag_indices(self.owners.size)] += 1
        return np.asarray(linalg.cholesky(system, lower=True)), float(np.log(diagonal).sum())

    def __call__(self, ratios: Vector) -> float:
        """The criterion, less a constant."""
        try:
            factor, eliminated = self.factor(ratios)
        except linalg.LinAlgError:
            return np.inf
        logs = 2 * np.log(np.diag(factor))
        return float(eliminated + logs[:-1].sum() + self.freedom * logs[-1])


def fit_mixed(
    matrix: sparse.csr_array, response: Vector, groups: Sequence[NDArray[np.intp]]
) -> Estimates:
    """`groups` holds, for each set of random intercepts, each record's level counted from 0."""
    criterion = RestrictedLikelihood(matrix, response, groups)
    # The criterion is even in each ratio, so a variance of zero is an ordinary interior point.
    found = optimize.minimize(
        criterion,
        np.full(len(groups), 0.5),
        method="Nelder-Mead",
        options={"xatol": 1e-7, "fatol": 1e-6, "maxfev": 1000 * len(groups)},
    )
    factor, _ = criterion.factor(found.x)
    fixed = slice(criterion.owners.size, -1)
    inverse = linalg.solve_triangular(factor[fixed, fixed], np.eye(criterion.columns), lower=True)
    residual = float(factor[-1, -1] ** 2 / criterion.freedom)
    return Estimates(
        coefficients=inverse.T @ factor[-1, fixed],
        covariance=residual * inverse.T @ inverse,
        dispersion=residual,
        converged=bool(found.success),
        variances=[residual * float(ratio) ** 2 for ratio in found.x],
    )
