"""Parameters that change through time, by blocks, a covariate and yearly deviations.

Each year's deviation is made from a standard normal innovation, a parameter like any other.
"""

import numpy as np

from stockflow.autodiff import (
    Array,
    broadcast_to,
    concatenate,
    cumulative,
    exp,
    log,
    sigmoid,
    sqrt,
    stack,
)
from stockflow.model.parameters import Values
from stockflow.model.structure import Change, ModelArrays, YearlyDeviations


def yearly_values(model: ModelArrays, values: Values) -> Values:
    """Each parameter by year. One that does not change costs nothing more."""
    shape = (model.year_count,)
    return {
        name: changed(model.changes[name], values)
        if name in model.changes
        else broadcast_to(x, shape)
        for name, x in values.items()
    }


def changed(change: Change, values: Values) -> Array:
    """link(value) = link(the block's value) + effect x covariate + deviation."""
    level, shifts = stack([values[name] for name in change.levels])[change.block], []
    if change.effect is not None:
        shifts.append(values[change.effect] * change.covariate)
    if change.deviations is not None:
        shifts.append(yearly_deviations(change.deviations, values, len(change.block)))
    if not shifts:
        return level
    if change.link == "logit":
        return sigmoid(log(level / (1 - level)) + sum(shifts))
    return level * exp(sum(shifts)) if change.link == "log" else level + sum(shifts)


def yearly_deviations(deviations: YearlyDeviations, values: Values, years: int) -> Array:
    """e[t] = r e[t - 1] + s z[t], where r is 0, or 1 for a random walk, and s is the sd.

    Autoregressive deviations have s = sd sqrt(1 - r^2) after their first, so that each has that sd.
    """
    innovations = stack([values[name] for name in deviations.innovations])
    after = np.zeros(years - deviations.first_year - len(innovations))
    steps = values[deviations.sd] * concatenate([innovations, after])
    if deviations.form == "random_walk":
        steps = cumulative(steps, lambda last, step: last + step)
    elif deviations.correlation is not None:
        r = values[deviations.correlation]
        steps = cumulative(steps, lambda last, step: r * last + sqrt(1 - r * r) * step)
    return concatenate([np.zeros(deviations.first_year), steps])
