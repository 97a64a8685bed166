"""Every operation that a tape can hold: its value in NumPy, its machine code and its derivatives.

In the derivatives, g is the gradient in the result y, and the rest are the operands.
"""

import math
from typing import Any

import numpy as np

from stockflow.autodiff import lanes
from stockflow.autodiff.tape import Array, Operation


def _special(name: str) -> Any:
    def function(x: Array) -> Array:
        from scipy import special  # Slow to import.

        return getattr(special, name)(x)

    return function


add = Operation("add", np.add, lambda a, b: a + b, [lambda g, y, a, b: (g, 1.0)] * 2)
subtract = Operation(
    "subtract",
    np.subtract,
    lambda a, b: a - b,
    [lambda g, y, a, b: (g, 1.0), lambda g, y, a, b: (g, -1.0)],
)
multiply = Operation(
    "multiply",
    np.multiply,
    lambda a, b: a * b,
    [lambda g, y, a, b: (g, b), lambda g, y, a, b: (g, a)],
)
divide = Operation(
    "divide",
    np.divide,
    lambda a, b: a / b,
    [lambda g, y, a, b: (g / b, 1.0), lambda g, y, a, b: (g / b, -y)],
)
exp = Operation("exp", np.exp, lanes.exp, [lambda g, y, x: (g, y)])
log = Operation("log", np.log, lanes.log, [lambda g, y, x: (g / x, 1.0)])
expm1 = Operation("expm1", np.expm1, lanes.from_library("expm1"), [lambda g, y, x: (g, y + 1)])
log1p = Operation(
    "log1p", np.log1p, lanes.from_library("log1p"), [lambda g, y, x: (g / (1 + x), 1.0)]
)
sqrt = Operation("sqrt", np.sqrt, lanes.sqrt, [lambda g, y, x: (g / y, 0.5)])
floor = Operation("floor", np.floor, lanes.floor)
digamma = Operation("digamma", _special("digamma"), lanes.digamma, None)
log_gamma = Operation(
    "log_gamma", _special("gammaln"), lanes.log_gamma, [lambda g, y, x: (g, digamma(x))]
)
normal_cdf = Operation(
    "normal_cdf",
    _special("ndtr"),
    lambda x: 0.5 * lanes.from_library("erfc")(x * -math.sqrt(0.5)),
    [lambda g, y, x: (g, exp(-0.5 * (x * x + math.log(2 * math.pi))))],
)

# A comparison gives 1 or 0. `maximum` and `minimum` pass on a NaN in their first operand.
less = Operation("less", np.less, lambda a, b: lanes.where(a < b, 1, 0))
less_or_equal = Operation("less_or_equal", np.less_equal, lambda a, b: lanes.where(a <= b, 1, 0))
where = Operation(
    "where",
    np.where,
    lambda condition, a, b: lanes.where(condition > 0, a, b),
    [None, lambda g, y, c, a, b: (g, c > 0), lambda g, y, c, a, b: (g, c <= 0)],
)
maximum = Operation(
    "maximum",
    np.maximum,
    lambda a, b: lanes.where(a < b, b, a),
    [lambda g, y, a, b: (g, a >= b), lambda g, y, a, b: (g, a < b)],
)
minimum = Operation(
    "minimum",
    np.minimum,
    lambda a, b: lanes.where(a > b, b, a),
    [lambda g, y, a, b: (g, a <= b), lambda g, y, a, b: (g, a > b)],
)


def _shrink(excess: Any, room: Any, root: Any) -> Any:
    return 1 / root(1 + (excess / room) * (excess / room))


def _soft_cap(x: Any, start: Any, most: Any) -> Any:
    excess = np.maximum(x - start, 0)
    return np.minimum(x, start) + excess * _shrink(excess, most - start, np.sqrt)


def _soft_cap_on_lanes(x: Any, start: Any, most: Any) -> Any:
    return lanes.usually(
        x <= start, x, lambda: start + (x - start) * _shrink(x - start, most - start, lanes.sqrt)
    )


def _soft_cap_derivative(x: Any, start: Any, most: Any) -> Any:
    def above() -> Any:
        shrink = _shrink(x - start, most - start, lanes.sqrt)
        return shrink * shrink * shrink

    return lanes.usually(x <= start, 1, above)


def _by_most(y: Array, start: Array, most: Array) -> Array:
    return (maximum(y - start, 0.0) / (most - start)) ** 3


_by_x = Operation("soft_cap_derivative", None, _soft_cap_derivative, None)
# x up to t, and then t + d z / sqrt(1 + z^2), with d = most - t and z = (x - t) / d. It is one
# operation so that it costs almost nothing where no element is above t.
soft_cap = Operation(
    "soft_cap",
    _soft_cap,
    _soft_cap_on_lanes,
    [
        lambda g, y, x, t, most: (g, _by_x(x, t, most)),
        lambda g, y, x, t, most: (g, 1 - _by_x(x, t, most) - _by_most(y, t, most)),
        lambda g, y, x, t, most: (g, _by_most(y, t, most)),
    ],
)

copy = Operation("copy", np.asarray, lambda x: x, [lambda g, y, x: (g, 1.0)])
# The same value, through which no gradient passes.
hold = Operation("hold", np.asarray, lambda x: x)

# `machine.py` has the code of these. The first two read numbers that are stored once for all lanes.
spread = Operation("spread")
look_up = Operation("look_up")
begin_loop = Operation("begin_loop")
repeat_if = Operation("repeat_if")
stop = Operation("stop")
