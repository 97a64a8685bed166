"""A stock model's mode and posterior."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stockflow.compilation import Flags, Floats
from stockflow.inference.mode import Optimum, covariance_factor, largest_gradient, search
from stockflow.inference.sampling import Posterior, sample
from stockflow.inference.target import Target
from stockflow.model.building.assembly import StockModel
from stockflow.model.objective import objective
from stockflow.model.workspace import new_workspace
from stockflow.settings.runs import Sampling

# A coordinate this far out is within a thousandth of its bound.
AT_BOUND = 6.9
SAME_OPTIMUM = 0.01
# Chains also start from other peaks this close to the best, so that R-hat sees a second mode.
RIVAL_PEAK = 6.0


class FitError(Exception):
    """A scenario cannot be fitted. The others go on."""


@dataclass(frozen=True)
class Mode:
    """The best fit, and what is known of its quality."""

    position: Floats
    objective: float
    max_gradient: float
    covariance_factor: Floats | None
    """Columns are steps of one standard error. None if the Hessian is not positive definite."""
    at_bounds: list[str]
    undetermined: list[str]
    agreeing_starts: int
    held: int
    peaks: list[Floats]
    """Peaks of the density that is sampled, which has the Jacobian."""


def find_mode(model: StockModel, starts: int, random: np.random.Generator) -> Mode:
    """Maximise likelihood times priors, from the priors' medians and from draws around them."""
    names = model.estimated_names
    free = np.ones(model.size, dtype=bool)
    # The joint mode of deviations and their standard deviation is degenerate.
    free[: len(names)] = [name != "recruitment_sd" for name in names]
    quantiles = np.where(free, random.uniform(0.1, 0.9, (starts, model.size)), 0.5)
    quantiles[0] = 0.5
    # The Jacobian keeps a search off the bounds, where slopes vanish and it would stall.
    peaks = search(_target(model, jacobian=True), list(map(model.prior_position, quantiles)), free)
    if not np.isfinite(peaks[0].value):
        raise FitError("no start gives a finite objective: raise the prior on r0")
    distinct = _distinct(peaks)
    target = _target(model, jacobian=False)
    best = search(target, [peak.position for peak in distinct], free)[0]

    bounded = _at_bounds(model, best.position) & free
    inside = free & ~bounded
    hessian = target.hessian(best.position)[np.ix_(inside, inside)]
    factor = covariance_factor(hessian)
    labels = np.array(names + ["recruitment deviations"] * (model.size - len(names)), dtype=str)
    return Mode(
        position=best.position,
        objective=best.value,
        max_gradient=largest_gradient(target, best.position, free),
        covariance_factor=None if factor is None else np.eye(model.size)[:, inside] @ factor,
        at_bounds=labels[bounded].tolist(),
        undetermined=[] if factor is not None else _flattest(hessian, labels[inside].tolist()),
        agreeing_starts=sum(peak.value < peaks[0].value + SAME_OPTIMUM for peak in peaks),
        held=int((~free).sum()),
        peaks=[peak.position for peak in distinct if peak.value < peaks[0].value + RIVAL_PEAK],
    )


def sample_posterior(
    model: StockModel,
    mode: Mode,
    monitor: Callable[[Floats], Floats],
    settings: Sampling,
    random: np.random.Generator,
) -> Posterior:
    """NUTS, from around the posterior's peaks."""
    return sample(_target(model, jacobian=True), mode.peaks, monitor, settings, random)


def _target(model: StockModel, jacobian: bool) -> Target:
    return Target(objective, new_workspace(model.arrays, jacobian))


def _distinct(found: list[Optimum]) -> list[Optimum]:
    kept = found[:1]
    for optimum in found[1:]:
        if kept[-1].value + SAME_OPTIMUM < optimum.value < np.inf:
            kept.append(optimum)
    return kept


def _at_bounds(model: StockModel, position: Floats) -> Flags:
    priors = model.arrays.parameters
    own = position[: priors.slot.size]
    near = (np.isfinite(priors.low) & (own < -AT_BOUND)) | (
        np.isfinite(priors.high) & (own > AT_BOUND)
    )
    return np.pad(near, (0, position.size - own.size))


def _flattest(hessian: Floats, labels: list[str]) -> list[str]:
    """The parameters that make up the direction of least curvature."""
    direction = np.abs(np.linalg.eigh(np.nan_to_num(hessian, posinf=0, neginf=0))[1][:, 0])
    return list(dict.fromkeys(labels[i] for i in np.flatnonzero(direction > direction.max() / 2)))
