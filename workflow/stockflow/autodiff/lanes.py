"""Arithmetic on four numbers at once, as LLVM instructions. Each lane belongs to one point.

exp and log are within 3 units in the last place. Where an argument or a result is zero,
subnormal, infinite or NaN, all four lanes go to the C library, which takes them one by one.
"""

import math
import struct
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from llvmlite import ir

WIDTH = 4
DOUBLE, WORD = ir.DoubleType(), ir.IntType(64)
VECTOR, WORDS = ir.VectorType(DOUBLE, WIDTH), ir.VectorType(WORD, WIDTH)
FRACTION_BITS, EXPONENT_BIAS = 52, 1023
# log(2) in two parts. The first is short enough for its products with exponents to be exact.
LOG_2_HEAD, LOG_2_TAIL = 2977044471 / 2**32, 1.9082149292705877e-10
# From here up, Stirling's series for the gamma function is exact to the last digit or two.
STIRLING_FROM = 10
BERNOULLI = (1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6)


def _binary(instruction: str, reflected: bool = False) -> Callable[..., "Lanes"]:
    def method(self: "Lanes", other: "Lanes | float") -> "Lanes":
        pair = (self.value, _value(other))
        emit = getattr(self.builder, instruction)
        return self.like(emit(*(reversed(pair) if reflected else pair)))

    return method


def _comparison(sign: str) -> Callable[..., "Lanes"]:
    return lambda self, other: self.like(self.builder.fcmp_ordered(sign, self.value, _value(other)))


@dataclass(frozen=True)
class Lanes:
    """A vector register. Python's operators emit its instructions."""

    builder: Any
    value: Any

    __add__, __radd__ = _binary("fadd"), _binary("fadd", True)
    __sub__, __rsub__ = _binary("fsub"), _binary("fsub", True)
    __mul__, __rmul__ = _binary("fmul"), _binary("fmul", True)
    __truediv__, __rtruediv__ = _binary("fdiv"), _binary("fdiv", True)
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))
    __and__ = _binary("and_")

    def like(self, value: Any) -> "Lanes":
        """Another register of the same function."""
        return Lanes(self.builder, value)


def _value(number: Lanes | float) -> Any:
    return number.value if isinstance(number, Lanes) else VECTOR(float(number))


def _call(builder: Any, name: str, *arguments: Any) -> Any:
    form = ir.FunctionType(arguments[0].type, [one.type for one in arguments])
    function = builder.module.globals.get(name) or ir.Function(builder.module, form, name)
    return builder.call(function, arguments)


def _intrinsic(name: str, first: Lanes, *rest: Lanes | float) -> Lanes:
    arguments = map(_value, (first, *rest))
    return first.like(_call(first.builder, f"llvm.{name}.v{WIDTH}f64", *arguments))


def from_library(name: str) -> Callable[[Lanes], Lanes]:
    """A function of the C library, a lane at a time."""

    def function(x: Lanes) -> Lanes:
        result = x.value
        for lane in map(WORD, range(WIDTH)):
            one = _call(x.builder, name, x.builder.extract_element(x.value, lane))
            result = x.builder.insert_element(result, one, lane)
        return x.like(result)

    return function


def multiply_add(a: Lanes, b: Lanes | float, c: Lanes | float) -> Lanes:
    """a b + c, in one instruction where the processor has it."""
    return _intrinsic("fmuladd", a, b, c)


def sqrt(x: Lanes) -> Lanes:
    """Of each lane."""
    return _intrinsic("sqrt", x)


def floor(x: Lanes) -> Lanes:
    """Of each lane."""
    return _intrinsic("floor", x)


def where(condition: Lanes, if_true: Lanes | float, if_false: Lanes | float) -> Lanes:
    """For each lane, one of two numbers."""
    chosen = condition.builder.select(condition.value, _value(if_true), _value(if_false))
    return condition.like(chosen)


def count_true(condition: Lanes, sign: str, count: int) -> Any:
    """Compare the condition's bits with those of none (0) or of all lanes (WIDTH)."""
    bits = ir.IntType(WIDTH)
    packed = condition.builder.bitcast(condition.value, bits)
    return condition.builder.icmp_unsigned(sign, packed, bits(2**count - 1))


