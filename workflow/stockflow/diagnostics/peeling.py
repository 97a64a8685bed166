"""A model as it would have been built in an earlier year, cut from its arrays for speed."""

import copy
from dataclasses import replace
from typing import Any, TypeVar, cast

import numpy as np

from stockflow.compilation import Flags, Floats, Integers
from stockflow.diagnostics.priors import prior_quantiles
from stockflow.model.building.assembly import StockModel
from stockflow.model.building.compositions import KINDS
from stockflow.model.building.parameters import ParameterList
from stockflow.model.building.selectivity import FORMS
from stockflow.model.structure import (
    ABSENT,
    BEFORE_CATCH,
    CLOSED_FORM,
    NATURAL_MORTALITY,
    PUNT_KENNEDY,
    R0,
    RECRUITMENT_SHAPE,
    RECRUITS,
    START_OF_YEAR,
    Compositions,
    Deviations,
    Indices,
    ModelArrays,
    Sightings,
    Spread,
)
from stockflow.settings.model import Model
from stockflow.tables.rows import taken

Parallel = TypeVar("Parallel", Spread, Sightings)
PARAMETERS_OF_FORM = {form: len(names) for form, names in FORMS.values()}


def peeled(model: StockModel, last_year: int) -> StockModel:
    """The model with no data after `last_year`, and nothing estimated that needed them.

    A series with too few years left to estimate its own error goes whole. Slots and curves keep
    their places, so what is no longer estimated is held, unused, at its prior's median.
    """
    arrays, years = model.arrays, range(model.years[0], last_year + 1)
    known = curves_known_in(model, last_year)
    observations, samples = _kept_observations(model, years), _kept_samples(model, years)
    indices = _indices(arrays.indices, observations, known)
    further = arrays.deviations.first_year + arrays.deviations.years > len(model.years)
    # Deviations end with the catch, unless the model's go further and an index still sees that far.
    reach = len(years) + bool(further and (indices.sightings.year == len(years)).any())
    cut = arrays._replace(
        fleets=arrays.fleets._replace(
            amount=arrays.fleets.amount[:, : len(years)].copy(),
            curve=np.ascontiguousarray(known[arrays.fleets.curve[:, : len(years) + 1]]),
        ),
        deviations=_deviations(arrays.deviations, reach),
        indices=indices,
        compositions=_compositions(arrays.compositions, samples),
    )
    parameters = _parameters(model, _slots_in_use(cut))
    table = taken(model.observation_columns, observations)
    return replace(
        model,
        settings=_settings(model, set(table["index"]), _counts(arrays.compositions, samples) > 0),
        arrays=cut._replace(parameters=parameters.arrays()),
        years=years,
        parameters=parameters,
        observation_columns=table,
        sample_columns=taken(model.sample_columns, samples),
    )


def curves_known_in(model: StockModel, year: int) -> Integers:
    """Each curve itself or, if its block starts after `year`, the block in force then."""
    known = np.arange(model.arrays.curves.form.size)
    for c, (_, start) in enumerate(model.curves):
        if start > year:
            known[c] = known[c - 1]
    return known


def _series_of_rows(data: Indices | Compositions) -> Integers:
    return np.repeat(np.arange(data.weight.size), np.diff(data.start))


def _counts(data: Indices | Compositions, amounts: Flags | Floats) -> Floats:
    """Each series' sum of an amount by row."""
    return np.bincount(_series_of_rows(data), amounts, data.weight.size).astype(float)


def _kept_observations(model: StockModel, years: range) -> Flags:
    indices = model.arrays.indices
    seen, spread = indices.sightings, indices.spread
    # With years_ahead, the year of a value is not the year that it measures.
    reach = len(years) + np.isin(seen.sees, (START_OF_YEAR, BEFORE_CATCH, RECRUITS))
    kept = (model.observation_columns["year"] <= years[-1]) & (seen.year < reach)
    # The least that a model is built with.
    without_floor = 3 + (indices.catchability_slot == CLOSED_FORM)
    least = np.where(spread.low == 0, without_floor, 1 + (spread.inflation != 1))
    enough = (spread.slot != CLOSED_FORM) | (_counts(indices, kept) >= least)
    return kept & enough[_series_of_rows(indices)]


def _kept_samples(model: StockModel, years: range) -> Flags:
    samples = model.arrays.compositions
    kept = model.sample_columns["year"] <= years[-1]
    least = [1 + setting.francis_weighting for _, _, setting in model.compositions]
    has_spread = _counts(samples, kept & (samples.occupied_bins > 1)) > 0
    enough = (_counts(samples, kept) >= least) & (has_spread | (samples.likelihood != PUNT_KENNEDY))
    return kept & enough[_series_of_rows(samples)]


