"""A future year's fishing, for all draws at once. It follows `model.removals` and `model.baranov`.

The fleets fish as one, with the selectivity that the reference points assume.
"""

import numpy as np

from stockflow.advice.forecast_start import Start
from stockflow.compilation import Floats
from stockflow.model.baranov import MOST_MORTALITY, MOST_STEPS
from stockflow.model.removals import MOST_HARVESTED
from stockflow.model.structure import BARANOV, OPENING_PULSE

SETTLED = 1e-9
# Tonnes. It keeps the arithmetic finite in a stock that has crashed.
LEAST_BIOMASS = 1e-100


def total(first: Floats, second: Floats) -> Floats:
    """Each draw's sum over ages of a product."""
    return np.einsum("da,da->d", first, second)


def available(start: Start, numbers: Floats) -> Floats:
    """Tonnes at age at mid-year before any catch, or at the start if catch is taken then."""
    biomass = numbers * start.catch_weight
    return biomass if start.form.catch_method == OPENING_PULSE else biomass * start.half_survival


def fish_at_rate(start: Start, numbers: Floats, rate: Floats) -> tuple[Floats, Floats]:
    """Each age's survival of fishing, and the catch, where the hardest-fished age loses `rate`."""
    if start.form.catch_method == BARANOV:
        return _all_year(start, numbers, start.selectivity * -np.log1p(-rate)[:, None])
    removed = start.selectivity * rate[:, None]
    return 1 - removed, total(removed, available(start, numbers))


def fish_for_catch(start: Start, numbers: Floats, catch: float) -> tuple[Floats, Floats]:
    """The same where a catch is sought. The harvest cap may leave some of it untaken."""
    if catch == 0:
        return np.ones_like(numbers), np.zeros(len(numbers))
    if start.form.catch_method == BARANOV:
        threshold = -np.log1p(-start.cap_threshold)[:, None]
        demand = start.selectivity * _baranov_mortality(start, numbers, catch, threshold)[:, None]
        return _all_year(start, numbers, _bent(demand, threshold, MOST_MORTALITY)[0])
    biomass = available(start, numbers)
    rate = catch / np.maximum(total(start.selectivity, biomass), LEAST_BIOMASS)
    demand = start.selectivity * rate[:, None]
    removed = _bent(demand, start.cap_threshold[:, None], MOST_HARVESTED)[0]
    return 1 - removed, total(removed, biomass)


def _bent(demand: Floats, threshold: Floats, most: float) -> tuple[Floats, Floats | float]:
    """What the cap allows, and its slope."""
    if not (demand > threshold).any():
        return demand, 1.0
    excess = np.maximum(demand - threshold, 0.0)
    shrink = 1 / np.sqrt(1 + (excess / (most - threshold)) ** 2)
    return np.minimum(demand, threshold) + excess * shrink, shrink * shrink * shrink


def _all_year(start: Start, numbers: Floats, fishing: Floats) -> tuple[Floats, Floats]:
    mortality = fishing - 2 * np.log(start.half_survival)
    caught = fishing * -np.expm1(-mortality) / mortality
    return np.exp(-fishing), total(caught, numbers * start.catch_weight)


def _baranov_mortality(start: Start, numbers: Floats, catch: float, threshold: Floats) -> Floats:
    """Newton steps on log F, kept between the F that would thin nothing and the most thinning."""
    natural = -2 * np.log(start.half_survival)
    selected = numbers * start.catch_weight * start.selectivity + LEAST_BIOMASS
    low, high = (
        np.log(catch / total(selected, -np.expm1(-mortality) / mortality))
        for mortality in (natural, natural + MOST_MORTALITY)
    )
    found, left = low.copy(), np.arange(low.size)
    for _ in range(MOST_STEPS):
        now = found[left]
        demand = start.selectivity[left] * np.exp(now)[:, None]
        allowed, passed = _bent(demand, threshold[left], MOST_MORTALITY)
        mortality = natural[left] + allowed
        dying, each = -np.expm1(-mortality), selected[left] / mortality
        mean = total(each, dying)
        miss = np.log(catch / mean) - now
        slope = 1 + total(each * demand * passed, 1 - dying - dying / mortality) / mean
        low, high = np.where(miss > 0, now, low), np.where(miss > 0, high, now)
        step, unsettled = now + miss / slope, np.abs(miss) > SETTLED
        step = np.where((low <= step) & (step <= high), step, (low + high) / 2)
        left, low, high = left[unsettled], low[unsettled], high[unsettled]
        found[left] = step[unsettled]
        if not left.size:
            break
    return np.exp(found)
