"""Posterior predictive checks: whether data drawn from the model stray as far as the real do."""

from operator import itemgetter

import numpy as np

from stockflow.advice.outcomes import Draws, Outcomes, run_draw
from stockflow.autodiff import evaluate, map_leaves
from stockflow.compilation import Floats
from stockflow.diagnostics.checks import LEAST_P, Check
from stockflow.diagnostics.samples import Samples, fitted_samples
from stockflow.model.building.assembly import StockModel
from stockflow.model.indices import simulate_index
from stockflow.model.likelihoods import draw_sample
from stockflow.model.objective import Comparison
from stockflow.model.structure import Index, ModelArrays

DRAWS = 300
LEAST_YEARS = 4
PROBLEMS = {
    "predictive_spread": "strays further from the model than its error allows",
    "predictive_trend": "drifts away from the model over the years",
    "predictive_mean": "has yearly means further from the model's than its sample sizes allow",
}


def predictive_checks(
    model: StockModel, draws: Draws | Outcomes, random: np.random.Generator
) -> list[Check]:
    """The value is the share of draws whose own data are at least as far off as the real data."""
    chosen = random.choice(len(draws.values), DRAWS)
    fits = evaluate(_comparison, model.arrays, Draws(draws.values[chosen], draws.deviation[chosen]))
    further: dict[tuple[str, str], list[bool]] = {}
    for fit in (map_leaves(itemgetter(d), fits) for d in range(DRAWS)):
        for name, index in model.arrays.indices.items():
            if index.weight > 0:
                index = index._replace(precision=fit.indices[name].precision)
                expected = index.log_value - fit.indices[name].residual
                made = discrepancies(simulate_index(index, fit.indices[name], random), expected)
                for check, real in discrepancies(index, expected).items():
                    further.setdefault((check, name), []).append(made[check] >= real)
        for one in fitted_samples(model, fit):
            drawn = draw_sample(one.predicted, one.fish, one.concentration, random)
            is_further = mean_misses(one, drawn) >= mean_misses(one, one.observed)
            further.setdefault(("predictive_mean", one.subject), []).append(is_further)
    checks = []
    for (check, name), found in further.items():
        # The real data are one more set, so that no chance is 0.
        share, chance = float(np.mean(found)), (sum(found) + 1) / (DRAWS + 1)
        problem = f"{name} {PROBLEMS[check]}"
        checks.append(Check(check, name, share, share >= LEAST_P, problem, chance=chance))
    return checks


def _comparison(model: ModelArrays, draw: Draws) -> Comparison:
    fit = run_draw(model, draw)
    return Comparison(fit.indices, fit.compositions)


def mean_misses(series: Samples, shares: Floats) -> float:
    """The sum of squares of the yearly misses in mean age or length, in standard errors."""
    predicted, bins = series.predicted, series.bins
    variances = predicted @ bins**2 - (predicted @ bins) ** 2
    return float(((shares - predicted) @ bins) ** 2 / variances @ series.size)


def discrepancies(index: Index, expected: Floats) -> dict[str, float]:
    """How far an index lies from the logs that a run of the model expects, by check."""
    misses, found = index.log_value - expected, {}
    # A closed-form catchability has followed the real data, so it must follow the others too.
    if index.by_median:
        misses -= np.median(misses)
    elif index.catchability is None:
        misses -= np.average(misses, weights=index.precision)
    errors = misses * np.sqrt(index.precision)
    if index.likelihood == "sum_of_squares":
        errors = -np.exp(index.log_value) * np.expm1(-misses)
    # A sigma that is free to follow the residuals fits any spread.
    if index.spread.parameter is not None or np.isfinite(index.spread.high):
        found["predictive_spread"] = float(errors @ errors)
    if errors.size >= LEAST_YEARS:
        years = index.view.years
        found["predictive_trend"] = abs(float((years - years.mean()) @ errors))
    return found