def _cut(arrays: Parallel, kept: Flags) -> Parallel:
    return type(arrays)(*(cast(Any, part)[kept] for part in arrays))


def _spread(spread: Spread, series: Flags, counts: Floats) -> Spread:
    """For the series that are kept, given every series' number of residuals."""
    inflation = np.where(spread.inflation != 1, counts / np.maximum(counts - 1, 1), 1.0)
    return _cut(spread._replace(inflation=inflation), series)


def _starts(counts: Floats) -> Integers:
    return np.append(0, np.cumsum(counts[counts > 0])).astype(np.int64)


def _indices(indices: Indices, rows: Flags, known: Integers) -> Indices:
    counts, seen = _counts(indices, rows), indices.sightings
    series = counts > 0
    return indices._replace(
        start=_starts(counts),
        weight=indices.weight[series],
        unit=indices.unit[series],
        likelihood=indices.likelihood[series],
        catchability_slot=indices.catchability_slot[series],
        by_median=indices.by_median[series],
        spread=_spread(indices.spread, series, counts),
        shares_sigma=indices.shares_sigma[series],
        constant=_counts(indices, -0.5 * np.log(indices.precision) * rows)[series],
        sightings=_cut(seen._replace(curve=known[seen.curve]), rows),
        log_value=indices.log_value[rows],
        precision=indices.precision[rows],
    )


def _compositions(samples: Compositions, rows: Flags) -> Compositions:
    counts = _counts(samples, rows)
    series = counts > 0
    return samples._replace(
        start=_starts(counts),
        weight=samples.weight[series],
        likelihood=samples.likelihood[series],
        bins=samples.bins[series],
        spread=_spread(samples.spread, series, _counts(samples, samples.occupied_bins * rows)),
        sightings=_cut(samples.sightings, rows),
        conversion=samples.conversion[rows],
        proportion=samples.proportion[rows],
        sample_size=samples.sample_size[rows],
        occupied_bins=samples.occupied_bins[rows],
        constant=samples.constant[rows],
    )


def _deviations(deviations: Deviations, reach: int) -> Deviations:
    count = min(deviations.years, reach - deviations.first_year)
    if count < 2:
        # One deviation that sums to zero is none.
        return deviations._replace(first_year=0, years=0, basis=np.zeros(0), bias=0.0)
    return deviations._replace(
        years=count,
        basis=deviations.basis[: count - 1].copy(),
        spread=_spread(deviations.spread, np.array([True]), np.array([float(count)])),
        bias=0.5 * (count - 1) / count * (deviations.bias > 0),
    )


def _slots_in_use(arrays: ModelArrays) -> set[int]:
    fleets, indices, samples = arrays.fleets, arrays.indices, arrays.compositions
    fishing = fleets.amount > 0
    curves = {
        fleets.initial_curve,
        *fleets.curve[:, :-1][fishing],
        *indices.sightings.curve[indices.sightings.sees != RECRUITS],
        *samples.sightings.curve,
        *samples.conversions.curve[samples.conversion[samples.conversion != ABSENT]],
    }
    return {
        *(R0, RECRUITMENT_SHAPE, NATURAL_MORTALITY, fleets.initial_slot),
        *(arrays.deviations.spread.slot if arrays.deviations.years else ()),
        *fleets.catchability_slot[fishing.any(axis=1)],
        *indices.catchability_slot,
        *indices.spread.slot,
        *samples.spread.slot,
        *(
            arrays.curves.slot[c] + place
            for c in curves - {ABSENT}
            for place in range(PARAMETERS_OF_FORM[arrays.curves.form[c]])
        ),
    }


def _parameters(model: StockModel, in_use: set[int]) -> ParameterList:
    parameters = copy.copy(model.parameters)
    if unused := parameters.priors.keys() - in_use:
        medians = prior_quantiles(model, 0.5)
        parameters.priors = {s: prior for s, prior in parameters.priors.items() if s in in_use}
        parameters.fixed = [
            float(medians[s]) if s in unused else value for s, value in enumerate(parameters.fixed)
        ]
    return parameters


def _settings(model: StockModel, indices: set[str], compositions: Flags) -> Model:
    """Less the series that are gone, which would otherwise be looked for by name."""
    settings = model.settings
    kept = [one for one, stays in zip(model.compositions, compositions, strict=True) if stays]
    changes: dict[str, object] = {
        section: {name: setting for own, name, setting in kept if own == kind}
        for section, kind in KINDS.items()
    }
    changes["indices"] = {name: one for name, one in settings.indices.items() if name in indices}
    changes["reference_points"] = settings.reference_points.model_copy(update={"catch_rate": None})
    return settings.model_copy(update=changes)
