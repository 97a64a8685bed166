"""One scenario's model, with the names that give its arrays meaning."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from stockflow.compilation import Floats
from stockflow.errors import InputError
from stockflow.model.building.biology import build_stock
from stockflow.model.building.changes import build_changes
from stockflow.model.building.compositions import KINDS, build_compositions
from stockflow.model.building.context import Context, Sources
from stockflow.model.building.deviations import build_deviations
from stockflow.model.building.fishing import build_fleets, read_drivers
from stockflow.model.building.indices import build_indices
from stockflow.model.building.parameters import ParameterList
from stockflow.model.building.selectivity import build_selectivities
from stockflow.model.structure import ModelArrays
from stockflow.settings.fitted_data import Composition
from stockflow.settings.model import Model
from stockflow.settings.years import year_of
from stockflow.tables.notes import Notes
from stockflow.tables.rows import Columns


@dataclass(frozen=True)
class StockModel:
    """A model that is ready to fit."""

    settings: Model
    arrays: ModelArrays
    years: range
    ages: range
    parameters: ParameterList
    curves: list[tuple[str, int]]
    observation_columns: Columns
    sample_columns: Columns
    held: frozenset[int] = frozenset()
    """Coordinates that a search leaves where they start. A peel's data say nothing of them."""

    @property
    def observations(self) -> pd.DataFrame:
        """A row for each value of an index or an observed catch."""
        return pd.DataFrame(self.observation_columns)

    @property
    def samples(self) -> pd.DataFrame:
        """A row for each sample of ages or lengths."""
        return pd.DataFrame(self.sample_columns)

    @property
    def index_names(self) -> list[str]:
        """The indices, and then the observed catches."""
        return list(self.arrays.indices)

    @property
    def compositions(self) -> list[tuple[str, str, Composition]]:
        """Each series of samples in the arrays' order: ages or lengths, its name and settings."""
        series = self.settings.compositions().items()
        return [(KINDS[section], name, samples) for (section, name), samples in series]

    @property
    def bins(self) -> dict[tuple[str, str], Floats]:
        """The lower edges of each composition's bins, by its kind and name."""
        series = self.arrays.compositions
        return {(kind, name): series[f"{kind}_{name}"].bins for kind, name, _ in self.compositions}

    @property
    def fitted_sources(self) -> list[str]:
        """The indices and compositions that have weight and data."""
        return [name for name, one in self.arrays.series if one.weight > 0 and one.counted.any()]

    @property
    def deviation_years(self) -> range:
        """The years that have a recruitment deviation."""
        first = self.years[0] + self.arrays.deviations.years.start
        return range(first, first + int(self.arrays.deviations.counted.sum()))

    @property
    def estimated_names(self) -> list[str]:
        """The parameters with priors, which are the first coordinates of a position."""
        return [self.parameters.names[slot] for slot in self.parameters.priors]

    @property
    def size(self) -> int:
        """The number of coordinates in a position."""
        deviations = self.arrays.deviations
        return len(self.parameters.priors) + len(deviations.years) - bool(deviations.main)

    def by_index(self, values: Floats) -> dict[str, Floats]:
        """Each index's part of an array whose last axis is by observation."""
        names = self.observation_columns["index"]
        return {name: values[..., names == name] for name in self.arrays.indices}

    def with_arrays(self, **parts: Any) -> "StockModel":
        """The model with some parts of its arrays replaced."""
        return replace(self, arrays=self.arrays._replace(**parts))

    def prior_position(self, probabilities: Floats) -> Floats:
        """The position at one quantile of each coordinate's prior."""
        from scipy import special

        priors = self.parameters.priors.values()
        pairs = zip(priors, probabilities[: len(priors)], strict=True)
        own = [prior.coordinate(probability) for prior, probability in pairs]
        # The deviations' coordinates are standard normal.
        return np.append(own, special.ndtri(probabilities[len(priors) :]))


def build_model(model: Model, sources: Sources, notes: Notes) -> StockModel:
    """Join a model's settings to its data, or raise an InputError that says why they do not fit."""
    ages = range(model.ages.first, model.ages.last + 1)
    context, parameters = Context(sources, ages, notes), ParameterList()
    years, drivers = read_drivers(model, context)
    context = replace(context, years=years)
    life, recruitment = build_stock(model, context, parameters)
    deviations = build_deviations(model, years, context, parameters)
    curves = build_selectivities(model, years, life, context, parameters)
    fishery = build_fleets(model, years, drivers, curves, parameters)
    indices, observations = build_indices(model, years, fishery, curves, context, parameters)
    compositions, samples = build_compositions(model, years, curves, context, parameters)
    changes = build_changes(years, context, parameters)
    _require_references(model, years, context)
    for name in (name for name, count in Counter(parameters.names).items() if count > 1):
        raise InputError(f'model: two parameters would be "{name}".\nRename one owner.')
    parts = life, recruitment, deviations, curves.arrays, fishery, indices, compositions
    arrays = ModelArrays(parameters.arrays(), changes, *parts)
    built = StockModel(model, arrays, years, ages, parameters, curves.labels, observations, samples)
    if parameters.priors and not built.fitted_sources:
        notes.warn(
            "No index or sample is fitted, so only the priors and the catch bound the stock."
        )
    return built


def _require_references(model: Model, years: range, context: Context) -> None:
    """The years and ages that reference points name must be the model's."""
    points = model.reference_points
    for key in ("biology_years", "selectivity_years"):
        first, last = (year_of(year, years[-1]) for _, year in getattr(points, key))
        if not years[0] <= first <= last <= years[-1]:
            raise InputError(
                f"model.reference_points.{key}: the years {first} to {last} will not do.\n"
                f"Give years between {years[0]} and {years[-1]}, in order."
            )
    for key in ("mean_f_ages", "summary_ages"):
        if span := getattr(points, key):
            context.age_span(span, f"reference_points.{key}")
