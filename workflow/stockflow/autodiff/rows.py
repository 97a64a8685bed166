"""From a tape to the rows that the machine replays.

A row is one operation on a run of evenly spaced numbers. On the way, what no result needs is
dropped, plain copies are skipped, and storage is used again, so that it stays in the cache.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockflow.autodiff import operations
from stockflow.autodiff.lanes import WIDTH
from stockflow.autodiff.machine import (
    MOST_UNROLLED,
    PRODUCTS,
    UNROLLED,
    VECTOR_BYTES,
    Kind,
    arrays_of,
    codes_of,
)
from stockflow.autodiff.tape import MOST_OPERANDS, OPERATIONS, Instruction, Slots, Tape
from stockflow.compilation import entry_point

DOUBLE_BYTES = 8
CONTROLS = (operations.begin_loop, operations.repeat_if, operations.stop)
ARRAYS = 1 + MOST_OPERANDS
CODES = {name: code for code, name in enumerate(dict.fromkeys((*PRODUCTS, *OPERATIONS)))}
MULTIPLY, ADD_PRODUCT, SUM, ADD_SUM = range(len(PRODUCTS))
# A run's columns: its operation, each array's offset, its count, and each array's stride.
OFFSETS, COUNT, STRIDES = 1, 1 + ARRAYS, 2 + ARRAYS


class Layout(NamedTuple):
    """A tape that is ready to replay. Places count doubles from the start of its memory."""

    setup: NDArray[np.int32]
    rows: NDArray[np.int32]
    places: NDArray[np.int64]
    """By slot."""
    size: int


def lay_out(tape: Tape, inputs: Slots, outputs: Slots) -> Layout:
    """The rows that lead from the inputs to the outputs."""
    stop = Instruction(operations.stop, tape.one.slots.reshape(1, 1), ())
    codes, parts = _needed([*tape.setup, stop, *tape.instructions, stop], outputs, tape)
    slots = np.full((ARRAYS, sum(part.shape[1] for part in parts)), tape.one.slots, np.int32)
    ends = np.cumsum([part.shape[1] for part in parts])
    for part, end in zip(parts, ends, strict=True):
        slots[: len(part), end - part.shape[1] : end] = part
    owner = np.repeat(np.arange(len(parts), dtype=np.int32), np.diff(ends, prepend=0))
    source, is_copy = _copies(codes, slots, owner, tape)
    slots, owner = source[slots[:, ~is_copy[owner]]], owner[~is_copy[owner]]
    lasting = np.concatenate([inputs, source[outputs]])
    places, size = _places(tape, codes, slots, owner, lasting)
    if size * DOUBLE_BYTES > np.iinfo(np.int32).max:
        raise MemoryError("The model needs over 2 GB for one evaluation.")
    runs = np.empty((owner.size, STRIDES + ARRAYS), np.int32)
    addresses = np.ascontiguousarray((places * DOUBLE_BYTES).astype(np.int32)[slots].T)
    is_written = np.zeros(tape.size, dtype=bool)
    runs = runs[: _find_runs(codes, owner, slots[0].copy(), addresses, is_written, runs)]
    setup, rows = np.split(runs, [np.argmax(runs[:, 0] == CODES["stop"]) + 1])
    return Layout(
        _encoded(setup, is_tuned=False), _encoded(rows, is_tuned=True), places[source], size
    )


def _encoded(runs: NDArray[np.int32], is_tuned: bool) -> NDArray[np.int32]:
    """The rows end to end. If tuned, short counts and usual strides are part of the codes."""
    names, (operation, count), strides = list(CODES), runs[:, [0, COUNT]].T, runs[:, STRIDES:]
    longest = np.array([MOST_UNROLLED if name in UNROLLED else 1 for name in names])
    longest[CODES["repeat_if"]] = 0
    is_usual = ((strides == 0) | (strides == VECTOR_BYTES)) & is_tuned
    is_implied = np.column_stack(
        [count <= np.where(is_usual.all(1), longest[operation], 0), is_usual]
    )
    implied = np.where(is_implied, runs[:, COUNT:], -1)
    keys = np.ravel_multi_index((operation, *(implied.T + 1)), [len(names), *[64] * (1 + ARRAYS)])
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    kinds = []
    for row in firsts:
        name, known = names[operation[row]], [None if x < 0 else x for x in implied[row].tolist()]
        kinds.append(Kind(name, known[0], tuple(known[1 : 1 + arrays_of(name)])))
    has_array = np.arange(ARRAYS) < np.array([len(kind.strides) for kind in kinds])[which, None]
    is_field = np.column_stack([operation >= 0, has_array, ~is_implied])
    is_field[:, STRIDES:] &= has_array
    starts = np.cumsum(is_field.sum(axis=1)) - is_field.sum(axis=1)
    for begin, end in _loops(operation):
        runs[end, COUNT] = starts[end] - starts[begin]
    runs[:, 0] = np.array(codes_of(kinds))[which]
    return runs[is_field]


def _needed(
    instructions: list[Instruction], outputs: Slots, tape: Tape
) -> tuple[NDArray[np.int32], list[Slots]]:
    """The code of each instruction that an output depends on, and the elements that it needs."""
    is_needed, codes, parts = np.zeros(tape.size, dtype=bool), [], []
    is_needed[np.concatenate([outputs, *tape.kept])] = True
    for operation, slots, _ in reversed(instructions):
        slots = _in_long_runs(slots)
        wanted = is_needed[slots[0]]
        if operation not in CONTROLS and np.count_nonzero(wanted) < wanted.size:
            slots = slots[:, wanted]
        if slots.size:
            is_needed[slots[1:]] = True
            codes.append(CODES[operation.name])
            parts.append(slots)
    return np.array(codes[::-1], np.int32), parts[::-1]


def _in_long_runs(slots: Slots) -> Slots:
    """The elements in a row. The last axis runs fastest, unless another makes far fewer runs."""
    best = slots.reshape(len(slots), -1)
    if slots.ndim < 3 or best.shape[1] <= max(max(slots.shape[1:]), 4 * MOST_UNROLLED):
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


def _copies(codes: Any, slots: Slots, owner: Any, tape: Tape) -> tuple[Slots, Any]:
    """Each slot's source, and the instructions that only multiply by 1 and so can be skipped."""
    writes = np.bincount(slots[0], minlength=tape.size)
    is_plain = (slots[2] == tape.one.slots) & (writes[slots[0]] == 1)
    is_copy = (codes == MULTIPLY) & (np.bincount(owner, ~is_plain, codes.size) == 0)
    source = np.arange(tape.size, dtype=np.int32)
    source[slots[0, is_copy[owner]]] = slots[1, is_copy[owner]]
    while ((further := source[source]) != source).any():
        source = further
    return source, is_copy


