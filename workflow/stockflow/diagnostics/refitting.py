"""A model with something changed, and its new mode, searched for from the old one."""

import copy
from dataclasses import dataclass, replace

import numpy as np

from stockflow.advice.outcomes import Outcomes, outcomes_at
from stockflow.compilation import Flags, Floats
from stockflow.inference.fitting import free_coordinates, target_of
from stockflow.inference.mode import Optimum, descend, largest_gradient, polish
from stockflow.model.building.assembly import StockModel
from stockflow.model.objective import objective
from stockflow.model.structure import Workspace
from stockflow.model.workspace import new_workspace

# A refit is for comparing, so it need not be as exact as the mode that is reported.
ROUGH_GRADIENT = 0.05


@dataclass(frozen=True)
class Refit:
    """A model at the end of a search."""

    model: StockModel
    position: Floats
    objective: float
    converged: bool

    def outcomes(self) -> Outcomes:
        """With one row."""
        return outcomes_at(self.model, self.position[None])

    def workspace(self) -> Workspace:
        """The model, run."""
        work = new_workspace(self.model.arrays)
        objective(self.position, np.zeros(self.model.size), work)
        return work


def refit(
    model: StockModel, start: Floats, near: Floats | None = None, free: Flags | None = None
) -> Refit:
    """Descend from `start`. `near` is the Hessian of a like model, which shortens the way."""
    target = target_of(model, jacobian=False)
    free = free_coordinates(model) & (True if free is None else free)
    found: Optimum = descend(target, start, free, near)
    converged = np.abs(target(found.position)[1] * free).max(initial=0) < ROUGH_GRADIENT
    if not np.isfinite(found.value):
        converged = False
    elif not converged:
        found = polish(target, descend(target, found.position, free), free)
        converged = largest_gradient(target, found.position, free) < ROUGH_GRADIENT
    return Refit(model, found.position, found.value, bool(converged))


def holding(model: StockModel, slot: int, value: float) -> StockModel:
    """The model with one parameter fixed. If it was estimated, its coordinate and prior go."""
    parameters = copy.deepcopy(model.parameters)
    parameters.priors.pop(slot, None)
    parameters.fixed[slot] = value
    arrays = model.arrays._replace(parameters=parameters.arrays())
    return replace(model, parameters=parameters, arrays=arrays)


def with_weights(model: StockModel, of_indices: Floats, of_compositions: Floats) -> StockModel:
    """The model with new weights on its data."""
    indices = model.arrays.indices
    arrays = model.arrays._replace(
        indices=indices._replace(
            weight=of_indices, shares_sigma=indices.shares_sigma & (of_indices > 0)
        ),
        compositions=model.arrays.compositions._replace(weight=of_compositions),
    )
    return replace(model, arrays=arrays)
