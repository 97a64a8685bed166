"""Where the kernels' machine code is kept. Any copy of the same source can use it."""

import hashlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core import caching, codegen
from platformdirs import user_cache_path

from stockflow.digests import LIBRARY, kernel_files, source_digest

CACHE_VARIABLE = "STOCKFLOW_CACHE"
configuration: Any = numba.config


@cache
def cache_folder() -> Path:
    """A folder named by the kernels' source, since numba misses edits to a callee's file."""
    name = "kernels-" + source_digest(*kernel_files())
    chosen = [Path(os.environ[CACHE_VARIABLE])] if os.environ.get(CACHE_VARIABLE) else []
    for parent in (*chosen, LIBRARY / "__pycache__", user_cache_path("stockflow")):
        try:
            (parent / name).mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(parent / name, os.W_OK):
            return parent / name
    return Path(tempfile.mkdtemp(prefix=name))


@cache
def processor() -> str:
    """Names the instructions that numba compiles for here."""
    name, features = configuration.CPU_NAME, configuration.CPU_FEATURES
    if features is None:
        features = getattr(codegen, "get_host_cpu_features")()  # noqa: B009
    digest = hashlib.sha256(features.encode()).hexdigest()[:8]
    return f"{name or binding.get_host_cpu_name()}-{digest}"


class Locator(caching.UserProvidedCacheLocator):  # type: ignore[misc]
    """Unlike numba's own, this ignores where the library is installed."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        """Unlike nodes that shared an index could each number a file the same, so they do not."""
        return os.path.join(processor(), Path(py_file).parent.name)


@contextmanager
def own_cache() -> Iterator[None]:
    """Functions decorated inside this use our cache, and other users of numba keep theirs."""
    before = configuration.CACHE_DIR, configuration.CACHE_LOCATOR_CLASSES
    configuration.CACHE_DIR = str(cache_folder())
    configuration.CACHE_LOCATOR_CLASSES = f"{__name__}.Locator"
    try:
        yield
    finally:
        configuration.CACHE_DIR, configuration.CACHE_LOCATOR_CLASSES = before
