"""Constant catch or effort into the future, by the same step that fitted the past."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stockflow.advice.outcomes import Draws, Outcomes, outcomes_of
from stockflow.advice.reference_points import policy_of
from stockflow.autodiff import map_leaves
from stockflow.compilation import Floats
from stockflow.model.building.assembly import StockModel
from stockflow.settings.runs import Projections


def futures(settings: Projections) -> dict[str, dict[str, float]]:
    """Each combination of the fleets' amounts, named by the amounts that differ between them."""
    options = settings.catch | settings.effort
    varied = [fleet for fleet, amounts in options.items() if len(amounts) > 1] or list(options)
    chosen = [dict(zip(options, row, strict=True)) for row in itertools.product(*options.values())]
    return {", ".join(f"{fleet} {one[fleet]:.10g}" for fleet in varied): one for one in chosen}


def stored_parameters(model: StockModel, parameters: Mapping[str, Floats] | pd.DataFrame) -> Draws:
    """The values and deviations of each draw of the named parameters."""
    values = np.column_stack([parameters[name] for name in model.parameters.names]).astype(float)
    deviation = np.zeros((len(values), model.arrays.deviations.counted.size))
    for year in model.deviation_years:
        deviation[:, year - model.years[0]] = parameters[f"recruitment_deviation_{year}"]
    return Draws(values, deviation)


def extended(model: StockModel, amounts: dict[str, float], until: int) -> StockModel:
    """The model with more years, of constant catch or effort and no new change in anything else."""
    arrays, extra = model.arrays, until - model.years[-1]

    def longer(by_year: Any) -> Any:
        """An array of one row stands for every year already."""
        if len(by_year) < 2:
            return by_year
        return np.concatenate([by_year, by_year[-1:].repeat(extra, axis=0)])

    fleets = {
        name: fleet._replace(
            amount=np.concatenate([fleet.amount[:-1], np.full(extra, amounts[name]), [0.0]]),
            curves=longer(fleet.curves),
        )
        for name, fleet in arrays.fishery.fleets.items()
    }
    counted, bias = (
        np.pad(x, (0, extra)) for x in (arrays.deviations.counted, arrays.deviations.bias)
    )
    run_on = model.with_arrays(
        fishery=arrays.fishery._replace(fleets=fleets),
        deviations=arrays.deviations._replace(counted=counted, bias=bias),
        life_history=map_leaves(lambda x: longer(x) if np.ndim(x) > 1 else x, arrays.life_history),
        changes={
            name: one._replace(block=longer(one.block), covariate=longer(one.covariate))
            for name, one in arrays.changes.items()
        },
    )
    return replace(run_on, years=range(model.years[0], until + 1))


def project(
    model: StockModel, parameters: dict[str, Floats], amounts: dict[str, float], until: int
) -> Outcomes:
    """Outcomes from the model's first year to `until`, for each draw of the named parameters.

    Future recruitment lies on the curve.
    """
    longer = extended(model, amounts, until)
    return outcomes_of(longer, stored_parameters(longer, parameters), policy_of(model))
