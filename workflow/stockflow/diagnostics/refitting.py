"""A model with something changed, and the search for its new mode."""

import copy
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stockflow.advice.outcomes import Outcomes, outcomes_at
from stockflow.compilation import Flags, Floats
from stockflow.errors import listed
from stockflow.inference.fitting import free_coordinates, target_of
from stockflow.inference.mode import descend, descents, largest_gradient, polish
from stockflow.inference.target import Target
from stockflow.model.building.assembly import StockModel
from stockflow.model.objective import objective
from stockflow.model.structure import CLOSED_FORM, R0, Workspace
from stockflow.model.workspace import new_workspace

# A refit is for comparing, so it need not be as exact as the mode that is reported.
ROUGH_GRADIENT = 0.05
# A coordinate further out than this is so near its bound that a search would hardly feel a slope.
NEAR_BOUND = 3.0
STARTS = 4
TIE = 1e-6
# No real series has log residuals this small.
EXACT = 1e-5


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
        """The model, run. Every caller gets the same one, and so must only read it."""
        return self._workspace

    @cached_property
    def _workspace(self) -> Workspace:
        work = new_workspace(self.model.arrays)
        objective(self.position, np.zeros(self.model.size), work)
        return work


def refit(
    model: StockModel,
    starts: Sequence[Floats],
    near: Floats | None = None,
    free: Flags | None = None,
    tolerance: float = ROUGH_GRADIENT,
    target: Target | None = None,
) -> Refit:
    """The best descent, or in a tie the first. The Hessian of a like model shortens the way.

    `target` is the model's own without the Jacobian, if the caller has it.
    """
    target = target or target_of(model, jacobian=False)
    free = free_coordinates(model) & (True if free is None else free)
    ends = descents(target, starts, free, near)
    # A stock that cannot exist, such as one fished out before it starts, has no value at all.
    values = np.nan_to_num([end.value for end in ends], nan=np.inf, posinf=np.inf)
    best = ends[int(np.argmax(values <= values.min() + TIE))]
    if not np.isfinite(best.value):
        return Refit(model, best.position, best.value, False)
    converged = np.abs(target(best.position)[1] * free).max(initial=0) <= tolerance
    if not converged:
        best = polish(target, best, free)
        if largest_gradient(target, best.position, free) > tolerance:
            best = polish(target, descend(target, best.position, free), free)
        converged = largest_gradient(target, best.position, free) <= tolerance
    found = Refit(model, best.position, best.value, bool(converged))
    return replace(found, converged=False) if _collapsed_onto(found) else found


def _collapsed_onto(fit: Refit) -> list[str]:
    """Series with no floor on their sigma that the deviations follow exactly.

    The likelihood is infinite there, so it is no mode, whatever the gradient.
    """
    indices = fit.model.arrays.indices
    unfloored = (indices.weight > 0) & (indices.spread.slot == CLOSED_FORM)
    unfloored &= indices.spread.low == 0
    if not (unfloored.any() and fit.model.deviation_years and np.isfinite(fit.objective)):
        return []
    misses = np.maximum.reduceat(np.abs(fit.workspace().fit.index_residual), indices.start[:-1])
    return [fit.model.index_names[s] for s in np.flatnonzero(unfloored & (misses < EXACT))]


def why_unconverged(fits: Iterable[Refit]) -> str:
    """Words to follow "did not converge", where the cause is known."""
    names = {name: None for fit in fits if not fit.converged for name in _collapsed_onto(fit)}
    return f", by fitting {listed(names)} exactly (give its sigma a min)" if names else ""


def starts_near(model: StockModel, position: Floats) -> list[Floats]:
    """The position and, if a search from it would stick to a bound, one drawn back from there."""
    priors, inside = model.arrays.parameters, position.copy()
    low = np.where(np.isfinite(priors.low), -NEAR_BOUND, -np.inf)
    high = np.where(np.isfinite(priors.high), NEAR_BOUND, np.inf)
    inside[: low.size] = position[: low.size].clip(low, high)
    return [position] if (inside == position).all() else [position, inside]


def starts_across(model: StockModel, position: Floats, count: int = STARTS) -> list[Floats]:
    """Those near the position, and stocks from small to large, which may lead to other peaks."""
    starts = starts_near(model, position)
    if (prior := model.parameters.priors.get(R0)) is None:
        return starts
    shares = (np.arange(count) + 1) / (count + 1)
    return [*starts, *(np.append(prior.coordinate(share), starts[-1][1:]) for share in shares)]


def source_names(model: StockModel) -> list[str]:
    """The indices and observed catches, and then the samples, as in ages_trawl."""
    return [*model.index_names, *(f"{kind}_{name}" for kind, name, _ in model.compositions)]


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
