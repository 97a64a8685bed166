"""The machine code that replays rows, at four points at once. All models share it.

A row holds a code, the offsets in bytes of its result and operands, and whatever of its count and
strides the code does not imply. Each code has a small function that works along the run, and then
jumps to the next row's. A function is compiled when a process first needs it.
"""

import ctypes
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from llvmlite import binding, ir
from numba.core.compiler_lock import global_compiler_lock

from stockflow.autodiff import lanes
from stockflow.autodiff.lanes import DOUBLE, VECTOR, WIDTH, WORD, Lanes
from stockflow.autodiff.tape import OPERATIONS

VECTOR_BYTES = 8 * WIDTH
# Short runs of these are written out, since a loop would cost as much as they do.
CHEAP = {"add", "subtract", "multiply", "divide", "copy", "hold", "soft_cap", "soft_cap_derivative"}
MOST_ARRAYS = 6
MOST_UNROLLED = 16
MOST_CODES = 2**16
FIELD, BYTE = ir.IntType(32), ir.IntType(8)
SIGNATURE = ir.FunctionType(ir.VoidType(), [FIELD.as_pointer(), BYTE.as_pointer()])

_FUNCTIONS = np.zeros(MOST_CODES, np.int64)
_CODES: dict["Kind", int] = {}


class Formula(NamedTuple):
    """An operation, some of whose operands may be worked out on the spot."""

    name: str
    inner: tuple["Formula | None", ...]
    """For each operand, its own formula, or None if it is read."""

    @property
    def arrays(self) -> int:
        """How many it reads, and its result."""
        return 1 + sum(one.arrays - 1 if one else 1 for one in self.inner)

    @property
    def is_cheap(self) -> bool:
        """Whether it takes only a few instructions."""
        return self.name in CHEAP and all(one.is_cheap for one in self.inner if one)

    def operands(self, read: Iterator[Lanes]) -> list[Lanes]:
        """From the arrays that are read, in order."""
        return [one.value(read) if one else next(read) for one in self.inner]

    def value(self, read: Iterator[Lanes]) -> Lanes:
        """Emit its instructions."""
        function = OPERATIONS[self.name].on_lanes
        assert function is not None
        return function(*self.operands(read))


class Kind(NamedTuple):
    """What a code implies. A row has a field for each None."""

    formula: Formula
    adds: bool
    """Whether a product is added to its result."""
    length: int | None
    strides: tuple[int | None, ...]
    """Of the result, and then of each operand."""

    @property
    def fields(self) -> int:
        """How many each of its rows has."""
        return 1 + len(self.strides) + (self.length, *self.strides).count(None)


