"""Natural cubic splines for formulas, with the knots of R's ns."""

from typing import Any

import numpy as np
from formulaic.utils.stateful_transforms import stateful_transform
from scipy.interpolate import CubicSpline


def _natural_spline(values: Any, df: int = 3, _state: Any = None) -> dict[int, Any]:
    """Knots lie at evenly spaced quantiles. Column k is 1 at knot k and 0 at the others."""
    values = np.asarray(values, dtype=float)
    if "knots" not in _state:
        finite = values[np.isfinite(values)]
        _state["knots"] = np.unique(np.quantile(finite, np.linspace(0, 1, df + 1))).tolist()
    knots = _state["knots"]
    if len(knots) <= df:
        raise ValueError(f"ns has too few distinct values for df = {df}")
    spline = CubicSpline(knots, np.eye(df + 1)[:, 1:], bc_type="natural")
    inside = np.clip(values, knots[0], knots[-1])
    basis = spline(inside) + (values - inside)[:, None] * spline(inside, 1)
    return dict(enumerate(basis.T, start=1))


natural_spline = stateful_transform(_natural_spline)
