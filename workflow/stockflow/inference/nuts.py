"""The No-U-Turn sampler, with multinomial selection, in whitened coordinates.

It follows Hoffman and Gelman (2014) and Betancourt (2017). A tree is built leaf by leaf, and
finished subtrees wait on a stack until a neighbour of their size joins them.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from stockflow.compilation import Floats, Integers, copy, entry_point, kernel
from stockflow.inference.transport import (
    Mapped,
    Objective,
    Transport,
    map_point,
    new_mapped,
    potential,
)
from stockflow.lanes import blocks, total, zeros
from stockflow.padding import ByCoordinate, allocate
from stockflow.references import by_reference

MOST_DOUBLINGS = 10
DIVERGENT_ENERGY = 1000.0
JUMP_SPREAD = 1.2
# Rows of a point, and rows of a stretch of trajectory.
POSITION, MOMENTUM, GRADIENT = range(3)
FIRST, LAST, SUM = range(3)


@by_reference
class Scratch(NamedTuple):
    """Work arrays of one chain."""

    current: ByCoordinate  # a point
    candidate: ByCoordinate  # a point
    ends: ByCoordinate  # two points: backward, forward
    stack: ByCoordinate  # stretches; the first is the whole trajectory
    mapped: Mapped


@by_reference
class Record(NamedTuple):
    """What each iteration leaves."""

    position: Floats
    whitened: Floats
    gradient: Floats
    acceptance: Floats
    steps: Integers
    divergent: Integers


def new_scratch(size: int) -> Scratch:
    """Work arrays for a target with this many coordinates."""
    rows = {"current": (3,), "candidate": (3,), "ends": (2, 3), "stack": (MOST_DOUBLINGS + 2, 3)}
    arrays, _ = allocate(Scratch, {name: (*shape, size) for name, shape in rows.items()})
    return Scratch(mapped=new_mapped(size), **arrays)


def new_record(iterations: int, size: int) -> Record:
    """Room for a run of iterations."""
    position, whitened, gradient = np.zeros((3, iterations, size))
    steps, divergent = np.zeros((2, iterations), dtype=np.int64)
    return Record(position, whitened, gradient, np.zeros(iterations), steps, divergent)


@kernel
def copy_row(source: ByCoordinate, target: ByCoordinate) -> None:
    """Copy one row of a point or a stretch."""
    for i in blocks(source.size):
        target[i] = source[i]


@kernel
def copy_point(source: ByCoordinate, target: ByCoordinate) -> None:
    """Copy the three rows of a point."""
    for row in range(3):
        copy_row(source[row], target[row])


@kernel
def kinetic_energy(point: ByCoordinate) -> float:
    """Half the squared momentum."""
    squares = zeros()
    for i in blocks(point.shape[1]):
        squares += point[MOMENTUM, i] * point[MOMENTUM, i]
    return 0.5 * total(squares)


@kernel
def join(earlier: ByCoordinate, later: ByCoordinate) -> bool:
    """Extend a stretch by the next, and say whether the whole, or either overlap, turns back."""
    turned = False
    for check in range(3):
        at_start, at_end = zeros(), zeros()
        for i in blocks(earlier.shape[1]):
            span = earlier[LAST if check == 2 else SUM, i] + later[FIRST if check == 1 else SUM, i]
            at_start += span * earlier[LAST if check == 2 else FIRST, i]
            at_end += span * later[FIRST if check == 1 else LAST, i]
        turned |= total(at_start) <= 0 or total(at_end) <= 0
    for i in blocks(earlier.shape[1]):
        earlier[LAST, i] = later[LAST, i]
        earlier[SUM, i] += later[SUM, i]
    return turned


@kernel
def transition(
    objective: Objective,
    data: Any,
    transport: Transport,
    step: float,
    energy: float,
    work: Scratch,
    random: np.random.Generator,
) -> tuple[float, float, int, bool]:
    """Move `work.current`. Returns its potential, mean acceptance, steps and divergence."""
    size, stack = work.current.shape[1], work.stack
    for coordinate in range(size):
        work.current[MOMENTUM, coordinate] = random.standard_normal()
    start = energy + kinetic_energy(work.current)
    for side in range(2):
        copy_point(work.current, work.ends[side])
    copy_row(work.current[MOMENTUM], stack[0, SUM])
    weight, accepted, steps = 1.0, 0.0, 0
    for doubling in range(MOST_DOUBLINGS):
        side = 1 if random.random() < 0.5 else 0
        point, signed = work.ends[side], step if side else -step
        copy_row(work.ends[1 - side, MOMENTUM], stack[0, FIRST])
        copy_row(point[MOMENTUM], stack[0, LAST])
        new_weight, new_energy, top = 0.0, energy, 0
        for leaf in range(1, 2**doubling + 1):
            for i in blocks(size):
                point[MOMENTUM, i] -= 0.5 * signed * point[GRADIENT, i]
                point[POSITION, i] += signed * point[MOMENTUM, i]
            here = potential(
                objective, data, transport, point[POSITION], point[GRADIENT], work.mapped
            )
            for i in blocks(size):
                point[MOMENTUM, i] -= 0.5 * signed * point[GRADIENT, i]
            error, steps = here + kinetic_energy(point) - start, steps + 1
            if not error < DIVERGENT_ENERGY:
                return energy, accepted / steps, steps, True
            # The limit only stops overflow, in the first iterations from a poor start.
            leaf_weight = math.exp(min(-error, 600.0))
            accepted += min(leaf_weight, 1.0)
            new_weight += leaf_weight
            if random.random() * new_weight <= leaf_weight:
                copy_point(point, work.candidate)
                new_energy = here
            top += 1
            for row in range(3):
                copy_row(point[MOMENTUM], stack[top, row])
            finished = leaf
            while finished % 2 == 0:
                if join(stack[top - 1], stack[top]):
                    return energy, accepted / steps, steps, False
                top, finished = top - 1, finished // 2
        if random.random() * weight < new_weight:
            copy_point(work.candidate, work.current)
            energy = new_energy
        weight += new_weight
        if join(stack[0], stack[1]):
            break
    return energy, accepted / steps, steps, False


@kernel
def jump(
    objective: Objective,
    data: Any,
    transport: Transport,
    energy: float,
    work: Scratch,
    random: np.random.Generator,
) -> float:
    """An independent Metropolis proposal of the first coordinate. Returns the potential.

    It crosses the valley between two peaks of the ridge, which a trajectory seldom does.
    """
    copy_point(work.current, work.candidate)
    there, here = JUMP_SPREAD * random.standard_normal(), work.current[POSITION, 0]
    whitened, gradient = work.candidate[POSITION], work.candidate[GRADIENT]
    whitened[0] = there
    proposed = potential(objective, data, transport, whitened, gradient, work.mapped)
    log_ratio = energy - proposed + (there**2 - here**2) / (2 * JUMP_SPREAD**2)
    if random.random() < math.exp(min(log_ratio, 0.0)) and proposed < math.inf:
        copy_point(work.candidate, work.current)
        return proposed
    return energy


@entry_point
def run_chain(
    objective: Objective,
    data: Any,
    transport: Transport,
    step: float,
    target_acceptance: float,
    work: Scratch,
    record: Record,
    random: np.random.Generator,
) -> float:
    """Fill `record` from `work.current` on, and return the step size.

    With a target acceptance above 0, the step is tuned towards it by dual averaging.
    """
    whitened, gradient = work.current[POSITION], work.current[GRADIENT]
    energy = potential(objective, data, transport, whitened, gradient, work.mapped)
    anchor, lag, log_tuned = math.log(step), 0.0, math.log(step)
    for i in range(record.steps.size):
        energy = jump(objective, data, transport, energy, work, random)
        energy, acceptance, steps, divergent = transition(
            objective, data, transport, step, energy, work, random
        )
        map_point(transport, whitened, work.mapped)
        copy(work.mapped.position, record.position[i])
        copy(whitened, record.whitened[i])
        copy(gradient, record.gradient[i])
        record.acceptance[i], record.steps[i], record.divergent[i] = acceptance, steps, divergent
        if target_acceptance > 0:
            lag += (target_acceptance - acceptance - lag) / (i + 11)
            log_step = anchor - math.sqrt(i + 1) / 0.1 * lag
            log_tuned += (i + 1) ** -0.75 * (log_step - log_tuned)
            step = math.exp(log_step)
    return math.exp(log_tuned)
