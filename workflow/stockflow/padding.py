"""Arrays whose rows are followed by spare numbers, so that kernels can take four at a time.

To Python such an array is a view of its true shape. The spare numbers must add nothing to a sum.
"""

import math
from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

WIDTH = 4
BYTES = 8
# These mark the fields of a named tuple that are padded. Fields that name the same last axis must
# agree on its length, and then a kernel finds a row's place once for all of them.
Padded = Annotated[NDArray[np.float64], None]
ByAge = Annotated[NDArray[np.float64], "age"]
ByLength = Annotated[NDArray[np.float64], "length"]
ByCoordinate = Annotated[NDArray[np.float64], "coordinate"]
Tuple = TypeVar("Tuple", bound=tuple[Any, ...])


class Storage(np.ndarray[Any, np.dtype[np.float64]]):
    """The memory behind padded arrays, by which they are known."""


@cache
def padded_fields(kind: type) -> dict[str, str | None]:
    """The padded fields of a class of named tuples, each with the name of its last axis."""
    marks = ((name, getattr(one, "__metadata__", ())) for name, one in kind.__annotations__.items())
    return {name: mark[0] for name, mark in marks if mark}


def is_padded(array: NDArray[Any]) -> bool:
    """Whether it is a whole array from this module."""
    return type(array.base) is Storage and (
        array.size == 0 or array.strides == _room(array.shape)[1]
    )


@cache
def _room(shape: tuple[int, ...]) -> tuple[int, tuple[int, ...]]:
    """The numbers that a padded array takes up, and its strides."""
    whole = (*shape[:-1], _round_up(shape[-1]))
    strides = tuple(BYTES * math.prod(whole[axis + 1 :]) for axis in range(len(shape)))
    return math.prod(whole), strides


def _round_up(count: int) -> int:
    return -(-count // WIDTH) * WIDTH


def _storage(count: int) -> tuple[Storage, int]:
    """Zeros, and the first of them at which a block lies within one line of the cache."""
    storage = Storage(count + WIDTH)
    storage.fill(0)
    return storage, -storage.__array_interface__["data"][0] // BYTES % WIDTH


def allocate(
    kind: type, shapes: Mapping[str, tuple[int, ...]], spare: Mapping[str, float] | None = None
) -> tuple[dict[str, NDArray[np.float64]], NDArray[np.float64]]:
    """Zeros for these fields of a named tuple, and the memory that holds them all.

    A field in `spare` is filled with that number instead, and so is its padding.
    """
    marked, arrays = padded_fields(kind), {}
    rooms = [
        _room(shape) if name in marked else (_round_up(math.prod(shape)), None)
        for name, shape in shapes.items()
    ]
    storage, first = _storage(sum(count for count, _ in rooms))
    memory, start = np.asarray(storage), first
    for (name, shape), (count, strides) in zip(shapes.items(), rooms, strict=True):
        arrays[name] = np.ndarray(shape, float, storage, BYTES * start, strides)
        if spare and name in spare:
            memory[start : start + count] = spare[name]
        start += count
    return arrays, memory[first:start]


def with_padding(named: Tuple) -> Tuple:
    """A named tuple with padded copies of its marked fields, and of those of tuples in it."""
    kind: Any = type(named)
    given = dict(zip(kind._fields, named, strict=True))
    plain = {name: given[name].shape for name in padded_fields(kind) if not is_padded(given[name])}
    for name, array in (allocate(kind, plain)[0] if plain else {}).items():
        array[...] = given[name]
        given[name] = array
    parts = (with_padding(one) if isinstance(one, tuple) else one for one in given.values())
    return kind(*parts)
