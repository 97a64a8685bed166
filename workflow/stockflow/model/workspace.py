"""Work arrays, allocated once for a whole search or chain."""

import math

import numpy as np

from stockflow.compilation import Floats
from stockflow.model.structure import (
    BARANOV,
    VALUE_AND_GRADIENT,
    Fit,
    ModelArrays,
    Population,
    Workspace,
)


def new_workspace(
    model: ModelArrays, jacobian: bool = False, task: int = VALUE_AND_GRADIENT
) -> Workspace:
    """A model with fresh work arrays. Sampling needs the Jacobian, and the mode does not."""
    state, _ = _population(model)
    slope, slope_memory = _population(model)
    return Workspace(model, state, slope, slope_memory, _fit(model), float(jacobian), task)


def _population(model: ModelArrays) -> tuple[Population, Floats]:
    (fleets, years), ages = model.fleets.amount.shape, model.curves.ages.size
    baranov_years = years if model.stock.catch_method == BARANOV else 0
    shapes = {
        "values": model.parameters.fixed.shape,
        "deviation": (years + 1,),
        "surprise": (years + 1,),
        "selectivity": model.curves.table.shape,
        "length_selectivity": model.curves.legal.shape,
        "half_survival": (ages,),
        "per_recruit": (2, ages),
        "steady_spawning": (2,),
        "numbers": (years + 1, ages),
        "recruits": (years + 1,),
        "spawning": (years + 1,),
        "rate": (fleets, years),
        "effort_survival": (years, ages),
        "pulse_survival": (years, ages),
        "demand": (years, ages),
        "available": (years, ages),
        "shortfall": (years,),
        "other_mortality": (baranov_years, ages),
        "thinning": (baranov_years, ages),
        "balance": (fleets, fleets + 1),
    }
    ends = np.cumsum([math.prod(shape) for shape in shapes.values()])
    memory = np.zeros(ends[-1])
    parts = zip(shapes.items(), np.split(memory, ends[:-1]), strict=True)
    return Population(**{name: part.reshape(shape) for (name, shape), part in parts}), memory


def _fit(model: ModelArrays) -> Fit:
    observations, series = model.indices.log_value.size, model.indices.weight.size
    compositions, ages = model.compositions, model.curves.ages.size
    samples, bins = compositions.proportion.shape
    return Fit(
        index_share=np.zeros((observations, ages)),
        index_seen=np.zeros((observations, ages)),
        index_total=np.zeros(observations),
        index_residual=np.zeros(observations),
        residual_slope=np.zeros(observations),
        middle=np.zeros((series, 2), dtype=np.int64),
        squares=np.zeros(series),
        catchability=np.zeros(series),
        sigma=np.zeros(series),
        index_loss=np.zeros(series),
        ages_share=np.zeros((samples, ages)),
        ages_seen=np.zeros((samples, ages)),
        predicted=np.zeros((samples, bins)),
        sample_total=np.zeros(samples),
        conversion=compositions.conversions.matrix.copy(),
        conversion_slope=np.zeros(compositions.conversions.matrix.shape),
        effective_size=np.zeros(samples),
        composition_sigma=np.zeros(compositions.weight.size),
        composition_loss=np.zeros(compositions.weight.size),
        recruitment_sd=np.zeros(1),
        recruitment_loss=np.zeros(1),
        seen_slope=np.zeros(ages),
        bin_slope=np.zeros(bins),
    )
