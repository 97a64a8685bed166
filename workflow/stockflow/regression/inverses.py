"""Solving with X'WX where one factor has thousands of levels.

A record has one level of a factor, so that factor's block of X'WX is diagonal. It is eliminated
first, and only the few other columns are ever held in a dense matrix.
"""

from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from stockflow.regression.design import Vector

Mask = NDArray[np.bool_]

# With fewer levels than this, a dense matrix is as quick.
LEAST_ELIMINATED = 200
ROWS_AT_ONCE = 20_000


class Elimination:
    """A symmetric matrix, with its longest diagonal block eliminated from the other columns."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.block = _diagonal_block(matrix)
        self.pivots = matrix.diagonal()[self.block]
        if not self.block.any():
            self.links, self.rest = np.zeros((0, matrix.shape[0])), matrix.toarray()
            return
        if not (self.pivots > 0).all():
            raise linalg.LinAlgError
        others = matrix[:, ~self.block]
        cross = others[self.block]
        self.links = sparse.csr_array(cross.multiply(1 / self.pivots[:, None]))
        self.rest = (others[~self.block] - cross.T @ self.links).toarray()


class Inverse:
    """A multiple of the inverse of a positive definite matrix, which is never written out."""

    # This makes NumPy leave `array @ inverse` to `__rmatmul__`.
    __array_ufunc__ = None

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix, self.multiple, self.parts = matrix, 1.0, Elimination(matrix)
        self.factor = linalg.cho_factor(self.parts.rest)

    def __matmul__(self, right: Vector) -> Vector:
        block, links = self.parts.block, self.parts.links
        found = np.empty(right.shape)
        found[~block] = linalg.cho_solve(self.factor, right[~block] - links.T @ right[block])
        found[block] = (right[block].T / self.parts.pivots).T - links @ found[~block]
        return self.multiple * found

    def __rmatmul__(self, left: Vector) -> Vector:
        return (self @ left.T).T

    def __truediv__(self, divisor: float) -> "Inverse":
        return self.times(1 / divisor)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Vector:
        return self @ np.eye(self.matrix.shape[0])

    def times(self, multiple: float) -> "Inverse":
        """Scaled by a number."""
        scaled = copy(self)
        scaled.multiple *= multiple
        return scaled

    def diagonal(self) -> Vector:
        """As an array's."""
        return row_variances(sparse.eye_array(self.matrix.shape[0], format="csr"), self)

    def as_covariance(self, dispersion: float) -> "Covariance":
        """Times the dispersion, and as a plain array if nothing was eliminated."""
        scaled = self.times(dispersion)
        return scaled if self.parts.block.any() else np.asarray(scaled)


Covariance = Vector | Inverse


def row_variances(matrix: sparse.csr_array, covariance: Covariance) -> Vector:
    """The diagonal of X C X'."""
    if isinstance(covariance, Inverse):
        parts = covariance.parts
        own = matrix[:, parts.block]
        left = sparse.csr_array(matrix[:, ~parts.block] - own @ parts.links)
        rest = linalg.cho_solve(covariance.factor, np.eye(len(parts.rest)))
        return covariance.multiple * (own**2 @ (1 / parts.pivots) + row_variances(left, rest))
    blocks = (matrix[top : top + ROWS_AT_ONCE] for top in range(0, matrix.shape[0], ROWS_AT_ONCE))
    return np.concatenate([block.multiply(block @ covariance).sum(axis=1) for block in blocks])


def wald_statistic(coefficients: Vector, own: Mask, covariance: Covariance) -> float:
    """b' C^-1 b, for the coefficients b that `own` chooses and their own covariance C."""
    values = coefficients[own]
    if not isinstance(covariance, Inverse):
        factor = linalg.cho_factor(covariance[np.ix_(own, own)])
        return float(values @ linalg.cho_solve(factor, values))
    # The inverse of a block of the covariance is what the other columns leave of its information.
    pulled = covariance.matrix @ (coefficients * own)
    total = values @ pulled[own]
    if not own.all():
        total -= pulled[~own] @ (Inverse(covariance.matrix[~own][:, ~own]) @ pulled[~own])
    return float(total / covariance.multiple)


def _diagonal_block(matrix: sparse.csr_array) -> Mask:
    """The longest run of columns of which no two meet, if it is long enough to pay."""
    size = matrix.shape[0]
    block = np.zeros(size, dtype=bool)
    if size < LEAST_ELIMINATED:
        return block
    below, last_met = sparse.tril(matrix, -1, format="coo"), np.full(size, -1)
    np.maximum.at(last_met, below.row, below.col)
    starts = np.maximum.accumulate(last_met + 1)
    end = int(np.argmax(np.arange(size) - starts))
    block[starts[end] : end + 1] = end + 1 - starts[end] >= LEAST_ELIMINATED
    # One column stays, so that the dense part is never empty.
    block[0] &= not block.all()
    return block
