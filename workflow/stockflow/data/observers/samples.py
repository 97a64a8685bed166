"""Reading observers' samples into a table of tows."""

from dataclasses import dataclass

import pandas as pd

from stockflow.data.observers.periods import Periods
from stockflow.errors import InputError, listed
from stockflow.settings.proportions import ObserverSamples
from stockflow.tables.notes import Notes
from stockflow.tables.overlaps import one_row_per_key
from stockflow.tables.records import (
    Kind,
    look_up,
    read_records,
    refuse_blanks,
    refuse_rows,
)
from stockflow.tables.units import TONNES_PER_UNIT, catch_unit, warn_of_heavy_catches

TOW = ["trip", "tow"]
WEIGHTS = ("sample_weight", "tow_catch", "trip_catch")
# Tows are weighed by eye, so their sum may pass the landed weight a little.
ROUNDING = 1.05


@dataclass(frozen=True)
class Tows:
    """Sampled tows, in two tables with the same rows."""

    catches: pd.DataFrame
    """trip, vessel, period, tow_catch, and trip_catch: all its trip caught in that period (t)."""
    proportions: pd.DataFrame
    """A column a species."""


def read_tows(
    samples: ObserverSamples, species: list[str], periods: Periods, place: str, notes: Notes
) -> Tows:
    """Each sampled tow's proportions. Tows with no sample add to their trip's catch."""
    rows = _read_rows(samples, periods, f"{place}.samples", notes)
    weighed = rows[rows["species"].notna()]
    meanings = dict.fromkeys(samples.ignore, "") | {label: label for label in species}
    labels = look_up(weighed, "species", meanings, f"{place}.species or samples.ignore")
    if ignored := int((labels == "").sum()):
        notes.inform(f"{place}: {ignored} rows of ignored species are not used.")
    weights = weighed.assign(species=labels)[labels != ""].pivot(
        index=TOW, columns="species", values="sample_weight"
    )
    # A species that is not listed for a tow was not in its sample.
    weights = weights.reindex(columns=species).fillna(0.0)
    weights = weights[weights.sum(axis=1) > 0]
    if weights.empty:
        raise InputError(f"{place}.samples: no tow has a sample of these species.\nCheck the file.")
    if absent := [label for label in species if not weights[label].any()]:
        notes.warn(f"{place}: no sample holds {listed(absent)}, whose proportion is therefore 0.")

    tows = rows.drop_duplicates(TOW).set_index(TOW, drop=False).rename_axis([None, None])
    sampled = pd.Series(tows.index.isin(weights.index), index=tows.index)
    problem = "the tow_catch is 0, yet the tow has a sample"
    refuse_rows(tows, sampled & (tows["tow_catch"] == 0), problem, "Correct it.")
    tows["period"] = periods.of_dates(tows["date"])
    tows["trip_catch"] = _trip_catches(tows, sampled, place, notes)
    covered = sampled.groupby([tows["trip"], tows["period"]]).transform("any")
    if not covered.all():
        notes.inform(
            f"{place}: {(~covered).sum()} tows are not used, since their trips have no sample "
            f"in the same {periods.kind}."
        )
    if "vessel" not in tows:
        notes.inform(
            f"{place}: the samples have no vessel column, so each trip counts as a vessel where "
            "values are withheld. Name it under samples.columns, or check the tables yourself."
        )
        tows["vessel"] = tows["trip"]
    catches = tows.loc[weights.index, ["trip", "vessel", "period", "tow_catch", "trip_catch"]]
    catches[["tow_catch", "trip_catch"]] *= TONNES_PER_UNIT[samples.catch_unit]
    proportions = weights.div(weights.sum(axis=1), axis=0)
    return Tows(catches.reset_index(drop=True), proportions.reset_index(drop=True))


def _read_rows(
    samples: ObserverSamples, periods: Periods, place: str, notes: Notes
) -> pd.DataFrame:
    kinds: dict[str, Kind] = {"trip": "label", "tow": "label", "species": "label", "date": "date"}
    kinds["vessel"] = "label"
    kinds |= dict.fromkeys(WEIGHTS, "number")
    units = dict.fromkeys(("tow_catch", "trip_catch"), catch_unit(samples.catch_unit, place))
    rows = read_records(
        samples.file,
        samples.columns,
        kinds,
        samples,
        place,
        periods.fishing_year,
        notes=notes,
        chooses_columns=True,
        units=units,
        keyed=True,
    )
    refuse_blanks(rows, [name for name in rows if name not in ("species", "sample_weight")])
    refuse_blanks(rows[rows["sample_weight"] > 0], ["species"])
    refuse_blanks(rows[rows["species"].notna()], ["sample_weight"])
    for name in (name for name in WEIGHTS if name in rows):
        refuse_rows(rows, rows[name] < 0, f"the {name} is negative", "Correct it.")
    apart = "give each tow its own label"
    rows = one_row_per_key(rows, [*TOW, "species"], samples.extracts, place, notes, TOW, apart)
    warn_of_heavy_catches(rows["tow_catch"], samples.catch_unit, place, notes)
    for name, keys in (("date", TOW), ("tow_catch", TOW), ("trip_catch", ["trip"])):
        if name in rows:
            differs = rows.groupby(keys)[name].transform("nunique") > 1
            unit = keys[-1]
            cure = f"Repeat the {unit}'s one value in each row, and give each {unit} its own label."
            refuse_rows(rows, differs, f'the {name} differs within {unit} "{{{unit}}}"', cure)
    return rows


def _trip_catches(tows: pd.DataFrame, sampled: pd.Series, place: str, notes: Notes) -> pd.Series:
    """A trip that spans periods is divided between them as its listed tows' catch is."""
    in_period = tows.groupby(["trip", "period"])["tow_catch"].transform("sum")
    if "trip_catch" not in tows:
        if sampled.all():
            notes.warn(
                f"{place}: every listed tow has a sample, so no trip is scaled up. If trips had "
                "other tows, list those too, or give the column trip_catch."
            )
        return in_period
    problem = "the trip_catch is 0, yet the trip has a sample"
    refuse_rows(tows, sampled & (tows["trip_catch"] == 0), problem, "Correct it.")
    in_trip = tows.groupby("trip")["tow_catch"].transform("sum")
    if short := tows.loc[in_trip > ROUNDING * tows["trip_catch"], "trip"].nunique():
        notes.warn(
            f"{place}: the tows of {short} trips add up to more than their trip_catch, which "
            "is used. Check that both are in catch_unit."
        )
    return in_period * tows["trip_catch"] / in_trip
