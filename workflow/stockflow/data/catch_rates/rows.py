"""The rows to which each model of an index is fitted. Nothing here needs a fit."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from stockflow.data.catch_rates.days import monthly_days
from stockflow.data.catch_rates.scales import refuse_hidden_transform, scale_of
from stockflow.data.catch_rates.selection import (
    chosen_records,
    own_catch,
    usable_records,
    without_blanks,
)
from stockflow.data.logbooks.covariates import CALENDAR_FACTORS
from stockflow.data.logbooks.ledger import Ledger
from stockflow.data.logbooks.reading import NUMBERS
from stockflow.data.logbooks.vessels import Vessels
from stockflow.regression.codes import warn_of_codes
from stockflow.settings.catch_rates import CatchRate, Presence, Regression
from stockflow.settings.logbooks import Logbook
from stockflow.settings.sources import FishingYear
from stockflow.settings.syntax import split_formula
from stockflow.tables.expressions import require_columns
from stockflow.tables.notes import Notes
from stockflow.tables.records import refuse_rows

# What `monthly_days` counts.
COUNTED = ("days", "vessels", "fishers")


@dataclass(frozen=True)
class GroomedLogbook:
    """Clean records, with what is needed to know the covariates of days without records."""

    records: pd.DataFrame
    joins: Sequence[pd.DataFrame]
    settings: Logbook
    fishing_year: FishingYear


def size_rows(
    name: str, setting: CatchRate, logbook: GroomedLogbook, ledger: Ledger, notes: Notes
) -> pd.DataFrame:
    """The records of the model of the size of a catch."""
    place, areas = f"catch_rates.{name}", [setting.areas.column] if setting.areas else []
    require_columns(logbook.records, areas, f"{place}.areas.column")
    records = chosen_records(logbook.records, logbook.settings, setting.where, ledger, place)
    effort = logbook.settings.effort_columns
    records = usable_records(records, setting.widest_formula, effort, areas, ledger, place)
    response = split_formula(setting.formula).response
    if setting.family == "gaussian" and not response.startswith("log("):
        refuse_hidden_transform(response, logbook.settings.derive, f"{place}.formula")
    scale_of(response, setting.family, f"{place}.formula")
    if setting.presence:
        problem = f"the catch is 0, which both parts of {place} would count"
        empty = own_catch(records, logbook.settings) == 0
        refuse_rows(records, empty, problem, f"Add `catch > 0` to {place}.where.")
    warn_of_slopes(setting, records, areas, logbook.settings, place, notes)
    return records


def presence_rows(
    name: str, setting: CatchRate, logbook: GroomedLogbook, ledger: Ledger, notes: Notes
) -> tuple[pd.DataFrame, Vessels]:
    """The records or months of the model of presence, and the vessels behind each."""
    assert setting.presence
    place, areas = f"catch_rates.{name}.presence", [setting.areas.column] if setting.areas else []
    rows, vessels = _presence_rows(setting.presence, areas, logbook, ledger, place)
    warn_of_slopes(setting.presence, rows, areas, logbook.settings, place, notes)
    return rows, vessels


def _presence_rows(
    presence: Presence, areas: list[str], logbook: GroomedLogbook, ledger: Ledger, place: str
) -> tuple[pd.DataFrame, Vessels]:
    records = chosen_records(logbook.records, logbook.settings, presence.where, ledger, place)
    if presence.unit == "records":
        effort = logbook.settings.effort_columns
        rows = usable_records(records, presence.widest_formula, effort, areas, ledger, place)
        return rows, Vessels.of(rows)
    require_columns(records, ["date"], f"{place}.unit")
    records = without_blanks(records, areas, ledger)
    area = areas[0] if areas else None
    months = monthly_days(
        records,
        presence.where,
        logbook.records,
        area,
        logbook.joins,
        logbook.settings,
        logbook.fishing_year,
        place,
    )
    ledger.change("counted as days with a catch, by month", months, len(records))
    rows = usable_records(months, presence.widest_formula, [], areas, ledger, place)
    own, kept = (
        pd.MultiIndex.from_frame(one[[*areas, "year", "month"]]) for one in (records, rows)
    )
    return rows, Vessels.of(records, kept.get_indexer(own), len(rows))


def warn_of_slopes(
    model: Regression,
    rows: pd.DataFrame,
    areas: list[str],
    logbook: Logbook,
    place: str,
    notes: Notes,
) -> None:
    """Of columns that may be codes. Those that a logbook knows as amounts are not."""
    known = {*CALENDAR_FACTORS, *areas, *NUMBERS, *COUNTED, *logbook.effort_columns, *logbook.count}
    warn_of_codes(split_formula(model.widest_formula), rows, known, f"{place}.formula", notes)
