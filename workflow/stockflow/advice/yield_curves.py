"""Yield and spawning per recruit, and the long-term yield, across fishing mortality."""

from typing import Any

import numpy as np

from stockflow.advice.equilibrium import per_recruit, whole_stock
from stockflow.compilation import Floats
from stockflow.model.structure import BARANOV, Workspace
from stockflow.tables.rows import Columns
from stockflow.tables.units import KILOGRAMS_PER_TONNE

POINTS = 41


def yield_curves(work: Workspace, selectivity: Floats) -> Columns:
    """Up to the cap's threshold, from a workspace that has been run.

    Yield per recruit (kg) is Baranov's, as for F0.1. The rest take catch as the model does.
    """
    stock, state = work.model.stock, work.state
    most = -np.log1p(-work.model.fleets.cap_threshold)
    # Points lie closer together where F is small, since the curves bend most there.
    mortality: Any = most * np.linspace(0, 1, POINTS) ** 2
    intensity = mortality if stock.catch_method == BARANOV else -np.expm1(-mortality)
    lifetimes = np.transpose(per_recruit(stock, state, selectivity, stock.catch_method, intensity))
    spawning, _, ratio, taken = np.transpose([whole_stock(stock, state, one) for one in lifetimes])
    each = per_recruit(stock, state, selectivity, BARANOV, mortality)[3]
    return {
        "fishing_mortality": mortality,
        "yield_per_recruit": np.multiply(each, KILOGRAMS_PER_TONNE),
        "spawning_potential_ratio": ratio,
        "yield": np.maximum(taken, 0.0),
        "ssb": np.maximum(spawning, 0.0),
    }