def _loops(codes: Any) -> list[tuple[int, int]]:
    """Where each loop begins and ends, the inner ones first."""
    opened, loops = [], []
    for i in np.flatnonzero(np.isin(codes, (CODES["begin_loop"], CODES["repeat_if"]))).tolist():
        if codes[i] == CODES["begin_loop"]:
            opened.append(i)
        else:
            loops.append((opened.pop(), i))
    return loops


def _places(tape: Tape, codes: Any, slots: Slots, owner: Any, lasting: Slots) -> tuple[Any, int]:
    """Each slot's place in memory, and the memory's size. A block takes the place of a dead one."""
    starts = np.array(tape.block_starts)
    sizes = np.diff(starts, append=tape.size)
    block_of = np.repeat(np.arange(starts.size), sizes)
    born, dies = (np.full(starts.size, x, owner.dtype) for x in (codes.size, -1))
    for blocks in block_of[slots]:
        np.minimum.at(born, blocks, owner)
        np.maximum.at(dies, blocks, owner)
    for begin, end in _loops(codes):
        dies[(born < begin) & (begin <= dies) & (dies < end)] = end
    born[born < np.argmax(codes == CODES["stop"])] = -1
    dies[block_of[lasting]] = codes.size
    is_input = np.ones(starts.size, dtype=bool)
    is_input[block_of[slots[0]]] = False
    born[is_input] = -1
    dies[(born < 0) & (dies >= 0)] = codes.size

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
    codes: Any, owner: Any, results: Slots, addresses: Any, is_written: Any, runs: Any
) -> int:
    """Join elements into runs, and return how many there are.

    The first product that goes to a slot is stored and later ones are added, so nothing is cleared.
    """
    count, start = 0, 0
    while start < owner.size:
        row, code, adds = runs[count], codes[owner[start]], is_written[results[start]]
        end = start + 1
        is_written[results[start]] = True
        for array in range(ARRAYS):
            row[OFFSETS + array], row[STRIDES + array] = addresses[start, array], 0
        while end < owner.size and owner[end] == owner[start]:
            is_sum = results[end] == results[start]
            fits = code != MULTIPLY or is_sum or is_written[results[end]] == adds
            for array in range(ARRAYS if end > start + 1 else 0):
                fits &= addresses[end, array] - addresses[end - 1, array] == row[STRIDES + array]
            if not fits:
                break
            for array in range(ARRAYS):
                row[STRIDES + array] = addresses[end, array] - addresses[end - 1, array]
            is_written[results[end]] = True
            end += 1
        if code == MULTIPLY and end > start + 1 and row[STRIDES] == 0:
            code = ADD_SUM if adds else SUM
        elif code == MULTIPLY and adds:
            code = ADD_PRODUCT
        row[0], row[COUNT] = code, end - start
        count, start = count + 1, end
    return count
