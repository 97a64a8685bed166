"""A standardised index: one or two models, predicted by year and area and added over areas."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from stockflow.data.catch_rates.adequacy import box_cox_table, residual_table
from stockflow.data.catch_rates.conditions import label_hider
from stockflow.data.catch_rates.contributions import contribution_tables, fishing_power
from stockflow.data.catch_rates.counting import thinnest_paired
from stockflow.data.catch_rates.fleet import fleet_tables
from stockflow.data.catch_rates.index import add_over_areas, covariance_table, index_table
from stockflow.data.catch_rates.parts import Part, fit_part
from stockflow.data.catch_rates.prediction import CellPredictor
from stockflow.data.catch_rates.rows import GroomedLogbook as GroomedLogbook
from stockflow.data.catch_rates.rows import presence_rows, size_rows
from stockflow.data.catch_rates.selection import (
    own_catch,
)
from stockflow.data.catch_rates.steps import step_table
from stockflow.data.logbooks.harvest import harvested
from stockflow.data.logbooks.ledger import Ledger
from stockflow.data.logbooks.vessels import (
    BEHIND,
    fewest,
    is_identifying,
    unnamed,
    vessel_count,
)
from stockflow.errors import InputError, listed
from stockflow.regression.design import Vector
from stockflow.settings.catch_rates import Areas, CatchRate
from stockflow.settings.logbooks import Logbook
from stockflow.tables.bundles import TableSet, stack
from stockflow.tables.notes import Notes
from stockflow.tables.records import by_label

OF_ALL_RECORDS = ("catch_rate_models", "catch_rate_terms", "catch_rate_selection", "box_cox")


def standardise(
    name: str, setting: CatchRate, logbook: GroomedLogbook, notes: Notes, seed: int = 1
) -> TableSet:
    """The index, and the tables that document it."""
    place, areas = f"catch_rates.{name}", setting.areas
    parts, ledgers = _fit_parts(name, setting, logbook, notes)
    records, years = parts[0].rows, np.unique(parts[0].rows["year"])
    cells, weights = pd.DataFrame({"year": years}), pd.Series([1.0])
    if areas:
        weights = _area_weights(areas, logbook.records, records, f"{place}.areas")
        cells = cells.merge(weights.index.to_frame(index=False), how="cross")
    least = areas.least_records if areas else None
    predictors = [CellPredictor(part, cells, least) for part in parts]
    predictions = [one.predict(one.model) for one in predictors]
    adding = np.kron(np.eye(years.size), weights.to_numpy())
    level, covariance = add_over_areas(predictions, adding)
    index = index_table(years, level, covariance, place)
    index.insert(5, "records", records.groupby("year").size().to_numpy())
    index["nominal"] = _nominal(parts, years)
    if setting.presence:
        index["probability"] = adding @ predictions[1].value
    index["catch_rate"] = level
    counts = (part.vessels.by(part.rows["year"]).reindex(years) for part in parts)
    yearly = thinnest_paired(pd.Series(fewest(*counts), index=years))
    index[BEHIND] = yearly.to_numpy()

    found: list[Mapping[str, pd.DataFrame | None]] = [{"catch_rates": index}]
    found += [part.tables(yearly) for part in parts]
    found.append({"fishing_power": fishing_power(parts[0], setting.fishing_power, place)})
    if areas:
        by_area = cells.set_axis(["year", "area"], axis=1).assign(
            area=_labels(cells[areas.column]),
            weight=adding.sum(axis=0),
            value=np.prod([one.value for one in predictions], axis=0) / level.mean(),
            records=predictors[0].records,
            imputed=~np.all([one.known for one in predictors], axis=0),
        )
        found.append({"catch_rate_areas": _counted_areas(by_area, cells, parts[0])})
        if count := by_area["imputed"].sum():
            notes.inform(f'{count} of {len(cells)} cells of year and area in "{name}" are imputed.')
    if setting.diagnostics:
        found += _diagnostics(parts, logbook.settings, np.random.default_rng(seed))
        found.append({"catch_rate_steps": step_table(predictors, adding, years)})
    hide = label_hider(
        [text for one in parts for text in (one.formula, one.setting.widest_formula)]
    )
    return _counted(_published(name, found), index, vessel_count(records), hide) | {
        "grooming": stack(ledger.table() for ledger in ledgers),
        "index_covariance": covariance_table(level, covariance),
    }


def _fit_parts(
    name: str, setting: CatchRate, logbook: GroomedLogbook, notes: Notes
) -> tuple[list[Part], list[Ledger]]:
    place, ledgers = (
        f"catch_rates.{name}",
        [Ledger(setting.logbook, name, logbook.settings.catch_unit)],
    )
    records = size_rows(name, setting, logbook, ledgers[0], notes)
    parts = [fit_part("catch", setting, records, setting.areas, place, notes)]
    if presence := setting.presence:
        ledgers.append(replace(ledgers[0], purpose=f"{name} (presence)", rows=[]))
        place = f"{place}.presence"
        rows, vessels = presence_rows(name, setting, logbook, ledgers[1], notes)
        parts.append(fit_part("presence", presence, rows, setting.areas, place, notes, vessels))
        if unseen := sorted(set(rows["year"].unique()) - set(records["year"].unique())):
            notes.warn(f"{name} has no value for {listed(unseen)}, when no catch was recorded.")
    return parts, ledgers


def _diagnostics(
    parts: list[Part], logbook: Logbook, random: np.random.Generator
) -> list[Mapping[str, pd.DataFrame | None]]:
    records = parts[0].rows.assign(catch=own_catch(parts[0].rows, logbook))
    return [
        *map(contribution_tables, parts),
        *({"catch_rate_residuals": residual_table(part, random)} for part in parts),
        {"box_cox": box_cox_table(parts[0])},
        fleet_tables(records, logbook.catch_unit),
    ]


def _published(name: str, found: list[Mapping[str, pd.DataFrame | None]]) -> TableSet:
    """Tables of one name stacked, each beginning with what says whose rows they are."""
    tables = {}
    for title in dict.fromkeys(title for one in found for title in one):
        if pieces := [piece for one in found if (piece := one.get(title)) is not None]:
            table = stack(pieces).assign(series=name)
            leading = [column for column in ("series", "part", "term") if column in table]
            tables[title] = table[[*leading, *table.columns.drop(leading)]]
    return tables


def _counted(
    tables: TableSet, index: pd.DataFrame, vessels: float, hide: Callable[[str], str]
) -> TableSet:
    """With the vessels of each row's year, and no label that a formula holds."""
    yearly = index.set_index("year")[BEHIND]
    for title, table in tables.items():
        if title in OF_ALL_RECORDS:
            table[BEHIND] = vessels
        elif "year" in table and title != "catch_rates":
            table["vessels_in_year"] = table["year"].map(yearly)
        for column in table.columns.intersection(["term", "formula", "step"]):
            table[column] = table[column].map({text: hide(text) for text in table[column].unique()})
    return tables


