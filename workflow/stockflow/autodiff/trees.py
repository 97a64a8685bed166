"""Arguments and results of compiled functions: arrays within tuples, lists and dictionaries.

Floats and arrays of floats are the leaves. All else, such as names, flags and arrays of whole
numbers, is structure: a function is traced once for each structure, and may branch on it.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from stockflow.autodiff.tape import Traced

# A structure is made of plain tuples, which are quick to hash. Each starts with its kind.
LEAF, FIXED, BRANCH, OTHER = "leaf", "fixed array", "branch", "other"
Structure = tuple[Any, ...]


def structure_of(tree: Any, leaves: list[Any], skipped_axes: int = 0) -> Structure:
    """All but the numbers of a tree, which are added to `leaves`."""
    if isinstance(tree, (np.ndarray, Traced)):
        if isinstance(tree, np.ndarray) and tree.dtype.kind != "f":
            return FIXED, tree.dtype, tree.shape, tree.tobytes()
        leaves.append(tree)
        return LEAF, tree.shape[skipped_axes:]
    if isinstance(tree, float):
        leaves.append(tree)
        return LEAF, ()
    if not isinstance(tree, (tuple, list, dict)):
        return OTHER, tree
    keys, parts = (tuple(tree), tree.values()) if isinstance(tree, dict) else ((), tree)
    return BRANCH, type(tree), keys, *[structure_of(part, leaves, skipped_axes) for part in parts]


def filled(structure: Structure, leaf: Callable[[tuple[int, ...]], Any]) -> Any:
    """A tree of this structure. `leaf` is called in order, with each leaf's shape."""
    kind, content, *rest = structure
    if kind == LEAF:
        return leaf(content)
    if kind == FIXED:
        return np.frombuffer(rest[1], content).reshape(rest[0])
    if kind == OTHER:
        return content
    parts = [filled(child, leaf) for child in rest[1:]]
    if content is dict:
        return dict(zip(rest[0], parts, strict=True))
    return content(*parts) if hasattr(content, "_fields") else content(parts)


def map_leaves(function: Callable[..., Any], *trees: Any) -> Any:
    """A tree like the first, with a function of the leaves that stand in the same place in each."""
    leaves: list[list[Any]] = [[] for _ in trees]
    structures = [structure_of(tree, own) for tree, own in zip(trees, leaves, strict=True)]
    alike: Iterator[tuple[Any, ...]] = zip(*leaves, strict=True)
    return filled(structures[0], lambda _: function(*next(alike)))
