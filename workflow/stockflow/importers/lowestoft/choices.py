"""What the files do not say, and a model needs: chosen from the data, by the same rules for all."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockflow.importers.lowestoft.cohorts import cohort_analysis
from stockflow.importers.lowestoft.stock import Stock

# Of the young ages. Each level that changes costs a parameter a year.
MOST_WALKS = 3
STEP_SD = (0.1, 0.4)
RECRUITMENT_SD = (0.3, 1.2)
AUTOCORRELATION = (0.0, 0.8)
# The share of the catch's weight that is left out at each end of the ages of mean F.
TAIL = 0.15
# Of the highest F: that of an age which counts in mean F, and of one which is fully selected.
HALF_SELECTED, FULLY_SELECTED = 0.5, 0.9


@dataclass(frozen=True)
class Walk:
    """A positive value that follows a random walk."""

    start: float
    step_sd: float


@dataclass(frozen=True)
class Choices:
    """The centres of wide priors, standard deviations, and ranges of ages."""

    r0: float
    recruitment_sd: float
    autocorrelation: float
    fishing_mortality: Walk
    levels: dict[int, Walk | float | None]
    """Selectivity from each age on: one that changes, the centre of a prior, or None for 1."""
    mean_f_ages: tuple[int, int]
    spawning_time: float


def choose(stock: Stock, remarks: list[str]) -> Choices:
    """From a cohort analysis of the catch."""
    cohorts, ages = cohort_analysis(stock), stock.numbers.columns
    f, first = cohorts.fishing_mortality, int((stock.numbers.sum() > 0).idxmax())
    # The numbers of the last cohorts rest on the assumed F.
    recruits = np.log(cohorts.numbers[ages[0]].iloc[:-2])
    by_weight = (stock.numbers * stock.catch_weight).sum()
    share = by_weight.cumsum() / by_weight.sum()
    youngest, oldest = (int(min((share >= x).idxmax(), ages[-2])) for x in (TAIL, 1 - TAIL))
    # Young fish may be much of the catch, and still be lightly fished.
    pattern = f.mean().loc[youngest:oldest] / f.mean().loc[youngest:oldest].max()
    youngest, full = (int((pattern >= x).idxmax()) for x in (HALF_SELECTED, FULLY_SELECTED))
    full_f = f.loc[:, full:oldest].mean(axis=1)
    relative = f.div(full_f, axis=0)[stock.catch > 0]
    young = range(first, full)
    levels: dict[int, Walk | float | None] = {
        age: _walk(relative[age]) for age in young[:MOST_WALKS]
    }
    levels |= {age: float(relative[age].median()) for age in young[MOST_WALKS:]}
    # No level falls with age, since that would hide old fish that no survey need count.
    levels[full] = None
    return Choices(
        r0=1000 * float(np.exp(recruits.mean())),
        recruitment_sd=float(np.clip(recruits.std(), *RECRUITMENT_SD)),
        autocorrelation=float(np.clip(np.nan_to_num(recruits.autocorr()), *AUTOCORRELATION)),
        fishing_mortality=_walk(full_f[stock.catch > 0]),
        levels=levels,
        mean_f_ages=(youngest, oldest),
        spawning_time=_spawning_time(stock, cohorts.numbers, f, remarks),
    )


def _walk(values: pd.Series) -> Walk:
    """Noise adds as much variance to a change over five years as over one. A walk adds more."""
    logs, lag = np.log(values), min(5, len(values) - 2)
    variance = ((logs.diff(lag) ** 2).mean() - (logs.diff() ** 2).mean()) / (lag - 1)
    step_sd = np.clip(np.sqrt(max(variance, 0)), *STEP_SD)
    return Walk(float(np.exp(logs.iloc[:5].median())), float(step_sd))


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
