"""Yield and spawning per recruit, and the long-term yield, across fishing mortality."""

import numpy as np
import pandas as pd

from stockflow.advice.equilibrium import equilibrium, per_recruit
from stockflow.compilation import Floats
from stockflow.model.structure import BARANOV, Workspace
from stockflow.tables.units import KILOGRAMS_PER_TONNE

POINTS = 41


def yield_curves(work: Workspace, selectivity: Floats) -> pd.DataFrame:
    """Up to the cap's threshold, from a workspace that has been run.

    Yield per recruit (kg) is Baranov's, as for F0.1. The rest take catch as the model does.
    """
    stock, state = work.model.stock, work.state
    most = -np.log1p(-work.model.fleets.cap_threshold)
    rows = []
    # Points lie closer together where F is small, since the curves bend most there.
    for mortality in most * np.linspace(0, 1, POINTS) ** 2:
        spawning, _, ratio, taken = equilibrium(stock, state, selectivity, -np.expm1(-mortality))
        each = per_recruit(stock, state, selectivity, BARANOV, mortality)[3] * KILOGRAMS_PER_TONNE
        rows.append((mortality, each, ratio, max(taken, 0.0), max(spawning, 0.0)))
    columns = ["fishing_mortality", "yield_per_recruit", "spawning_potential_ratio", "yield", "ssb"]
    return pd.DataFrame(rows, columns=columns)
