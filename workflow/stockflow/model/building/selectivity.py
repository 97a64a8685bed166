"""Selectivity curves as arrays."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stockflow.compilation import Flags, Floats, Integers
from stockflow.errors import InputError
from stockflow.model.building.context import Context, flags, floats, integers
from stockflow.model.building.lengths import length_shares, narrow_edges, season_of
from stockflow.model.building.observations import fleet_view, source_of, view_at
from stockflow.model.building.parameters import ParameterList
from stockflow.model.structure import ABSENT, DOUBLE_LOGISTIC, KINKED_DOME, LOGISTIC, TABLED, Curves
from stockflow.settings.model import Model
from stockflow.settings.selectivity import BY_LENGTH, Selectivity, TabledSelectivity

# Each form's kernel, and its parameters in the order of their slots.
FORMS = {
    "logistic": (LOGISTIC, ("age_50", "width")),
    "double_logistic": (DOUBLE_LOGISTIC, ("age_50", "width", "decline_age_50", "decline_width")),
    "length_logistic": (LOGISTIC, ("length_50", "width")),
    "length_double_logistic": (
        DOUBLE_LOGISTIC,
        ("length_50", "width", "decline_length_50", "decline_width"),
    ),
    "kinked_dome": (KINKED_DOME, ("kink_age", "decline")),
    "table": (TABLED, ()),
}


class Curve(NamedTuple):
    """One block of one selectivity, as it meets the lengths of one season."""

    form: int
    slot: int
    table: Floats
    decline_age: float = 0.0
    season: int = ABSENT
    legal_size: float = 0.0


@dataclass(frozen=True)
class Selectivities:
    """The curves, and which of them each named selectivity uses in each year."""

    model: Model
    curves: Curves
    legal_sizes: list[float]
    edges: Floats
    """Of the narrow classes of length."""
    in_use: dict[tuple[str, int], Integers]
    labels: list[tuple[str, int]]
    """Each curve's selectivity and first year. A last curve, of ones, has none."""

    def by_year(self, name: str, view: int) -> Integers:
        """The curve in each year."""
        season = season_of(view, self.model)
        return self.in_use[name, season if (name, season) in self.in_use else 1 - season]

    def selected(self, curve: int) -> Flags:
        """The ages that a curve can select, whatever its parameters."""
        starts_at_zero = self.curves.form[curve] == KINKED_DOME
        return flags((self.curves.table[curve] > 0) & ((self.curves.ages > 0) | ~starts_at_zero))


def build_selectivities(
    model: Model, years: range, context: Context, parameters: ParameterList
) -> Selectivities:
    """A curve for every block of every selectivity that something uses."""
    curves: list[Curve] = []
    in_use, labels, used = {}, [], _seasons_in_use(model)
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
        slots = [
            _add_parameters(block, name if block is first else f"{name}_{year}", parameters)
            for year, block in blocks.items()
        ]
        grows = any(isinstance(b, BY_LENGTH) or b.minimum_legal_size for b in blocks.values())
        seasons = sorted(used[name], reverse=True)
        for season in seasons if grows else seasons[:1]:
            in_use[name, season] = np.zeros(len(years) + 1, dtype=np.int64)
            for (year, block), slot in zip(blocks.items(), slots, strict=True):
                in_use[name, season][year - years[0] :] = len(curves)
                curves.append(_curve(block, slot, season, name, model, context))
                labels.append((name if season == seasons[0] else f"{name}_start_of_year", year))
    edges, at_length = np.zeros(1), np.zeros((2, curves[0].table.size, 0))
    if any(curve.season != ABSENT for curve in curves):
        edges = narrow_edges(model)
        at_length = np.array([length_shares(model, season, edges[1:-1]) for season in (0, 1)])
        curves.append(Curve(TABLED, 0, np.ones(curves[0].table.size)))
    arrays = Curves(
        form=integers(curve.form for curve in curves),
        slot=integers(curve.slot for curve in curves),
        decline_age=floats(curve.decline_age for curve in curves),
        table=np.array([curve.table for curve in curves]),
        ages=np.resize(floats(context.ages), curves[0].table.size),
        season=integers(curve.season for curve in curves),
        legal=np.array([floats(edges[:-1] >= curve.legal_size) for curve in curves]),
        lengths=(edges[:-1] + edges[1:]) / 2,
        at_length=at_length,
    )
    legal_sizes = [curve.legal_size for curve in curves]
    return Selectivities(model, arrays, legal_sizes, edges, in_use, labels)


def _seasons_in_use(model: Model) -> dict[str, set[int]]:
    users = [
        *((fleet.selectivity, fleet_view(fleet, model)) for fleet in model.fleets.values()),
        *(source_of(samples, model) for samples in model.compositions().values()),
        *(
            (index.selectivity, view_at(index.timing, model))
            for index in model.indices.values()
            if index.selectivity and index.timing
        ),
    ]
    seasons: dict[str, set[int]] = {}
    for name, view in users:
        seasons.setdefault(name, set()).add(season_of(view, model))
    return seasons


def _add_parameters(block: Selectivity, suffix: str, parameters: ParameterList) -> int:
    slots = [parameters.add(f"{key}_{suffix}", getattr(block, key)) for key in FORMS[block.form][1]]
    return slots[0] if slots else 0


def _curve(
    block: Selectivity, slot: int, season: int, name: str, model: Model, context: Context
) -> Curve:
    table, legal_size = np.ones(len(context.ages)), block.minimum_legal_size or 0.0
    if isinstance(block, TabledSelectivity):
        table = context.at_age(block.column, f"selectivity.{name}", most=1)
    table, by_length = np.tile(table, 2 if model.males else 1), isinstance(block, BY_LENGTH)
    if legal_size:
        legal = length_shares(model, season, floats([legal_size]))[:, 1]
        if not (table * legal).max() > 1e-6:
            raise InputError(
                f"model.selectivity.{name}: no fish reaches a legal size of {legal_size:g}.\n"
                "Give it in centimetres, as for growth."
            )
        table = table if by_length else table * legal
    decline_age = getattr(block, "decline_age", 0)
    form = FORMS[block.form][0]
    return Curve(form, slot, table, decline_age, season if by_length else ABSENT, legal_size)
