"""The objective and its exact gradient: one pass forwards through the years, and one back."""

import math

from stockflow.compilation import Floats, copy, entry_point, kernel
from stockflow.model.compositions import composition_loss, compositions_reverse
from stockflow.model.deviations import (
    deviate,
    deviate_reverse,
    deviation_loss,
    surprise,
    surprise_reverse,
)
from stockflow.model.indices import index_loss, look_reverse
from stockflow.model.parameters import prior_loss, set_values, set_values_reverse
from stockflow.model.population import run_years, run_years_reverse
from stockflow.model.removals import shortfall_loss
from stockflow.model.selectivity import select, select_reverse
from stockflow.model.structure import RUN_FROM_VALUES, VALUE_AND_GRADIENT, Workspace


@kernel
def unpack(position: Floats, work: Workspace) -> None:
    """Set parameter values and deviations. A position holds parameters, then deviations."""
    set_values(work.model.parameters, position, work.state.values)
    deviate(work.model.deviations, position[work.model.parameters.slot.size :], work.state)


@kernel
def run_model(work: Workspace) -> float:
    """Run the population from its values and deviations, and return all the loss but the priors."""
    model, state, slope, fit = work.model, work.state, work.slope, work.fit
    has_slopes = work.task == VALUE_AND_GRADIENT
    for i in range(work.slope_memory.size if has_slopes else 0):
        work.slope_memory[i] = 0.0
    select(model.curves, state)
    surprise(model.deviations, state)
    run_years(model.stock, model.fleets, work.passage, state)
    loss = (
        index_loss(model.indices, state, slope, fit)
        + composition_loss(model.compositions, model.curves, state, slope, fit)
        + deviation_loss(model.deviations, state, slope, fit)
        + shortfall_loss(model.fleets, state, slope)
    )
    if has_slopes:
        look_reverse(model.indices, state, slope, fit)
        compositions_reverse(model.compositions, model.curves, state, slope, fit)
    return loss


@entry_point
def objective(position: Floats, gradient: Floats, work: Workspace) -> float:
    """Minus the log of likelihood times priors, or infinity. Fills in `gradient`.

    Its other tasks stop short, so that one compiled copy of the model serves every caller. For
    the value alone, `gradient` is scratch. A run from values is `run_model`, and no more.
    """
    model, state, slope = work.model, work.state, work.slope
    loss, count = 0.0, model.parameters.slot.size
    if work.task != RUN_FROM_VALUES:
        loss = prior_loss(model.parameters, position, work, gradient)
        deviate(model.deviations, position[count:], state)
    loss += run_model(work)
    if work.task == RUN_FROM_VALUES:
        return loss
    if work.task == VALUE_AND_GRADIENT:
        run_years_reverse(model.stock, model.fleets, work.passage, state, slope)
        select_reverse(model.curves, state, slope)
        surprise_reverse(model.deviations, state, slope)
        deviate_reverse(model.deviations, state, slope, gradient[count:])
        set_values_reverse(model.parameters, work, gradient)
    for i in range(gradient.size if work.task == VALUE_AND_GRADIENT else 0):
        if not math.isfinite(gradient[i]):
            return math.inf
    return loss if math.isfinite(loss) else math.inf


@entry_point
def unpack_all(positions: Floats, work: Workspace, values: Floats, deviations: Floats) -> None:
    """The parameter values and yearly deviations at each position."""
    for d in range(positions.shape[0]):
        unpack(positions[d], work)
        copy(work.state.values, values[d])
        copy(work.state.deviation, deviations[d])
