"""The tape: a record of array operations, made by running plain Python on traced arrays.

Every number has a slot on the tape, and a traced array is only an array of slots. So indexing,
broadcasting and stacking cost nothing when the tape is replayed.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = Any
"""A traced array, a NumPy array or a number. Code that is written for one runs on all three."""
Slots = NDArray[np.int32]
OPERATIONS: dict[str, "Operation"] = {}
_TAPE: ContextVar["Tape | None"] = ContextVar("tape", default=None)


@dataclass(frozen=True, eq=False)
class Operation:
    """A function of each element of its operands. `operations.py` has the table of them."""

    name: str
    on_numbers: Callable[..., Any] | None = None
    on_lanes: Callable[..., Any] | None = None
    gradients: Sequence[Callable[..., tuple[Array, Array]] | None] | None = ()
    """For each operand, two factors of what it adds to that operand's gradient.

    Each takes the gradient in the result, the result and the operands. An operand with none gets
    no gradient. None in place of them all means that the operation cannot be differentiated.
    """

    def __post_init__(self) -> None:
        OPERATIONS[self.name] = self

    def __call__(self, *operands: Array) -> Array:
        """Recorded if any operand is traced, and otherwise worked out now."""
        for operand in operands:
            if isinstance(operand, Traced):
                return operand.tape.apply(self, operands)
        assert self.on_numbers is not None
        return self.on_numbers(*operands)


class Instruction(NamedTuple):
    """One use of an operation. A product whose result has been written before is added to it."""

    operation: Operation
    slots: Slots
    """The result's and then each operand's, broadcast to one shape."""
    varies: tuple[bool, ...]
    """Of each operand."""


def _operator(name: str, identity: float | None = None, reflected: bool = False) -> Any:
    def method(self: "Traced", other: Array) -> Array:
        if isinstance(other, int | float) and other == identity:
            return self
        return self.tape.apply(OPERATIONS[name], (other, self) if reflected else (self, other))

    return method


class Traced:
    """An array whose numbers are not known until the tape is replayed. It acts as NumPy's do."""

    __slots__ = ("factors", "slots", "tape", "varies")
    # Makes NumPy leave `array * traced` to this class.
    __array_ufunc__ = None

    def __init__(self, tape: "Tape", slots: Any, varies: bool) -> None:
        self.tape, self.slots, self.varies = tape, np.asarray(slots), varies
        self.factors: Sequence[Traced] | None = None

    __add__, __radd__ = _operator("add", 0), _operator("add", 0, True)
    __sub__, __rsub__ = _operator("subtract", 0), _operator("subtract", None, True)
    __mul__, __rmul__ = _operator("multiply", 1), _operator("multiply", 1, True)
    __truediv__, __rtruediv__ = _operator("divide", 1), _operator("divide", None, True)
    __lt__, __gt__ = _operator("less"), _operator("less", None, True)
    __le__, __ge__ = _operator("less_or_equal"), _operator("less_or_equal", None, True)

    def __neg__(self) -> Array:
        return self * -1.0

    def __abs__(self) -> Array:
        return OPERATIONS["maximum"](self, -self)

    def __pow__(self, power: Array) -> Array:
        if isinstance(power, int) and power > 0:
            return math.prod([self] * power)
        return OPERATIONS["exp"](power * OPERATIONS["log"](self))

    def __rpow__(self, base: Array) -> Array:
        return OPERATIONS["exp"](self * OPERATIONS["log"](base))

    def __matmul__(self, other: Array) -> Array:
        return _matrix_product(self, other)

    def __rmatmul__(self, other: Array) -> Array:
        return _matrix_product(other, self)

    def __bool__(self) -> bool:
        raise TypeError("A traced number has no value yet: choose with `where`, and not with `if`.")

    def __getitem__(self, index: Any) -> "Traced":
        return Traced(self.tape, self.slots[index], self.varies)

    def __len__(self) -> int:
        return len(self.slots)

    def __iter__(self) -> Iterator["Traced"]:
        return (self[i] for i in range(len(self)))

    @property
    def shape(self) -> tuple[int, ...]:
        """As in NumPy, as are the rest."""
        return self.slots.shape

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return self.slots.ndim

    @property
    def size(self) -> int:
        """The number of elements."""
        return self.slots.size

    @property
    def T(self) -> "Traced":
        """With the axes reversed."""
        return Traced(self.tape, self.slots.T, self.varies)

    def reshape(self, *shape: int) -> "Traced":
        """The same elements in another shape."""
        return Traced(self.tape, self.slots.reshape(shape), self.varies)

    def sum(self, axis: int | tuple[int, ...] | None = None, keepdims: bool = False) -> "Traced":
        """The sum of a product is taken as a dot product, so the product is never stored."""
        if not self.size:
            return self.tape.traced(np.zeros(self.shape).sum(axis, keepdims=keepdims))
        every = range(self.ndim) if axis is None else np.atleast_1d(axis) % self.ndim
        kept = [1 if i in every else n for i, n in enumerate(self.shape)]
        result = self.summed_into(kept, lambda sums: sums)
        left = [n for i, n in enumerate(kept) if i not in every]
        return result if keepdims else result.reshape(*left)

    def summed_into(self, shape: Sequence[int], place: Callable[["Traced"], "Traced"]) -> "Traced":
        """Sums of this shape. `place` indexes them, so that each element meets its own."""
        factors = self.factors or (self, self.tape.one)
        is_shared = shape[:1] == [*self.shape[:1]] and is_constant(self.slots)
        if is_shared:
            whole = [np.broadcast_to(one.slots, self.shape)[:1] for one in factors]
            factors = [
                Traced(self.tape, x, one.varies) for x, one in zip(whole, factors, strict=True)
            ]
        result = self.tape.new([1, *shape[1:]] if is_shared else shape, self.varies)
        self.tape.add_product(place(result), *factors)
        return Traced(self.tape, np.broadcast_to(result.slots, shape), self.varies)


