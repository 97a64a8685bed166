"""Refits that leave something out: each source of data, or all that a production model lacks."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from stockflow.advice.quantities import trajectories
from stockflow.compilation import Floats
from stockflow.diagnostics.checks import Check
from stockflow.diagnostics.refitting import (
    Refit,
    refit,
    source_names,
    starts_across,
    weights_of,
    why_unconverged,
    with_weights,
)
from stockflow.diagnostics.replicates import replicate
from stockflow.diagnostics.revisions import around_peak, revision_chance
from stockflow.model.building.assembly import StockModel
from stockflow.model.building.parameters import NATURAL_MORTALITY, R0, RECRUITMENT_SHAPE

# One more falls outside the range of this many once in twenty times.
REPLICATES = 39
PRODUCTION_MODEL = "production_model"
# The production model estimates only these, in each block: the stock's scale, and catchability.
SCALE_PARAMETERS = ("r0", "q_", "initial_fishing_mortality")


def without_each_source(mode: Refit, hessian: Floats) -> dict[str, Refit]:
    """Named without_<source>. With only one source there is nothing left to fit."""
    model, arrays = mode.model, mode.model.arrays
    names = source_names(model)
    weights = np.append(*weights_of(model))
    fitted, refits = np.flatnonzero(weights), {}
    for left_out in fitted if fitted.size > 1 else ():
        kept = np.where(np.arange(weights.size) == left_out, 0.0, weights)
        fewer = with_weights(model, *np.split(kept, [len(arrays.indices)]))
        starts = starts_across(fewer, mode.position)
        refits[f"without_{names[left_out]}"] = refit(fewer, starts, hessian)
    return refits


def production_model(mode: Refit) -> dict[str, Refit]:
    """The indices alone, with no deviations and the rest held (Maunder and Piner, 2015).

    It is the fit itself, and so is left out, where there are no deviations and no samples.
    """
    model, arrays = mode.model, mode.model.arrays
    of_indices, of_samples = weights_of(model)
    in_stock = _innovations_of_stock(model)
    is_simpler = model.deviation_years or of_samples.any() or in_stock
    if not (is_simpler and of_indices.any() and "r0" in model.estimated_names):
        return {}
    names, estimated = model.estimated_names, _scales_and_errors(model)
    free = np.pad([name in estimated for name in names], (0, model.size - len(names)))
    start = mode.position * np.pad([x not in in_stock for x in names], (0, model.size - len(names)))
    simpler = with_weights(model, of_indices, 0 * of_samples)
    # With no deviations there is no bias to correct, and recruits lie on the curve.
    simpler = simpler.with_arrays(
        deviations=arrays.deviations._replace(bias=0 * arrays.deviations.bias, initial_bias=0.0)
    )
    # What is held must stay at the mode, even on a bound.
    starts = [np.where(free, one, start) for one in starts_across(simpler, start)]
    return {PRODUCTION_MODEL: refit(simpler, starts, free=free)}


def _innovations_of_stock(model: StockModel) -> set[str]:
    """Those of the first year's ages, recruitment and M, which a production model lacks."""
    changes, names = model.arrays.changes, set(model.arrays.deviations.initial)
    for name in (model.parameters.names[x] for x in (R0, RECRUITMENT_SHAPE, NATURAL_MORTALITY)):
        if name in changes and (own := changes[name].deviations):
            names.update(own.innovations)
    return names


def _scales_and_errors(model: StockModel) -> set[str]:
    """A covariate's effect and yearly deviations are held, since they could follow any index."""
    names = {name for name in model.parameters.names if name.startswith(SCALE_PARAMETERS)}
    for change in model.arrays.changes.values():
        names -= {change.effect}
        if own := change.deviations:
            names -= {own.sd, own.correlation, *own.innovations}
    return names | {f"{key}_{name}" for name in model.index_names for key in ("sigma", "extra_sd")}


def refit_table(refits: Mapping[str, Refit]) -> pd.DataFrame:
    """Each refit's spawning biomass and depletion by year."""
    tables = []
    for name, found in refits.items():
        paths, first = trajectories(found.outcomes()), found.model.years[0]
        for quantity in ("ssb", "depletion"):
            values = paths[quantity][0]
            columns = {"refit": name, "quantity": quantity, "year": first + np.arange(values.size)}
            tables.append(pd.DataFrame(columns).assign(value=values, converged=found.converged))
    return pd.concat(tables, ignore_index=True)


def refit_checks(
    refits: Mapping[str, Refit],
    mode: Refit,
    interval: tuple[float, float],
    random: np.random.Generator,
) -> list[Check]:
    """Whether each refit's last depletion lies in the full model's 95 % interval, or at its mode.

    The value is its relative change from the mode. One that did not converge has neither.
    """
    full, checks = _depletion(mode), []
    for name, found in refits.items():
        check, subject = "leave_one_out", name.removeprefix("without_")
        which, depletion = f"the refit without {subject}", _depletion(found)
        if name == PRODUCTION_MODEL:
            check, subject, which = name, "depletion", "the production model"
        if not found.converged:
            problem = f"{which} (it did not converge{why_unconverged([found])})"
            checks.append(Check(check, subject, np.nan, None, problem))
            continue
        passed: bool | None = bool(min(interval[0], full) <= depletion <= max(interval[1], full))
        differs = f"puts depletion at {depletion:.2f} and not {full:.2f}"
        chance, problem = np.nan, f"{which} {differs}"
        if not passed and name != PRODUCTION_MODEL:
            chance = revision_chance(_depletion_around_peak(mode), [_depletion_around_peak(found)])
        elif not passed and (expected := _production_depletions(mode, random)).size > 1:
            chance = outlier_chance(np.log(depletion), np.log(expected))
            if expected.min() <= depletion <= expected.max():
                passed = None
                problem = f"{which} (it {differs}, as it would if the full fit were true)"
        checks.append(Check(check, subject, depletion / full - 1, passed, problem, chance=chance))
    return checks


def _depletion(fit: Refit) -> float:
    return float(trajectories(fit.outcomes())["depletion"][0, len(fit.model.years) - 1])


def _depletion_around_peak(fit: Refit) -> Floats:
    return trajectories(around_peak(fit), slice(len(fit.model.years)))["depletion"]


def outlier_chance(value: float, others: Floats) -> float:
    """The chance that one more normal value lies so far from the others' mean."""
    distance = abs(value - others.mean()) / (others.std(ddof=1) * np.sqrt(1 + 1 / others.size))
    return float(2 * special.stdtr(others.size - 1, -distance))


def _production_depletions(mode: Refit, random: np.random.Generator) -> Floats:
    """Those of production models of data that are simulated from the full fit.

    Where recruitment drives the stock, they miss its depletion although nothing is wrong.
    """
    fit = mode.run()
    made = (replace(mode, model=replicate(mode.model, fit, random)) for _ in range(REPLICATES))
    fits = (production_model(one)[PRODUCTION_MODEL] for one in made)
    return np.array([_depletion(fit) for fit in fits if fit.converged])
