"""BFGS, compiled with the objective. SciPy spends longer between evaluations than they take.

The line search asks only for the weak Wolfe conditions, with which BFGS also follows a crease
(Lewis and Overton, 2013).
"""

import math
from typing import Any

from stockflow.compilation import Floats, copy, entry_point, kernel
from stockflow.inference.transport import Objective, add_product

MOST_ITERATIONS = 2000
MOST_TRIALS = 30
SUFFICIENT_FALL, SUFFICIENT_BEND = 1e-4, 0.9
# Priors span about 10, so a longer first try could leap to where a bound flattens every slope.
LONGEST_STEP = 2.0
# Rows of the work array.
GRADIENT, DIRECTION, TRIAL, TRIAL_GRADIENT, CHANGE, IMAGE = range(6)
ROWS = 6


@kernel
def dot(first: Floats, second: Floats) -> float:
    """Their inner product."""
    total = 0.0
    for i in range(first.size):
        total += first[i] * second[i]
    return total


@kernel
def multiply(vector: Floats, matrix: Floats, product: Floats) -> None:
    """product = vector x matrix."""
    for i in range(product.size):
        product[i] = 0.0
    add_product(vector, matrix, product)


@kernel
def search_line(
    objective: Objective, data: Any, position: Floats, value: float, work: Floats
) -> tuple[float, float]:
    """How far back along the direction to go, and the value there. The trial rows hold it."""
    direction, promise = work[DIRECTION], dot(work[GRADIENT], work[DIRECTION])
    low, high = 0.0, math.inf
    length = min(1.0, LONGEST_STEP / math.sqrt(dot(direction, direction)))
    for trial in range(MOST_TRIALS + 1):
        length = low if trial == MOST_TRIALS else length
        for i in range(position.size):
            work[TRIAL, i] = position[i] - length * direction[i]
        there = objective(work[TRIAL], work[TRIAL_GRADIENT], data)
        if trial == MOST_TRIALS:
            break
        if not there <= value - SUFFICIENT_FALL * length * promise:
            # The foot of a parabola, as a share of the way.
            share = 0.5 * length * promise / (there - value + length * promise)
            high = length
            length = (low + high) / 2 if low > 0 else length * (share if share > 0.1 else 0.1)
        elif dot(work[TRIAL_GRADIENT], direction) > SUFFICIENT_BEND * promise:
            low = length
            length = (low + high) / 2 if high < math.inf else 2 * length
        else:
            break
    return length, there


@kernel
def learn(inverse: Floats, length: float, work: Floats) -> None:
    """The BFGS update of the inverse Hessian, for a step of -length x the direction."""
    direction, change, image = work[DIRECTION], work[CHANGE], work[IMAGE]
    for i in range(change.size):
        change[i] = work[GRADIENT, i] - work[TRIAL_GRADIENT, i]
    bend = dot(change, direction)
    if bend > 0:
        multiply(change, inverse, image)
        own = (length + dot(change, image) / bend) / bend
        for i in range(change.size):
            along, across = own * direction[i] - image[i] / bend, direction[i] / bend
            for j in range(change.size):
                inverse[i, j] += along * direction[j] - across * image[j]


@entry_point
def minimise(
    objective: Objective,
    data: Any,
    position: Floats,
    inverse: Floats,
    tolerance: float,
    work: Floats,
) -> float:
    """Move `position` downhill, and return the value where it stops.

    `inverse` guesses the inverse Hessian. A coordinate whose row and column are 0 stays put.
    It stops when a step promises less than the tolerance, or gains a tenth of that share.
    """
    value = objective(position, work[GRADIENT], data)
    for _ in range(MOST_ITERATIONS if value < math.inf else 0):
        multiply(work[GRADIENT], inverse, work[DIRECTION])
        if not dot(work[GRADIENT], work[DIRECTION]) > tolerance:
            break
        length, there = search_line(objective, data, position, value, work)
        learn(inverse, length, work)
        copy(work[TRIAL], position)
        copy(work[TRIAL_GRADIENT], work[GRADIENT])
        gain, value = value - there, there
        if not gain > tolerance / 10 * max(abs(value), 1.0):
            break
    return value
