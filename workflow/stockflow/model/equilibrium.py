"""The stock, and its equilibrium under steady fishing."""

from operator import itemgetter
from typing import NamedTuple

from stockflow.autodiff import (
    Array,
    broadcast_to,
    concatenate,
    cumulative,
    exp,
    map_leaves,
    multiply,
)
from stockflow.model.biology import biology_of
from stockflow.model.fishing import exposed, spared
from stockflow.model.maturity import spawn_of, spawners_of
from stockflow.model.mortality import natural_mortality
from stockflow.model.parameters import Values
from stockflow.model.recruitment import StockRecruit, equilibrium_recruits, stock_recruit
from stockflow.model.structure import Biology, CatchMethod, ModelArrays


class Stock(NamedTuple):
    """The stock at one set of parameter values, in one year or in each."""

    biology: Biology
    natural_survival: Array
    """exp(-M)."""
    recruitment: StockRecruit


class Equilibrium(NamedTuple):
    """A stock that stays the same from year to year. The arrays are of one recruit."""

    recruits: Array
    """Negative past the fishing that crashes the stock, so that a search finds its way back."""
    numbers: Array
    spawners: Array
    survivors: Array
    """At the end of the year."""
    caught: Array


def stock_at(model: ModelArrays, values: Values, yearly: Values) -> Stock:
    """By year. The curve's unfished spawn is that of r0 recruits with the first year's biology."""
    years, biology = model.year_count, biology_of(model.life_history, model.fishery.method, values)
    biology = map_leaves(lambda x: broadcast_to(x, (years, *x.shape[1:])), biology)
    survival = exp(-natural_mortality(model.life_history, yearly))
    spawn = unfished_spawn_per_recruit(*map_leaves(itemgetter(0), (biology, survival)))
    return Stock(biology, survival, stock_recruit(model.recruitment, yearly, spawn))


def unfished_spawn_per_recruit(biology: Biology, survival: Array) -> Array:
    """Under M alone."""
    spawners = spawners_of(biology, "baranov", survivorship(biology, survival), survival, 1.0)
    return spawn_of(spawners, biology.spawning_weight)


def survivorship(biology: Biology, survival: Array) -> Array:
    """One recruit's numbers at age: l[a + 1] = l[a] s[a], and a plus group is divided by 1 - s."""
    recruit = broadcast_to(biology.recruit_share[:, None], (*survival.shape[:-1], 1))
    alive = cumulative(concatenate([recruit, survival[..., :-1]], axis=-1), multiply)
    oldest = alive[..., -1:] / (1 - survival[..., -1:]) if biology.plus_group else alive[..., -1:]
    return concatenate([alive[..., :-1], oldest], axis=-1)


def equilibrium(stock: Stock, method: CatchMethod, fishing: Array) -> Equilibrium:
    """Of one year's stock. `fishing` is by sex and age, and may have axes before them."""
    (biology, natural, curve), left = stock, spared(method, fishing)
    numbers = survivorship(biology, natural * left)
    spawners = spawners_of(biology, method, numbers, natural, left)
    ratio = spawn_of(spawners, biology.spawning_weight) * curve.r0 / curve.unfished_spawn
    caught = numbers * exposed(method, natural, fishing) * fishing
    survivors = numbers * (natural * left)
    return Equilibrium(equilibrium_recruits(curve, ratio), numbers, spawners, survivors, caught)
