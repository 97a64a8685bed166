"""The index as terms are added one at a time."""

import numpy as np
import pandas as pd

from stockflow.data.catch_rates.contributions import fixed_groups
from stockflow.data.catch_rates.prediction import CellPredictor
from stockflow.regression.design import Vector


def step_table(predictors: list[CellPredictor], adding: Vector, years: Vector) -> pd.DataFrame:
    """From year and offsets alone, through the fixed terms, to the whole index."""
    first, model = predictors[0], predictors[0].model
    groups = fixed_groups(model)
    columns = groups.pop("", False) | groups.pop("year", False) | np.zeros_like(model.kept)
    masks = {"year alone": columns}
    for name, mask in groups.items():
        masks[f"+ {name}"] = columns = columns | mask
    levels = {name: first.predict(model.reduced(mask)).value for name, mask in masks.items()}
    whole = first.predict(model).value
    if model.parts.groups or model.log_variance:
        levels["+ random intercepts" if model.parts.groups else "+ dispersion model"] = whole
    for presence in predictors[1:]:
        levels["x probability of a catch"] = whole * presence.predict(presence.model).value
    yearly = pd.DataFrame({name: adding @ level for name, level in levels.items()}, index=years)
    yearly = (yearly / yearly.mean()).reset_index(names="year")
    return yearly.melt("year", var_name="step", value_name="value")
