"""The bases and rescalings of a formula. Each keeps in `state` what it learnt from the records."""

from typing import Any

import numpy as np
from formulaic.transforms import TRANSFORMS
from numpy.typing import NDArray
from scipy.interpolate import BSpline

Array = NDArray[np.float64]


def transformed(
    name: str, values: Array, options: dict[str, Any], state: dict[str, Any]
) -> dict[str, Array]:
    """A function's columns by name. A value that is not finite gives NaN, and moves no knot."""
    finite = np.isfinite(values)
    if "knots" in options:
        options = options | {"knots": np.atleast_1d(options["knots"]).astype(float).tolist()}
    if name == "bs":
        options = {"extrapolation": "extend"} | options
    is_orthogonal = name == "poly" and not options.get("raw")
    if is_orthogonal and not state and np.unique(values[finite]).size <= options.get("degree", 1):
        raise ValueError("its degree needs more distinct values")
    function = natural_spline if name == "ns" else TRANSFORMS[name]
    found = function(values[finite], **options, _state=state)
    found = getattr(found, "__wrapped__", found)
    if not isinstance(found, dict):
        found = dict(enumerate(np.asarray(found).reshape(finite.sum(), -1).T, start=1))
    columns = {str(key): np.full(values.size, np.nan) for key in found}
    for key, column in found.items():
        columns[str(key)][finite] = column
    return columns


def natural_spline(
    values: Any, df: int = 1, knots: list[float] | None = None, _state: Any = None
) -> dict[int, Array]:
    """The columns of R's ns: cubic B-splines, combined so that they are straight at both ends."""
    values, state = np.asarray(values, dtype=float), {} if _state is None else _state
    if "knots" not in state:
        inner = np.quantile(values, np.arange(1, df) / df) if knots is None else np.sort(knots)
        state["knots"] = np.concatenate([[values.min()], inner, [values.max()]])
    every = state["knots"]
    if df < 1 or (np.diff(every) <= 0).any():
        raise ValueError("its knots must differ, and lie inside the range of the values")
    splines = BSpline(np.pad(every, 3, mode="edge"), np.eye(every.size + 2)[:, 1:], 3)
    inside = np.clip(values, every[0], every[-1])
    basis = splines(inside) + (values - inside)[:, None] * splines(inside, 1)
    straight = np.linalg.qr(splines(every[[0, -1]], 2).T, mode="complete").Q[:, 2:]
    return dict(enumerate((basis @ straight).T, start=1))
