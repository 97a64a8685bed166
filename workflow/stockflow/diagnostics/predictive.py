"""Posterior predictive checks: whether data drawn from the model stray as far as the real do."""

import numpy as np

from stockflow.advice.outcomes import Outcomes
from stockflow.compilation import Floats
from stockflow.diagnostics.checks import Check
from stockflow.diagnostics.replicates import new_log_values, new_proportions
from stockflow.model.building.assembly import StockModel
from stockflow.model.objective import objective
from stockflow.model.structure import CLOSED_FORM, RUN_FROM_VALUES, SUM_OF_SQUARES, Workspace
from stockflow.model.workspace import new_workspace

DRAWS = 300
LEAST_P = 0.05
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
    for d in random.choice(len(draws.values), DRAWS):
        work.state.values[:], work.state.deviation[:] = draws.values[d], draws.deviation[d]
        objective(nothing, nothing, work)
        arrays = model.arrays
        real = discrepancies(model, work, arrays.indices.log_value, arrays.compositions.proportion)
        made = discrepancies(
            model, work, new_log_values(work, random), new_proportions(work, random)
        )
        for key, value in real.items():
            further.setdefault(key, []).append(made[key] >= value)
    shares = {key: float(np.mean(found)) for key, found in further.items()}
    return [
        Check(check, name, share, share >= LEAST_P, f"{name} {PROBLEMS[check]}")
        for (check, name), share in shares.items()
    ]


def discrepancies(
    model: StockModel, work: Workspace, log_values: Floats, proportions: Floats
) -> dict[tuple[str, str], float]:
    """How far some data lie from a run of the model, by check and source."""
    indices, samples, found = model.arrays.indices, model.arrays.compositions, {}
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
    for s in np.flatnonzero(samples.weight):
        (kind, name, _), rows = model.compositions[s], slice(*samples.start[s : s + 2])
        bins = model.bins[kind, name]
        predicted = work.fit.predicted[rows, : bins.size]
        misses = (proportions[rows, : bins.size] - predicted) @ bins
        variances = predicted @ bins**2 - (predicted @ bins) ** 2
        found["predictive_mean", f"{kind}_{name}"] = float(
            misses**2 / variances @ work.fit.effective_size[rows]
        )
    return found
