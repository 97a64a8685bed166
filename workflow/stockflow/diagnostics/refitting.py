"""A model with something changed, and the search for its new mode."""

import copy
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stockflow.advice.outcomes import Outcomes, outcomes_at
from stockflow.compilation import Flags, Floats
from stockflow.errors import listed
from stockflow.inference.fitting import (
    FitError,
    Mode,
    coordinate_names,
    free_coordinates,
    target_of,
)
from stockflow.inference.mode import descend, descents, gradient_left, polish
from stockflow.inference.target import Target
from stockflow.model.building.assembly import StockModel
from stockflow.model.building.parameters import R0
from stockflow.model.objective import Fit, fit_at

# A refit is for comparing, so it need not be as exact as the mode that is reported.
ROUGH_GRADIENT = 0.05
# A coordinate further out than this is so near its bound that its gradient all but vanishes.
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

    def run(self) -> Fit:
        """The model, run. Every caller gets the same arrays, and so must only read them."""
        return self._run

    workspace = run

    @cached_property
    def _run(self) -> Fit:
        return fit_at(self.model.arrays, self.position)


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
        if gradient_left(target, best.position, free) > tolerance:
            best = polish(target, descend(target, best.position, free), free)
        converged = gradient_left(target, best.position, free) <= tolerance
    found = Refit(model, best.position, best.value, bool(converged))
    return replace(found, converged=False) if collapsed_onto(found) else found


def collapsed_onto(fit: Refit) -> list[str]:
    """Series with no floor on their sigma that the deviations follow exactly.

    The likelihood is infinite there, so it is no mode, whatever the gradient.
    """
    if not (fit.model.deviation_years and np.isfinite(fit.objective)):
        return []
    return [
        name
        for name, index in fit.model.arrays.indices.items()
        if index.weight > 0 and index.spread.parameter is None and index.spread.low == 0
        if np.abs(index.counted * fit.run().indices[name].residual).max() < EXACT
    ]


def why_unconverged(fits: Iterable[Refit]) -> str:
    """Words to follow "did not converge", where the cause is known."""
    names = {name: None for fit in fits if not fit.converged for name in collapsed_onto(fit)}
    return f", by fitting {listed(names)} exactly (give its sigma a min)" if names else ""


def require_peak(model: StockModel, mode: Mode) -> None:
    """Stop a fit whose search found nothing like a mode, since sampling would be wasted."""
    fit = Refit(model, mode.position, mode.objective, mode.converged)
    if exact := collapsed_onto(fit):
        raise FitError(
            f"no mode was found, since the recruitment deviations can fit {listed(exact)} exactly "
            f"(give a min to {listed(f'sigma_{name}' for name in exact)})"
        )
    if not mode.gradient_left <= ROUGH_GRADIENT:
        gradient = np.abs(
            target_of(model, jacobian=False)(mode.position)[1] * free_coordinates(model)
        )
        steepest = np.array(coordinate_names(model))[gradient >= gradient.max() / 2]
        raise FitError(
            f"no mode was found: the search stopped at a gradient of {mode.max_gradient:.2g} in "
            f"{listed(dict.fromkeys(steepest))} (fix it, or narrow its prior)"
        )


def starts_near(model: StockModel, position: Floats) -> list[Floats]:
    """The position and, if a search from it would stick to a bound, one drawn back from there."""
    inside = position.copy()
    for i, prior in enumerate(model.parameters.priors.values()):
        if np.isfinite(prior.high if position[i] > 0 else prior.low):
            inside[i] = np.clip(position[i], -NEAR_BOUND, NEAR_BOUND)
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
    return [name for name, _ in model.arrays.series]


def holding(model: StockModel, slot: int, value: float) -> StockModel:
    """The model with one parameter fixed. If it was estimated, its coordinate and prior go."""
    parameters = copy.deepcopy(model.parameters)
    parameters.priors.pop(slot, None)
    parameters.fixed[slot] = value
    return replace(model, parameters=parameters).with_arrays(parameters=parameters.arrays())


def with_weights(model: StockModel, of_indices: Floats, of_compositions: Floats) -> StockModel:
    """The model with new weights on its data."""
    indices = zip(model.arrays.indices.items(), of_indices, strict=True)
    samples = zip(model.arrays.compositions.items(), of_compositions, strict=True)
    return model.with_arrays(
        indices={name: one._replace(weight=float(x)) for (name, one), x in indices},
        compositions={name: one._replace(weight=float(x)) for (name, one), x in samples},
    )


def weights_of(model: StockModel) -> tuple[Floats, Floats]:
    """Those of the indices, and those of the compositions."""
    indices, samples = model.arrays.indices.values(), model.arrays.compositions.values()
    return np.array([one.weight for one in indices]), np.array([one.weight for one in samples])
