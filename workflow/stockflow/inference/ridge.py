"""The posterior's ridge along its first coordinate, which is r0 if that is estimated.

Data often bound a stock's size from below and hardly from above, and all else shifts and
spreads with it. So the posterior is cut into slices at fixed values of that coordinate, and a
normal distribution is fitted to each. The slices give the sampler its map.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import interpolate, special

from stockflow.compilation import Floats
from stockflow.inference.mode import normal_steps
from stockflow.inference.target import Target
from stockflow.inference.transport import Transport, triangle

# Slices go on until the log density is this far below its best.
DEPTH = 12.0
MOST_SLICES = 40
MOST_REFITS = 6
LEAST_PROBES = 64
SETTLED = 0.5
OUTLYING = 4.0
# From one slice to the next: the miss of a straight guess in standard deviations, and the change
# in log density. A step is shortened or lengthened towards these.
USUAL_MISS, USUAL_CLIMB = 1.5, 2.5
KNOTS = np.linspace(-4, 4, 33)


@dataclass(frozen=True)
class Slice:
    """A normal distribution: centre + standard normals x factor. Its first coordinate is fixed."""

    centre: Floats
    factor: Floats
    height: float
    """Minus the log of the posterior's mass in the slice, less a constant."""


def trace_ridge(target: Target, peaks: Sequence[Floats], random: np.random.Generator) -> Transport:
    """The map under which each slice, and their weights, are standard normal."""
    size = peaks[0].size
    root = _triangle(normal_steps(target.hessian(peaks[0])).T)
    # With one probe a coordinate, what is not normal would pass for a flat direction.
    turns = max(2, LEAST_PROBES // size)
    rotations = np.linalg.qr(random.standard_normal((turns, size - 1, size - 1)))[0]
    probes = np.concatenate(rotations) * np.sqrt(size - 1)
    start = _fit_slice(target, peaks[0], root[1:, 1:], probes, 3 * MOST_REFITS)
    slices = [start]
    for side in (1, -1):
        reach = max(side * peak[0] for peak in peaks)
        slices += _march(
            target, start, side * root[0], reach, probes, min(s.height for s in slices)
        )
    return _transport(sorted(slices, key=lambda one: one.centre[0]), root[0])


def _triangle(factor: Floats) -> Floats:
    """The upper triangle with a positive diagonal that gives the same covariance."""
    upper = np.linalg.qr(factor, mode="r")
    return np.asarray(upper * np.sign(np.diag(upper))[:, None])


def _fit_slice(target: Target, centre: Floats, factor: Floats, probes: Floats, most: int) -> Slice:
    """Newton steps on the objective averaged over probes a standard deviation either side.

    Unlike a Hessian at the centre, this sees the kinks and walls that the sampler will meet.
    """
    best = Slice(centre, factor, np.inf)
    if not len(probes):
        return Slice(centre, factor, target(centre)[0])
    for _ in range(most):
        height, gradient, sharpness = _probe(target, centre, factor, probes)
        if not height < best.height + SETTLED:
            centre = (centre + best.centre) / 2
            factor = (factor + best.factor) / 2 if best.height < np.inf else factor / 2
            continue
        best = Slice(centre, factor, height)
        # For a normal density, the covariance of the gradients is the Hessian squared.
        squares, axes = np.linalg.eigh(sharpness)
        curvature = np.sqrt(np.abs(squares))
        step = -gradient @ axes / np.maximum(curvature, 0.5)
        step /= max(1.0, float(np.linalg.norm(step)) / 3)
        misfit = np.log(np.clip(curvature, 1 / 2, 9))
        centre = centre + np.append(0, axes @ step @ factor)
        # Two thirds of the way to the new spread, since a whole step can swing back and forth.
        factor = _triangle((axes * np.exp(-misfit / 3)).T @ factor)
        if step @ step + misfit @ misfit < SETTLED**2:
            return Slice(centre, factor, height)
    return best


def _probe(
    target: Target, centre: Floats, factor: Floats, probes: Floats
) -> tuple[float, Floats, Floats]:
    """A slice's height, and the mean and covariance of its gradients in standard deviations."""
    offsets = np.pad(probes @ factor, ((0, 0), (1, 0)))
    values, gradients = target.at_rows(centre + np.vstack([offsets, -offsets]))
    with np.errstate(all="ignore"):
        pairs = values.reshape(2, -1).mean(axis=0)
        # Far above the median, pairs rise as a logarithm, so that no one of them decides the fit.
        excess = np.maximum((pairs - np.median(pairs)) / OUTLYING, 1)
        softened = np.minimum(pairs, np.median(pairs) + OUTLYING * (1 + np.log(excess)))
        out, back = np.split(gradients[:, 1:] @ factor.T, 2) / excess[:, None]
        change = (out - back) / 2
        height = float(softened.mean() - np.log(np.diag(factor)).sum())
        return height, (out + back).mean(axis=0) / 2, change.T @ change / len(probes)


def _march(
    target: Target, start: Slice, heading: Floats, reach: float, probes: Floats, best: float
) -> list[Slice]:
    """Slices to one side, closer where the ridge turns, until past every peak and the mass."""
    found, last, step = [], start, heading / 2
    for _ in range(MOST_SLICES):
        guess = last.centre + step
        new = _fit_slice(target, guess, last.factor, probes, MOST_REFITS)
        miss = np.linalg.norm(np.linalg.solve(new.factor.T, (new.centre - guess)[1:]))
        strain = max(miss / USUAL_MISS, abs(new.height - last.height) / USUAL_CLIMB)
        if not strain < 2 and abs(step[0]) > abs(heading[0]) / 20:
            step = step / 2
            continue
        if not np.isfinite(new.height):
            break
        found.append(new)
        best = min(best, new.height)
        if new.height > best + DEPTH and np.sign(heading[0]) * new.centre[0] > reach:
            break
        step = (new.centre - last.centre) * np.clip(1 / np.sqrt(strain + 1e-9), 0.6, 1.6)
        last = new
    return found


def _transport(slices: list[Slice], heading: Floats) -> Transport:
    """Knots at the quantiles of the first coordinate that match standard normal ones."""
    size, fixed = heading.size, np.array([one.centre[0] for one in slices])
    factors = np.pad([one.factor for one in slices], ((0, 0), (1, 0), (1, 0)))
    if len(slices) < 3 or not np.isfinite([one.height for one in slices]).all():
        # No ridge could be followed, so the map is linear.
        centres = slices[0].centre + np.outer(KNOTS, heading)
        factors = factors[np.zeros(KNOTS.size, dtype=int)]
    else:
        fine = np.interp(np.linspace(0, len(fixed) - 1, 40 * len(fixed)), range(len(fixed)), fixed)
        heights = interpolate.pchip_interpolate(fixed, [one.height for one in slices], fine)
        density = np.exp(heights.min() - heights)
        mass = np.cumsum(np.diff(fine) * (density[1:] + density[:-1]))
        places = np.interp(special.ndtr(KNOTS), np.append(0, mass / mass[-1]), fine)
        centres = interpolate.pchip_interpolate(fixed, [one.centre for one in slices], places)
        factors = interpolate.pchip_interpolate(fixed, factors, places)
    # Beyond its ends the map goes straight on.
    centres = np.pad(centres, ((2, 2), (0, 0)), mode="reflect", reflect_type="odd")
    centres[0], centres[-1] = 2 * centres[1] - centres[2], 2 * centres[-2] - centres[-3]
    factors = np.pad(factors, ((2, 2), (0, 0), (0, 0)), mode="edge")
    spacing = float(KNOTS[1] - KNOTS[0])
    packed = factors[:, *triangle(size)]
    return Transport(np.eye(size), float(KNOTS[0] - 2 * spacing), spacing, centres, packed)
