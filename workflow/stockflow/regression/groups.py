"""The linear algebra of random intercepts, crossed or nested.

With Z the levels' indicators and S their standard deviations, every mixed model here solves
(I + S Z'WZ S) u = b. The grouping with most levels has a diagonal block, and is eliminated first.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from stockflow.regression.design import Vector

Codes = NDArray[np.intp]


class Groups:
    """Each record's level, counted from 0, in each grouping. The largest's levels come first."""

    def __init__(self, codes: Sequence[Codes]) -> None:
        self.sizes = np.array([one.max() + 1 for one in codes])
        self.order = np.argsort(-self.sizes, kind="stable")
        self.largest, self.size = int(self.sizes.max()), int(self.sizes.sum())
        starts = np.cumsum(self.sizes[self.order]) - self.sizes[self.order]
        self.places = [codes[g] + start for g, start in zip(self.order, starts, strict=True)]
        self.owner = np.repeat(self.order, self.sizes[self.order])
        count, rows = len(codes), codes[0].size
        layout = (np.column_stack(self.places).ravel(), np.arange(rows + 1) * count)
        self.indicators = sparse.csr_array((np.ones(rows * count), *layout))

    def cross_products(self, weights: Vector) -> sparse.csr_array:
        """Z'WZ."""
        if len(self.places) == 1:
            return sparse.diags_array(np.bincount(self.places[0], weights)).tocsr()
        return sparse.csr_array(self.indicators.T @ self.indicators.multiply(weights[:, None]))

    def by_grouping(self, values: Vector) -> list[Vector]:
        """A value for each level, split by grouping in the order that they were given."""
        return [values[self.owner == g] for g in range(self.sizes.size)]


class RandomSystem:
    """I + S Z'WZ S, factorised."""

    def __init__(self, groups: Groups, cross_products: sparse.csr_array, sds: Vector) -> None:
        self.groups, self.scale, first = groups, sds[groups.owner], groups.largest
        self.inverse: Any
        if first == groups.size:
            self.diagonal = 1 + self.scale**2 * cross_products.diagonal()
            self.log_determinant = float(np.log(self.diagonal).sum())
            return
        scaling = sparse.diags_array(self.scale)
        system = sparse.csr_array(
            scaling @ cross_products @ scaling + sparse.eye_array(groups.size)
        )
        self.diagonal = system.diagonal()[:first]
        self.links = sparse.csr_array(system[:first, first:].multiply(1 / self.diagonal[:, None]))
        rest = sparse.csr_array(system[first:, first:] - system[first:, :first] @ self.links)
        # One grouping nested in another leaves a diagonal, however many levels they have.
        if rest.nnz == rest.shape[0]:
            pivots = rest.diagonal()
            self.inverse = sparse.diags_array(1 / pivots, shape=rest.shape).tocsr()
        else:
            factor = linalg.cho_factor(rest.toarray())
            pivots = np.diag(factor[0]) ** 2
            self.inverse = linalg.cho_solve(factor, np.eye(rest.shape[0]))
        self.log_determinant = float(np.log(self.diagonal).sum() + np.log(pivots).sum())

    def solve(self, right: Vector) -> Vector:
        """For a vector, or for each column of a matrix."""
        top, bottom = np.split(right, [self.groups.largest])
        if not len(bottom):
            return (top.T / self.diagonal).T
        rest = self.inverse @ (bottom - self.links.T @ top)
        return np.concatenate([(top.T / self.diagonal).T - self.links @ rest, rest])

    def record_variances(self) -> Vector:
        """The conditional variance of the sum of each record's intercepts."""
        first, *others = self.groups.places
        if not others:
            return (self.scale**2 / self.diagonal)[first]
        carried = self.links @ self.inverse
        own = 1 / self.diagonal + self.links.multiply(carried).sum(axis=1)
        total = (self.scale[: own.size] ** 2 * own)[first]
        for one in others:
            at = one - own.size
            total -= 2 * self.scale[first] * self.scale[one] * carried[first, at]
            for other in others:
                total += self.scale[one] * self.scale[other] * self.inverse[at, other - own.size]
        return np.asarray(total)
