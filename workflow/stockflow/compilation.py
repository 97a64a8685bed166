"""How numba compiles the few loops that are not array code: the searches and the samplers."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from stockflow.kernel_cache import cache_folder as cache_folder
from stockflow.kernel_cache import own_cache

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered and fused. The rest of fastmath would assume that nothing is infinite.
OPTIONS = {"error_model": "numpy", "fastmath": {"arcp", "contract", "nsz", "reassoc"}}


def kernel(function: Function) -> Function:
    """A block that is compiled into its callers, and is plain Python when Python calls it.

    It cannot allocate arrays, and so pays for no reference counting. It is always inlined,
    since passing a tuple of arrays costs more than most kernels do.
    """
    return cast(Function, register_jitable(_nrt=False, forceinline=True, **OPTIONS)(function))


def entry_point(function: Function) -> Function:
    """A compiled function for Python to call. It is cached, and lets other threads run."""
    decorate: Any = numba.njit
    with own_cache():
        return cast(Function, decorate(cache=True, nogil=True, _nrt=False, **OPTIONS)(function))


@kernel
def copy(source: Floats, target: Floats) -> None:
    """target[:] = source, which kernels cannot write because it may allocate."""
    for i in range(source.size):
        target[i] = source[i]


@kernel
def dot(first: Floats, second: Floats) -> float:
    """Their inner product."""
    total = 0.0
    for i in range(first.size):
        total += first[i] * second[i]
    return total