def _matrix_product(left: Array, right: Array) -> Array:
    """`right` is a vector or a matrix."""
    return (left * right).sum(-1) if right.ndim == 1 else (left[..., None] * right).sum(-2)


class Tape:
    """Instructions in order. What depends on data alone goes in `setup`, which is run once."""

    def __init__(self) -> None:
        self.setup: list[Instruction] = []
        self.instructions: list[Instruction] = []
        self.size = 0
        self.block_starts: list[int] = []
        """Slots that were made together are stored together."""
        self.stored: list[tuple[Slots, Any]] = []
        """Data and constants, which are stored once for all points. Data have None as value."""
        self.tables: dict[int, Slots] = {}
        """Where each array of them is stored, by the first slot of its copy for the points."""
        self.kept: list[Slots] = []
        """What a loop carries, which is needed even though nothing after it may use it."""
        self.known: dict[Any, Traced] = {}
        self.one = self.traced(1.0)

    def new(self, shape: Sequence[int], varies: bool = True) -> Traced:
        """A block of slots that nothing has written yet."""
        start = self.size
        self.block_starts.append(start)
        self.size += math.prod(shape)
        return Traced(self, np.arange(start, self.size, dtype=np.int32).reshape(shape), varies)

    def data(self, shape: Sequence[int], value: Any = None) -> Traced:
        """An array that is the same for every point."""
        stored, result = self.new(shape, False), self.new(shape, False)
        self.stored.append((stored.slots, value))
        self.tables[self.block_starts[-1]] = stored.slots
        self.record(OPERATIONS["spread"], result, (stored,))
        return result

    def traced(self, value: Array) -> Traced:
        """A number or a NumPy array becomes a constant."""
        if isinstance(value, Traced):
            return value
        array = np.asarray(value, dtype=float)
        key = array.shape, array.tobytes()
        if key not in self.known:
            self.known[key] = self.data(array.shape, array)
        return self.known[key]

    def apply(self, operation: Operation, given: Sequence[Array]) -> Traced:
        """Nothing is worked out twice, nor along an axis on which no operand changes."""
        operands = [self.traced(one) for one in given]
        key = operation, *((one.shape, one.slots.tobytes()) for one in operands)
        if key not in self.known:
            varies = any(one.varies for one in operands)
            distinct = [Traced(self, _distinct(one.slots), one.varies) for one in operands]
            shape, whole = _joint_shape(distinct), _joint_shape(operands)
            result = self.known[key] = self.new(shape, varies)
            self.record(operation, result, distinct)
            if shape != whole:
                result.slots = np.broadcast_to(result.slots, whole)
            if operation.name == "multiply":
                result.factors = operands
        return self.known[key]

    def add_product(self, result: Traced, first: Array, second: Array) -> None:
        """Where a slot of the result stands more than once, the products are summed."""
        self.record(OPERATIONS["multiply"], result, (self.traced(first), self.traced(second)))

    def record(self, operation: Operation, result: Traced, operands: Sequence[Traced]) -> None:
        """Add one instruction."""
        arrays = (result, *operands)
        slots = np.empty((len(arrays), *_joint_shape(arrays)), np.int32)
        for row, array in enumerate(arrays):
            slots[row] = array.slots
        if slots.size:
            instruction = Instruction(operation, slots, tuple(one.varies for one in operands))
            (self.instructions if result.varies else self.setup).append(instruction)


def _joint_shape(arrays: Sequence[Traced]) -> tuple[int, ...]:
    return _broadcast_shapes(*[one.slots.shape for one in arrays])


_broadcast_shapes = lru_cache(2**12)(np.broadcast_shapes)


def is_constant(slots: Slots) -> bool:
    """Whether the first axis has several elements, which are all the same."""
    if slots.ndim == 0 or len(slots) < 2 or not slots.size:
        return False
    return slots.flat[0] == slots[-1].flat[0] and bool((slots == slots[0]).all())


def _distinct(slots: Slots) -> Slots:
    """With each axis on which nothing changes cut to one element."""
    if 0 in slots.strides:
        slots = slots[tuple(slice(1 if stride == 0 else None) for stride in slots.strides)]
    return slots[:1] if is_constant(slots) else slots


def current_tape() -> Tape | None:
    """The tape that this thread is recording, if it is recording one."""
    return _TAPE.get()


@contextmanager
def recording() -> Iterator[Tape]:
    """A new tape, which is the current one inside the block."""
    token = _TAPE.set(tape := Tape())
    try:
        yield tape
    finally:
        _TAPE.reset(token)
