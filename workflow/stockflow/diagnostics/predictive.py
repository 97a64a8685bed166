"""Posterior predictive checks: whether data drawn from the model stray as far as the real do."""

import numpy as np

from stockflow.advice.outcomes import Outcomes
from stockflow.compilation import Floats
from stockflow.diagnostics.checks import LEAST_P, Check
from stockflow.diagnostics.replicates import drawn_shares, new_log_values
from stockflow.diagnostics.samples import Samples, fitted_samples
from stockflow.model.building.assembly import StockModel
from stockflow.model.objective import objective
from stockflow.model.structure import CLOSED_FORM, RUN_FROM_VALUES, SUM_OF_SQUARES, Workspace
from stockflow.model.workspace import new_workspace
from stockflow.references import prepared

DRAWS = 300
LEAST_YEARS = 4
PROBLEMS = {
    "predictive_spread": "strays further from the model than its error allows",
    "predictive_trend": "drifts away from the model over the years",
    "predictive_mean": "has yearly means further from the model's than its sample sizes allow",
}


def predictive_checks(
    model: StockModel, draws: Outcomes, random: np.random.Generator
) -> list[Check]:
    """The value is the share of draws whose own data are at least as far off as the real data."""
    work, nothing = new_workspace(model.arrays, task=RUN_FROM_VALUES), np.zeros(0)
    further: dict[tuple[str, str], list[bool]] = {}
    ready = prepared(work)
    for d in random.choice(len(draws.values), DRAWS):
        work.state.values[:], work.state.deviation[:] = draws.values[d], draws.deviation[d]
        objective(nothing, nothing, ready)
        real = discrepancies(model, work, model.arrays.indices.log_value)
        made = discrepancies(model, work, new_log_values(work, random))
        for one in fitted_samples(model, work):
            key = "predictive_mean", one.subject
            drawn = drawn_shares(one.predicted, one.fish, one.concentration, random)
            real[key], made[key] = mean_misses(one, one.observed), mean_misses(one, drawn)
        for key, value in real.items():
            further.setdefault(key, []).append(made[key] >= value)
    checks = []
    for (check, name), found in further.items():
        # The real data are one more set, so that no chance is 0.
        share, chance = float(np.mean(found)), (sum(found) + 1) / (DRAWS + 1)
        problem = f"{name} {PROBLEMS[check]}"
        checks.append(Check(check, name, share, share >= LEAST_P, problem, chance=chance))
    return checks


def mean_misses(series: Samples, shares: Floats) -> float:
    """The sum of squares of the yearly misses in mean age or length, in standard errors."""
    predicted, bins = series.predicted, series.bins
    variances = predicted @ bins**2 - (predicted @ bins) ** 2
    return float(((shares - predicted) @ bins) ** 2 / variances @ series.size)


def discrepancies(
    model: StockModel, work: Workspace, log_values: Floats
) -> dict[tuple[str, str], float]:
    """How far some indices lie from a run of the model, by check and series."""
    indices, found = model.arrays.indices, {}
    expected = indices.log_value - work.fit.index_residual
    for s in np.flatnonzero(indices.weight):
        rows, name = slice(*indices.start[s : s + 2]), model.index_names[s]
        misses = log_values[rows] - expected[rows]
        # A closed-form catchability has followed the real data, so it must follow the others too.
        if indices.by_median[s]:
            misses -= np.median(misses)
        elif indices.catchability_slot[s] == CLOSED_FORM:
            misses -= np.average(misses, weights=indices.precision[rows])
        errors = misses * np.sqrt(indices.precision[rows])
        if indices.likelihood[s] == SUM_OF_SQUARES:
            errors = -np.exp(log_values[rows]) * np.expm1(-misses)
        # A sigma that is free to follow the residuals fits any spread.
        if indices.spread.slot[s] != CLOSED_FORM or np.isfinite(indices.spread.high[s]):
            found["predictive_spread", name] = float(errors @ errors)
        if errors.size >= LEAST_YEARS:
            years = indices.sightings.year[rows]
            found["predictive_trend", name] = abs(float((years - years.mean()) @ errors))
    return found
