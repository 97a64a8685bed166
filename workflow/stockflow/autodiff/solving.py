"""Loops that run until they settle, and the solvers that are made of them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from stockflow.autodiff.arrays import clip, stack
from stockflow.autodiff.operations import begin_loop, hold, minimum, repeat_if, where
from stockflow.autodiff.reverse import value_and_gradient, value_and_jacobian
from stockflow.autodiff.tape import Array, current_tape

MOST_STEPS = 60
ROOT_TOLERANCE = 1e-13
CROSSING_TOLERANCE = 1e-9
GRID_POINTS = 16


def repeat(step: Callable[..., tuple[Array, Sequence[Array]]], start: Sequence[Array]) -> list[Any]:
    """The state after `step(*state)` has given (whether to go on, the next state) until it stops.

    No gradient passes through. Points that have settled take further steps while another has not,
    so such a step must leave them as they are.
    """
    if (tape := current_tape()) is None:
        state = start
        for _ in range(MOST_STEPS):
            goes_on, state = step(*state)
            if not np.any(goes_on):
                break
        return list(state)
    steps, *state = carried = [tape.new(np.shape(one)) for one in (0.0, *start)]
    for slots, first in zip(carried, (0.0, *start), strict=True):
        tape.record(hold, slots, [tape.traced(first)])
        tape.kept.append(slots.slots.ravel())
    # What is worked out inside belongs to one step, and must not be used again after the loop.
    known = dict(tape.known)
    tape.record(begin_loop, tape.new(()), [])
    goes_on, following = step(*state)
    again = tape.traced(goes_on).sum() * (steps < MOST_STEPS - 1)
    # Copies first, since one part's next value may be another's present one.
    copies = [tape.new(one.shape) for one in carried]
    for pairs in (
        zip(copies, (steps + 1, *following), strict=True),
        zip(carried, copies, strict=True),
    ):
        for target, source in pairs:
            tape.record(hold, target, [tape.traced(source)])
    tape.record(repeat_if, tape.new(()), [again])
    tape.known = known
    return list(state)


def root(residuals: Callable[[Array], Array], start: Array) -> Array:
    """The vector at which the residuals are zero, by Newton's method, or NaN if it is not found.

    Steps are at most 1, so x should be a logarithm or the like. The Jacobian must need no pivots.
    """

    def step(x: Array, _: Array, last: Array, reach: Array) -> tuple[Array, list[Array]]:
        missed, jacobian = value_and_jacobian(residuals, x)
        inverse, goes_on = _inverse(jacobian), abs(missed).sum() > ROOT_TOLERANCE
        change = inverse @ missed
        # Shorter steps after each turn, or Newton's method can swing for ever on an S-curve.
        reach = where(change * last < -0.25 * reach * reach, reach / 2, reach)
        change = where(goes_on, clip(change, -reach, reach), 0.0)
        return goes_on, [x - change, inverse, change, reach]

    size = len(start)
    x, inverse, last, _ = repeat(step, [start, np.eye(size), np.zeros(size), np.ones(size)])
    # One more step changes nothing, but its gradient is the root's: the implicit function theorem.
    return x - inverse @ residuals(x) + where(abs(last).sum() > 1e-9, np.nan, 0.0)


def _inverse(matrix: list[Array]) -> Array:
    """By Gauss-Jordan elimination, of a list of rows."""
    size = len(matrix)
    rows = [stack([row, unit]) for row, unit in zip(matrix, np.eye(size), strict=True)]
    for i in range(size):
        pivot = rows[i] / rows[i][0, i]
        rows = [pivot if j == i else row - row[0, i] * pivot for j, row in enumerate(rows)]
    return stack([row[1] for row in rows])


def crossing(function: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Where a falling function of about unit size crosses zero, or `high` if it stays above.

    It is false position, in Anderson and Björck's form. No gradient passes through.
    """

    def step(a: Array, at_a: Array, b: Array, at_b: Array) -> tuple[Array, list[Array]]:
        is_open = (abs(at_b) > CROSSING_TOLERANCE) * (at_a * at_b < 0)
        # A function can plunge so far that the secant barely moves.
        share = where(minimum(at_a, at_b) < -10, 0.5, at_b / (at_b - at_a))
        x = where(is_open, b + (a - b) * share, b)
        at_x = function(x)
        has_crossed, fall = at_x * at_b < 0, 1 - at_x / at_b
        # An end that stays put has its value lowered, or it would never move.
        kept = where(has_crossed, at_b, at_a * where(fall > 0, fall, 0.5))
        goes_on = is_open * (abs(at_x) > CROSSING_TOLERANCE)
        return goes_on, [where(has_crossed, b, a), kept, x, at_x]

    at_low, at_high = function(stack([low, high]))
    return where(at_low <= 0, low, repeat(step, [low, at_low, high, at_high])[2])


def highest(function: Callable[[Array], Array], most: Array) -> Array:
    """Where from 0 to `most` a function of each element is greatest. It must be above 0 somewhere.

    A coarse grid finds the peak, and then its derivative's zero is sought.
    """
    spacing = most / GRID_POINTS
    grid = spacing * np.arange(1.0, GRID_POINTS + 1)
    best, peak = 0.0, 0.0
    for x, value in zip(grid, function(grid), strict=True):
        best, peak = where(value > peak, x, best), where(value > peak, value, peak)

    def derivative(x: Array) -> Array:
        value, gradient = value_and_gradient(function, x)
        return gradient * spacing / where(peak > 0, peak, abs(value) + abs(gradient) * spacing)

    return crossing(derivative, clip(best - spacing, 0.0, most), minimum(best + spacing, most))
