"""The fish that a survey or a fleet sees, and what the fleets catch."""

from stockflow.autodiff import Array, log, sqrt
from stockflow.model.equilibrium import Stock
from stockflow.model.fishing import alive_at
from stockflow.model.population import Population
from stockflow.model.structure import CatchMethod, Fishery, Timing


def share_present(
    method: CatchMethod, timing: Timing | Array, natural: Array, others: Array, spared: Array
) -> Array:
    """The share of the starting numbers that is alive at a time of year, or on average through it.

    The arguments are the survivals of M, of M and effort together, and of the catch-driven fleets.
    """
    if not isinstance(timing, str):
        return alive_at(method, timing, others, spared)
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


def numbers_present(
    stock: Stock, method: CatchMethod, population: Population, timing: Timing | Array
) -> Array:
    """By year, sex and age. Years that nothing uses are never worked out."""
    years, natural = population.years, stock.natural_survival
    return years.numbers * share_present(method, timing, natural, population.others, years.spared)


def catch_sought(stock: Stock, fishery: Fishery, population: Population) -> dict[str, Array]:
    """By fleet and year of catch, before any shortfall. Effort takes F times the mean biomass."""
    mean_numbers = numbers_present(stock, fishery.method, population, "all_year")
    biomass, catches = mean_numbers * stock.biology.catch_weight, {}
    for name, fleet in fishery.fleets.items():
        selected = (biomass * population.selectivity[name]).sum((1, 2)) if fleet.catchability else 1
        catches[name] = (population.drivers[name] * selected)[:-1]
    return catches
