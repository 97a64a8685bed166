"""Functions of whole arrays, traced or not, that are made of the table's operations."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from stockflow.autodiff.operations import copy, exp, log1p, look_up, maximum, minimum, where
from stockflow.autodiff.tape import Array, Traced, is_constant


def _arranged(arrange: Callable[[Any], Any], arrays: Sequence[Array]) -> Array:
    tapes = [one.tape for one in arrays if isinstance(one, Traced)]
    if not tapes:
        return arrange(arrays)
    traced = [tapes[0].traced(one) for one in arrays]
    slots = arrange([one.slots for one in traced])
    return Traced(tapes[0], slots, any(one.varies for one in traced))


def stack(arrays: Sequence[Array], axis: int = 0) -> Array:
    """Along a new axis. The arrays are broadcast to one shape."""
    return _arranged(lambda own: np.stack(np.broadcast_arrays(*own), axis), arrays)


def concatenate(arrays: Sequence[Array], axis: int = 0) -> Array:
    """End to end. They are copied, so that later operations meet one run of numbers."""
    return copy(_arranged(lambda own: np.concatenate(own, axis), arrays))


def broadcast_to(array: Array, shape: Sequence[int]) -> Array:
    """Operations on the result cost nothing more along the new axes."""
    return _arranged(lambda own: np.broadcast_to(own[0], shape), [array])


def cumulative(array: Array, join: Callable[[Array, Array], Array]) -> Array:
    """Running sums or products along the last axis, as `join` is add or multiply."""
    return stack(list(accumulate((array[..., i] for i in range(array.shape[-1])), join)), -1)


def weighted_mean(array: Array, weights: Array) -> Array:
    """Along the first axis. If nothing changes along it, that costs nothing."""
    if isinstance(array, Traced) and is_constant(array.slots):
        return array[0]
    return (array * (weights / weights.sum()).reshape(-1, *[1] * (array.ndim - 1))).sum(0)


def greatest(array: Array) -> Array:
    """Along the last axis."""
    while (count := array.shape[-1]) > 1:
        array = maximum(array[..., : (count + 1) // 2], array[..., count // 2 :])
    return array[..., 0]


def clip(array: Array, low: Array, high: Array) -> Array:
    """Held between bounds. Where they cross, the upper one holds."""
    return minimum(maximum(array, low), high)


def softplus(x: Array) -> Array:
    """log(1 + e^x), without overflow."""
    return maximum(x, 0.0) + log1p(exp(-abs(x)))


def sigmoid(x: Array) -> Array:
    """1 / (1 + e^-x), without overflow."""
    return 1 / (1 + exp(minimum(-x, 700.0)))


def median(vector: Array, counted: Array) -> Array:
    """Of the elements where `counted` is 1. With none, it is 0."""
    is_earlier = np.tri(len(vector), k=-1)
    is_below = where(is_earlier, vector <= vector[:, None], vector < vector[:, None])
    distance = abs((is_below * counted).sum(-1) - (counted.sum() - 1) / 2)
    # The middle one has a distance of 0. If there are two, each has 0.5.
    return (vector * (counted * maximum(1 - distance, 0.0))).sum()


def rows_from(table: Array, first: Array, count: int) -> Array:
    """Some rows of an array of data, from a whole number that may differ between points."""
    last = float(len(table) - count)
    # The second test also catches NaN, which would read outside the table.
    first = where(first >= 0, minimum(first, last), 0.0)
    if not isinstance(first, Traced):
        return table[int(first) : int(first) + count]
    tape, table = first.tape, first.tape.traced(table)
    stored = tape.tables[int(table.slots.flat[0])]
    assert stored.shape == table.shape, "only a whole array of data can be looked up"
    result = tape.new(stored[:count].shape)
    tape.record(look_up, result, [Traced(tape, stored[:count], False), first * stored[0].size])
    return result


def sums_by_group(array: Array, groups: Any, count: int) -> Array:
    """Along the last axis, whose elements each have a group's number. An empty group sums to 0."""
    if not isinstance(array, Traced):
        return array @ (groups[:, None] == np.arange(count))
    tape = array.tape
    result = array.summed_into([*array.shape[:-1], count], lambda sums: sums[..., groups])
    slots = np.where(np.isin(np.arange(count), groups), result.slots, tape.traced(0.0).slots)
    return Traced(tape, slots, array.varies)
