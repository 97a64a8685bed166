"""Arguments and results of compiled functions: arrays within tuples, lists and dictionaries.

Floats and arrays of floats are the leaves. All else, such as names, flags and arrays of whole
numbers, is structure: a function is traced once for each structure, and may branch on it.
"""

from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np

from stockflow.autodiff.tape import Traced


class Leaf(NamedTuple):
    """The place of an array in a structure."""

    shape: tuple[int, ...]


class Branch(NamedTuple):
    """A container."""

    kind: Any
    keys: tuple[Any, ...]
    children: tuple[Hashable, ...]


class Fixed(NamedTuple):
    """An array of whole numbers or flags, in a form that can be hashed."""

    kind: str
    shape: tuple[int, ...]
    content: bytes


def structure_of(tree: Any, leaves: list[Any], skipped_axes: int = 0) -> Hashable:
    """All but the numbers of a tree, which are added to `leaves`."""
    if isinstance(tree, np.ndarray) and tree.dtype.kind != "f":
        return Fixed(tree.dtype.str, tree.shape, tree.tobytes())
    if isinstance(tree, np.ndarray | float | Traced):
        leaves.append(tree)
        return Leaf(getattr(tree, "shape", ())[skipped_axes:])
    if not isinstance(tree, tuple | list | dict):
        return tree
    keys, parts = (tuple(tree), tree.values()) if isinstance(tree, dict) else ((), tree)
    children = [structure_of(part, leaves, skipped_axes) for part in parts]
    return Branch(type(tree), keys, tuple(children))


def filled(structure: Any, leaf: Callable[[tuple[int, ...]], Any]) -> Any:
    """A tree of this structure. `leaf` is called in order, with each leaf's shape."""
    if isinstance(structure, Leaf):
        return leaf(structure.shape)
    if isinstance(structure, Fixed):
        return np.frombuffer(structure.content, structure.kind).reshape(structure.shape)
    if not isinstance(structure, Branch):
        return structure
    kind, parts = structure.kind, [filled(child, leaf) for child in structure.children]
    if kind is dict:
        return dict(zip(structure.keys, parts, strict=True))
    return kind(*parts) if hasattr(kind, "_fields") else kind(parts)


def map_leaves(function: Callable[..., Any], *trees: Any) -> Any:
    """A tree like the first, with a function of the leaves that stand in the same place in each."""
    leaves: list[list[Any]] = [[] for _ in trees]
    structures = [structure_of(tree, own) for tree, own in zip(trees, leaves, strict=True)]
    alike: Iterator[tuple[Any, ...]] = zip(*leaves, strict=True)
    return filled(structures[0], lambda _: function(*next(alike)))
