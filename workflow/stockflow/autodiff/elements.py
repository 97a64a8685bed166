"""A tape as one table of elements, and the passes that shorten it.

What no result needs is dropped, plain copies are skipped, and a result that is used only once is
worked out where it is used, so that it is never stored.
"""

from typing import Any, NamedTuple

import numpy as np

from stockflow.autodiff.machine import MOST_ARRAYS, MOST_UNROLLED, Formula
from stockflow.autodiff.operations import stop
from stockflow.autodiff.tape import Instruction, Slots, Tape

CONTROLS = ("begin_loop", "repeat_if", "stop")
# These must run where they stand.
NEVER_FUSED = (*CONTROLS, "hold", "spread", "look_up")


class Elements(NamedTuple):
    """Instructions in order: the set-up and then the rest, each ended by a stop."""

    formulas: list[Formula]
    owner: Any
    """Each element's instruction."""
    slots: Slots
    """By array and element: the result, the operands, and then padding."""
    source: Slots
    """For each slot of the tape, the one that holds its number."""

    def places_of(self, name: str) -> list[int]:
        """The instructions of one operation."""
        return [i for i, formula in enumerate(self.formulas) if formula.name == name]

    def loops(self) -> list[tuple[int, int]]:
        """Where each loop begins and ends, the inner ones first."""
        begins, loops = self.places_of("begin_loop"), []
        for end in self.places_of("repeat_if"):
            begin = max(place for place in begins if place < end)
            begins.remove(begin)
            loops.append((begin, end))
        return loops


def elements_of(tape: Tape, outputs: Slots) -> Elements:
    """Those that lead to the outputs."""
    lasting = np.concatenate([outputs, *tape.kept])
    elements = _without_copies(_needed(tape, lasting), tape)
    return _fused(elements, elements.source[lasting])


def _needed(tape: Tape, lasting: Slots) -> Elements:
    end = Instruction(stop, tape.one.slots.reshape(1, 1), ())
    is_needed, formulas, parts = np.zeros(tape.size, dtype=bool), [], []
    is_needed[lasting] = True
    for operation, own, _ in reversed([*tape.setup, end, *tape.instructions, end]):
        own = _in_long_runs(own)
        wanted = is_needed[own[0]]
        if np.count_nonzero(wanted) < wanted.size and operation.name not in CONTROLS:
            own = own[:, wanted]
        if own.size:
            is_needed[own[1:]] = True
            formulas.append(Formula(operation.name, (None,) * (len(own) - 1)))
            parts.append(own)
    counts = [part.shape[1] for part in reversed(parts)]
    slots = np.full((MOST_ARRAYS, sum(counts)), tape.one.slots, np.int32)
    for part, last in zip(reversed(parts), np.cumsum(counts).tolist(), strict=True):
        slots[: len(part), last - part.shape[1] : last] = part
    owner = np.repeat(np.arange(len(parts), dtype=np.int32), counts)
    return Elements(formulas[::-1], owner, slots, np.arange(tape.size, dtype=np.int32))


def _in_long_runs(slots: Slots) -> Slots:
    """The elements in a row. The last axis runs fastest, unless another makes far fewer runs."""
    best = slots.reshape(len(slots), -1)
    if slots.ndim < 3 or best.shape[1] <= max(*slots.shape[1:], 4 * MOST_UNROLLED):
        return best
    fewest = _breaks(best) / 2
    for axis in range(1, slots.ndim - 1):
        if slots.shape[axis] > 1:
            moved = np.moveaxis(slots, axis, -1).reshape(best.shape)
            if (breaks := _breaks(moved)) < fewest:
                best, fewest = moved, breaks
    return best


def _breaks(slots: Slots) -> float:
    return float(np.count_nonzero(np.diff(slots, 2).any(axis=0)))


def _in_all(elements: Elements, holds: Any) -> Any:
    """By instruction, whether something holds of all its elements."""
    return np.bincount(elements.owner, ~holds, len(elements.formulas)) == 0


def _without_copies(elements: Elements, tape: Tape) -> Elements:
    """A product with 1, to which nothing is added, is its other factor."""
    formulas, owner, slots, source = elements
    is_written_once = np.bincount(slots[0])[slots[0]] == 1
    is_copy = _in_all(elements, is_written_once & (slots[2] == tape.one.slots))
    is_copy = (is_copy & [formula.name == "multiply" for formula in formulas])[owner]
    source[slots[0, is_copy]] = slots[1, is_copy]
    while ((further := source[source]) != source).any():
        source = further
    return Elements(formulas, owner[~is_copy], source[slots[:, ~is_copy]], source)


def _fused(elements: Elements, lasting: Slots) -> Elements:
    """An instruction whose results serve only as one operand of another becomes part of it."""
    formulas, owner, slots, source = elements
    results, starts = slots[0], np.searchsorted(owner, np.arange(len(formulas) + 1))
    uses = np.bincount(np.concatenate([slots.ravel(), lasting]), minlength=source.size)
    # For a slot that is read once: its reader, and which operand it is there.
    reader, writer = np.zeros((2, source.size), np.int64)
    for array in range(1, MOST_ARRAYS):
        reader[slots[array]] = owner * MOST_ARRAYS + array
    writer[results] = np.arange(results.size)
    first_reader = reader[results[np.minimum(starts[:-1], results.size - 1)]]
    is_passed = (
        (uses[results] == 2) & (reader[results] == first_reader[owner]) & (reader[results] > 0)
    )
    counts, stretch = np.diff(starts), np.cumsum([one.name in CONTROLS for one in formulas])
    readers, is_gone = first_reader // MOST_ARRAYS, np.zeros(len(formulas), dtype=bool)
    is_whole = (counts > 0) & (counts == counts[readers]) & (stretch == stretch[readers])
    for inner in np.flatnonzero(_in_all(elements, is_passed) & is_whole).tolist():
        outer, own = int(readers[inner]), formulas[inner]
        formula, columns = formulas[outer], slots[:, starts[outer] : starts[outer + 1]]
        if {own.name, formula.name} & set(
            NEVER_FUSED
        ) or formula.arrays + own.arrays - 2 > MOST_ARRAYS:
            continue
        operand = int(first_reader[inner]) % MOST_ARRAYS - 1
        array = Formula(formula.name, formula.inner[:operand]).arrays
        operands = slots[1 : own.arrays, writer[columns[array]]]
        columns[array:] = np.concatenate([operands, columns[array + 1 :]])[: MOST_ARRAYS - array]
        formulas[outer] = Formula(
            formula.name, (*formula.inner[:operand], own, *formula.inner[operand + 1 :])
        )
        is_gone[inner] = True
    return Elements(formulas, owner[~is_gone[owner]], slots[:, ~is_gone[owner]], source)
