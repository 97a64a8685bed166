"""Constant catch or effort into the future, by the same kernels that fitted the past."""

import itertools
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from stockflow.advice.outcomes import Outcomes, fill_outcomes, new_outcomes
from stockflow.advice.reference_points import policy_of
from stockflow.compilation import Floats
from stockflow.model.building.assembly import StockModel
from stockflow.model.workspace import new_workspace
from stockflow.settings.runs import Projections


def futures(settings: Projections) -> dict[str, dict[str, float]]:
    """Each combination of the fleets' amounts, named by the amounts that differ between them."""
    options = settings.catch | settings.effort
    varied = [fleet for fleet, amounts in options.items() if len(amounts) > 1] or list(options)
    chosen = [dict(zip(options, row, strict=True)) for row in itertools.product(*options.values())]
    return {", ".join(f"{fleet} {one[fleet]:.10g}" for fleet in varied): one for one in chosen}


def stored_parameters(
    model: StockModel, parameters: Mapping[str, Floats] | pd.DataFrame
) -> Outcomes:
    """Outcomes that hold just the values and deviations of each draw of the named parameters."""
    outcomes = new_outcomes(model, len(parameters["r0"]))
    for slot, name in enumerate(model.parameters.names):
        outcomes.values[:, slot] = parameters[name]
    for year in model.deviation_years:
        outcomes.deviation[:, year - model.years[0]] = parameters[f"recruitment_deviation_{year}"]
    return outcomes


def extended(model: StockModel, amounts: dict[str, float], until: int) -> StockModel:
    """The model with more years, of constant catch or effort and the last year's selectivity."""
    fleets, extra = model.arrays.fleets, until - model.years[-1]
    future = np.array([[amounts[name]] * extra for name in model.settings.fleets], dtype=float)
    longer = fleets._replace(
        amount=np.hstack([fleets.amount, future]),
        curve=np.pad(fleets.curve, ((0, 0), (0, extra)), mode="edge"),
    )
    arrays = model.arrays._replace(fleets=longer)
    return replace(model, arrays=arrays, years=range(model.years[0], until + 1))


def project(
    model: StockModel, parameters: dict[str, Floats], amounts: dict[str, float], until: int
) -> Outcomes:
    """Outcomes from the model's first year to `until`, for each draw of the named parameters.

    Future recruitment lies on the curve.
    """
    longer = extended(model, amounts, until)
    outcomes = stored_parameters(longer, parameters)
    fill_outcomes(new_workspace(longer.arrays), policy_of(model), outcomes)
    return outcomes
