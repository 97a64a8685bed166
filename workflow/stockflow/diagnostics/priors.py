"""How far the data moved each prior."""

from collections.abc import Iterable

import numpy as np

from stockflow.compilation import Floats
from stockflow.diagnostics.checks import Check
from stockflow.model.building.assembly import StockModel
from stockflow.model.parameters import NamedScale, values_at

QUANTILES = {"prior_median": 0.5, "prior_lower": 0.025, "prior_upper": 0.975}
# A normal prior is summed over this many standard deviations from its peak, in this many steps.
REACH, STEPS = 8, 2000


def prior_quantiles(model: StockModel, probability: float) -> Floats:
    """By slot. A fixed parameter has its value."""
    position = np.array([one.coordinate(probability) for one in model.parameters.priors.values()])
    values = values_at(model.arrays.parameters, position)
    return np.array([values[name] for name in model.parameters.names])


def prior_columns(model: StockModel, quantities: Iterable[str]) -> dict[str, Floats]:
    """The prior's median and 95 % interval beside each name, and blank where there is no prior."""
    pairs = zip(model.estimated_names, model.parameters.priors, strict=True)
    slots = {name: slot for name, slot in pairs if name not in model.parameters.innovations}
    places = [slots.get(name, -1) for name in quantities]
    return {
        column: np.append(prior_quantiles(model, probability), np.nan)[places]
        for column, probability in QUANTILES.items()
    }


def moments(prior: NamedScale) -> tuple[float, float]:
    """The mean and variance within its bounds, on the scale that it names."""
    if prior.density != "normal":
        a, b = (prior.first, prior.second) if prior.density == "beta" else (1, 1)
        width, share = prior.high - prior.low, a / (a + b)
        return prior.low + width * share, width**2 * share * (1 - share) / (a + b + 1)
    # The closed form loses every digit when the bounds lie far out in a tail.
    peak, reach = min(max(prior.first, prior.low), prior.high), REACH * prior.second
    edges = np.linspace(max(prior.low, peak - reach), min(prior.high, peak + reach), STEPS + 1)
    points = (edges[1:] + edges[:-1]) / 2
    squares = ((points - prior.first) / prior.second) ** 2
    weights = np.exp((squares.min() - squares) / 2)
    mean = float(np.average(points, weights=weights))
    return mean, float(np.average((points - mean) ** 2, weights=weights))


def prior_checks(model: StockModel, values: Floats) -> list[Check]:
    """The mean's shift in prior standard deviations, and the share of the variance that is gone.

    `values` has a row a draw and a column a slot. Neither number is good or bad in itself.
    """
    checks = []
    for slot, prior in model.parameters.priors.items():
        if model.parameters.names[slot] in model.parameters.innovations:
            continue
        draws = np.log(values[:, slot] - prior.shift) if prior.is_log else values[:, slot]
        (mean, variance), name = moments(prior), model.parameters.names[slot]
        checks += [
            Check("prior_shift", name, float((draws.mean() - mean) / variance**0.5), None, ""),
            Check("prior_contraction", name, float(1 - draws.var(ddof=1) / variance), None, ""),
        ]
    return checks
