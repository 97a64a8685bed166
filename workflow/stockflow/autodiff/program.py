"""Running a function of data and a point at many points, by tracing it once and replaying it."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numba.core import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from stockflow.autodiff.lanes import WIDTH
from stockflow.autodiff.machine import SIGNATURE, replay_address, replay_from_python
from stockflow.autodiff.rows import Layout, lay_out
from stockflow.autodiff.tape import recording
from stockflow.autodiff.trees import Structure, filled, map_leaves, structure_of
from stockflow.compilation import Floats, entry_point, kernel

Function = Callable[[Any, Any], Any]
# Programs that a process keeps. A grid's scenarios mostly share a few structures.
REMEMBERED = 256
CACHE_LINE = 64


class Machine(NamedTuple):
    """A program with its data in memory. Compiled code takes it too. A thread needs its own."""

    replay: int
    rows: NDArray[np.int32]
    memory: Floats
    first_input: int
    outputs: NDArray[np.int64]


class Program(NamedTuple):
    """A function, traced for one structure of data and of point."""

    layout: Layout
    stored: Floats
    """The constants, after room for the data."""
    data_places: NDArray[np.int64]
    first_input: int
    outputs: NDArray[np.int64]
    result: Structure

    def loaded(self, data: list[Any]) -> Machine:
        """With all that depends on the data alone worked out."""
        spare = np.empty(self.layout.size + CACHE_LINE)
        memory = spare[-spare.ctypes.data % CACHE_LINE // spare.itemsize :]
        memory[: self.stored.size] = self.stored
        if data:
            memory[self.data_places] = np.concatenate(data, axis=None)
        replay_from_python(self.layout.setup.ctypes.data, memory.ctypes.data)
        return Machine(replay_address(), self.layout.rows, memory, self.first_input, self.outputs)


def _trace(function: Function, data: Structure, point: Structure) -> Program:
    with recording() as tape, np.errstate(all="ignore"):
        shapes: list[tuple[int, ...]] = []
        traced_data = filled(data, tape.data)
        filled(point, shapes.append)
        inputs = tape.new([sum(math.prod(shape) for shape in shapes)])
        results: list[Any] = []
        result = structure_of(function(traced_data, _split(point, inputs)), results)
        parts = [tape.traced(one).slots for one in results]
    outputs = np.concatenate([inputs.slots[:0], *parts], axis=None)
    layout = lay_out(tape, inputs.slots, outputs)
    sizes = [slots.size for slots, _ in tape.stored]
    values = [np.zeros(slots.shape) if value is None else value for slots, value in tape.stored]
    is_data = np.repeat([value is None for _, value in tape.stored], sizes)
    first_input = int(layout.places[inputs.slots[0]]) if inputs.size else 0
    stored, places = np.concatenate(values, axis=None), np.flatnonzero(is_data)
    return Program(layout, stored, places, first_input, layout.places[outputs], result)


_remembered = lru_cache(REMEMBERED)(_trace)


def _split(structure: Structure, numbers: Any) -> Any:
    """A tree whose leaves are stretches of the last axis."""
    end = 0

    def leaf(shape: tuple[int, ...]) -> Any:
        nonlocal end
        start, end = end, end + math.prod(shape)
        return numbers[..., start:end].reshape(*numbers.shape[:-1], *shape)

    return filled(structure, leaf)


def machine_for(function: Function, data: Any, point: Any) -> Machine:
    """`function(data, point)`, for compiled code to call at other points of the same shape."""
    leaves: list[Any] = []
    return _remembered(function, structure_of(data, leaves), structure_of(point, [])).loaded(leaves)


def evaluate(function: Function, data: Any, points: Any) -> Any:
    """`function(data, point)` at each point. The first axis of points and results counts them.

    The function must depend on nothing but its arguments, since its trace is kept. Other numbers
    in the same structure need no new trace.
    """
    return _evaluate(_remembered, function, data, points)


def evaluate_once(function: Callable[[Any], Any], point: Any) -> Any:
    """At one point, by a trace that is not kept."""
    points = map_leaves(lambda leaf: np.asarray(leaf)[None], point)
    results = _evaluate(_trace, lambda _, own: function(own), None, points)
    return map_leaves(lambda leaf: leaf[0], results)


def _evaluate(trace: Callable[..., Program], function: Function, data: Any, points: Any) -> Any:
    shared: list[Any] = []
    varying: list[Any] = []
    program = trace(function, structure_of(data, shared), structure_of(points, varying, 1))
    columns = [leaf.reshape(len(leaf), math.prod(leaf.shape[1:])) for leaf in varying]
    inputs = np.ascontiguousarray(np.hstack(columns), dtype=float)
    results = np.empty((len(inputs), program.outputs.size))
    run_points(program.loaded(shared), inputs, results)
    return _split(program.result, results)


@intrinsic  # type: ignore[untyped-decorator]
def _call(context: Any, function: Any, rows: Any, memory: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, addresses: Any) -> None:
        kinds = (SIGNATURE.as_pointer(), *SIGNATURE.args)
        function, *arguments = map(builder.inttoptr, addresses, kinds)
        builder.call(function, arguments)

    return types.void(function, rows, memory), emit


@kernel
def set_point(machine: Machine, lane: int, point: Floats) -> None:
    """Give one of the four lanes its point."""
    for i in range(point.size):
        machine.memory[machine.first_input + WIDTH * i + lane] = point[i]


@kernel
def replay(machine: Machine) -> None:
    """Run every lane."""
    _call(machine.replay, machine.rows.ctypes.data, machine.memory.ctypes.data)


@kernel
def output(machine: Machine, lane: int, number: int) -> float:
    """One number of a lane's results, counted through their leaves in order."""
    return float(machine.memory[machine.outputs[number] + lane])


@kernel
def read_gradient(machine: Machine, lane: int, gradient: Floats) -> None:
    """Of a function whose results are a value and its gradient."""
    for i in range(gradient.size):
        gradient[i] = output(machine, lane, 1 + i)


@entry_point
def run_points(machine: Machine, points: Floats, results: Floats) -> None:
    """Fill a row of results for each row of points. Spare lanes repeat the last."""
    for first in range(0, len(points), WIDTH):
        for lane in range(WIDTH):
            set_point(machine, lane, points[min(first + lane, len(points) - 1)])
        replay(machine)
        for lane in range(min(WIDTH, len(points) - first)):
            for number in range(results.shape[1]):
                results[first + lane, number] = output(machine, lane, number)