class _Writer:
    """Writes the function of one kind of row."""

    def __init__(self, function: Any, kind: Kind) -> None:
        self.builder, self.kind = ir.IRBuilder(function.append_basic_block()), kind
        self.row, memory = function.args
        fields = (self.field(self.row, i) for i in range(1, kind.fields))
        self.starts = [self.builder.gep(memory, [next(fields)]) for _ in kind.strides]
        given = (kind.length, *kind.strides)
        self.count, *self.strides = (next(fields) if x is None else WORD(x) for x in given)
        self.memory = memory

    def field(self, row: Any, number: int) -> Any:
        return self.builder.sext(self.builder.load(self.builder.gep(row, [WORD(number)])), WORD)

    def load(self, place: Any) -> Lanes:
        vector = self.builder.bitcast(place, VECTOR.as_pointer())
        return Lanes(self.builder, self.builder.load(vector))

    def store(self, number: Lanes, place: Any) -> None:
        self.builder.store(number.value, self.builder.bitcast(place, VECTOR.as_pointer()))

    def reader(self) -> Callable[[Sequence[Any]], Iterator[Lanes]]:
        """It loads the operands from their places. One that stays put is loaded only once."""
        pairs = list(zip(self.starts, self.kind.strides, strict=True))[1:]
        singles = [self.load(start) if stride == 0 else None for start, stride in pairs]
        return lambda places: (
            x or self.load(at) for x, at in zip(singles, places[1:], strict=True)
        )

    def each(self, body: Callable[..., Any], *carried: Any) -> Sequence[Any]:
        """Call `body` along the run, with each array's place and with what it returned last."""
        builder, pairs = self.builder, list(zip(self.starts, self.strides, strict=True))
        if self.kind.length is not None:
            for i in range(self.kind.length):
                places = [builder.gep(start, [_times(builder, step, i)]) for start, step in pairs]
                carried = body(places, *carried)
            return carried
        before, firsts = builder.block, (WORD(0), *carried)
        builder.branch(loop := builder.append_basic_block())
        builder.position_at_end(loop)
        i, *state = phis = [builder.phi(first.type) for first in firsts]
        carried = body(
            [builder.gep(start, [builder.mul(step, i)]) for start, step in pairs], *state
        )
        following = builder.add(i, WORD(1))
        for phi, first, later in zip(phis, firsts, (following, *carried), strict=True):
            phi.add_incoming(first, before)
            phi.add_incoming(later, builder.block)
        after = builder.append_basic_block()
        builder.cbranch(builder.icmp_signed("!=", following, self.count), loop, after)
        builder.position_at_end(after)
        return carried

    def write(self) -> None:
        name, builder, distance = self.kind.formula.name, self.builder, WORD(self.kind.fields)
        if name == "stop":
            builder.ret_void()
            return
        if name == "repeat_if":
            # Its count is the distance back to the loop's beginning.
            again = lanes.count_true(self.load(self.starts[1]) > 0, "!=", 0)
            distance = builder.select(again, builder.neg(self.count), distance)
        elif name in ("spread", "look_up"):
            self.gathered(has_offset=name == "look_up")
        elif name == "multiply" and self.kind.strides[0] == 0 and self.kind.length != 1:
            self.summed()
        elif name not in ("begin_loop", "replay"):
            self.element_by_element()
        row = self.row if name == "replay" else builder.gep(self.row, [distance])
        table = WORD(_FUNCTIONS.ctypes.data).inttoptr(SIGNATURE.as_pointer().as_pointer())
        following = builder.load(builder.gep(table, [self.field(row, 0)]))
        builder.call(following, [row, self.memory], tail="musttail")
        builder.ret_void()

    def element_by_element(self) -> None:
        formula, read = self.kind.formula, self.reader()

        def body(places: Sequence[Any]) -> tuple[()]:
            if self.kind.adds:
                first, second = formula.operands(read(places))
                self.store(lanes.multiply_add(first, second, self.load(places[0])), places[0])
            else:
                self.store(formula.value(read(places)), places[0])
            return ()

        self.each(body)

    def summed(self) -> None:
        """Products that all go to one number. Two sums take turns, so that neither waits."""
        builder, read, result = self.builder, self.reader(), self.starts[0]

        def body(places: Sequence[Any], this: Any, other: Any) -> tuple[Any, Any]:
            first, second = self.kind.formula.operands(read(places))
            return other, lanes.multiply_add(first, second, Lanes(builder, this)).value

        before = self.load(result).value if self.kind.adds else VECTOR(0.0)
        self.store(Lanes(builder, builder.fadd(*self.each(body, VECTOR(0.0), before))), result)

    def gathered(self, has_offset: bool) -> None:
        """From numbers that are stored once. Each lane may look its own distance further on."""
        builder, offsets = self.builder, [WORD(0)] * WIDTH
        if has_offset:
            whole = builder.fptosi(self.load(self.starts[2]).value, lanes.WORDS)
            offsets = [builder.extract_element(whole, WORD(lane)) for lane in range(WIDTH)]

        def body(places: Sequence[Any]) -> tuple[()]:
            numbers, first = VECTOR(0.0), builder.bitcast(places[1], DOUBLE.as_pointer())
            for lane, offset in enumerate(offsets):
                number = builder.load(builder.gep(first, [offset]))
                numbers = builder.insert_element(numbers, number, WORD(lane))
            self.store(Lanes(builder, numbers), places[0])
            return ()

        self.each(body)


def _times(builder: Any, stride: Any, count: int) -> Any:
    is_known = isinstance(stride, ir.Constant)
    return WORD(stride.constant * count) if is_known else builder.mul(stride, WORD(count))


def codes_of(kinds: Sequence[Kind]) -> list[int]:
    """Each kind's code. Those that are new to this process are compiled."""
    # LLVM is not safe to enter while another thread compiles, here or in numba.
    with global_compiler_lock:
        module, first = ir.Module(), len(_CODES)
        new = dict(enumerate((kind for kind in dict.fromkeys(kinds) if kind not in _CODES), first))
        for code, kind in new.items():
            _Writer(ir.Function(module, SIGNATURE, f"row_{code}"), kind).write()
        if new:
            _engine().add_module(binding.parse_assembly(str(module)))
            _engine().finalize_object()
        for code, kind in new.items():
            _FUNCTIONS[code], _CODES[kind] = _engine().get_function_address(f"row_{code}"), code
        return [_CODES[kind] for kind in kinds]


@cache
def replay_address() -> int:
    """Of the C function replay(rows, memory)."""
    return int(_FUNCTIONS[codes_of([Kind(Formula("replay", ()), False, 1, ())])[0]])


def replay_from_python(rows: int, memory: int) -> None:
    """The same function, given addresses."""
    ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)(replay_address())(rows, memory)


@cache
def _engine() -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    features = binding.get_host_cpu_features().flatten()
    target = binding.Target.from_triple(binding.get_process_triple())
    processor = target.create_target_machine(binding.get_host_cpu_name(), features, jit=True)
    return binding.create_mcjit_compiler(binding.parse_assembly(""), processor)
