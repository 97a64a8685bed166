"""The stock, and its equilibrium under steady fishing."""

from typing import NamedTuple

from stockflow.autodiff import Array, broadcast_to, concatenate, cumulative, exp, multiply
from stockflow.model.fishing import exposed, spared
from stockflow.model.maturity import spawn_of
from stockflow.model.mortality import natural_mortality
from stockflow.model.parameters import Values
from stockflow.model.recruitment import StockRecruit, equilibrium_recruits, stock_recruit
from stockflow.model.structure import Biology, CatchMethod, ModelArrays


class Stock(NamedTuple):
    """The stock at one set of parameter values."""

    biology: Biology
    natural_survival: Array
    """exp(-M)."""
    recruitment: StockRecruit


class Equilibrium(NamedTuple):
    """A stock that stays the same from year to year. The arrays are of one recruit."""

    recruits: Array
    """Negative past the fishing that crashes the stock, so that a search finds its way back."""
    spawning_potential_ratio: Array
    numbers: Array
    survivors: Array
    """At the end of the year."""
    caught: Array


def stock_at(model: ModelArrays, values: Values) -> Stock:
    """Its unfished spawn is that of r0 recruits a year under M alone."""
    biology, survival = model.biology, exp(-natural_mortality(model.biology, values))
    spawn = spawn_of(survivorship(biology, survival), biology.spawning_weight)
    return Stock(biology, survival, stock_recruit(model.recruitment, values, spawn))


def survivorship(biology: Biology, survival: Array) -> Array:
    """One recruit's numbers at age: l[a + 1] = l[a] s[a], and a plus group is divided by 1 - s."""
    recruit = broadcast_to(biology.recruit_share[:, None], (*survival.shape[:-1], 1))
    alive = cumulative(concatenate([recruit, survival[..., :-1]], axis=-1), multiply)
    oldest = alive[..., -1:] / (1 - survival[..., -1:]) if biology.plus_group else alive[..., -1:]
    return concatenate([alive[..., :-1], oldest], axis=-1)


def equilibrium(stock: Stock, method: CatchMethod, fishing: Array) -> Equilibrium:
    """`fishing` is by sex and age, and may have axes before them."""
    curve, survival = stock.recruitment, stock.natural_survival * spared(method, fishing)
    numbers = survivorship(stock.biology, survival)
    ratio = spawn_of(numbers, stock.biology.spawning_weight) * curve.r0 / curve.unfished_spawn
    caught = numbers * exposed(method, stock.natural_survival, fishing) * fishing
    return Equilibrium(
        equilibrium_recruits(curve, ratio), ratio, numbers, numbers * survival, caught
    )
