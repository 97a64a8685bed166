"""Exact gradients and fast evaluation of array code. It knows nothing of fish.

Write a function forwards, with NumPy's operators and the functions below. On NumPy arrays it
simply runs. `evaluate` traces it once and replays it at four points at a time.
"""

from stockflow.autodiff.arrays import (
    broadcast_to,
    clip,
    concatenate,
    cumulative,
    greatest,
    median,
    rows_from,
    sigmoid,
    softplus,
    stack,
    sums_by_group,
    weighted_mean,
)
from stockflow.autodiff.operations import (
    add,
    exp,
    expm1,
    floor,
    log,
    log1p,
    log_gamma,
    maximum,
    minimum,
    multiply,
    normal_cdf,
    soft_cap,
    sqrt,
    where,
)
from stockflow.autodiff.program import evaluate
from stockflow.autodiff.reverse import value_and_gradient
from stockflow.autodiff.solving import crossing, highest, root
from stockflow.autodiff.tape import Array
from stockflow.autodiff.trees import map_leaves

__all__ = [
    "Array",
    "add",
    "broadcast_to",
    "clip",
    "concatenate",
    "crossing",
    "cumulative",
    "evaluate",
    "exp",
    "expm1",
    "floor",
    "greatest",
    "highest",
    "log",
    "log1p",
    "log_gamma",
    "map_leaves",
    "maximum",
    "median",
    "minimum",
    "multiply",
    "normal_cdf",
    "root",
    "rows_from",
    "sigmoid",
    "soft_cap",
    "softplus",
    "sqrt",
    "stack",
    "sums_by_group",
    "value_and_gradient",
    "weighted_mean",
    "where",
]
