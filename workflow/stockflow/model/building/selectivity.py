"""Selectivity curves as arrays."""

import inspect
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from stockflow.compilation import Flags, Floats, Integers
from stockflow.errors import InputError
from stockflow.model.building.context import Context, floats
from stockflow.model.building.lengths import length_shares, narrow_edges, season_of
from stockflow.model.building.observations import fleet_timing, source_of, timing_of
from stockflow.model.building.parameters import ParameterList
from stockflow.model.growth import Lengths, lengths_of
from stockflow.model.selectivity import FORMS, select
from stockflow.model.structure import Argument, Curve, LifeHistory, Selectivities, Timing
from stockflow.settings.model import Model
from stockflow.settings.selectivity import ByLength, FreeSelectivity, Selectivity, TabledSelectivity

# An age that a curve misses with all its parameters at each of these, it always misses.
TRIAL_VALUES = (1.0, 10.0, 100.0)


@dataclass(frozen=True)
class CurveList:
    """The curves, and which of them each named selectivity uses in each year."""

    model: Model
    arrays: Selectivities
    lengths: Lengths | None
    """At typical growth."""
    edges: Floats
    """Of the narrow classes of length."""
    in_use: dict[tuple[str, int], Integers]
    labels: list[tuple[str, int]]
    """Each curve's selectivity and first year."""

    def by_year(self, name: str, timing: Timing | float) -> Integers:
        """The curve in each year."""
        season = season_of(timing, self.model)
        return self.in_use[name, season if (name, season) in self.in_use else 1 - season]

    def selected(self, number: int) -> Flags:
        """The sexes and ages that a curve can select, whatever its parameters."""
        curve, trials = self.arrays.curves[number], np.array(TRIAL_VALUES)
        yearly = defaultdict[str, Floats](lambda: trials)
        return (select(curve, self.arrays, self.lengths, yearly).at_age > 0).any(axis=0)


def build_selectivities(
    model: Model, years: range, life: LifeHistory, context: Context, parameters: ParameterList
) -> CurveList:
    """A curve for every block of every selectivity that something uses."""
    curves: list[Curve] = []
    in_use, labels, used = {}, [], _seasons_in_use(model)
    every = (one for name in used for one in model.selectivity[name].with_blocks())
    is_by_length = any(isinstance(block, ByLength) for block in every)
    edges = narrow_edges(model) if is_by_length else np.zeros(1)
    for name, first in model.selectivity.items():
        if name not in used:
            context.notes.inform(f'Nothing uses the selectivity "{name}", so it is left out.')
            continue
        for year in (year for year in first.blocks if year not in years[1:]):
            raise InputError(
                f"model.selectivity.{name}: a block starts in {year}.\n"
                f"Start each block between {years[0] + 1} and {years[-1]}."
            )
        blocks = {years[0]: first} | dict(sorted(first.blocks.items()))
        arguments = [
            _add_parameters(block, name if block is first else f"{name}_{year}", parameters)
            for year, block in blocks.items()
        ]
        grows = any(isinstance(b, ByLength) or b.minimum_legal_size for b in blocks.values())
        seasons = sorted(used[name], reverse=True)
        for season in seasons if grows else seasons[:1]:
            in_use[name, season] = np.zeros(len(years) + 1, dtype=np.int64)
            for (year, block), own in zip(blocks.items(), arguments, strict=True):
                in_use[name, season][year - years[0] :] = len(curves)
                curves.append(_curve(block, own, season, edges, name, model, context))
                labels.append((name if season == seasons[0] else f"{name}_start_of_year", year))
    middles = (edges[:-1] + edges[1:]) / 2
    arrays = Selectivities(tuple(curves), floats(context.ages), middles, edges[1:-1])
    return CurveList(model, arrays, lengths_of(life, parameters.typical), edges, in_use, labels)


def _seasons_in_use(model: Model) -> dict[str, set[int]]:
    users = [
        *((fleet.selectivity, fleet_timing(fleet, model)) for fleet in model.fleets.values()),
        *(source_of(samples, model) for samples in model.compositions().values()),
        *(
            (index.selectivity, timing_of(index.timing, model))
            for index in model.indices.values()
            if index.selectivity and index.timing is not None
        ),
    ]
    seasons: dict[str, set[int]] = {}
    for name, timing in users:
        seasons.setdefault(name, set()).add(season_of(timing, model))
    return seasons


def _add_parameters(
    block: Selectivity, suffix: str, parameters: ParameterList
) -> dict[str, Argument]:
    """The arguments of the block's form, after the age or length."""
    arguments: dict[str, Argument] = {}
    for key, argument in list(inspect.signature(FORMS[block.form]).parameters.items())[1:]:
        given = getattr(block, key)
        if argument.annotation is float:
            arguments[key] = float(given)
        elif isinstance(given, dict):
            named = {x: f"selectivity_{key}_{x:g}_{suffix}" for x in sorted(given)}
            arguments[key] = {x: str(parameters.add(name, given[x])) for x, name in named.items()}
        elif given is not None:
            arguments[key] = str(parameters.add(f"{key}_{suffix}", given))
    return arguments


def _curve(
    block: Selectivity,
    arguments: dict[str, Argument],
    season: int,
    edges: Floats,
    name: str,
    model: Model,
    context: Context,
) -> Curve:
    table, legal_size = np.ones(len(context.ages)), block.minimum_legal_size or 0.0
    if isinstance(block, TabledSelectivity):
        table = context.at_age(block.column, f"selectivity.{name}", most=1)
    if isinstance(block, FreeSelectivity) and (outside := set(block.at) - set(context.ages)):
        raise InputError(
            f"model.selectivity.{name}.at: the model has no age {min(outside)}.\n"
            f"Give ages from {context.ages[0]} to {context.ages[-1]}."
        )
    factor = np.tile(table, (2 if model.males else 1, 1))
    if legal_size:
        legal = length_shares(model, season, floats([legal_size]))[..., 1]
        if not (factor * legal).max() > 1e-6:
            raise InputError(
                f"model.selectivity.{name}: no fish reaches a legal size of {legal_size:g}.\n"
                "Give it in centimetres, as for growth."
            )
    if is_by_length := isinstance(block, ByLength):
        factor = floats(edges[:-1] >= legal_size)
    return Curve(block.form, arguments, factor, is_by_length, season, block.minimum_legal_size)
