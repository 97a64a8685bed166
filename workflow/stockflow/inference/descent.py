"""BFGS from several starts at once, compiled. SciPy spends longer between gradients than they take.

The line search asks only for the weak Wolfe conditions, with which BFGS also follows a crease
(Lewis and Overton, 2013). Each search advances a gradient at a time, so that four share a replay.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from stockflow.autodiff.lanes import WIDTH
from stockflow.autodiff.program import Machine, output, read_gradient, replay, set_point
from stockflow.compilation import Floats, Integers, copy, dot, entry_point, kernel

MOST_ITERATIONS = 2000
MOST_TRIALS = 30
SUFFICIENT_FALL, SUFFICIENT_BEND = 1e-4, 0.9
# Priors span about 10, so a longer first try could leap to where a bound flattens every gradient.
LONGEST_STEP = 2.0
# `promise` is the fall that the gradient predicts for a length of 1. The length that is sought lies
# between `low` and `high`.
STATUS = np.dtype(
    [
        *((name, float) for name in ("value", "promise", "length", "low", "high")),
        *((name, int) for name in ("iterations", "trials", "is_done")),
    ]
)


class Searches(NamedTuple):
    """Where each search stands, with a row each, and work arrays."""

    status: Any
    position: Floats
    gradient: Floats
    direction: Floats
    inverse: Floats
    """Of the Hessian. A coordinate whose row and column are 0 stays put."""
    scratch: Floats
    in_lanes: Integers


def new_searches(starts: Floats, inverse: Floats) -> Searches:
    """From rows of positions, and a guess at the inverse Hessian."""
    (count, size), position = starts.shape, np.array(starts, dtype=float, order="C")
    gradient, direction = np.zeros((2, count, size))
    inverses, work = np.tile(inverse, (count, 1, 1)), (np.zeros((3, size)), np.zeros(WIDTH, int))
    return Searches(np.zeros(count, STATUS), position, gradient, direction, inverses, *work)


@kernel
def is_acceptable(status: Any, there: float, promise_there: float) -> bool:
    """Whether the line search is over. If not, this sets the length to try next."""
    length, promise = status.length, status.promise
    if status.trials == MOST_TRIALS:
        return True
    if not there <= status.value - SUFFICIENT_FALL * length * promise:
        # The foot of a parabola, as a share of the way.
        share = 0.5 * length * promise / (there - status.value + length * promise)
        status.high = length
        shorter = length * (share if share > 0.1 else 0.1)
        status.length = (status.low + length) / 2 if status.low > 0 else shorter
    elif promise_there > SUFFICIENT_BEND * promise:
        status.low = length
        status.length = (length + status.high) / 2 if status.high < math.inf else 2 * length
    else:
        return True
    status.trials += 1
    if status.trials == MOST_TRIALS:
        status.length = status.low
    return False


@kernel
def learn(length: float, direction: Floats, change: Floats, image: Floats, inverse: Floats) -> None:
    """The BFGS update. A step of -length x direction has lowered the gradient by `change`."""
    bend = dot(change, direction)
    if bend > 0:
        for i in range(change.size):
            image[i] = dot(inverse[i], change)
        own = (length + dot(change, image) / bend) / bend
        for i in range(change.size):
            along, across, row = (
                own * direction[i] - image[i] / bend,
                direction[i] / bend,
                inverse[i],
            )
            for j in range(change.size):
                row[j] += along * direction[j] - across * image[j]


@kernel
def move(searches: Searches, s: int, there: float, new_gradient: Floats, tolerance: float) -> None:
    """Take the step, and aim the next. Stop when one promises or gains too little."""
    status, gradient, direction = searches.status[s], searches.gradient[s], searches.direction[s]
    change, image = searches.scratch[1], searches.scratch[2]
    for i in range(gradient.size):
        searches.position[s, i] -= status.length * direction[i]
        change[i] = gradient[i] - new_gradient[i]
    learn(status.length, direction, change, image, searches.inverse[s])
    copy(new_gradient, gradient)
    for i in range(gradient.size):
        direction[i] = dot(searches.inverse[s, i], gradient)
    has_gained = status.iterations == 0 or status.value - there > tolerance / 10 * max(
        abs(there), 1
    )
    status.value, status.promise = there, dot(gradient, direction)
    status.iterations += 1
    goes_on = has_gained and there < math.inf and status.promise > tolerance
    status.is_done = not goes_on or status.iterations > MOST_ITERATIONS
    status.low, status.high, status.trials = 0.0, math.inf, 0
    status.length = min(1.0, LONGEST_STEP / math.sqrt(dot(direction, direction)))


@entry_point
def minimise(machine: Machine, tolerance: float, searches: Searches) -> None:
    """Move each search's position downhill until it stops."""
    trial = searches.scratch[0]
    while True:
        lanes = 0
        for s in range(searches.status.size):
            if lanes < WIDTH and not searches.status[s].is_done:
                length = searches.status[s].length
                for i in range(trial.size):
                    trial[i] = searches.position[s, i] - length * searches.direction[s, i]
                # Spare lanes take a copy, since stray numbers can be slow to work on.
                for lane in range(
                    lanes, WIDTH if searches.status[s].iterations == 0 else lanes + 1
                ):
                    set_point(machine, lane, trial)
                searches.in_lanes[lanes] = s
                lanes += 1
        if lanes == 0:
            return
        replay(machine)
        for lane in range(lanes):
            s, there = searches.in_lanes[lane], output(machine, lane, 0)
            read_gradient(machine, lane, trial)
            status, promise = searches.status[s], dot(trial, searches.direction[s])
            if status.iterations == 0 or is_acceptable(status, there, promise):
                move(searches, s, there, trial, tolerance)
