"""What the files do not say, and a model needs: chosen from the data, by the same rules for all."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockflow.importers.lowestoft.cohorts import cohort_analysis
from stockflow.importers.lowestoft.stock import Stock

# Each level that changes costs a parameter a year.
MOST_LEVELS = 5
STEP_SD = (0.1, 0.3)
# The share of the catch's weight that is left out at each end of the ages of mean F.
TAIL = 0.15


@dataclass(frozen=True)
class Level:
    """Selectivity from one age on, relative to that of the reference age."""

    median: float
    step_sd: float


@dataclass(frozen=True)
class Choices:
    """The centres of wide priors, and ranges of ages."""

    r0: float
    initial_f: float
    levels: dict[int, Level]
    reference_age: int
    """The level that is fixed at 1."""
    mean_f_ages: tuple[int, int]
    spawning_time: float


def choose(stock: Stock, remarks: list[str]) -> Choices:
    """From a cohort analysis of the catch."""
    cohorts, ages = cohort_analysis(stock), stock.numbers.columns
    f = cohorts.fishing_mortality
    by_weight = (stock.numbers * stock.catch_weight).sum()
    share = by_weight.cumsum() / by_weight.sum()
    youngest, oldest = (int(min((share >= x).idxmax(), ages[-2])) for x in (TAIL, 1 - TAIL))
    # Young fish may be much of the catch, and still be too lightly fished to count in mean F.
    is_selected = f.mean() >= 0.5 * f.mean().loc[youngest:oldest].max()
    youngest = int(is_selected.loc[youngest:].idxmax())
    starts = _level_starts(stock, oldest)
    by_level = (
        f.loc[:, starts[0] :].T.groupby(lambda age: max(x for x in starts if x <= age)).mean().T
    )
    reference = max(x for x in starts if x <= max(starts[0], (share >= 0.5).idxmax()))
    relative = np.log(by_level.div(by_level[reference], axis=0))
    return Choices(
        r0=1000 * float(np.exp(np.log(cohorts.numbers[ages[0]]).mean())),
        initial_f=float(np.clip(f.loc[:, youngest:oldest].iloc[:5].mean(axis=None), 0.05, 1)),
        levels={age: _level(relative[age]) for age in starts},
        reference_age=reference,
        mean_f_ages=(youngest, oldest),
        spawning_time=_spawning_time(stock, cohorts.numbers, f, remarks),
    )


def _level_starts(stock: Stock, oldest: int) -> list[int]:
    """An age each from the first that is caught, and then runs of ages.

    The oldest ages share a level, since a fall in it would hide fish that nothing could count.
    """
    first = int((stock.numbers.sum() > 0).idxmax())
    last = min(oldest + 1, stock.numbers.columns[-2])
    if last - first < MOST_LEVELS:
        return [*range(first, max(first, last) + 1)]
    steps = np.maximum(np.geomspace(1, last - first, MOST_LEVELS - 1), np.arange(1, MOST_LEVELS))
    return [first, *(first + round(step) for step in steps)]


def _level(logs: pd.Series) -> Level:
    """Noise adds as much variance to a change over five years as over one. A walk adds more."""
    lag = min(5, len(logs) - 2)
    variance = ((logs.diff(lag) ** 2).mean() - (logs.diff() ** 2).mean()) / (lag - 1)
    step_sd = np.clip(np.sqrt(max(variance, 0)), *STEP_SD)
    return Level(float(np.exp(logs.iloc[:10].median())), float(step_sd))


def _spawning_time(
    stock: Stock, numbers: pd.DataFrame, f: pd.DataFrame, remarks: list[str]
) -> float:
    """The one share of total mortality that best stands for the files' shares of F and of M."""
    years = stock.numbers.index
    spawners, m = (
        (stock.weight * stock.maturity).loc[years] * numbers,
        stock.natural_mortality.loc[years],
    )
    before = stock.f_before_spawning * f + stock.m_before_spawning * m
    time = min(round((spawners * before).sum().sum() / (spawners * (f + m)).sum().sum(), 3), 0.999)
    ours, theirs = ((spawners * np.exp(-z)).sum(axis=1) for z in (time * (f + m), before))
    shares = np.array([stock.f_before_spawning, stock.m_before_spawning])[:, spawners > 0]
    if np.ptp(shares):
        remarks.append(
            f"The shares of F and M before spawning run from {shares.min():g} to {shares.max():g}, "
            f"and one spawning_time of {time:g} stands for them all. By a cohort analysis, that "
            f"changes spawning biomass by up to {(ours / theirs - 1).abs().max():.1%}."
        )
    return float(time)
