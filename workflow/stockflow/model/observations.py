"""The fish that a survey or a fleet sees, and what the fleets catch."""

from stockflow.autodiff import Array, log, sqrt
from stockflow.model.equilibrium import Stock
from stockflow.model.parameters import Values
from stockflow.model.population import Population
from stockflow.model.structure import Fishery, Timing


def share_present(timing: Timing, natural: Array, others: Array, spared: Array) -> Array:
    """The share of the starting numbers that is alive at a time of year, or on average through it.

    The arguments are the survivals of M, of M and effort together, and of the catch-driven fleets.
    """
    match timing:
        case "before_catch":
            return sqrt(natural)
        case "at_pulse":
            return sqrt(others)
        case "mid_catch":
            return sqrt(others * spared)
        case "after_catch":
            return sqrt(others) * spared
        case "all_year":
            return (others * spared - 1) / log(others * spared)
    return 1.0


def numbers_present(stock: Stock, population: Population, timing: Timing) -> Array:
    """By year, sex and age. Years that nothing uses are never worked out."""
    years = population.years
    share = share_present(timing, stock.natural_survival, population.others, years.spared)
    return years.numbers * share


def catch_sought(
    stock: Stock, fishery: Fishery, population: Population, values: Values
) -> dict[str, Array]:
    """By fleet and year of catch, before any shortfall. Effort E takes q E of the mean biomass."""
    biomass, catches = (
        numbers_present(stock, population, "all_year") * stock.biology.catch_weight,
        {},
    )
    for name, fleet in fishery.fleets.items():
        if fleet.catchability is None:
            catches[name] = fleet.amount[:-1]
        else:
            selected = (biomass * population.selectivity[name]).sum((1, 2))
            catches[name] = (values[fleet.catchability] * fleet.amount * selected)[:-1]
    return catches
