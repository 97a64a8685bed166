"""Age samples as arrays."""

import numpy as np
import pandas as pd

from stockflow.compilation import Floats
from stockflow.errors import listed
from stockflow.model.building.context import Context, flags, floats, integers
from stockflow.model.building.fishing import Selectivities
from stockflow.model.building.observations import (
    TIMINGS,
    fitted_rows,
    require_observable,
    sightings,
)
from stockflow.model.structure import EFFORT_CATCH, PULSE_CATCH, Compositions
from stockflow.settings.model import AgeComposition, Model
from stockflow.tables.records import refuse_rows

COLUMNS = ["composition", "year", "sample_size", "view", "position", "curve"]


def build_compositions(
    model: Model, years: range, selectivities: Selectivities, context: Context
) -> tuple[Compositions, pd.DataFrame]:
    """The arrays, and a table with a row for each sample."""
    parts = [
        _samples(name, model, years, selectivities, context) for name in model.age_compositions
    ]
    tables = [table for table, _ in parts]
    samples = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=COLUMNS)
    counts = np.vstack([np.empty((0, len(context.ages))), *(counts for _, counts in parts)])
    proportion = np.ascontiguousarray(counts / counts.sum(axis=1, keepdims=True))
    settings = model.age_compositions.values()
    arrays = Compositions(
        start=integers(np.cumsum([0, *map(len, tables)])),
        weight=floats(one.weight for one in settings),
        is_multinomial=flags(one.likelihood == "multinomial" for one in settings),
        sightings=sightings(samples),
        proportion=proportion,
        sample_size=floats(samples["sample_size"]),
        occupied_bins=floats((proportion > 0).sum(axis=1)),
        entropy=floats(-(proportion * np.log(np.where(proportion > 0, proportion, 1))).sum(axis=1)),
    )
    return arrays, samples


def _samples(
    name: str, model: Model, years: range, selectivities: Selectivities, context: Context
) -> tuple[pd.DataFrame, Floats]:
    composition, setting = model.age_compositions[name], f"age_compositions.{name}"
    view, selectivity = _view(composition, model)
    rows = _counted_rows(composition, setting, context)
    require_observable(rows, view, years, setting, context)
    curves = selectivities.by_year[selectivity]
    year, sample = np.unique(rows["year"], return_inverse=True)
    bins = np.clip(rows["age"], context.ages[0], context.ages[-1]).to_numpy() - context.ages[0]
    selected = np.array([selectivities.selected(curve) for curve in curves[year - years[0]]])
    refuse_rows(
        rows,
        (rows["count"] > 0) & ~selected[sample, bins],
        '"{series}" has fish of age {age} in {year}, where its selectivity is 0',
        f"Change model.selectivity.{selectivity}, or correct the ages.",
    )
    counts = np.zeros((year.size, len(context.ages)))
    np.add.at(counts, (sample, bins), rows["count"].to_numpy())
    if composition.likelihood == "effective_sample_size":
        for lone in year[(counts > 0).sum(axis=1) < 2]:
            context.notes.inform(f'"{composition.series}" has one age in {lone}, and adds nothing.')
    table = {
        "composition": name,
        "year": year,
        "sample_size": _sample_sizes(rows),
        "view": view,
        "position": year - years[0],
        "curve": curves[year - years[0]],
    }
    return pd.DataFrame(table), counts


def _view(composition: AgeComposition, model: Model) -> tuple[int, str]:
    if composition.fleet is None:
        return TIMINGS[str(composition.timing)], str(composition.selectivity)
    fleet = model.fleets[composition.fleet]
    return EFFORT_CATCH if fleet.effort else PULSE_CATCH, fleet.selectivity


def _counted_rows(composition: AgeComposition, setting: str, context: Context) -> pd.DataFrame:
    rows, series = fitted_rows("ages", composition, setting, context), composition.series
    problem = 'the count of "{series}" at age {age} in {year} is blank'
    refuse_rows(rows, rows["count"].isna(), problem, "Write 0 if there were no fish.")
    empty = rows.groupby("year")["count"].transform("sum") == 0
    if empty.any():
        context.notes.inform(f'"{series}" has no fish in {listed(rows["year"][empty].unique())}.')
    for beyond, word, age in (
        (rows["age"] > context.ages[-1], "older", context.ages[-1]),
        (rows["age"] < context.ages[0], "younger", context.ages[0]),
    ):
        if fish := rows["count"][beyond].sum():
            context.notes.inform(f'{fish:.4g} fish of "{series}" {word} than {age} join that age.')
    return rows[~empty]


def _sample_sizes(rows: pd.DataFrame) -> Floats:
    """The sample_size column where it is given, and otherwise the sum of the counts."""
    rows = rows.assign(sample_size=rows.get("sample_size", np.nan))
    by_year = rows.groupby("year")
    given, total = by_year["sample_size"].transform("max"), by_year["count"].transform("sum")
    problem = 'the sample_size of "{series}" in {year} is 0, or differs between ages'
    wrong = (rows["sample_size"] < given) | (given == 0)
    refuse_rows(rows, wrong, problem, "Give one size above 0 for the year.")
    problem = 'the counts of "{series}" in {year} look like proportions'
    shares = given.isna() & (total < 1.5) & (rows["count"] % 1 > 0)
    refuse_rows(rows, shares, problem, "Add a sample_size column with the number of fish aged.")
    return floats(given.fillna(total).groupby(rows["year"]).first())
