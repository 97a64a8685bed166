"""Yield and spawning per recruit, and the long-term yield, across fishing mortality."""

import numpy as np

from stockflow.advice.reference_points import ReferenceFishery, steady_state, yield_per_recruit
from stockflow.tables.rows import Columns
from stockflow.tables.units import KILOGRAMS_PER_TONNE

POINTS = 41


def yield_curves(fishery: ReferenceFishery) -> Columns:
    """Up to the cap's threshold.

    Yield per recruit (kg) is Baranov's, as for F0.1. The rest take catch as the model does.
    """
    # Points lie closer together where F is small, since the curves bend most there.
    mortality = -np.log1p(-fishery.cap_threshold) * np.linspace(0, 1, POINTS) ** 2
    steady = steady_state(fishery, -np.expm1(-mortality))
    each = yield_per_recruit(fishery.stock, fishery.selectivity, mortality)
    return {
        "fishing_mortality": mortality,
        "yield_per_recruit": each * KILOGRAMS_PER_TONNE,
        "spawning_potential_ratio": steady.spawning_potential_ratio,
        "yield": np.maximum(steady.catch, 0.0),
        "ssb": np.maximum(steady.spawning, 0.0),
    }
