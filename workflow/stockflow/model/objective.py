"""The whole model: from parameters to the population, its fit to the data, and the objective."""

from operator import itemgetter
from typing import NamedTuple

import numpy as np

from stockflow.autodiff import Array, evaluate, map_leaves
from stockflow.compilation import Floats
from stockflow.model.changes import yearly_values
from stockflow.model.compositions import CompositionFit, fit_composition, predicted_shares
from stockflow.model.deviations import (
    DeviationFit,
    deviations_at,
    fit_deviations,
    initial_multipliers,
    recruitment_multipliers,
)
from stockflow.model.equilibrium import Stock, stock_at
from stockflow.model.growth import lengths_of
from stockflow.model.indices import IndexFit, fit_indices, measured, modelled
from stockflow.model.observations import numbers_present
from stockflow.model.parameters import Values, prior_terms, values_at
from stockflow.model.population import Population, initial_state, run_population
from stockflow.model.selectivity import Selected, in_force, select
from stockflow.model.structure import ModelArrays


class Fit(NamedTuple):
    """The model, run at one set of parameter values."""

    values: Values
    changed: Values
    """By year, the parameters that change."""
    stock: Stock
    selected: list[Selected]
    population: Population
    indices: dict[str, IndexFit]
    compositions: dict[str, CompositionFit]
    deviations: DeviationFit
    catch_penalty: Array
    """It steers a search away from stocks that are too small to give the catch."""

    @property
    def negative_log_likelihood(self) -> Array:
        """All of the objective but the priors."""
        parts: tuple[Array, ...] = (
            *self.indices.values(),
            *self.compositions.values(),
            self.deviations,
        )
        return sum(part.negative_log_likelihood for part in parts) + self.catch_penalty


class Comparison(NamedTuple):
    """Just the data's part of a fit, which is small enough to keep for many draws."""

    indices: dict[str, IndexFit]
    compositions: dict[str, CompositionFit]


def unpack(model: ModelArrays, position: Array) -> tuple[Values, Array]:
    """Parameter values and yearly deviations. A position holds their coordinates, in that order."""
    values, rest = values_at(model.parameters, position), position[len(model.parameters.priors) :]
    return values, deviations_at(model.deviations, rest, values)


def run_model(model: ModelArrays, values: Values, deviation: Array) -> Fit:
    """The population, and each source of data beside it."""
    yearly, fishery, curves = yearly_values(model, values), model.fishery, model.selectivities
    changed, years = {name: yearly[name] for name in model.changes}, np.arange(model.year_count)
    stock, lengths = stock_at(model, values, yearly), lengths_of(model.life_history, values)
    selected = [select(curve, curves, lengths, yearly) for curve in curves.curves]
    by_fleet = {name: in_force(selected, one.curves, years) for name, one in fishery.fleets.items()}
    first_year, older = (
        map_leaves(itemgetter(0), stock),
        initial_multipliers(model.deviations, values),
    )
    start = initial_state(first_year, fishery, by_fleet, values, older)
    multipliers = recruitment_multipliers(model.deviations, deviation, values)
    population = run_population(stock, fishery, by_fleet, start, multipliers, yearly)

    totals, compositions = {}, {}
    for name, index in model.indices.items():
        if index.view.timing == "recruits":
            total = population.years.recruits[index.view.years]
        else:
            present = numbers_present(stock, fishery.method, population, index.view.timing)
            total = measured(index, stock.biology, present, selected)
        totals[name] = modelled(index, total, values, changed)
    for name, samples in model.compositions.items():
        present = numbers_present(stock, fishery.method, population, samples.view.timing)
        predicted = predicted_shares(samples, present, curves, selected, lengths)
        compositions[name] = fit_composition(samples, predicted, values)
    return Fit(
        values,
        changed,
        stock,
        selected,
        population,
        fit_indices(model.indices, totals, values),
        compositions,
        fit_deviations(model.deviations, deviation, values),
        0.5 * (population.shortfall**2).sum() / model.fishery.catch_sigma**2,
    )


class Weights(NamedTuple):
    """What the objective holds besides the likelihood: 1 or 0 of each."""

    priors: float
    jacobian: float
    """Sampling needs the Jacobian of the coordinates, and the mode does not."""


def objective(data: tuple[ModelArrays, Weights], position: Array) -> Array:
    """Minus the log of likelihood times priors."""
    model, weights = data
    priors, log_jacobian = prior_terms(model.parameters, position)
    likelihood = run_model(model, *unpack(model, position)).negative_log_likelihood
    return likelihood + weights.priors * priors - weights.jacobian * log_jacobian


def _fit(model: ModelArrays, position: Array) -> Fit:
    return run_model(model, *unpack(model, position))


def fit_at(model: ModelArrays, position: Floats) -> Fit:
    """The whole run at one position, as NumPy arrays."""
    return map_leaves(lambda leaf: leaf[0], evaluate(_fit, model, position[None]))
