"""The machine code that replays rows, at four points at once. It is the same for every model.

A row holds a code, a count, and then an offset and a stride in bytes for the result and for each
operand. Each code has a function that loops over the run, and then jumps to the next row's.
"""

import ctypes
import inspect
import threading
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from llvmlite import binding, ir

from stockflow.autodiff import lanes, operations
from stockflow.autodiff.lanes import DOUBLE, VECTOR, WIDTH, WORD, Lanes
from stockflow.autodiff.tape import MOST_OPERANDS, OPERATIONS

FIELDS = 2 + 2 * (1 + MOST_OPERANDS)
# A product is stored, added to its result, or summed along the run into one number.
NAMES = (operations.multiply.name, "add_product", "sum", "add_sum")
MULTIPLY, ADD_PRODUCT, SUM, ADD_SUM = range(4)
CODES = {name: code for code, name in enumerate(dict.fromkeys((*NAMES, *OPERATIONS)))}

FIELD, BYTE = ir.IntType(32), ir.IntType(8)
SIGNATURE = ir.FunctionType(ir.VoidType(), [FIELD.as_pointer(), BYTE.as_pointer()])
_LOCK = threading.Lock()


class _Handler:
    """Writes the function of one code."""

    def __init__(self, function: Any, table: Any) -> None:
        self.builder = ir.IRBuilder(function.append_basic_block())
        self.table, (self.row, self.memory) = table, function.args

    def field(self, number: int, row: Any = None) -> Any:
        place = self.builder.gep(row or self.row, [FIELD(number)])
        return self.builder.sext(self.builder.load(place), WORD)

    def start(self, array: int) -> Any:
        return self.builder.gep(self.memory, [self.field(2 + 2 * array)])

    def load(self, place: Any, kind: Any = VECTOR) -> Lanes:
        return Lanes(self.builder, self.builder.load(self.builder.bitcast(place, kind.as_pointer())))

    def store(self, number: Lanes, place: Any) -> None:
        self.builder.store(number.value, self.builder.bitcast(place, VECTOR.as_pointer()))

    def each(self, arrays: Sequence[int], body: Callable[..., Any], *carried: Any) -> list[Any]:
        """Call `body` with each array's place and with what it returned last, along the run."""
        builder = self.builder
        strides = [self.field(3 + 2 * array) for array in arrays]
        firsts, before = [self.field(1), *map(self.start, arrays), *carried], builder.block
        builder.branch(loop := builder.append_basic_block())
        builder.position_at_end(loop)
        left, *state = phis = [builder.phi(first.type) for first in firsts]
        passed = list(body(*state) or ())
        moved = [builder.gep(*pair) for pair in zip(state, ([s] for s in strides), strict=False)]
        nexts = [builder.sub(left, WORD(1)), *moved, *passed]
        for phi, first, following in zip(phis, firsts, nexts, strict=True):
            phi.add_incoming(first, before)
            phi.add_incoming(following, builder.block)
        after = builder.append_basic_block()
        builder.cbranch(builder.icmp_signed("!=", nexts[0], WORD(0)), loop, after)
        builder.position_at_end(after)
        return passed

    def go_on(self, rows: Any) -> None:
        """Jump to the function of the row that is this many rows further."""
        builder = self.builder
        row = builder.gep(self.row, [builder.mul(rows, WORD(FIELDS))])
        function = builder.load(builder.gep(self.table, [WORD(0), self.field(0, row)]))
        builder.call(function, [row, self.memory], tail="musttail")
        builder.ret_void()

    def write(self, name: str) -> None:
        if name == "stop":
            self.builder.ret_void()
            return
        rows = WORD(1)
        if name == "repeat_if":
            again = lanes.count_true(self.load(self.start(1)) > 0, "!=", 0)
            rows = self.builder.select(again, self.builder.neg(self.field(1)), rows)
        elif name in ("sum", "add_sum"):
            self.summed(adds=name == "add_sum")
        elif name == "add_product":
            self.element_by_element(lambda y, a, b: lanes.multiply_add(a, b, y), (0, 1, 2))
        elif name in ("spread", "look_up"):
            self.gathered(has_offset=name == "look_up")
        elif function := OPERATIONS[name].on_lanes:
            self.element_by_element(function, range(1, 1 + len(inspect.signature(function).parameters)))
        self.go_on(rows)

    def element_by_element(self, function: Callable[..., Lanes], read: Sequence[int]) -> None:
        def body(*places: Any) -> None:
            self.store(function(*(self.load(places[array]) for array in read)), places[0])

        self.each(range(max(read) + 1), body)

    def summed(self, adds: bool) -> None:
        """Two sums take turns, so that neither waits for its last addition."""

        def body(a: Any, b: Any, this: Any, other: Any) -> tuple[Any, Any]:
            return other, lanes.multiply_add(self.load(a), self.load(b), Lanes(self.builder, this)).value

        result = self.start(0)
        sums = self.each((1, 2), body, VECTOR(0.0), self.load(result).value if adds else VECTOR(0.0))
        self.store(Lanes(self.builder, self.builder.fadd(*sums)), result)

    def gathered(self, has_offset: bool) -> None:
        """From numbers that are stored once. Each lane may look its own distance further on."""
        builder, offsets = self.builder, [WORD(0)] * WIDTH
        if has_offset:
            whole = builder.fptosi(self.load(self.start(2)).value, lanes.WORDS)
            offsets = [builder.extract_element(whole, WORD(lane)) for lane in range(WIDTH)]

        def body(result: Any, source: Any) -> None:
            numbers, first = VECTOR(0.0), builder.bitcast(source, DOUBLE.as_pointer())
            for lane, offset in enumerate(offsets):
                number = builder.load(builder.gep(first, [offset]))
                numbers = builder.insert_element(numbers, number, WORD(lane))
            self.store(Lanes(builder, numbers), result)

        self.each((0, 1), body)


def replay_address() -> int:
    """Of the C function replay(rows, memory). Compiling it takes a fraction of a second."""
    with _LOCK:
        return int(_engine().get_function_address("replay"))


def replay_from_python(rows: int, memory: int) -> None:
    """The same function, given addresses."""
    ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)(replay_address())(rows, memory)


@cache
def _engine() -> Any:
    from numba.core.compiler_lock import global_compiler_lock

    module = ir.Module("tape")
    functions = [ir.Function(module, SIGNATURE, f"row_{name}") for name in CODES]
    form = ir.ArrayType(SIGNATURE.as_pointer(), len(functions))
    table = ir.GlobalVariable(module, form, "handlers")
    table.initializer, table.global_constant, table.linkage = form(functions), True, "internal"
    for name, function in zip(CODES, functions, strict=True):
        _Handler(function, table).write(name)
    _Handler(ir.Function(module, SIGNATURE, "replay"), table).go_on(WORD(0))
    # LLVM is not safe to enter while another thread compiles with numba.
    with global_compiler_lock:
        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        features = binding.get_host_cpu_features().flatten()
        target = binding.Target.from_triple(binding.get_process_triple())
        processor = target.create_target_machine(binding.get_host_cpu_name(), features, jit=True)
        engine = binding.create_mcjit_compiler(binding.parse_assembly(str(module)), processor)
        engine.finalize_object()
    return engine
