"""From a tape to the rows that the machine replays.

A row is one formula on a run of evenly spaced numbers. Storage is used again as soon as it is free,
so that it stays in the cache.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockflow.autodiff.elements import Elements, elements_of
from stockflow.autodiff.lanes import WIDTH
from stockflow.autodiff.machine import (
    MOST_ARRAYS,
    MOST_UNROLLED,
    VECTOR_BYTES,
    Formula,
    Kind,
    codes_of,
)
from stockflow.autodiff.tape import Slots, Tape
from stockflow.compilation import entry_point

DOUBLE_BYTES = 8
# A run's columns: its instruction, whether it adds to its result, each array's offset, its count,
# and each array's stride.
OWNER, ADDS, OFFSETS, COUNT, STRIDES = 0, 1, 2, 2 + MOST_ARRAYS, 3 + MOST_ARRAYS


class Layout(NamedTuple):
    """A tape that is ready to replay. Places count doubles from the start of its memory."""

    setup: NDArray[np.int32]
    rows: NDArray[np.int32]
    places: NDArray[np.int64]
    """By slot."""
    size: int


def lay_out(tape: Tape, inputs: Slots, outputs: Slots) -> Layout:
    """The rows that lead from the inputs to the outputs."""
    elements = elements_of(tape, outputs)
    _, owner, slots, source = elements
    places, size = _places(tape, elements, np.concatenate([inputs, source[outputs]]))
    if size * DOUBLE_BYTES > np.iinfo(np.int32).max:
        raise MemoryError("The model needs over 2 GB for one evaluation.")
    runs = np.empty((owner.size, STRIDES + MOST_ARRAYS), np.int32)
    addresses = np.ascontiguousarray((places * DOUBLE_BYTES).astype(np.int32)[slots].T)
    is_product = np.array([formula.name == "multiply" for formula in elements.formulas])
    is_written = np.zeros(tape.size, dtype=bool)
    runs = runs[: _find_runs(is_product, owner, slots[0].copy(), addresses, is_written, runs)]
    rows, starts = _encoded(runs, elements)
    setup, rest = np.split(rows, [starts[elements.places_of("stop")[0] + 1]])
    return Layout(setup, rest, places[source], size)


def _encoded(runs: NDArray[np.int32], elements: Elements) -> tuple[NDArray[np.int32], Any]:
    """The rows end to end, and where each instruction starts among them.

    Short counts and the usual strides are part of the codes, except in the set-up.
    """
    numbers = {formula: i for i, formula in enumerate(dict.fromkeys(elements.formulas))}
    formulas, number = (
        list(numbers),
        np.array([numbers[x] for x in elements.formulas])[runs[:, OWNER]],
    )
    arrays, longest = np.array([(one.arrays, _most_implied(one)) for one in formulas])[number].T
    strides, is_tuned = runs[:, STRIDES:], runs[:, OWNER] > elements.places_of("stop")[0]
    is_usual = ((strides == 0) | (strides == VECTOR_BYTES)) & is_tuned[:, None]
    # A product whose result stays put is a sum, which its code must say.
    is_usual[:, 0] |= strides[:, 0] == 0
    is_implied = np.column_stack([runs[:, COUNT] <= longest * is_usual.all(axis=1), is_usual])
    implied = np.where(is_implied, runs[:, COUNT:], -1)
    keys = np.column_stack([number, runs[:, ADDS], implied]).astype(np.int32)
    _, firsts, which = np.unique(keys.view(f"V{keys[0].nbytes}").ravel(), True, True)
    kinds = []
    for own, adds, *known in keys[firsts].tolist():
        length, *steps = (None if x < 0 else x for x in known[: 1 + formulas[own].arrays])
        kinds.append(Kind(formulas[own], bool(adds), length, tuple(steps)))
    has_array = np.arange(MOST_ARRAYS) < arrays[:, None]
    is_field = np.column_stack([arrays > 0, has_array, ~is_implied[:, 0], ~is_usual & has_array])
    first_runs = np.searchsorted(runs[:, OWNER], np.arange(len(elements.formulas)))
    starts = np.append(0, np.cumsum(is_field.sum(axis=1)))[first_runs]
    for begin, end in elements.loops():
        runs[first_runs[end], COUNT] = starts[end] - starts[begin]
    runs[:, ADDS] = np.array(codes_of(kinds))[which]
    return runs[:, ADDS:][is_field], starts


def _most_implied(formula: Formula) -> int:
    """The longest count that a code may imply. A loop's end has a distance in its place."""
    return 0 if formula.name == "repeat_if" else MOST_UNROLLED if formula.is_cheap else 1


