"""Yearly harvest from logbooks."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockflow.data.logbooks.vessels import (
    BEHIND,
    Vessels,
    catching,
    fewest,
    from_vessels,
    is_identifying,
    unnamed,
    vessel_count,
    yearly_vessels,
)
from stockflow.settings.harvest import LogbookHarvest
from stockflow.settings.syntax import expression_columns
from stockflow.tables.expressions import require_columns, select
from stockflow.tables.notes import Notes
from stockflow.tables.records import refuse_rows
from stockflow.tables.series import require_years, select_series
from stockflow.tables.units import TONNES_PER_UNIT

PART_COLUMNS = ["by", "part", "year", "catch", BEHIND, "vessels_with_label", "label_columns"]


def harvested(records: pd.DataFrame) -> pd.Series:
    """Each record's catch of the target species, recorded and allocated."""
    return records["catch"] + records.get("allocated_catch", 0.0)


def logbook_harvest(
    records: pd.DataFrame,
    unit: str,
    setting: LogbookHarvest,
    catches: Sequence[pd.DataFrame],
    place: str,
    notes: Notes,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tonnes by year, and the same split into parts. A year with no records at all is absent."""
    years = pd.Index(np.unique(records["year"]), name="year")
    if setting.where:
        chosen = select(setting.where, records, f"{place}.where")
        for name in expression_columns(setting.where):
            problem = f"the {name} is blank, so {place}.where cannot place this catch"
            undecided = records[name].isna() & (harvested(records) > 0)
            refuse_rows(records, undecided, problem, "Fill it in.")
        records = records[chosen]
    if "allocated_catch" not in records and "unspecified_catch" in records:
        left = records["unspecified_catch"].sum() * TONNES_PER_UNIT[unit]
        if left:
            whose = from_vessels(vessel_count(records[records["unspecified_catch"] > 0]))
            notes.warn(
                f"{place} leaves out {left:.4g} t of unspecified catch: none is allocated.{whose}"
            )
    tonnes = (harvested(records) * TONNES_PER_UNIT[unit]).rename("catch")
    total = tonnes.groupby(records["year"]).sum().reindex(years, fill_value=0.0)
    require_columns(records, setting.show_by, f"{place}.show_by")
    parts = [_parts(records, tonnes, name) for name in setting.show_by]
    vessels = catching(records, tonnes, records["year"]).reindex(years, fill_value=0.0).to_numpy()
    for name in setting.add:
        rows = select_series(catches, name, "catch", f"{place}.add")
        require_years(rows, "catch", range(years[0], years[-1] + 1))
        total += rows.set_index("year")["catch"].reindex(years)
        vessels = fewest(vessels, yearly_vessels(rows).reindex(years))
        added = rows.filter(["year", "catch", BEHIND])
        parts += [added.assign(part=name, by=by) for by in setting.show_by]
    split = pd.concat(parts) if parts else pd.DataFrame()
    series = total.reset_index().assign(basis="logbooks", **{BEHIND: vessels})
    return series, split.reindex(columns=PART_COLUMNS)


def _parts(records: pd.DataFrame, tonnes: pd.Series, column: str) -> pd.DataFrame:
    labels = records[column].astype(str).fillna("unknown")
    labels = (unnamed(labels) if is_identifying(records, column) else labels).rename("part")
    table = tonnes.groupby([records["year"], labels]).sum().reset_index()
    table[BEHIND] = catching(records, tonnes, records["year"], labels).to_numpy()
    table["vessels_with_label"] = table["part"].map(Vessels.of(records).by(labels))
    return table.assign(by=column, label_columns=column)
