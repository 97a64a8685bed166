"""Where a forecast starts: each draw's stock after the last catch, and its future recruitment."""

from collections.abc import Hashable, Iterable
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from stockflow.advice.outcomes import Draws, Outcomes, run_draw
from stockflow.advice.reference_points import (
    CURRENT,
    F_TENTH,
    LIMIT,
    MSY,
    SPR,
    TARGET,
    UNFISHED,
    Policy,
    ReferenceFishery,
    policy_of,
    reference_fishery,
)
from stockflow.autodiff import Array, evaluate, map_leaves
from stockflow.autodiff.trees import structure_of
from stockflow.compilation import Floats
from stockflow.model.building.assembly import StockModel
from stockflow.model.deviations import recruitment_multipliers
from stockflow.model.population import State
from stockflow.model.structure import ModelArrays
from stockflow.settings.advice import Advice

RATE_POINTS = {"current": CURRENT, "target": TARGET, "msy": MSY, "spr": SPR, "f01": F_TENTH}


class Future(NamedTuple):
    """What stays the same through a draw's future."""

    fishery: ReferenceFishery
    unfished_spawning: Floats
    unfished_exploitable: Floats
    target_on_spawning: Floats
    limit_on_spawning: Floats
    """These two are 1, or 0 where the basis is exploitable biomass."""


class Start(NamedTuple):
    """Arrays with a row a draw."""

    weight: Floats
    """The draw's share of the posterior."""
    future: Future
    state: State
    multipliers: Floats
    """By future year: recruits over the curve."""
    rates: Floats
    """By equilibrium."""
    target: Floats
    limit: Floats
    limit_on_target_basis: Floats


def future_multipliers(
    model: StockModel, outcomes: Outcomes, settings: Advice, normals: Floats
) -> Floats:
    """Recruits over the curve, by draw and future year, from standard normal numbers.

    The curve is their median or their mean, as it was in the fit. Without deviations the fit
    took the curve for the recruits themselves, so it is their mean.
    """
    deviations = model.settings.recruitment.deviations
    sd: Floats | float = outcomes.recruitment_sd
    if settings.recruitment_sd is not None:
        sd = settings.recruitment_sd
    elif deviations is None:
        sd = settings.assumed_recruitment_sd
    is_mean = deviations is None or deviations.bias_correction
    own, deviation = model.arrays.deviations, sd * normals
    is_known = model.years[-1] + 1 in model.deviation_years
    if is_known:
        deviation[:, 0] = outcomes.deviation[:, -1]
    if own.correlation is not None:
        r, last = (
            outcomes.values[:, model.parameters.names.index(own.correlation)],
            outcomes.deviation[:, -2],
        )
        for year in range(normals.shape[1]):
            if year or not is_known:
                deviation[:, year] = r * last + np.sqrt(1 - r * r) * deviation[:, year]
            last = deviation[:, year]
    logs = deviation - is_mean * sd**2 / 2
    if is_known:
        draws = Draws(outcomes.values, outcomes.deviation)
        logs[:, 0] = np.log(evaluate(_last_multiplier, model.arrays, draws))
    return np.exp(logs)


def _last_multiplier(model: ModelArrays, draw: Draws) -> Array:
    values = dict(zip(model.parameters.names, draw.values, strict=True))
    return recruitment_multipliers(model.deviations, draw.deviation, values)[-1]


def share_at_max_sd(model: StockModel, outcomes: Outcomes, settings: Advice) -> float:
    """The share of draws whose future recruitment varies by a closed-form sd held at its max."""
    spread = model.arrays.deviations.spread
    is_closed_form = spread.parameter is None and spread.low < spread.high
    if settings.recruitment_sd is not None or not (model.deviation_years and is_closed_form):
        return 0.0
    return float(np.isclose(outcomes.recruitment_sd, spread.high, rtol=1e-9, atol=0).mean())


def _ending(data: tuple[ModelArrays, Policy], draw: Draws) -> tuple[ReferenceFishery, State]:
    fit = run_draw(data[0], draw)
    return reference_fishery(*data, fit), map_leaves(itemgetter(-1), fit.population.years.start)


def start_of(model: StockModel, outcomes: Outcomes, multipliers: Floats, weight: float) -> Start:
    """From recruitment multipliers by draw and year. The draws share `weight` evenly."""
    points, ones = model.settings.reference_points, np.ones(len(multipliers))
    draws = Draws(outcomes.values, outcomes.deviation)
    fishery, state = evaluate(_ending, (model.arrays, policy_of(model)), draws)
    spawning, exploitable = outcomes.equilibrium_spawning, outcomes.equilibrium_exploitable
    on_spawning, limit = points.target.basis == "spawning", ones * points.limit.depletion
    levels, alike = (
        spawning if on_spawning else exploitable,
        points.limit.basis == points.target.basis,
    )
    future = Future(
        fishery,
        spawning[:, UNFISHED],
        exploitable[:, UNFISHED],
        ones * on_spawning,
        ones * (points.limit.basis == "spawning"),
    )
    return Start(
        weight=ones * weight / ones.size,
        future=future,
        state=state,
        multipliers=np.asarray(multipliers, dtype=float),
        rates=outcomes.equilibrium_rate,
        target=ones * points.target.depletion,
        limit=limit,
        limit_on_target_basis=limit if alike else levels[:, LIMIT] / levels[:, UNFISHED],
    )


def joined(starts: Iterable[Start]) -> list[Start]:
    """One start for each structure, since many small arrays would be slow."""
    alike: dict[Hashable, list[Start]] = {}
    for start in starts:
        alike.setdefault(structure_of(start, [], skipped_axes=1), []).append(start)
    return [map_leaves(lambda *parts: np.concatenate(parts), *group) for group in alike.values()]
