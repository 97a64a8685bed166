"""Where a forecast starts: each draw's stock after the last catch, and its future recruitment."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from stockflow.advice.outcomes import Outcomes
from stockflow.advice.reference_points import CURRENT, F_TENTH, LIMIT, MSY, SPR, TARGET, UNFISHED
from stockflow.compilation import Flags, Floats
from stockflow.model.building.assembly import StockModel
from stockflow.model.objective import objective
from stockflow.model.recruitment import curve_shape
from stockflow.model.structure import R0, RUN_FROM_VALUES
from stockflow.model.workspace import new_workspace
from stockflow.references import prepared
from stockflow.settings.advice import Advice

RATE_POINTS = {"current": CURRENT, "target": TARGET, "msy": MSY, "spr": SPR, "f01": F_TENTH}


class Form(NamedTuple):
    """What draws must share to be forecast in one array."""

    ages: int  # of one sex
    sexes: int
    plus_group: bool
    lag: int
    is_ricker: bool
    catch_method: int


class Start(NamedTuple):
    """Arrays with a row a draw, in the terms of `model.structure`."""

    form: Form
    weight: Floats  # the draw's share of the posterior
    numbers: Floats  # this and the next five: by age. Recruits are yet to come
    half_survival: Floats
    selectivity: Floats
    catch_weight: Floats
    mature_weight: Floats
    spawning_weight: Floats
    recruit_share: Floats  # by sex
    earlier_spawn: Floats  # in each of the last `lag` years
    surprise: Floats  # by future year: recruits over the curve
    r0: Floats
    shape: Floats
    unfished_spawn: Floats
    unfished_spawning: Floats
    unfished_exploitable: Floats
    cap_threshold: Floats
    rates: Floats  # by equilibrium
    target: Floats
    target_on_spawning: Flags
    limit: Floats
    limit_on_spawning: Flags
    limit_on_target_basis: Floats


def future_surprises(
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
    logs = sd * normals - is_mean * sd**2 / 2
    if model.years[-1] + 1 in model.deviation_years:
        bias = model.arrays.deviations.bias * outcomes.recruitment_sd[:, 0] ** 2
        logs[:, 0] = outcomes.deviation[:, -1] - bias
    return np.exp(logs)


def start_of(model: StockModel, outcomes: Outcomes, surprise: Floats, weight: float) -> Start:
    """From outcomes that are filled in. The draws share `weight` evenly."""
    stock, points, count = model.arrays.stock, model.settings.reference_points, len(surprise)
    work = new_workspace(model.arrays, task=RUN_FROM_VALUES)
    state, reference, rows = work.state, prepared(work), []
    for values, deviation in zip(outcomes.values, outcomes.deviation, strict=True):
        state.values[:], state.deviation[:] = values, deviation
        objective(state.values, state.values, reference)
        spawn = np.append(np.full(stock.lag, state.steady_spawning[1]), state.spawning[:-1])
        ends = state.numbers[-1].copy(), state.half_survival.copy(), spawn[spawn.size - stock.lag :]
        rows.append((*ends, state.steady_spawning[0], curve_shape(stock, values)[0]))
    numbers, half_survival, earlier, unfished, shape = map(np.array, zip(*rows, strict=True))

    def each(value: Any) -> Any:
        return np.repeat([value], count, axis=0)

    on_spawning = points.target.basis == "spawning"
    levels = outcomes.equilibrium_spawning if on_spawning else outcomes.equilibrium_exploitable
    alike, sexes = points.limit.basis == points.target.basis, stock.recruit_share.size
    return Start(
        Form(stock.ages, sexes, stock.plus_group, stock.lag, stock.is_ricker, stock.catch_method),
        weight=each(weight / count),
        numbers=numbers,
        half_survival=half_survival,
        selectivity=outcomes.selectivity,
        catch_weight=each(stock.catch_weight),
        mature_weight=each(stock.mature_weight),
        spawning_weight=each(stock.spawning_weight),
        recruit_share=each(stock.recruit_share),
        earlier_spawn=earlier,
        surprise=surprise,
        r0=outcomes.values[:, R0],
        shape=shape,
        unfished_spawn=unfished,
        unfished_spawning=outcomes.equilibrium_spawning[:, UNFISHED],
        unfished_exploitable=outcomes.equilibrium_exploitable[:, UNFISHED],
        cap_threshold=each(model.arrays.fleets.cap_threshold),
        rates=outcomes.equilibrium_rate,
        target=each(points.target.depletion),
        target_on_spawning=each(on_spawning),
        limit=each(points.limit.depletion),
        limit_on_spawning=each(points.limit.basis == "spawning"),
        limit_on_target_basis=each(points.limit.depletion)
        if alike
        else levels[:, LIMIT] / levels[:, UNFISHED],
    )


def joined(starts: Iterable[Start]) -> list[Start]:
    """One start for each form, since many small arrays would be slow."""
    alike: dict[Form, list[Start]] = {}
    for start in starts:
        alike.setdefault(start.form, []).append(start)
    return [
        Start(form, *(np.concatenate(parts) for parts in list(zip(*group, strict=True))[1:]))
        for form, group in alike.items()
    ]
