"""A stock model's mode and posterior."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from stockflow.compilation import Flags, Floats
from stockflow.inference.annealing import anneal_and_sample
from stockflow.inference.metropolis import Walker
from stockflow.inference.mode import (
    MOST_GRADIENT,
    Optimum,
    descents,
    gradient_left,
    polish,
    search,
    split_directions,
)
from stockflow.inference.sampling import Posterior, sample
from stockflow.inference.target import Target
from stockflow.model.building.assembly import StockModel
from stockflow.model.objective import Weights, objective
from stockflow.settings.runs import Sampling

# A coordinate this far out is within a thousandth of its bound.
AT_BOUND = 6.9
SAME_OPTIMUM = 0.01
# Chains also start from other peaks this close to the best, so that R-hat sees a second mode.
RIVAL_PEAK = 6.0
# Quantiles of the first coordinate, at which draws start the second search.
RESTARTS = (0.01, 0.5, 0.9, 0.99)


class FitError(Exception):
    """A scenario cannot be fitted. The others go on."""


@dataclass(frozen=True)
class Mode:
    """The best fit, and what is known of its quality."""

    position: Floats
    objective: float
    max_gradient: float
    gradient_left: float
    """The same, unless the mode is in a crease. Then it is the largest along the crease."""
    steps: Floats
    """Columns of one standard error, in each direction in which the Hessian curves up."""
    flat: Floats
    """Columns of length 1, in each direction in which it does not."""
    at_bounds: list[str]
    undetermined: list[str]
    agreeing_starts: int
    held: int
    peaks: list[Floats]
    """Peaks of the density that is sampled, which has the Jacobian."""

    @property
    def converged(self) -> bool:
        """Whether the search ended at a peak."""
        return self.gradient_left <= MOST_GRADIENT

    @property
    def covariance_factor(self) -> Floats | None:
        """L with L L' the inverse Hessian. None if the Hessian is not positive definite."""
        return None if self.flat.size else self.steps


def find_mode(model: StockModel, starts: int, random: np.random.Generator) -> Mode:
    """Maximise likelihood times priors, from the priors' medians and from draws around them."""
    free = free_coordinates(model)
    quantiles = np.where(free, random.uniform(0.1, 0.9, (starts, model.size)), 0.5)
    quantiles[0] = 0.5
    # The Jacobian keeps a search off the bounds, where gradients vanish and it would stall.
    found = search(
        target_of(model, jacobian=True), list(map(model.prior_position, quantiles)), free
    )
    if not np.isfinite(found[0].value):
        lower = ", or lower the initial fishing mortality" if model.settings.initial_state else ""
        raise FitError(f"no start gives a finite objective: raise the prior on r0{lower}")
    distinct, target = _distinct(found), target_of(model, jacobian=False)
    best = search(target, [peak.position for peak in distinct], free)[0]
    agreeing = sum(peak.value < found[0].value + SAME_OPTIMUM for peak in found)
    peaks = [peak.position for peak in distinct if peak.value < found[0].value + RIVAL_PEAK]
    return _describe(model, target, best, agreeing, peaks)


def confirm_mode(model: StockModel, mode: Mode, posterior: Posterior) -> Mode:
    """Search again from across the posterior, whose chains may have reached a higher peak."""
    draws, free = posterior.positions.reshape(-1, model.size), free_coordinates(model)
    chosen = np.argsort(draws[:, 0])[(len(draws) * np.array(RESTARTS)).astype(int)]
    target = target_of(model, jacobian=False)
    near, starts = target.hessian(mode.position), np.where(free, draws[chosen], mode.position)
    ends = descents(target, starts, free, near)
    best = min(ends, key=lambda end: end.value)
    agreeing = sum(end.value < min(best.value, mode.objective) + SAME_OPTIMUM for end in ends)
    if best.value > mode.objective - SAME_OPTIMUM:
        return replace(mode, agreeing_starts=mode.agreeing_starts + agreeing)
    return _describe(model, target, polish(target, best, free), agreeing, mode.peaks)


def free_coordinates(model: StockModel) -> Flags:
    """The coordinates to search. The joint mode of deviations and their sd is degenerate."""
    names = model.estimated_names
    free = np.ones(model.size, dtype=bool)
    free[: len(names)] = [name not in model.parameters.scales for name in names]
    free[list(model.held)] = False
    return free


def coordinate_names(model: StockModel) -> list[str]:
    """The parameter that each coordinate belongs to."""
    names = model.estimated_names
    return names + ["recruitment deviations"] * (model.size - len(names))


def _describe(
    model: StockModel, target: Target, best: Optimum, agreeing: int, peaks: list[Floats]
) -> Mode:
    labels, free = np.array(coordinate_names(model), dtype=str), free_coordinates(model)
    bounded = _at_bounds(model, best.position) & free
    inside = free & ~bounded
    hessian = target.hessian(best.position)[np.ix_(inside, inside)]
    steps, flat = (np.eye(model.size)[:, inside] @ part for part in split_directions(hessian))
    share_in_flat = np.linalg.norm(flat, axis=1)
    is_undetermined = share_in_flat > share_in_flat.max(initial=0) / 2
    return Mode(
        position=best.position,
        objective=best.value,
        max_gradient=float(np.abs(target(best.position)[1] * free).max(initial=0)),
        gradient_left=gradient_left(target, best.position, free),
        steps=steps,
        flat=flat,
        at_bounds=labels[bounded].tolist(),
        undetermined=list(dict.fromkeys(labels[is_undetermined].tolist())),
        agreeing_starts=agreeing,
        held=int((~free).sum()),
        peaks=peaks,
    )


def sample_posterior(
    model: StockModel,
    mode: Mode,
    monitor: Callable[[Floats], Floats],
    settings: Sampling,
    random: np.random.Generator,
) -> Posterior:
    """By the sampler that the settings choose, from around the posterior's peaks."""
    if settings.sampler == "metropolis":
        walker = Walker(objective, (model.arrays, Weights(priors=1.0, jacobian=1.0)))
        return anneal_and_sample(walker, mode.peaks, monitor, settings, random)
    return sample(target_of(model, jacobian=True), mode.peaks, monitor, settings, random)


def target_of(model: StockModel, jacobian: bool) -> Target:
    """The density to sample, or without the Jacobian to maximise."""
    return Target(objective, (model.arrays, Weights(1.0, float(jacobian))), model.size)


def _distinct(found: list[Optimum]) -> list[Optimum]:
    kept = found[:1]
    for optimum in found[1:]:
        if kept[-1].value + SAME_OPTIMUM < optimum.value < np.inf:
            kept.append(optimum)
    return kept


def _at_bounds(model: StockModel, position: Floats) -> Flags:
    near = [
        abs(z) > AT_BOUND and np.isfinite(prior.high if z > 0 else prior.low)
        for prior, z in zip(model.parameters.priors.values(), position, strict=False)
    ]
    return np.pad(np.array(near, dtype=bool), (0, position.size - len(near)))
