"""Four numbers at a time, for loops over the last axis of padded arrays.

In `for a in blocks(n)`, `array[y, a]` is four neighbours, and arithmetic acts on each. A loop that
the compiler vectorises by itself spends longer on its odd last steps than on a dozen ages. When
Python runs a kernel, its one block is the whole row, and NumPy does the arithmetic.
"""

import operator
from functools import partial
from typing import Any

import numba.extending
import numpy as np
from llvmlite import ir
from numba.core import cgutils, imputils, types
from numba.core.types.common import SimpleIteratorType
from numba.core.typing import templates

from stockflow import lane_functions
from stockflow.lane_functions import VECTOR, WORD, call, is_any, spread
from stockflow.padding import WIDTH

Lanes = Any
# Products may fuse with sums, but keep their order: what a year waits for is best multiplied last.
AS_WRITTEN = ["contract", "nsz"]
extending: Any = numba.extending


def blocks(count: int, first: int = 0) -> Any:
    """Indices that cover a row of this length, from the block that holds `first`."""
    return [slice(first // WIDTH * WIDTH, count)]


def blocks_backwards(count: int) -> Any:
    """All the same blocks, from the last."""
    return [slice(0, count)]


def block_size(count: int) -> int:
    """How many numbers each block of such a row holds."""
    return count


def zeros() -> Lanes:
    """The start of a sum."""
    return 0.0


def total(lanes: Lanes) -> float:
    """Their sum."""
    return float(np.sum(lanes))


def is_any_below(lanes: Lanes, limit: float) -> bool:
    """Whether one of them is."""
    return bool(np.any(lanes < limit))


def greater(first: Lanes, second: Lanes) -> Lanes:
    """The greater of each pair."""
    return np.maximum(first, second)


def moved_up(lanes: Lanes, before: Lanes) -> Lanes:
    """Each moves one place later, and the last of the block before comes in."""
    return np.append(np.ravel(before)[-1], lanes[:-1])


def moved_down(lanes: Lanes, after: Lanes) -> Lanes:
    """Each moves one place earlier, and the first of the block after comes in."""
    return np.append(lanes[1:], np.ravel(after)[0])


def sqrt(lanes: Lanes) -> Lanes:
    """Of each."""
    return np.sqrt(lanes)


def exp(lanes: Lanes) -> Lanes:
    """Of each."""
    return np.exp(lanes)


def log(lanes: Lanes) -> Lanes:
    """Of each."""
    return np.log(lanes)


class LanesType(types.Type):
    """One vector register."""


class BlockType(types.Type):
    """The place of a block's first number in its row."""


class BlocksType(SimpleIteratorType):
    """Points to the next place, and holds the place to stop at and the step."""


LANES, BLOCK = LanesType("lanes"), BlockType("block")
BLOCKS = BlocksType("blocks", BLOCK)
for _kind, _form in (
    (LanesType, VECTOR),
    (BlockType, WORD),
    (BlocksType, ir.LiteralStructType([WORD.as_pointer(), WORD, WORD])),
):
    extending.register_model(_kind)(
        lambda manager, kind, form=_form: extending.models.PrimitiveModel(manager, kind, form)
    )


def _define(function: Any, result: Any, forms: list[tuple[Any, ...]], emit: Any) -> None:
    """Compile a function of these kinds of argument by `emit(builder, *arguments)`."""

    class Typing(templates.AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, given: tuple[Any, ...], named: Any) -> Any:
            for form in forms:
                if not named and len(form) == len(given) and all(map(isinstance, given, form)):
                    return result(*given)
            return None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        ready, wanted = [], types.float64 if LANES in signature.args else types.intp
        for value, kind in zip(arguments, signature.args, strict=True):
            plain = value if kind == LANES else context.cast(builder, value, kind, wanted)
            ready.append(spread(builder, plain) if plain.type == VECTOR.element else plain)
        return emit(builder, *ready)

    templates.infer_global(function)(Typing)
    for form in forms:
        imputils.lower_builtin(function, *form)(lower)


def _iterator(builder: Any, first: Any, stop: Any, step: int) -> Any:
    parts = (cgutils.alloca_once_value(builder, first), stop, WORD(step))
    return cgutils.make_anonymous_struct(builder, parts)


def _forwards(builder: Any, count: Any, first: Any = None) -> Any:
    return _iterator(builder, builder.and_(first or WORD(0), WORD(-WIDTH)), count, WIDTH)


def _backwards(builder: Any, count: Any) -> Any:
    last = builder.and_(builder.sub(count, WORD(1)), WORD(-WIDTH))
    return _iterator(builder, last, count, -WIDTH)


@imputils.lower_builtin("iternext", BlocksType)  # type: ignore[untyped-decorator]
@imputils.iternext_impl(imputils.RefType.UNTRACKED)  # type: ignore[untyped-decorator]
def _next_block(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    pointer, stop, step = (builder.extract_value(arguments[0], i) for i in range(3))
    place = builder.load(pointer)
    is_rising = builder.icmp_signed(">", step, WORD(0))
    limits = builder.icmp_signed("<", place, stop), builder.icmp_signed(">=", place, WORD(0))
    result.set_valid(builder.select(is_rising, *limits))
    result.yield_(place)
    builder.store(builder.add(place, step, flags=["nsw"]), pointer)


def _shuffle(builder: Any, first: Any, second: Any, places: Any) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(ir.IntType(32), WIDTH)(list(places)))


def _greater(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", first, second), first, second)


def _total(builder: Any, lanes: Any) -> Any:
    for distance in (2, 1):
        partners = _shuffle(builder, lanes, lanes, (i ^ distance for i in range(WIDTH)))
        lanes = builder.fadd(lanes, partners)
    return builder.extract_element(lanes, WORD(0))


ONE: list[tuple[Any, ...]] = [(LanesType,)]
TWO = [(LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)]
_define(blocks, BLOCKS, [(types.Integer,), (types.Integer, types.Integer)], _forwards)
_define(blocks_backwards, BLOCKS, [(types.Integer,)], _backwards)
_define(block_size, types.intp, [(types.Integer,)], lambda builder, _: WORD(WIDTH))
_define(zeros, LANES, [()], lambda builder: VECTOR(0.0))
_define(total, types.float64, ONE, _total)
_define(is_any_below, types.boolean, TWO, lambda b, x, y: is_any(b, b.fcmp_ordered("<", x, y)))
_define(greater, LANES, TWO, _greater)
_define(moved_up, LANES, TWO, lambda b, x, before: _shuffle(b, before, x, range(3, 7)))
_define(moved_down, LANES, TWO, lambda b, x, after: _shuffle(b, x, after, range(1, 5)))
_define(sqrt, LANES, ONE, lambda builder, x: call(builder, "sqrt", x))
_define(exp, LANES, ONE, lane_functions.exp)
_define(log, LANES, ONE, lane_functions.log)
_define(operator.neg, LANES, ONE, ir.IRBuilder.fneg)
for _name, _emit in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    for _prefix in ("", "i"):
        _arithmetic = partial(getattr(ir.IRBuilder, _emit), flags=AS_WRITTEN)
        _define(getattr(operator, _prefix + _name), LANES, TWO, _arithmetic)
