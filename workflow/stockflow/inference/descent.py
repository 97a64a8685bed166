"""BFGS, compiled with the objective. SciPy spends longer between evaluations than they take.

The line search asks only for the weak Wolfe conditions, with which BFGS also follows a crease
(Lewis and Overton, 2013).
"""

import math
from typing import Any, NamedTuple

from stockflow.compilation import Floats, entry_point, kernel
from stockflow.inference.transport import Objective, multiply
from stockflow.lanes import blocks, total, zeros
from stockflow.padding import ByCoordinate, allocate
from stockflow.references import by_reference

MOST_ITERATIONS = 2000
MOST_TRIALS = 30
SUFFICIENT_FALL, SUFFICIENT_BEND = 1e-4, 0.9
# Priors span about 10, so a longer first try could leap to where a bound flattens every slope.
LONGEST_STEP = 2.0


@by_reference
class Search(NamedTuple):
    """Where a search stands, and its work arrays."""

    position: ByCoordinate
    inverse: ByCoordinate  # of the Hessian. A coordinate whose row and column are 0 stays put
    gradient: ByCoordinate
    direction: ByCoordinate
    trial: ByCoordinate
    trial_gradient: ByCoordinate
    change: ByCoordinate
    image: ByCoordinate


def new_search(start: Floats, inverse: Floats) -> Search:
    """From a position, and a guess at the inverse Hessian."""
    shapes = dict.fromkeys(Search._fields, start.shape) | {"inverse": inverse.shape}
    work = Search(**allocate(Search, shapes)[0])
    work.position[:], work.inverse[:] = start, inverse
    return work


@kernel
def dot(first: ByCoordinate, second: ByCoordinate) -> float:
    """Their inner product."""
    products = zeros()
    for i in blocks(first.size):
        products += first[i] * second[i]
    return total(products)


@kernel
def search_line(objective: Objective, data: Any, value: float, work: Search) -> tuple[float, float]:
    """How far back along the direction to go, and the value there. The trial arrays hold it."""
    direction, promise = work.direction, dot(work.gradient, work.direction)
    low, high = 0.0, math.inf
    length = min(1.0, LONGEST_STEP / math.sqrt(dot(direction, direction)))
    for trial in range(MOST_TRIALS + 1):
        length = low if trial == MOST_TRIALS else length
        for i in blocks(direction.size):
            work.trial[i] = work.position[i] - length * direction[i]
        there = objective(work.trial, work.trial_gradient, data)
        if trial == MOST_TRIALS:
            break
        if not there <= value - SUFFICIENT_FALL * length * promise:
            # The foot of a parabola, as a share of the way.
            share = 0.5 * length * promise / (there - value + length * promise)
            high = length
            length = (low + high) / 2 if low > 0 else length * (share if share > 0.1 else 0.1)
        elif dot(work.trial_gradient, direction) > SUFFICIENT_BEND * promise:
            low = length
            length = (low + high) / 2 if high < math.inf else 2 * length
        else:
            break
    return length, there


@kernel
def learn(length: float, work: Search) -> None:
    """The BFGS update of the inverse Hessian, for a step of -length x the direction."""
    direction, change, image = work.direction, work.change, work.image
    for j in blocks(change.size):
        change[j] = work.gradient[j] - work.trial_gradient[j]
    bend = dot(change, direction)
    if bend > 0:
        multiply(change, work.inverse, image)
        own = (length + dot(change, image) / bend) / bend
        for i in range(change.size):
            along, across = own * direction[i] - image[i] / bend, direction[i] / bend
            for j in blocks(change.size):
                work.inverse[i, j] += along * direction[j] - across * image[j]


@entry_point
def minimise(objective: Objective, data: Any, tolerance: float, work: Search) -> float:
    """Move the search's position downhill, and return the value where it stops.

    It stops when a step promises less than the tolerance, or gains a tenth of that share.
    """
    value = objective(work.position, work.gradient, data)
    for _ in range(MOST_ITERATIONS if value < math.inf else 0):
        multiply(work.gradient, work.inverse, work.direction)
        if not dot(work.gradient, work.direction) > tolerance:
            break
        length, there = search_line(objective, data, value, work)
        learn(length, work)
        for i in blocks(work.position.size):
            work.position[i], work.gradient[i] = work.trial[i], work.trial_gradient[i]
        gain, value = value - there, there
        if not gain > tolerance / 10 * max(abs(value), 1.0):
            break
    return value