def _places(tape: Tape, elements: Elements, lasting: Slots) -> tuple[Any, int]:
    """Each slot's place in memory, and the memory's size. A block takes the place of a dead one."""
    owner, slots, count = elements.owner, elements.slots, len(elements.formulas)
    starts = np.array(tape.block_starts)
    sizes = np.diff(starts, append=tape.size)
    block_of = np.repeat(np.arange(starts.size), sizes)
    born, dies = (np.full(starts.size, x, owner.dtype) for x in (count, -1))
    for blocks in block_of[slots]:
        np.minimum.at(born, blocks, owner)
        np.maximum.at(dies, blocks, owner)
    for begin, end in elements.loops():
        dies[(born < begin) & (begin <= dies) & (dies < end)] = end
    born[born < elements.places_of("stop")[0]] = -1
    dies[block_of[lasting]] = count
    is_input = np.ones(starts.size, dtype=bool)
    is_input[block_of[slots[0]]] = False
    born[is_input] = -1
    dies[(born < 0) & (dies >= 0)] = count

    stored = np.concatenate([own.ravel() for own, _ in tape.stored])
    dies[block_of[stored]] = -1
    size, first = -(-stored.size // WIDTH) * WIDTH, np.zeros(starts.size, dtype=np.int64)
    used = np.flatnonzero(dies >= 0)
    events = np.argsort(np.concatenate([born[used], dies[used] + 0.5]), kind="stable")
    free: defaultdict[int, list[int]] = defaultdict(list)
    for event, block in zip(events.tolist(), used[events % used.size].tolist(), strict=True):
        doubles = int(sizes[block]) * WIDTH
        if event >= used.size:
            free[doubles].append(first[block])
        elif free[doubles]:
            first[block] = free[doubles].pop()
        else:
            first[block], size = size, size + doubles
    places = first[block_of] + (np.arange(tape.size) - starts[block_of]) * WIDTH
    places[stored] = np.arange(stored.size)
    return places, size


@entry_point
def _find_runs(
    is_product: Any, owner: Any, results: Slots, addresses: Any, is_written: Any, runs: Any
) -> int:
    """Join elements into runs, and return how many there are.

    The first product that goes to a slot is stored and later ones are added, so nothing is cleared.
    """
    count, start = 0, 0
    while start < owner.size:
        row, may_add, adds = runs[count], is_product[owner[start]], is_written[results[start]]
        end = start + 1
        is_written[results[start]] = True
        for array in range(MOST_ARRAYS):
            row[OFFSETS + array], row[STRIDES + array] = addresses[start, array], 0
        while end < owner.size and owner[end] == owner[start]:
            is_sum = results[end] == results[start]
            fits = not may_add or is_sum or is_written[results[end]] == adds
            for array in range(MOST_ARRAYS if end > start + 1 else 0):
                fits &= addresses[end, array] - addresses[end - 1, array] == row[STRIDES + array]
            if not fits:
                break
            for array in range(MOST_ARRAYS):
                row[STRIDES + array] = addresses[end, array] - addresses[end - 1, array]
            is_written[results[end]] = True
            end += 1
        row[OWNER], row[ADDS], row[COUNT] = owner[start], may_add and adds, end - start
        count, start = count + 1, end
    return count
