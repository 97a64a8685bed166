"""A rough cohort analysis of the catch alone. It only centres priors and chooses ranges of ages."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockflow.importers.lowestoft.stock import Stock

# The catch alone says little of F in the last year, so it is held in a usual range.
LAST_F = (0.2, 1.5)
ROUNDS = 10


@dataclass(frozen=True)
class Cohorts:
    """By year and age."""

    numbers: pd.DataFrame
    """Thousands of fish as the year starts."""
    fishing_mortality: pd.DataFrame


def cohort_analysis(stock: Stock) -> Cohorts:
    """Pope's (1972): N[y, a] = N[y + 1, a + 1] exp(M) + C[y, a] exp(M / 2).

    The last year has the F of the years before it, and the last two ages that of the ages before.
    """
    years, ages = stock.numbers.index, stock.numbers.columns
    m, catch = stock.natural_mortality.loc[years].to_numpy(), stock.numbers.to_numpy()
    # An empty cell would end its cohort.
    catch = np.maximum(catch, 1e-3 * catch.mean(axis=0) + 1e-9 * catch.mean())
    f = np.full(catch.shape, 0.4)
    for _ in range(ROUNDS):
        numbers = catch * (f + m) / (f * -np.expm1(-f - m))
        for year in reversed(range(len(catch) - 1)):
            survivors, loss = numbers[year + 1, 1:-1], np.exp(m[year, :-2])
            numbers[year, :-2] = survivors * loss + catch[year, :-2] * np.sqrt(loss)
            f[year, :-2] = np.log(numbers[year, :-2] / survivors) - m[year, :-2]
        f[-1] = f[-6:-1].mean(axis=0)
        f[-1] *= np.clip(f[-1].max(), *LAST_F) / f[-1].max()
        f[:, -2:] = np.clip(f[:, -4:-2].mean(axis=1, keepdims=True), 0.02, LAST_F[1])
    return Cohorts(pd.DataFrame(numbers, years, ages), pd.DataFrame(f, years, ages))
