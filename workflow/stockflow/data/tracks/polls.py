"""Reading vessels' polls, and linking them to the days of a logbook."""

import pandas as pd
from pandas.api.types import is_numeric_dtype

from stockflow.data.logbooks.vessels import is_identifying
from stockflow.data.tracks.positions import mean_positions
from stockflow.errors import InputError
from stockflow.settings.sources import FishingYear
from stockflow.settings.tracks import VesselTracks
from stockflow.tables.cells import SERIAL
from stockflow.tables.expressions import require_columns, select
from stockflow.tables.notes import Notes
from stockflow.tables.records import Kind, read_records, refuse_beyond, refuse_rows
from stockflow.tables.units import Unit

DAY = ["vessel", "date"]
POSITION = ["latitude", "longitude"]
ONE_GEAR = "all"
RANGES = {"latitude": (-90, 90), "longitude": (-180, 360), "speed": (0, 60)}
CLOCK = r"[ t](\d{1,2}):(\d{2})(?::\d{2}(?:\.\d+)?)? ?([ap]m)?"


def read_polls(tracks: VesselTracks, place: str, notes: Notes) -> pd.DataFrame:
    """Complete polls, each with its date on the logbook's clock, and its time as typed."""
    kinds: dict[str, Kind] = {"vessel": "label", "date": "date", "time": "label"}
    kinds |= dict.fromkeys(RANGES, "number")
    columns = tracks.columns | {"time": tracks.columns["date"]}
    polls = read_records(
        tracks.file,
        columns,
        kinds,
        tracks,
        place,
        FishingYear(),
        notes=notes,
        chooses_columns=True,
        units={"speed": Unit("knots")},
    )
    refuse_beyond(polls, RANGES, place)
    notes.inform(f"{place}: {len(polls)} polls were read.")
    for name in tracks.columns:
        if blank := int(polls[name].isna().sum()):
            notes.warn(f"{place}: {blank} polls have no {name}, and are not used.")
            polls = polls[polls[name].notna()]
    hours = _hours(polls["time"])
    # Without a time of day, a vessel that lies still rightly repeats itself.
    repeated = polls.duplicated([*DAY, "time", *RANGES]) & hours.notna()
    if repeated.any():
        notes.inform(f"{place}: {repeated.sum()} polls repeat another, and are used once.")
    if tracks.add_hours:
        cure = f"Write it as in 2017-03-25 14:30, or remove {place}.add_hours."
        refuse_rows(polls, hours.isna(), '"{time}" has no time of day to add hours to', cure)
        days = pd.to_timedelta((hours + tracks.add_hours) // 24, unit="D")
        polls["date"] = (polls["date"] + days).astype(polls["date"].dtype)
    return polls[~repeated]


def logbook_days(
    records: pd.DataFrame, tracks: VesselTracks, place: str, notes: Notes
) -> pd.DataFrame:
    """A row for each day that a vessel fished with one gear, and its mean logbook position."""
    require_columns(records, DAY, f"{place}.logbook")
    if tracks.where:
        records = records[select(tracks.where, records, f"{place}.where")]
    if not set(POSITION) & set(records):
        notes.warn(f"{place}: the logbook has no latitude and longitude to compare with.")
        records = records.assign(**dict.fromkeys(POSITION, float("nan")))
    require_columns(records, POSITION, f"{place}.logbook")
    for name in (name for name in POSITION if not is_numeric_dtype(records[name])):
        raise InputError(f"{place}: the logbook's {name} is not numbers.\nGive decimal degrees.")
    refuse_beyond(records, {name: RANGES[name] for name in POSITION}, f"logbooks.{tracks.logbook}")
    records = records.assign(gear=_gears(records, tracks.gear, place))
    unknown = records[[*DAY, "gear"]].isna().any(axis=1)
    mixed = records.groupby(DAY)["gear"].transform("nunique") > 1
    for left, why in ((unknown, "lack a vessel or a gear"), (mixed, "are of days with two gears")):
        if left.any():
            notes.warn(f"{place}: {left.sum()} logbook records {why}, and are not used.")
    records = records[~unknown & ~mixed]
    days = records[[*DAY, "gear"]].drop_duplicates()
    return days.join(mean_positions(records.dropna(subset=POSITION), DAY), on=DAY)


def linked_polls(polls: pd.DataFrame, days: pd.DataFrame, place: str, notes: Notes) -> pd.DataFrame:
    """The polls of the logbook's days, with their gear. The rest may be of other fisheries."""
    linked = polls.merge(days[[*DAY, "gear"]], on=DAY)
    if linked.empty:
        raise InputError(
            f"{place}: no poll has the vessel and date of a logbook record.\n"
            "Check that both files use the same vessel codes, and check where."
        )
    if others := len(polls) - len(linked):
        notes.inform(f"{place}: {others} polls are of days with no logbook record, and not used.")
    if untracked := len(set(days["vessel"].unique()) - set(linked["vessel"].unique())):
        notes.warn(f"{place}: {untracked} of the logbook's vessels have no poll on a fishing day.")
    return linked


def _gears(records: pd.DataFrame, column: str | None, place: str) -> pd.Series | str:
    if column is None:
        return ONE_GEAR
    require_columns(records, [column], f"{place}.gear")
    if is_numeric_dtype(records[column]):
        raise InputError(
            f'{place}.gear: "{column}" holds numbers.\nList it under the logbook\'s factors.'
        )
    if is_identifying(records, column):
        raise InputError(f'{place}.gear: "{column}" would be published.\nUse a column of gears.')
    return records[column].astype(str)


def _hours(times: pd.Series) -> pd.Series:
    """Hours since midnight, from a typed time or the fraction of a spreadsheet's date."""
    parts = times.str.extract(CLOCK)
    hours = parts[0].astype(float)
    hours = hours.mask(parts[2].notna(), hours % 12 + 12 * (parts[2] == "pm"))
    serial = times.where(times.str.fullmatch(SERIAL)).astype(float) % 1 * 24
    hours = (hours + parts[1].astype(float) / 60).fillna(serial.round(3))
    # A workbook shows plain dates as midnight.
    return hours if hours.any() else hours * float("nan")
