"""A model as it would have been in an earlier year. The later data are masked, and not cut."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from stockflow.compilation import Flags, Floats, Integers
from stockflow.inference.target import Target
from stockflow.model.building.assembly import StockModel
from stockflow.model.building.deviations import lognormal_bias
from stockflow.model.building.indices import fewest_years
from stockflow.model.building.observations import BEFORE_FISHING
from stockflow.model.likelihoods import occupied_bins
from stockflow.model.objective import Weights, objective
from stockflow.model.structure import Change, Composition, Deviations, Index, LifeHistory
from stockflow.settings.years import YearRange

Series = TypeVar("Series", Index, Composition)


def peeled(model: StockModel, last_year: int) -> StockModel:
    """The model with no catch or data after `last_year`, and nothing estimated that needed them.

    A series with too few years left to estimate its own error goes whole. Years that follow the
    data, such as last - 2, follow the peel's.
    """
    arrays, count = model.arrays, last_year - model.years[0] + 1
    years = model.by_index(model.observation_columns["year"])
    indices = {
        name: _masked(index, _observations(index, years[name] <= last_year, count))
        for name, index in arrays.indices.items()
    }
    pairs = zip(arrays.compositions.items(), model.compositions, strict=True)
    compositions = {
        name: _masked(samples, _samples(samples, count, setting.francis_weighting))
        for (name, samples), (_, _, setting) in pairs
    }
    fleets = {
        name: fleet._replace(amount=fleet.amount * (np.arange(fleet.amount.size) < count))
        for name, fleet in arrays.fishery.fleets.items()
    }
    # Deviations end with the catch, unless the model's go further and an index still sees that far.
    is_seen = any((one.view.years[one.counted > 0] == count).any() for one in indices.values())
    reach = count + (is_seen and arrays.deviations.years.stop > len(model.years))
    changes, later = _changes(model, count)
    masked = replace(model, years=range(model.years[0], last_year + 1)).with_arrays(
        fishery=arrays.fishery._replace(fleets=fleets),
        deviations=_deviations(model, count, reach),
        indices=indices,
        life_history=_life_history(arrays.life_history, count),
        changes=changes,
        compositions=compositions,
    )
    return replace(masked, held=_uninformed(masked) | later)


def curves_known_in(model: StockModel, year: int) -> Integers:
    """Each curve itself or, if its block starts after `year`, the block in force then."""
    known = np.arange(len(model.curves))
    for c, (_, start) in enumerate(model.curves):
        if start > year:
            known[c] = known[c - 1]
    return known


def _masked(series: Series, kept: Flags) -> Series:
    return series._replace(counted=kept.astype(float), weight=series.weight * bool(kept.any()))


def _observations(index: Index, is_known: Flags, years: int) -> Flags:
    # With years_ahead, the year of a value is not the year that it measures.
    kept = is_known & (index.view.years < years + (index.view.timing in BEFORE_FISHING))
    spread = index.spread
    least = fewest_years(spread.low, spread.is_unbiased, index.catchability is not None)
    return kept & (spread.parameter is not None or kept.sum() >= least)


def _samples(samples: Composition, years: int, is_reweighted: bool) -> Flags:
    kept = samples.view.years < years
    has_spread = (occupied_bins(samples.proportion[kept]) > 1).any()
    return (
        kept & (kept.sum() > is_reweighted) & (has_spread or samples.likelihood != "punt_kennedy")
    )


def _known(by_year: Any, count: int) -> Any:
    """Later years are like the last. Values that the model has a year early, so has the peel."""
    if len(by_year) < 2:
        return by_year
    last = count - 1 + (by_year[-1] != by_year[-2]).any()
    return by_year[np.minimum(np.arange(len(by_year)), last)]


def _life_history(life: LifeHistory, count: int) -> LifeHistory:
    def known(schedule: Any) -> Any:
        return _known(schedule, count) if isinstance(schedule, np.ndarray) else schedule

    return life._replace(
        weight=tuple(map(known, life.weight)),
        mid_year_weight=tuple(map(known, life.mid_year_weight)),
        maturity=known(life.maturity),
        fecundity=known(life.fecundity),
        relative_mortality=known(life.relative_mortality),
        recruit_share=known(life.recruit_share),
        spawning_time=known(life.spawning_time),
    )


def _moved(years: range, setting: Any, removed: int) -> range:
    """Some of the model's years, as their setting would name them with fewer years of data."""
    first, last = (removed * isinstance(year, str) for year in (setting.first, setting.last))
    return range(max(years.start - first, 0), years.stop - last)


def _changes(model: StockModel, count: int) -> tuple[dict[str, Change], set[int]]:
    """Each with no later block or covariate, and the coordinates of the later innovations."""
    changes, later, removed = {}, set[str](), len(model.years) - count
    for name, change in model.arrays.changes.items():
        if own := change.deviations:
            years = range(own.first_year, own.first_year + len(own.innovations))
            reach = count + (years.stop > len(model.years))
            years = _moved(years, model.parameters.changing[name].deviations, removed)
            later.update(own.innovations[len(range(years.start, min(years.stop, reach))) :])
            own = own._replace(first_year=years.start)
        block, covariate = _known(change.block, count), _known(change.covariate, count)
        changes[name] = change._replace(block=block, covariate=covariate, deviations=own)
    return changes, {i for i, name in enumerate(model.estimated_names) if name in later}


def _deviations(model: StockModel, count: int, reach: int) -> Deviations:
    deviations, setting = model.arrays.deviations, model.settings.recruitment.deviations
    if setting is None:
        return deviations
    years = _moved(deviations.years, setting, len(model.years) - count)
    years = years if isinstance(setting.last, str) else range(years.start, min(years.stop, reach))
    main = years if setting.sum_to_zero else range(0)
    if isinstance(setting.sum_to_zero, YearRange):
        main = _moved(deviations.main, setting.sum_to_zero, len(model.years) - count)
        main = range(max(main.start, years.start), min(main.stop, years.stop))
    # Masking needs no new trace, but can only end a run of years early.
    for own, full in ((years, deviations.years), (main, deviations.main)):
        if own != range(full.start, min(full.stop, years.stop)):
            deviations = deviations._replace(years=years, main=main if len(main) > 1 else range(0))
            break
    counted: Floats = np.isin(np.arange(deviations.counted.size), years).astype(float)
    if not _coordinates(deviations._replace(counted=counted)):
        # One deviation that sums to zero is none.
        counted = 0 * counted
    bias = lognormal_bias(counted, deviations.main) * deviations.bias.any()
    return deviations._replace(counted=counted, bias=bias)


def _coordinates(deviations: Deviations) -> int:
    """How many the counted deviations need."""
    return int(deviations.counted.sum() - deviations.counted[list(deviations.main)].any())


def _uninformed(model: StockModel) -> frozenset[int]:
    """The later deviations' coordinates, and those that the likelihood does not depend on."""
    parameters = len(model.parameters.priors)
    later = range(parameters + _coordinates(model.arrays.deviations), model.size)
    likelihood = Target(objective, (model.arrays, Weights(priors=0.0, jacobian=0.0)), model.size)
    tried = np.array(
        [model.prior_position(np.full(model.size, share)) for share in (0.3, 0.5, 0.8)]
    )
    is_unused = ~likelihood.at_rows(tried)[1][:, :parameters].any(axis=0)
    return frozenset([*np.flatnonzero(is_unused).tolist(), *later])
