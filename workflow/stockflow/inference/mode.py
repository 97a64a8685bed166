"""The search for the mode, from several starts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from stockflow.compilation import Flags, Floats
from stockflow.inference.kinks import crease_gradient, follow_crease
from stockflow.inference.target import Target

MOST_GRADIENT = 1e-3
NEWTON_STEPS = 25
# Curvature below this is a standard error of over 300, on coordinates whose priors span about 10.
LEAST_CURVATURE = 1e-5
# A flat direction is given the variance of a uniform prior's coordinate.
FLAT_CURVATURE = 0.3
# A Newton step that gains under this share of its promise has met a crease.
STALLED = 1e-3


@dataclass(frozen=True)
class Optimum:
    """Where one search ended."""

    position: Floats
    value: float


def descend(target: Target, start: Floats, free: Flags, near: Floats | None = None) -> Optimum:
    """Quasi-Newton descent in the free coordinates."""
    return descents(target, [start], free, near)[0]


def descents(
    target: Target, starts: Iterable[Floats], free: Flags, near: Floats | None = None
) -> list[Optimum]:
    """One from each start.

    `near` is the Hessian at a peak nearby. In its standard errors, a descent takes few steps.
    """
    steps = np.eye(free.size)[:, free]
    if near is not None and free.any():
        steps = steps @ normal_steps(near[np.ix_(free, free)])
    return [Optimum(*end) for end in target.descents(np.array(list(starts)), steps)]


def normal_steps(hessian: Floats) -> Floats:
    """Columns that are one standard deviation each, whatever the Hessian is like."""
    curvature, axes = np.linalg.eigh(np.nan_to_num(hessian, posinf=0, neginf=0))
    return np.asarray(axes / np.sqrt(np.maximum(np.abs(curvature), FLAT_CURVATURE)))


def polish(target: Target, optimum: Optimum, free: Flags) -> Optimum:
    """Newton steps, which take a nearly finished search to the limit of the arithmetic."""
    for _ in range(NEWTON_STEPS):
        gradient = target(optimum.position)[1][free]
        if np.abs(gradient).max(initial=0) < 1e-7:
            break
        hessian = target.hessian(optimum.position)[np.ix_(free, free)]
        if not np.isfinite(hessian).all():
            break
        curvature, axes = np.linalg.eigh(hessian)
        step = np.zeros(free.size)
        step[free] = -axes @ (axes.T @ gradient / np.maximum(np.abs(curvature), 1e-9))
        step /= max(1.0, np.abs(step).max() / 2)
        if (better := _shortened(target, optimum, step)) is None:
            break
        gain, optimum = optimum.value - better.value, better
        if gain < STALLED * -(step[free] @ gradient) and np.abs(gradient).max() > MOST_GRADIENT:
            break
    if gradient_left(target, optimum.position, free) > MOST_GRADIENT / 10:
        hessian = target.hessian(optimum.position)[np.ix_(free, free)]
        steps = np.eye(free.size)[:, free] @ normal_steps(hessian)
        end = follow_crease(target, optimum.position, steps)
        optimum = min(optimum, Optimum(end, target(end)[0]), key=lambda one: one.value)
    return optimum


def _shortened(target: Target, start: Optimum, step: Floats) -> Optimum | None:
    """The longest of a step and its halves that does not climb."""
    for halvings in np.arange(20).reshape(-1, 4, 1):
        trials = start.position + step / 2.0**halvings
        for trial, value in zip(trials, target.at_rows(trials)[0].tolist(), strict=True):
            if value <= start.value + 1e-11:
                return Optimum(trial, value)
    return None


def search(target: Target, starts: Sequence[Floats], free: Flags) -> list[Optimum]:
    """The end of a descent from each start, best first. The best is polished."""
    found = sorted(descents(target, starts, free), key=lambda end: end.value)
    if np.isfinite(found[0].value):
        found[0] = polish(target, found[0], free)
    return found


def gradient_left(target: Target, position: Floats, free: Flags) -> float:
    """The largest gradient or, in a crease, the largest along it, which is what a mode lacks."""
    steepest = float(np.abs(target(position)[1] * free).max(initial=0))
    if steepest > MOST_GRADIENT / 10:
        steepest = min(steepest, float(np.abs(crease_gradient(target, position, free)).max()))
    return steepest


def covariance_factor(hessian: Floats) -> Floats | None:
    """A matrix L with L L' the inverse Hessian, or None if that is not positive definite."""
    determined, flat = split_directions(hessian)
    return None if flat.size else determined


def split_directions(hessian: Floats) -> tuple[Floats, Floats]:
    """Columns of one standard error where the objective curves up, and of length 1 where not."""
    is_finite = np.isfinite(hessian).all()
    curvature, axes = np.linalg.eigh(hessian if is_finite else np.zeros(hessian.shape))
    is_curved = curvature > LEAST_CURVATURE
    return axes[:, is_curved] / np.sqrt(curvature[is_curved]), axes[:, ~is_curved]
