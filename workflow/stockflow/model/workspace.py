"""Work arrays, allocated once for a whole search or chain."""

import math

import numpy as np

from stockflow.compilation import Floats
from stockflow.model.structure import Fit, ModelArrays, Population, Workspace


def new_workspace(model: ModelArrays, jacobian: bool = False) -> Workspace:
    """A model with fresh work arrays. Sampling needs the Jacobian, and the mode does not."""
    state, _ = _population(model)
    slope, slope_memory = _population(model)
    return Workspace(model, state, slope, slope_memory, _fit(model), float(jacobian))


def _population(model: ModelArrays) -> tuple[Population, Floats]:
    (fleets, years), ages = model.fleets.amount.shape, model.curves.ages.size
    shapes = {
        "values": model.parameters.fixed.shape,
        "deviation": (years + 1,),
        "selectivity": model.curves.table.shape,
        "half_survival": (ages,),
        "unfished": (ages,),
        "unfished_spawning": (1,),
        "numbers": (years + 1, ages),
        "spawning": (years + 1,),
        "rate": (fleets, years),
        "effort_survival": (years, ages),
        "pulse_survival": (years, ages),
        "demand": (years, ages),
        "available": (years, ages),
        "shortfall": (years,),
    }
    ends = np.cumsum([math.prod(shape) for shape in shapes.values()])
    memory = np.zeros(ends[-1])
    parts = zip(shapes.items(), np.split(memory, ends[:-1]), strict=True)
    return Population(**{name: part.reshape(shape) for (name, shape), part in parts}), memory


def _fit(model: ModelArrays) -> Fit:
    observations, series = model.indices.log_value.size, model.indices.weight.size
    samples, ages = model.compositions.proportion.shape
    return Fit(
        index_share=np.zeros((observations, ages)),
        index_seen=np.zeros((observations, ages)),
        index_total=np.zeros(observations),
        index_residual=np.zeros(observations),
        catchability=np.zeros(series),
        sigma=np.zeros(series),
        index_loss=np.zeros(series),
        ages_share=np.zeros((samples, ages)),
        ages_seen=np.zeros((samples, ages)),
        effective_size=np.zeros(samples),
        ages_loss=np.zeros(model.compositions.weight.size),
        recruitment_sd=np.zeros(1),
        recruitment_loss=np.zeros(1),
        seen_slope=np.zeros(ages),
    )
