"""Machine code for exp and log of four numbers at once, which the C library takes one by one.

Each is within 3 units in the last place. Where an argument or a result is zero, subnormal,
infinite or NaN, all four go to the C library.
"""

import math
import struct
import sys
from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from stockflow.padding import WIDTH

WORD = ir.IntType(64)
VECTOR, WORDS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(WORD, WIDTH)
FRACTION_BITS, EXPONENT_BIAS = 52, 1023
# log(2) in two parts. The first is short enough for its products with exponents to be exact.
LOG_2_HEAD = 2977044471 / 2**32
LOG_2_TAIL = 1.9082149292705877e-10
# An instruction with no flags is given the kernel's, which would let these sums be reordered.
IN_ORDER = ["nsz"]


def spread(builder: Any, number: Any) -> Any:
    """One number in every lane."""
    single = builder.insert_element(VECTOR(ir.Undefined), number, WORD(0))
    return builder.shuffle_vector(single, single, ir.VectorType(ir.IntType(32), WIDTH)(0))


def call(builder: Any, name: str, *arguments: Any) -> Any:
    """One of LLVM's functions of vectors."""
    form = ir.FunctionType(VECTOR, [VECTOR] * len(arguments))
    function = cgutils.get_or_insert_function(builder.module, form, f"llvm.{name}.v{WIDTH}f64")
    return builder.call(function, [VECTOR(x) if isinstance(x, float) else x for x in arguments])


def is_any(builder: Any, flags: Any) -> Any:
    """Whether a comparison holds in any lane."""
    return cgutils.is_not_null(builder, builder.bitcast(flags, ir.IntType(WIDTH)))


def exp(builder: Any, x: Any) -> Any:
    """2^k exp(r), where r = x - k log(2) is within 0.35 of zero, by Taylor's series."""
    # Adding this rounds to a whole number, and leaves it in the lowest bits.
    rounder = 1.5 * 2.0**FRACTION_BITS
    rounded = call(builder, "fmuladd", x, 1 / math.log(2), rounder)
    k, r = builder.fsub(rounded, VECTOR(rounder), flags=IN_ORDER), x
    for part in (LOG_2_HEAD, LOG_2_TAIL):
        r = call(builder, "fmuladd", k, -part, r)
    rest = _polynomial(builder, r, [1 / math.factorial(i) for i in range(1, 14)])
    series = builder.bitcast(call(builder, "fmuladd", rest, r, 1.0), WORDS)
    exponent = builder.shl(builder.bitcast(rounded, WORDS), WORDS(FRACTION_BITS))
    result = builder.bitcast(builder.add(series, exponent), VECTOR)
    return _within(builder, x, -700.0, 700.0, result, "exp")


def log(builder: Any, x: Any) -> Any:
    """k log(2) + 2 atanh((m - 1) / (m + 1)), where x = 2^k m and m is from 0.7 to 1.4."""
    least, whole = _bits(math.sqrt(0.5)), 2.0**FRACTION_BITS
    bits = builder.add(builder.bitcast(x, WORDS), WORDS(_bits(1.0) - least))
    biased = builder.or_(builder.lshr(bits, WORDS(FRACTION_BITS)), WORDS(_bits(whole)))
    k = builder.fsub(builder.bitcast(biased, VECTOR), VECTOR(whole + EXPONENT_BIAS), flags=IN_ORDER)
    fraction = builder.and_(bits, WORDS(2**FRACTION_BITS - 1))
    m = builder.bitcast(builder.add(fraction, WORDS(least)), VECTOR)
    s = builder.fdiv(
        *(builder.fadd(m, VECTOR(one), flags=IN_ORDER) for one in (-1.0, 1.0)), flags=IN_ORDER
    )
    series = _polynomial(builder, _times(builder, s, s), [2 / i for i in range(1, 22, 2)])
    result = call(builder, "fmuladd", s, series, _times(builder, k, VECTOR(math.log(2))))
    return _within(builder, x, sys.float_info.min, sys.float_info.max, result, "log")


def _bits(number: float) -> int:
    return int(struct.unpack("q", struct.pack("d", number))[0])


def _times(builder: Any, first: Any, second: Any) -> Any:
    return builder.fmul(first, second, flags=IN_ORDER)


def _from_table(builder: Any, numbers: Sequence[float]) -> list[Any]:
    """Each in every lane. As constants, each would cost two more instructions to fetch."""
    name = f"stockflow.coefficients.{hash(tuple(numbers)):x}"
    if (table := builder.module.globals.get(name)) is None:
        form = ir.ArrayType(VECTOR, len(numbers))
        table = cgutils.add_global_variable(builder.module, form, name)
        table.initializer, table.linkage = form([VECTOR(one) for one in numbers]), "linkonce_odr"
    return [builder.load(cgutils.gep(builder, table, 0, i)) for i in range(len(numbers))]


def _polynomial(builder: Any, x: Any, coefficients: Sequence[float]) -> Any:
    """From the constant term up. Its even and odd terms are summed side by side."""
    square, halves, stored = _times(builder, x, x), [], _from_table(builder, coefficients)
    for terms in (stored[::2], stored[1::2]):
        half = terms[-1]
        for term in terms[-2::-1]:
            half = call(builder, "fmuladd", half, square, term)
        halves.append(half)
    return call(builder, "fmuladd", halves[1], x, halves[0])


def _within(builder: Any, x: Any, low: float, high: float, result: Any, name: str) -> Any:
    """The result if every lane of x is in the range, and otherwise the C library's."""
    outside = builder.or_(
        builder.fcmp_unordered("<", x, VECTOR(low)), builder.fcmp_unordered(">", x, VECTOR(high))
    )
    chosen = cgutils.alloca_once_value(builder, result)
    with builder.if_then(is_any(builder, outside), likely=False):
        builder.store(call(builder, name, x), chosen)
    return builder.load(chosen)
