"""The No-U-Turn sampler, with multinomial selection, in whitened coordinates.

It follows Hoffman and Gelman (2014) and Betancourt (2017). A tree is built leaf by leaf, and
finished subtrees wait on a stack until a neighbour of their size joins them. Each chain advances a
gradient at a time, wherever it is in its tree, so that the four chains share each replay.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from stockflow.autodiff.lanes import WIDTH
from stockflow.autodiff.program import Machine, output, read_gradient, replay, set_point
from stockflow.compilation import Floats, Integers, copy, dot, entry_point, kernel

MOST_DOUBLINGS = 10
DIVERGENT_ENERGY = 1000.0
JUMP_SPREAD = 1.2
# A chain's points. The first two are the ends of its trajectory.
BACKWARD, FORWARD, CURRENT, CANDIDATE = range(4)
# Rows of a point, and rows of a stretch of trajectory.
POSITION, MOMENTUM, GRADIENT = range(3)
FIRST, LAST, SUM = range(3)
# What a chain does next.
START, JUMP, DOUBLE, LEAP, END, DIVERGE = range(6)
# An energy is the potential of a point, and `total` adds the kinetic energy at the tree's root.
# What is `new` belongs to the subtree that is being built.
STATUS = np.dtype(
    [
        *((name, float) for name in ("energy", "total", "weight", "new_energy", "new_weight")),
        *((name, float) for name in ("accepted", "step", "lag", "log_tuned")),
        *(
            (name, int)
            for name in ("task", "iteration", "steps", "doubling", "side", "leaf", "top")
        ),
    ]
)


class Scratch(NamedTuple):
    """Work arrays, by chain."""

    status: Any
    points: Floats
    stack: Floats
    """Stretches. The first is the whole trajectory."""


class Record(NamedTuple):
    """What each iteration leaves, by chain and iteration."""

    whitened: Floats
    gradient: Floats
    acceptance: Floats
    steps: Integers
    divergent: Integers


def new_scratch(starts: Floats, step: float) -> Scratch:
    """For chains that start at these rows."""
    status, size = np.zeros(WIDTH, STATUS), starts.shape[1]
    status["step"], status["log_tuned"] = step, math.log(step)
    points, stack = (np.zeros((WIDTH, count, 3, size)) for count in (4, MOST_DOUBLINGS + 2))
    points[:, CURRENT, POSITION] = starts
    return Scratch(status, points, stack)


def new_record(iterations: int, size: int) -> Record:
    """Room for a run of iterations."""
    whitened, gradient = np.zeros((2, WIDTH, iterations, size))
    steps, divergent = np.zeros((2, WIDTH, iterations), dtype=np.int64)
    return Record(whitened, gradient, np.zeros((WIDTH, iterations)), steps, divergent)


@kernel
def copy_point(source: Floats, target: Floats) -> None:
    """Copy the three rows of a point."""
    for row in range(3):
        copy(source[row], target[row])


@kernel
def add_multiple(factor: float, source: Floats, target: Floats) -> None:
    """target += factor x source."""
    for i in range(source.size):
        target[i] += factor * source[i]


@kernel
def join(earlier: Floats, later: Floats) -> bool:
    """Extend a stretch by the next, and say whether the whole, or either overlap, turns back."""
    turned = False
    for check in range(3):
        before, after = earlier[LAST if check == 2 else SUM], later[FIRST if check == 1 else SUM]
        first, last = earlier[LAST if check == 2 else FIRST], later[FIRST if check == 1 else LAST]
        at_first, at_last = 0.0, 0.0
        for i in range(first.size):
            at_first += (before[i] + after[i]) * first[i]
            at_last += (before[i] + after[i]) * last[i]
        turned |= at_first <= 0 or at_last <= 0
    copy(later[LAST], earlier[LAST])
    add_multiple(1.0, later[SUM], earlier[SUM])
    return turned


@kernel
def plant_tree(work: Scratch, c: int, random: np.random.Generator) -> None:
    """Give the current point a new momentum, and make it the whole trajectory."""
    status, momentum = work.status[c], work.points[c, CURRENT, MOMENTUM]
    for i in range(momentum.size):
        momentum[i] = random.standard_normal()
    for side in range(BACKWARD, FORWARD + 1):
        copy_point(work.points[c, CURRENT], work.points[c, side])
    copy(momentum, work.stack[c, 0, SUM])
    status.total = status.energy + 0.5 * dot(momentum, momentum)
    status.weight, status.accepted, status.steps, status.doubling = 1.0, 0.0, 0, 0


@kernel
def add_leaf(work: Scratch, c: int, energy: float, random: np.random.Generator) -> int:
    """Finish a leapfrog step whose gradient is known, and return what the chain does next."""
    status, stack = work.status[c], work.stack[c]
    point = work.points[c, status.side]
    add_multiple((0.5 - status.side) * status.step, point[GRADIENT], point[MOMENTUM])
    error = energy + 0.5 * dot(point[MOMENTUM], point[MOMENTUM]) - status.total
    status.steps += 1
    if not error < DIVERGENT_ENERGY:
        return DIVERGE
    # The limit only stops overflow, in the first iterations from a poor start.
    weight = math.exp(min(-error, 600.0))
    status.accepted += min(weight, 1.0)
    status.new_weight += weight
    if random.random() * status.new_weight <= weight:
        copy_point(point, work.points[c, CANDIDATE])
        status.new_energy = energy
    status.top += 1
    status.leaf += 1
    for row in range(3):
        copy(point[MOMENTUM], stack[status.top, row])
    finished = status.leaf
    while finished % 2 == 0:
        if join(stack[status.top - 1], stack[status.top]):
            return END
        status.top -= 1
        finished //= 2
    if status.leaf < 1 << status.doubling:
        return LEAP
    if random.random() * status.weight < status.new_weight:
        copy_point(work.points[c, CANDIDATE], work.points[c, CURRENT])
        status.energy = status.new_energy
    status.weight += status.new_weight
    status.doubling += 1
    return END if join(stack[0], stack[1]) or status.doubling == MOST_DOUBLINGS else DOUBLE


@kernel
def judge_jump(work: Scratch, c: int, energy: float, random: np.random.Generator) -> None:
    """An independent Metropolis proposal of the first coordinate.

    It crosses the valley between two peaks of the ridge, which a trajectory seldom does.
    """
    there, here = work.points[c, CANDIDATE, POSITION, 0], work.points[c, CURRENT, POSITION, 0]
    log_ratio = work.status[c].energy - energy + (there**2 - here**2) / (2 * JUMP_SPREAD**2)
    if random.random() < math.exp(min(log_ratio, 0.0)) and energy < math.inf:
        copy_point(work.points[c, CANDIDATE], work.points[c, CURRENT])
        work.status[c].energy = energy


@kernel
def keep(work: Scratch, c: int, record: Record, first_step: float, acceptance: float) -> None:
    """Record an iteration. With an `acceptance` above 0, tune the step to it by dual averaging."""
    status = work.status[c]
    i, accepted = status.iteration, status.accepted / status.steps
    copy(work.points[c, CURRENT, POSITION], record.whitened[c, i])
    copy(work.points[c, CURRENT, GRADIENT], record.gradient[c, i])
    record.acceptance[c, i], record.steps[c, i] = accepted, status.steps
    record.divergent[c, i] = status.task == DIVERGE
    status.iteration += 1
    if acceptance > 0:
        status.lag += (acceptance - accepted - status.lag) / (i + 11)
        log_step = math.log(first_step) - math.sqrt(i + 1) / 0.1 * status.lag
        status.log_tuned += (i + 1) ** -0.75 * (log_step - status.log_tuned)
        status.step = math.exp(log_step)


@kernel
def awaited(status: Any) -> int:
    """The point whose gradient a chain is waiting for."""
    if status.task == LEAP:
        return int(status.side)
    return CURRENT if status.task == START else CANDIDATE


@kernel
def begin_task(work: Scratch, c: int, random: np.random.Generator) -> None:
    """Move to the next point that needs a gradient."""
    status = work.status[c]
    if status.task == DOUBLE:
        status.side = FORWARD if random.random() < 0.5 else BACKWARD
        copy(work.points[c, 1 - status.side, MOMENTUM], work.stack[c, 0, FIRST])
        copy(work.points[c, status.side, MOMENTUM], work.stack[c, 0, LAST])
        status.new_weight, status.top, status.leaf, status.task = 0.0, 0, 0, LEAP
    if status.task == LEAP:
        point, signed = work.points[c, status.side], (2 * status.side - 1) * status.step
        add_multiple(-0.5 * signed, point[GRADIENT], point[MOMENTUM])
        add_multiple(signed, point[MOMENTUM], point[POSITION])
    else:
        copy(work.points[c, CURRENT, POSITION], work.points[c, CANDIDATE, POSITION])
        work.points[c, CANDIDATE, POSITION, 0], status.task = (
            JUMP_SPREAD * random.standard_normal(),
            JUMP,
        )


@entry_point
def run_chains(
    machine: Machine, acceptance: float, work: Scratch, record: Record, random: np.random.Generator
) -> None:
    """Fill `record` from the current points on. `machine` gives the potential and its gradient."""
    first_step, running = work.status[0].step, WIDTH if record.steps.size else 0
    while running:
        for c in range(WIDTH):
            set_point(machine, c, work.points[c, awaited(work.status[c]), POSITION])
        replay(machine)
        for c in range(WIDTH):
            status, energy = work.status[c], output(machine, c, 0)
            if status.iteration == record.steps.shape[1]:
                continue
            read_gradient(machine, c, work.points[c, awaited(status), GRADIENT])
            if status.task == START:
                status.energy = energy
            elif status.task == JUMP:
                judge_jump(work, c, energy, random)
                plant_tree(work, c, random)
                status.task = DOUBLE
            else:
                status.task = add_leaf(work, c, energy, random)
            if status.task >= END:
                keep(work, c, record, first_step, acceptance)
                running -= status.iteration == record.steps.shape[1]
            begin_task(work, c, random)
