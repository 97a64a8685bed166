"""One-step-ahead residuals of ages and lengths (Trijoulet and others, 2023).

A sample's shares add to 1, so its Pearson residuals are neither independent nor normal. Each
bin's count given those before it is binomial, or beta-binomial, and its quantile is both.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from stockflow.compilation import Floats
from stockflow.diagnostics.checks import LEAST_P, Check
from stockflow.diagnostics.samples import Samples, fitted_samples, spread_chance
from stockflow.model.building.assembly import StockModel
from stockflow.model.objective import Fit

COLUMNS = ["kind", "composition", "year", "bin", "residual"]
LEAST_TAIL = 1e-12


def whole_fish(shares: Floats, fish: int) -> Floats:
    """Counts that add up, by rounding the running total."""
    return np.diff(np.round(np.cumsum(shares) * fish), prepend=0)


def one_step_residuals(
    counts: Floats, predicted: Floats, concentration: float, jitter: Floats
) -> Floats:
    """For all bins but the last. `jitter`, from 0 to 1, places each within its step of the CDF."""
    left = np.cumsum(counts[::-1])[::-1][:-1]
    own, rest = predicted[:-1] + LEAST_TAIL, np.cumsum(predicted[::-1])[::-1][1:] + LEAST_TAIL
    if np.isfinite(concentration):
        shapes = zip(counts[:-1], left, concentration * own, concentration * rest, strict=True)
        below, upto = np.array([_beta_binomial_step(*one) for one in shapes]).T
    else:
        below, upto = (_binomial_cdf(counts[:-1] - k, left, own / (own + rest)) for k in (1, 0))
    quantiles = below + jitter * (upto - below)
    return np.asarray(special.ndtri(np.clip(quantiles, LEAST_TAIL, 1 - LEAST_TAIL)))


def _binomial_cdf(count: Floats, fish: Floats, share: Floats) -> Floats:
    inside = special.betaincc(np.maximum(count + 1, 1), np.maximum(fish - count, 1), share)
    return np.select([count < 0, count >= fish], [0.0, 1.0], inside)


def _beta_binomial_step(count: float, fish: float, a: float, b: float) -> tuple[float, float]:
    """The chances of fewer than the count, and of no more than it."""
    k = np.arange(count + 1)
    ways = -np.log1p(fish) - special.betaln(k + 1, fish - k + 1)
    chances = np.exp(ways + special.betaln(k + a, fish - k + b) - special.betaln(a, b))
    return chances[:-1].sum(), chances.sum()


def composition_residuals(model: StockModel, fit: Fit, random: np.random.Generator) -> pd.DataFrame:
    """A row for each fitted sample and bin. Bins after a sample's last fish tell nothing."""
    tables = []
    for one in fitted_samples(model, fit):
        for i, year in enumerate(one.years):
            counts = whole_fish(one.observed[i], one.fish[i])
            jitter = random.random(one.bins.size - 1)
            residuals = one_step_residuals(counts, one.predicted[i], one.concentration[i], jitter)
            columns = (one.kind, one.name, year, one.bins[:-1], residuals)
            table = pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))
            tables.append(table[: np.flatnonzero(counts)[-1] + 1])
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=COLUMNS)


def residual_checks(table: pd.DataFrame, series: Sequence[Samples] = ()) -> list[Check]:
    """The value is their root mean square. It fails where that is above 1 by more than chance."""
    checks, freedoms = [], {one.subject: one.size_freedom for one in series}
    for (kind, name), rows in table.groupby(["kind", "composition"], sort=False):
        subject, size = f"{kind}_{name}", float(np.sqrt((rows["residual"] ** 2).mean()))
        chance = spread_chance(size**2, len(rows), freedoms.get(subject, np.inf))
        problem = f"the {kind} of {name} miss the model by {size:.2f} times their error"
        checks.append(
            Check("composition_residuals", subject, size, chance >= LEAST_P, problem, chance=chance)
        )
    return checks
