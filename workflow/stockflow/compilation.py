"""How kernels are compiled, and where the machine code is kept."""

import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray
from platformdirs import user_cache_path

from stockflow.digests import LIBRARY, kernel_files, source_digest

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered and fused. The rest of fastmath would assume that nothing is infinite.
OPTIONS = {"error_model": "numpy", "fastmath": {"arcp", "contract", "nsz", "reassoc"}}


@cache
def cache_folder() -> Path:
    """A folder named by the kernels' source, since numba misses edits to a callee's file."""
    name = "kernels-" + source_digest(*kernel_files())
    for parent in (LIBRARY / "__pycache__", user_cache_path("stockflow")):
        try:
            (parent / name).mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(parent / name, os.W_OK):
            return parent / name
    return Path(tempfile.mkdtemp(prefix=name))


def kernel(function: Function) -> Function:
    """A block that is compiled into its callers, and is plain Python when Python calls it.

    It cannot allocate arrays, and so pays for no reference counting. It is always inlined,
    since passing a tuple of arrays costs more than most kernels do, and since copies that
    were shared would make the last digits depend on which was loaded first.
    """
    return cast(Function, register_jitable(_nrt=False, forceinline=True, **OPTIONS)(function))


def entry_point(function: Function) -> Function:
    """A compiled function for Python to call. It is cached, and lets other threads run."""
    configuration: Any = numba.config
    before, configuration.CACHE_DIR = configuration.CACHE_DIR, str(cache_folder())
    try:
        decorate: Any = numba.njit
        return cast(Function, decorate(cache=True, nogil=True, _nrt=False, **OPTIONS)(function))
    finally:
        configuration.CACHE_DIR = before


@kernel
def copy(source: Floats, target: Floats) -> None:
    """target[:] = source, which kernels cannot write because it may allocate."""
    for i in range(source.size):
        target[i] = source[i]
