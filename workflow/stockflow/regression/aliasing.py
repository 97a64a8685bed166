"""Which columns of a design others span, and which predictions that leaves undetermined."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from stockflow.regression.design import Vector
from stockflow.regression.inverses import Elimination, Inverse, Mask

# A column is aliased where the earlier ones leave less than this share of its sum of squares.
ALIASED = 1e-11
# A column takes part in a dependence where its weight is above this share of the largest.
INVOLVED = 1e-6


def independent_columns(matrix: sparse.csr_array, order: NDArray[np.intp]) -> Mask:
    """Which columns to keep: each in `order` that those kept before it do not span."""
    gram = sparse.csr_array(matrix.T @ matrix)
    order = order[gram.diagonal()[order] > 0]
    # In the design's own order, a factor's columns stand together.
    columns, keep = np.sort(order), np.zeros(matrix.shape[1], dtype=bool)
    gram, turns = gram[columns][:, columns], np.searchsorted(columns, order)
    parts, squares = Elimination(gram), gram.diagonal()
    if not parts.block.any():
        keep[order] = _independent(parts.rest[np.ix_(turns, turns)], squares[turns])
        return keep
    # The eliminated block goes out of turn, so each dependence is charged to its last column.
    dependences = _dependences(parts, _independent(parts.rest, squares[~parts.block]))
    keep[order] = ~_last_involved((dependences * np.sqrt(squares))[:, turns])
    return keep


def estimable(matrix: sparse.csr_array, keep: Mask, rows: Any) -> Mask:
    """Which predictions stay the same whichever of the aliased columns are dropped."""
    if keep.all():
        return np.ones(rows.shape[0], dtype=bool)
    gram = sparse.csr_array(matrix.T @ matrix)[keep]
    spans = Inverse(gram[:, keep]) @ gram[:, ~keep].toarray()
    rows = sparse.csr_array(rows)
    dropped = rows[:, ~keep].toarray()
    tolerance = 1e-6 * (1 + np.abs(dropped))
    return np.asarray((np.abs(rows[:, keep] @ spans - dropped) <= tolerance).all(axis=1))


def _independent(gram: Vector, squares: Vector) -> Mask:
    """A Cholesky factorisation that passes over each column of which too little is left."""
    factor, keep = np.zeros_like(gram), np.zeros(len(gram), dtype=bool)
    for j in range(len(gram)):
        left = gram[j:, j] - factor[j:, :j] @ factor[j, :j]
        if left[0] > ALIASED * squares[j]:
            factor[j:, j], keep[j] = left / np.sqrt(left[0]), True
    return keep


def _dependences(parts: Elimination, found: Mask) -> Vector:
    """A row for each aliased column: the weights with which all the columns add up to zero."""
    of_rest = -np.eye(found.size)[:, ~found]
    if found.any() and not found.all():
        factor = linalg.cho_factor(parts.rest[np.ix_(found, found)])
        of_rest[found] = linalg.cho_solve(factor, parts.rest[np.ix_(found, ~found)])
    weights = np.empty((parts.block.size, of_rest.shape[1]))
    weights[~parts.block], weights[parts.block] = of_rest, -(parts.links @ of_rest)
    return weights.T


def _last_involved(dependences: Vector) -> Mask:
    """Gaussian elimination from the last column backwards, and the columns of its pivots."""
    last = np.zeros(dependences.shape[1], dtype=bool)
    while len(dependences):
        dependences = dependences / np.abs(dependences).max(axis=1, keepdims=True)
        column = np.flatnonzero((np.abs(dependences) > INVOLVED).any(axis=0))[-1]
        row = np.abs(dependences[:, column]).argmax()
        pivot, dependences = dependences[row], np.delete(dependences, row, axis=0)
        dependences -= np.outer(dependences[:, column] / pivot[column], pivot)
        last[column] = True
    return last