def _counted_areas(table: pd.DataFrame, cells: pd.DataFrame, part: Part) -> pd.DataFrame:
    column = cells.columns[1]
    behind = part.vessels.by(part.rows["year"], part.rows[column])
    return table.assign(
        area=unnamed(table["area"]) if is_identifying(part.rows, column) else table["area"],
        **{BEHIND: behind.reindex(pd.MultiIndex.from_frame(cells), fill_value=0.0).to_numpy()},
        vessels_with_label=cells[column].map(part.vessels.by(part.rows[column])),
        label_columns=column,
    )


def _area_weights(
    areas: Areas, everything: pd.DataFrame, records: pd.DataFrame, place: str
) -> pd.Series:
    present = pd.Index(records[areas.column].unique(), name=areas.column).sort_values()
    if areas.weights == "harvest":
        weights = harvested(everything).groupby(everything[areas.column]).sum().reindex(present)
    elif areas.weights == "equal":
        weights = pd.Series(1.0, index=present)
    else:
        given = by_label(areas.weights, f"{place}.weights")
        labels = _labels(present)
        if set(given) != set(labels) or not any(given.values()):
            raise InputError(
                f"{place}.weights: the records' areas are {listed(labels, 30)}.\n"
                "Give a weight for each of these and no other, with at least one above 0."
            )
        weights = pd.Series([given[label] for label in labels], index=present)
    return weights[weights > 0] / weights.sum()


def _labels(areas: Iterable[object]) -> list[str]:
    return [area if isinstance(area, str) else f"{area:.15g}" for area in areas]


def _nominal(parts: list[Part], years: Vector) -> Vector:
    level = np.prod([part.nominal().reindex(years) for part in parts], axis=0)
    return np.asarray(level / level.mean())