def usually(condition: Lanes, quick: Lanes | float, slow: Callable[[], Lanes]) -> Lanes:
    """`quick` in the lanes where the condition holds. `slow` is run only if a lane needs it."""
    builder, before = condition.builder, condition.builder.block
    with builder.if_then(count_true(condition, "!=", WIDTH), likely=False):
        mixed, inside = where(condition, quick, slow()), builder.block
    result = builder.phi(VECTOR)
    result.add_incoming(_value(quick), before)
    result.add_incoming(mixed.value, inside)
    return condition.like(result)


def exp(x: Lanes) -> Lanes:
    """2^k exp(r), where r = x - k log(2) is within 0.35 of zero, by Taylor's series."""
    # Adding this rounds to a whole number, and leaves it in the lowest bits.
    builder, rounder = x.builder, 1.5 * 2.0**FRACTION_BITS
    rounded = multiply_add(x, 1 / math.log(2), rounder)
    k = rounded - rounder
    r = multiply_add(k, -LOG_2_TAIL, multiply_add(k, -LOG_2_HEAD, x))
    series = multiply_add(_polynomial(r, [1 / math.factorial(i) for i in range(1, 14)]), r, 1.0)
    exponent = builder.shl(builder.bitcast(rounded.value, WORDS), WORDS(FRACTION_BITS))
    bits = builder.add(builder.bitcast(series.value, WORDS), exponent)
    result = x.like(builder.bitcast(bits, VECTOR))
    return usually((x > -700) & (x < 700), result, lambda: _intrinsic("exp", x))


def log(x: Lanes) -> Lanes:
    """k log(2) + 2 atanh((m - 1) / (m + 1)), where x = 2^k m and m is from 0.7 to 1.4."""
    builder, least, whole = x.builder, _bits(math.sqrt(0.5)), 2.0**FRACTION_BITS
    bits = builder.add(builder.bitcast(x.value, WORDS), WORDS(_bits(1.0) - least))
    biased = builder.or_(builder.lshr(bits, WORDS(FRACTION_BITS)), WORDS(_bits(whole)))
    k = x.like(builder.bitcast(biased, VECTOR)) - (whole + EXPONENT_BIAS)
    fraction = builder.and_(bits, WORDS(2**FRACTION_BITS - 1))
    m = x.like(builder.bitcast(builder.add(fraction, WORDS(least)), VECTOR))
    s = (m - 1) / (m + 1)
    series = _polynomial(s * s, [2 / i for i in range(1, 22, 2)])
    is_normal = (x >= sys.float_info.min) & (x <= sys.float_info.max)
    return usually(
        is_normal, multiply_add(s, series, k * math.log(2)), lambda: _intrinsic("log", x)
    )


def log_gamma(x: Lanes) -> Lanes:
    """Of a positive number: by the recurrence up to 10, and then by Stirling's series."""
    is_small, product = x < STIRLING_FROM, x
    for step in range(1, STIRLING_FROM):
        product = product * (x + step)
    z = where(is_small, x + STIRLING_FROM, x)
    terms = [b / (2 * n * (2 * n - 1)) for n, b in enumerate(BERNOULLI, 1)]
    series = _polynomial(1 / (z * z), terms) / z + 0.5 * math.log(2 * math.pi)
    return (z - 0.5) * log(z) - z + series - log(where(is_small, product, 1))


def digamma(x: Lanes) -> Lanes:
    """The derivative of `log_gamma`, in the same way."""
    steps = 1 / x
    for step in range(1, STIRLING_FROM):
        steps = steps + 1 / (x + step)
    z = x + STIRLING_FROM
    square = 1 / (z * z)
    series = square * _polynomial(square, [b / (2 * n) for n, b in enumerate(BERNOULLI, 1)])
    return log(z) - 0.5 / z - series - steps


def _bits(number: float) -> int:
    return int(struct.unpack("q", struct.pack("d", number))[0])


def _polynomial(x: Lanes, coefficients: Sequence[float]) -> Lanes:
    """From the constant term up. Even and odd terms are summed apart, so that neither waits."""
    square, halves = x * x, []
    for terms in (coefficients[::2], coefficients[1::2]):
        half = x.like(_value(terms[-1]))
        for term in terms[-2::-1]:
            half = multiply_add(half, square, term)
        halves.append(half)
    return multiply_add(halves[1], x, halves[0])
