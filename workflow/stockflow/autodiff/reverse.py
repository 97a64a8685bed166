"""Gradients, by going back along the tape. The way back is recorded as more instructions."""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from stockflow.autodiff.operations import copy
from stockflow.autodiff.program import evaluate_once
from stockflow.autodiff.tape import Array, Instruction, Tape, Traced, current_tape


def value_and_gradient(function: Callable[[Array], Array], x: Array) -> tuple[Array, Array]:
    """A function's value at x, and the gradient of its sum.

    If each element of the value depends on one element of x alone, that is each one's derivative.
    """
    value, (gradient,) = _with_gradients(function, x, lambda value: [value])
    return value, gradient


def value_and_jacobian(function: Callable[[Array], Array], x: Array) -> tuple[Array, list[Array]]:
    """A function's vector of values at x, and the gradient of each."""
    return _with_gradients(function, x, list)


def _with_gradients(
    function: Callable[[Array], Array], x: Array, parts: Callable[[Array], list[Array]]
) -> tuple[Array, list[Array]]:
    if (tape := current_tape()) is None:
        return evaluate_once(lambda own: _with_gradients(function, own, parts), x)
    # A copy, so that other uses of the same numbers within the function count as constant.
    own = tape.new(np.shape(x))
    first_slot = tape.block_starts[-1]
    tape.record(copy, own, [tape.traced(x)])
    first_instruction = len(tape.instructions)
    value = tape.traced(function(own))
    forwards, slots = tape.instructions[first_instruction:], range(first_slot, tape.size)
    return value, [_Sweep(tape, slots).back(forwards, part, own) for part in parts(value)]


class _Sweep:
    """One pass back. Each slot's gradient is in the slot a fixed distance further on."""

    def __init__(self, tape: Tape, slots: range) -> None:
        self.tape, self.first, self.shift = tape, slots.start, tape.size - slots.start
        self.is_reached = np.zeros(len(slots), dtype=bool)
        starts = tape.block_starts
        own = starts[bisect_left(starts, slots.start) : bisect_left(starts, slots.stop)]
        starts += [start + self.shift for start in own]
        tape.size += len(slots)

    def back(self, forwards: list[Instruction], value: Traced, x: Traced) -> Traced:
        self.add(value.slots, self.tape.one, self.tape.one)
        for instruction in reversed(forwards):
            self.undo(instruction)
        zero = self.tape.traced(0.0).slots
        is_reached = self.is_reached[x.slots - self.first]
        return Traced(self.tape, np.where(is_reached, x.slots + self.shift, zero), True)

    def undo(self, instruction: Instruction) -> None:
        operation, slots, varies = instruction
        if operation.gradients == ():
            return
        is_reached = self.is_reached[slots[0] - self.first]
        if (reached := np.count_nonzero(is_reached)) < is_reached.size:
            if not reached:
                return
            slots = slots[:, is_reached]
        if operation.gradients is None:
            raise TypeError(f"{operation.name} cannot be differentiated.")
        gradient = Traced(self.tape, slots[0] + self.shift, True)
        arrays = [Traced(self.tape, *pair) for pair in zip(slots, (True, *varies), strict=True)]
        for rule, operand in zip(operation.gradients, arrays[1:], strict=True):
            if rule and operand.varies and np.count_nonzero(operand.slots >= self.first):
                self.add(operand.slots, *map(self.tape.traced, rule(gradient, *arrays)))

    def add(self, slots: np.ndarray, first: Traced, second: Traced) -> None:
        """Add a product to the gradients of those slots that were made after x."""
        if np.count_nonzero(inside := slots >= self.first) < slots.size:
            first, second = (
                Traced(self.tape, np.broadcast_to(one.slots, slots.shape)[inside], one.varies)
                for one in (first, second)
            )
            slots = slots[inside]
        self.is_reached[slots - self.first] = True
        self.tape.add_product(Traced(self.tape, slots + self.shift, True), first, second)
